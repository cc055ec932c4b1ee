"""The L-curve, (log √RSS, log √J) as λ grows, and its corner (Hansen 1992).

With k_j and r_j the shares of z_j that the fit keeps and removes, put

    q = Σ k_j r_j z_j² / RSS = nλJ / RSS        p = Σ k_j r_j² z_j² / RSS

Along log nλ the curve moves at (p, −p/q), so its slope is −1/q, and its curvature in natural logs is

    κ = q (q − 2p(1 + q)) / (p (1 + q²)^(3/2))

which is positive where it bends as the letter L does. Neither depends on any unit.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Note
from engine.core.lazy import cached_property
from engine.core.search import even_grid, refined_minima

# A corner is sought in steps of this many decades of λ.
STEP = 0.04
# √J must fall by this factor on the way into a bend. Less is only the hook in which the curve ends as λ → 0.
LEAST_FALL = 1.05
# A corner is clear if its bend turns through this angle, and no other bend has this share of its curvature.
CLEAR_DEGREES, RIVAL_SHARE = 15, 0.7


@dataclass(frozen=True)
class Bend:
    """This is a peak of the curvature. ``degrees`` is the turn of the whole stretch that bends the same way."""

    log10_nlam: float
    curvature: float
    degrees: float


class LCurve(ABC):
    """Each function takes an array of t = log10(nλ). A subclass computes the curve as its solver allows."""

    exists: bool  # False if every λ gives the same fit, whose roughness is zero
    span: tuple[float, float]  # the values of t between which a corner is sought
    null_size: int  # the number of unpenalised terms
    rank: int  # the number of penalised directions

    @abstractmethod
    def points(self, t: Array) -> tuple[Array, Array]:
        """Returns log10 √RSS and log10 √J."""

    @abstractmethod
    def _shares(self, t: Array) -> tuple[Array, Array]:
        """Returns q and p."""

    @abstractmethod
    def _edf_at(self, log10_nlam: float) -> float: ...

    def curvature(self, t: Array) -> Array:
        if not self.exists:
            return np.zeros(len(t))
        q, p = self._shares(t)
        return q * ((q - 2 * p * (1 + q)) / p) / (1 + q**2) ** 1.5

    @property
    def corner(self) -> Bend | None:
        """Returns the sharpest bend, if there is any."""
        return self._bends[0] if self._bends else None

    @property
    def is_clear(self) -> bool:
        return not self.notes

    @property
    def notes(self) -> tuple[Note, ...]:
        """Returns what to know before trusting the corner."""
        if not self._bends:
            return (Note("no_corner", "The L-curve has no corner, so GCV chose λ instead."),)
        corner, *others = self._bends
        if corner.degrees < CLEAR_DEGREES:
            doubt = f"its sharpest bend turns by only {corner.degrees:.1f}°"
        elif others and others[0].curvature > RIVAL_SHARE * corner.curvature:
            edf = self._edf_at(others[0].log10_nlam)
            doubt = f"a bend at edf {edf:.1f} is almost as sharp"
        else:
            return ()
        message = (
            f"The L-curve has no clear corner: {doubt}. This λ may be far from the best. Prefer GCV or GML."
        )
        return (Note("weak_corner", message, warning=True),)

    @cached_property
    def _bends(self) -> list[Bend]:
        """The sharpest bend comes first."""
        if not self.exists:
            return []
        grid = even_grid(*self.span, STEP)
        curvature, bends = self.curvature(grid), []
        edges = np.r_[grid[0], grid[curvature <= 0], grid[-1]]
        for peak in refined_minima(lambda t: -self.curvature(t), grid, -curvature):
            if peak.value >= 0 or peak.limit:
                continue
            place = peak.log10_nlam
            start, end = edges[edges <= place].max(), edges[edges >= place].min()
            before, after = np.degrees(np.arctan(self._shares(np.array([start, end]))[0]))
            if np.ptp(self.points(np.array([start, place]))[1]) >= np.log10(LEAST_FALL):
                bends.append(Bend(place, -peak.value, float(after - before)))
        return bends
