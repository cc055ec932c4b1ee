"""The grids solved so far, coarse to fine, and why each was left."""

import time
from dataclasses import dataclass, replace

import numpy as np

from engine.core.errors import Progress
from engine.core.residual_pattern import CLEAR, SUSPECT
from engine.multigrid import mingcv
from engine.multigrid.assembly import Moments
from engine.multigrid.direct import DirectLevel
from engine.multigrid.grid import Grid
from engine.multigrid.grid_rows import GridRows
from engine.multigrid.iterative import IterativeLevel
from engine.multigrid.level import Level

# By dimension: the finest grid solved directly, the finest reached unasked, and the finest of all.
FINEST_DIRECT = {1: 4096, 2: 64}
FINEST_AUTOMATIC = {1: 4096, 2: 256}
FINEST = {1: 4096, 2: 512}
FINEST_FOR_MINGCV = {1: 256, 2: 64}
CYCLE_BOTTOM = 32
SMALL_CHANGE = 0.2
# edf settles later than the fit. It has done so when a grid adds less than this share of n − edf.
SMALL_GAIN = 0.02
PATTERN = "pattern in the residuals"


@dataclass(frozen=True)
class GridReport:
    """This is one grid at its own GCV choice.

    ``change`` is from the last grid, in units of the fit's statistical error.
    """

    cells: int
    spacing: float
    unknowns: int
    solver: str
    iterations: int
    lam: float
    edf: float
    gcv: float
    sigma: float
    change: float | None
    seconds: float
    reason: str


@dataclass(frozen=True)
class Rung:
    level: Level
    report: GridReport
    finished: bool  # a finer grid is not needed
    run: mingcv.Run | None = None


@dataclass(frozen=True)
class Ladder:
    """A ladder is immutable: climbing gives a longer one that shares this one's rungs."""

    sample: GridRows
    uses_mingcv: bool
    moments: dict[int, Moments]
    rungs: tuple[Rung, ...] = ()

    def with_moments(self, cells: int, progress: Progress) -> "Ladder":
        """Returns a ladder that can climb to ``cells``, after one pass over the data if need be."""
        if cells in self.moments:
            return self
        sample, grid = self.sample, Grid(self.sample.sides, cells, padded=not self.uses_mingcv)
        moments = {cells: Moments.gather(grid, sample.points, sample.weights, sample.columns, progress)}
        while cells > 8:
            moments[cells // 2] = moments[cells].coarser()
            cells //= 2
        return replace(self, moments=moments)

    def climbed(self, cells: int, progress: Progress) -> "Ladder":
        start, last = time.perf_counter(), self.rungs[-1] if self.rungs else None
        level = self._level(cells, progress)
        change = _change(level, last.level) if last else None
        best = np.array([level.best])
        place, edf, rss = level.best, float(level.edf(best)[0]), float(level.rss(best)[0])
        finished, reason = _verdict(level, last.level if last else None, change)
        solver, iterations, run = "Cholesky", 0, None
        if isinstance(level, IterativeLevel):
            solver, iterations = "V-cycle CG", sum(map(len, level.histories.values()))
        elif self.uses_mingcv:
            run = mingcv.iterate(self.sample, level.equations, last.run if last else None)
            solver, iterations, reason, finished = "MINGCV", len(run.updates), run.reason, run.finished
            place, edf, rss = run.log10_nlam, self.sample.n - run.scores.residual_df, run.scores.rss
            if finished and _hides_pattern(level):
                finished, reason = False, PATTERN
        n, grid = self.sample.n, level.equations.grid
        figures = 10**place / n, edf, n * rss / (n - edf) ** 2, float(np.sqrt(rss / (n - edf)))
        seconds = time.perf_counter() - start
        report = GridReport(
            cells, grid.width, grid.size, solver, iterations, *figures, change, seconds, reason
        )
        return replace(self, rungs=(*self.rungs, Rung(level, report, finished, run)))

    def _level(self, cells: int, progress: Progress) -> Level:
        sample, equations = self.sample, self.moments[cells].equations()
        levels = [rung.level for rung in self.rungs]
        direct = [level for level in levels if isinstance(level, DirectLevel)]
        if cells > FINEST_DIRECT[sample.dimension]:
            ladder = [level.equations for level in levels if level.equations.grid.cells >= CYCLE_BOTTOM]
            return IterativeLevel([*ladder, equations], levels[-1], direct[-1], progress)
        is_anchor = cells == FINEST_DIRECT[sample.dimension] and not self.uses_mingcv
        finest = Grid(sample.sides, FINEST[sample.dimension]) if is_anchor else equations.grid
        return DirectLevel(sample, equations, direct[-1] if direct else None, finest, progress)


def _verdict(level: Level, coarser: Level | None, change: float | None) -> tuple[bool, str]:
    """Says whether refining can stop at this grid, and why."""
    if coarser is None or change is None:
        return False, "first grid"
    if change >= SMALL_CHANGE:
        return False, "still changing"
    if _hides_pattern(level):
        return False, PATTERN
    grid, best = level.equations.grid, np.array([level.best])
    edf, coarser_edf = level.edf(best)[0], coarser.edf(best)[0]
    if (
        edf - coarser_edf > SMALL_GAIN * (level.sample.n - edf)
        and grid.cells < FINEST_AUTOMATIC[grid.dimension]
    ):
        return False, "edf still rising"
    return True, "the change is small"


def _hides_pattern(level: Level) -> bool:
    """Two grids that both miss a ripple agree. A hint of one is worth another grid while that is cheap."""
    grid = level.equations.grid
    return level.pattern > (SUSPECT if grid.cells < FINEST_DIRECT[grid.dimension] else CLEAR)


def _change(fine: Level, coarse: Level) -> float:
    """Returns √(d'Gd/(σ̂² edf)), where d is the difference between the two grids' GCV fits."""
    lift = fine.equations.grid.prolongation(coarse.equations.grid)
    difference = fine.coefficients(fine.best) - lift @ coarse.coefficients(coarse.best)
    best = np.array([fine.best])
    edf = fine.edf(best)[0]
    error = fine.rss(best)[0] / (fine.sample.n - edf) * edf
    return (
        float(np.sqrt(max(difference @ (fine.equations.data_matrix @ difference), 0) / error))
        if error
        else 0.0
    )
