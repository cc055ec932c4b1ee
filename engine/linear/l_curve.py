"""The L-curve, (log √RSS, log √J) as λ grows, and its corner (Hansen 1992).

With k_j and r_j the shares of z_j that the fit keeps and removes, put

    q = Σ k_j r_j z_j² / RSS = nλJ / RSS        p = Σ k_j r_j² z_j² / RSS

Along log nλ the curve moves at (p, −p/q), so its slope is −1/q, and its curvature in natural logs is

    κ = q (q − 2p(1 + q)) / (p (1 + q²)^(3/2))

which is positive where it bends as the letter L does. Neither depends on any unit.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, matvec
from engine.core.errors import Note
from engine.core.lazy import cached_property
from engine.core.search import even_grid, refined_minima
from engine.linear.spectrum import Spectrum

# In decades of λ: how far beyond the spectrum a corner is sought, and in what steps.
MARGIN, STEP = 2, 0.04
# √J must fall by this factor on the way into a bend. Less is only the hook in which the curve ends as λ → 0.
LEAST_FALL = 1.05
# A corner is clear if its bend turns through this angle, and no other bend has this share of its curvature.
CLEAR_DEGREES, RIVAL_SHARE = 15, 0.7


@dataclass(frozen=True)
class Bend:
    """A peak of the curvature. ``degrees`` is the turn of the whole stretch that bends the same way."""

    log10_nlam: float
    curvature: float
    degrees: float


class LCurve:
    """Each function takes an array of t = log10(nλ)."""

    def __init__(self, spectrum: Spectrum) -> None:
        self._spectrum = spectrum

    @property
    def exists(self) -> bool:
        """False if every λ gives the same fit, whose roughness is zero."""
        return bool(self._spectrum.squares.any())

    def points(self, t: Array) -> tuple[Array, Array]:
        """log10 √RSS and log10 √J."""
        rss, roughness = np.maximum(
            [self._spectrum.rss(t), self._spectrum.roughness(t)], np.finfo(float).tiny
        )
        return np.log10(rss) / 2, np.log10(roughness) / 2

    def curvature(self, t: Array) -> Array:
        if not self.exists:
            return np.zeros(len(t))
        q, p = self._shares(t)
        return q * ((q - 2 * p * (1 + q)) / p) / (1 + q**2) ** 1.5

    @property
    def corner(self) -> Bend | None:
        """The sharpest bend, if there is any."""
        return self._bends[0] if self._bends else None

    @property
    def is_clear(self) -> bool:
        return not self.notes

    @property
    def notes(self) -> tuple[Note, ...]:
        """What to know before trusting the corner."""
        if not self._bends:
            return (Note("no_corner", "The L-curve has no corner, so GCV chose λ instead.", warning=True),)
        corner, *others = self._bends
        if corner.degrees < CLEAR_DEGREES:
            doubt = f"its sharpest bend turns by only {corner.degrees:.1f}°"
        elif others and others[0].curvature > RIVAL_SHARE * corner.curvature:
            edf = self._spectrum.edf(np.array([others[0].log10_nlam]))[0]
            doubt = f"a bend at edf {edf:.1f} is almost as sharp"
        else:
            return ()
        message = (
            f"The L-curve has no clear corner: {doubt}. This λ may be far from the best. Prefer GCV or GML."
        )
        return (Note("weak_corner", message, warning=True),)

    @cached_property
    def _bends(self) -> list[Bend]:
        """Sharpest first."""
        if not self.exists:
            return []
        grid = even_grid(*self._spectrum.span(MARGIN), STEP)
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

    def _shares(self, t: Array) -> tuple[Array, Array]:
        """q and p."""
        spectrum = self._spectrum
        kept, removed, rss = spectrum.kept(t), spectrum.removed(t), spectrum.rss(t)
        return matvec(kept * removed, spectrum.squares) / rss, matvec(
            kept * removed**2, spectrum.squares
        ) / rss
