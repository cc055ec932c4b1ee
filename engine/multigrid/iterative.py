"""A fine grid, solved by multigrid at a few λ near the best one."""

import copy
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from engine.core.arrays import Array
from engine.core.errors import Progress, no_progress
from engine.core.residual_pattern import SUSPECT
from engine.multigrid.assembly import Equations
from engine.multigrid.cycle import VCycle, conjugate_gradients
from engine.multigrid.direct import least_useful
from engine.multigrid.grid import times
from engine.multigrid.level import LEAST_RESIDUAL_SHARE, Level
from engine.multigrid.reduced import SMALLEST_SHARE, ExtendedBasis

# A solve stops when its steps are this small beside the fit's own statistical error.
STEP_TOLERANCE = 0.01
# The next step is taken to shrink this many times less than steps did on the coarser grid, and never by more
# than the second factor.
CAUTION, MAX_SHRINKAGE = 30, 300
# In decades: how far inside the solved range a minimum must lie, how far from a solve, and how far below
# that range the curves are drawn.
MARGIN, FURTHEST, EXTRAPOLATED = 0.3, 0.7, 2.0
# How far a minimum usually falls, at most, from one grid to the next.
DRIFT = 0.1
# The search for detail that coarser grids missed steps down by this many decades, from where the anchor
# spends this share of its edf.
SEARCH_STEP, SEARCH_SHARE = 1.4, 0.1


class IterativeLevel(Level):
    """edf is that of the finest direct grid, the ``anchor``, plus a random estimate of the difference.

    The same ±1 probes on both grids cancel most of the noise of Hutchinson's estimator.
    """

    def __init__(
        self, ladder: Sequence[Equations], coarser: Level, anchor: Level, progress: Progress
    ) -> None:
        self.sample, self.equations = anchor.sample, ladder[-1]
        self._ladder, self._anchor = ladder, anchor
        self.solved, self.highest = [], anchor.highest
        self.histories: dict[float, list[float]] = {}
        self._floor = least_useful(self.sample, self.equations.grid)
        self.basis, self.probe_bases = coarser.basis, coarser.probe_bases
        first = min(self._least_choice(coarser) - MARGIN - DRIFT, coarser.best - 2 * MARGIN)
        places = np.linspace(
            first, coarser.best + MARGIN, 2 + int(coarser.best + MARGIN - first > 2 * FURTHEST)
        )
        lift = self.equations.grid.prolongation(coarser.equations.grid)
        self._solve(
            np.unique(np.clip(places, self._floor, self.highest)), progress, lift, _shrinkage(coarser)
        )
        self._solve_round_minima(progress)
        if self.pattern > SUSPECT and len(lower := self._search_places()):
            self._solve(lower, progress)
            self._solve_round_minima(progress)

    def spline_edf(self, t: Array) -> Array:
        return self._anchor.spline_edf(t) + self._gains(t).mean(axis=0)

    @property
    def step_sizes(self) -> list[list[float]]:
        return list(self.histories.values())

    def trace_error(self, t: Array) -> Array:
        """0 ≤ A − A_anchor ≤ I, so a probe's variance is at most twice that difference's trace."""
        return np.sqrt(2 * self._gains(t).mean(axis=0).clip(min=0) / len(self.probe_bases))

    def solved_at(self, t: float) -> "IterativeLevel":
        """Returns a copy with one more solve. This level stays as it is, so no fit depends on earlier ones."""
        level = copy.copy(self)
        level._solve(np.array([max(t, self._anchor.solved[0])]), no_progress)
        return level

    def _gains(self, t: Array) -> Array:
        bases = zip(self.sample.probes, self.probe_bases, self._anchor.probe_bases, strict=True)
        return np.array(
            [fine.explained(10.0**t, j) - coarse.explained(10.0**t, j) for j, fine, coarse in bases]
        )

    @staticmethod
    def _least_choice(level: Level) -> float:
        return min(level.curve.minima[name][0].log10_nlam for name in ("gcv", "gml"))

    def _solve_round_minima(self, progress: Progress) -> None:
        while (place := self._next_place()) is not None:
            self._solve(np.array([place]), progress)

    def _next_place(self) -> float | None:
        """Steps a decade down while a criterion's minimum is too near the least λ solved, and then to one far
        from any.
        """
        is_cut = self.curve.log10_nlam[0] >= self.solved[0]
        if self._least_choice(self) < self.solved[0] + MARGIN and self.solved[0] > self._floor and not is_cut:
            return max(self.solved[0] - 1, self._floor)
        if self.solved[-1] < self.best < self.highest - 1:
            return self.best + FURTHEST
        is_far = np.abs(np.array(self.solved) - self.best).min() > FURTHEST
        return self.best if is_far and self.best < self.highest - 1 else None

    def _search_places(self) -> Array:
        """Returns detail that the coarser grids missed has its own minimum of V, which may be many decades
        below theirs.
        """
        anchor = self._anchor.curve
        start = anchor.log10_nlam[anchor.edf >= SEARCH_SHARE * anchor.edf[0]][-1]
        places = np.arange(min(start, self.solved[0] - SEARCH_STEP), self._floor, -SEARCH_STEP)
        return places[self.edf(places) < (1 - LEAST_RESIDUAL_SHARE) * self.sample.n]

    def _solve(
        self, places: Array, progress: Progress, lift: csr_array | None = None, shrinkage: float = 1.0
    ) -> None:
        """Solves once. ``lift`` is given while the bases are the coarser grid's. A known ``shrinkage`` saves
        the last step.
        """
        sample, equations, count = self.sample, self.equations, self.sample.fitted_count
        columns = np.r_[:count, sample.probes]
        right, total = np.asfortranarray(equations.right[:, columns]), np.diag(sample.products)[columns]
        bases = [self.basis, *self.probe_bases]
        parts = [slice(0, count), *(slice(j, j + 1) for j in sample.probes)]
        corrections, histories = [], dict(self.histories)
        for step, place in enumerate(places):
            progress(f"Multigrid on {equations.grid.cells} cells", step / len(places))
            nlam = 10.0**place
            start = np.vstack(
                [basis.solutions(nlam, part).T for basis, part in zip(bases, parts, strict=True)]
            ).T
            start = start if lift is None else times(lift, start)
            unexplained = np.maximum(total - np.einsum("ij,ij->j", right, start), SMALLEST_SHARE * total)
            tolerance = STEP_TOLERANCE * self._anchor.spline_edf(np.array([place])) * unexplained / sample.n
            solution, histories[float(place)] = conjugate_gradients(
                VCycle(self._ladder, nlam), right, start, shrinkage * tolerance
            )
            corrections.append((solution - start).T)
        new = np.stack(corrections, axis=1)
        additions = [new[:count].reshape(-1, equations.grid.size), *new[count:]]
        self.basis, *self.probe_bases = (
            ExtendedBasis(basis, lift, equations, more.T)
            for basis, more in zip(bases, additions, strict=True)
        )
        self.histories, self.solved = histories, sorted(histories)
        self.lowest = max(self._floor, self.solved[0] - EXTRAPOLATED)
        for stale in ("curve", "pattern", "_excess_edf_area"):
            vars(self).pop(stale, None)


def _shrinkage(coarser: Level) -> float:
    """Returns by how much a step can be trusted to exceed the next. The V-cycle's rate hardly depends on the grid."""
    rates = [after / before for steps in coarser.step_sizes for before, after in pairwise(steps)]
    return float(np.clip(1 / (CAUTION * max(rates) or 1), 1, MAX_SHRINKAGE)) if rates else 1.0
