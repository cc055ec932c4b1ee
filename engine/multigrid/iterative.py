"""A fine grid, solved by multigrid at a few λ near the best one."""

import copy
from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Progress, no_progress
from engine.multigrid.assembly import Equations
from engine.multigrid.cycle import VCycle, conjugate_gradients
from engine.multigrid.direct import least_useful
from engine.multigrid.level import Level
from engine.multigrid.reduced import SMALLEST_SHARE

# A solve stops when its steps are this small beside the fit's own statistical error.
STEP_TOLERANCE = 0.01
# In decades: how far inside the solved range a minimum must lie, and how far below it the curves are drawn.
MARGIN, EXTRAPOLATED = 0.4, 2.0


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
        self._middle = 10.0**coarser.best
        lift = self.equations.grid.prolongation(coarser.equations.grid)
        self.basis, *self.probe_bases = (each.lifted(lift) for each in (coarser.basis, *coarser.probe_bases))
        self._solve(
            np.unique(np.clip(coarser.best + np.array([-1, 0, 1]), self._floor, self.highest)), progress
        )
        while (place := self._next_place()) is not None:
            self._solve(np.array([place]), progress)

    def spline_edf(self, t: Array) -> Array:
        return self._anchor.spline_edf(t) + self._gains(t).mean(axis=0)

    @property
    def step_sizes(self) -> list[list[float]]:
        return list(self.histories.values())

    def trace_error(self, t: Array) -> Array:
        """0 ≤ A − A_anchor ≤ I, so a probe's variance is at most twice that difference's trace."""
        return np.sqrt(2 * self._gains(t).mean(axis=0).clip(min=0) / len(self.probe_bases))

    def solved_at(self, t: float) -> "IterativeLevel":
        """A copy with one more solve. This level stays as it is, so no fit depends on earlier ones."""
        level = copy.copy(self)
        level._solve(np.array([max(t, self._anchor.solved[0])]), no_progress)
        return level

    def _gains(self, t: Array) -> Array:
        bases = zip(self.sample.probes, self.probe_bases, self._anchor.probe_bases, strict=True)
        return np.array(
            [fine.explained(10.0**t, j) - coarse.explained(10.0**t, j) for j, fine, coarse in bases]
        )

    def _next_place(self) -> float | None:
        """Another decade down, while a criterion's minimum lies too near the least λ solved, or below it."""
        least = min(self.curve.minima[name][0].log10_nlam for name in ("gcv", "gml"))
        interpolates = self.curve.log10_nlam[0] >= self.solved[0]
        if least < self.solved[0] + MARGIN and self.solved[0] > self._floor and not interpolates:
            return max(self.solved[0] - 1, self._floor)
        return self.solved[-1] + 1 if self.solved[-1] - MARGIN < self.best < self.highest - 1 else None

    def _solve(self, places: Array, progress: Progress) -> None:
        sample, equations, count = self.sample, self.equations, self.sample.fitted_count
        columns = np.r_[:count, sample.probes]
        bases = [self.basis, *self.probe_bases]
        parts = [slice(0, count), *(slice(j, j + 1) for j in sample.probes)]
        found, histories = [], dict(self.histories)
        for step, place in enumerate(places):
            progress(f"Multigrid on {equations.grid.cells} cells", step / len(places))
            nlam, right = 10.0**place, equations.right[:, columns]
            start = np.hstack([basis.solutions(nlam, part) for basis, part in zip(bases, parts, strict=True)])
            total = np.diag(sample.products)[columns]
            unexplained = np.maximum(total - np.einsum("ij,ij->j", right, start), SMALLEST_SHARE * total)
            tolerance = STEP_TOLERANCE * self._anchor.spline_edf(np.array([place])) * unexplained / sample.n
            solution, histories[float(place)] = conjugate_gradients(
                VCycle(self._ladder, nlam), right, start, tolerance
            )
            found.append(solution)
        new = np.stack(found, axis=2)
        additions = [new[:, :count].reshape(len(new), -1), *new[:, count:].transpose(1, 0, 2)]
        self.basis, *self.probe_bases = (
            basis.extended(equations, more, self._middle)
            for basis, more in zip(bases, additions, strict=True)
        )
        self.histories, self.solved = histories, sorted(histories)
        self.lowest = max(self._floor, self.solved[0] - EXTRAPOLATED)
        for stale in ("curve", "_excess_edf_area"):
            vars(self).pop(stale, None)
