"""A grid small enough for banded Cholesky. Its determinants give edf with no random error."""

import numpy as np
from scipy.interpolate import make_interp_spline

from engine.core.arrays import Array
from engine.core.errors import Progress
from engine.multigrid.assembly import Equations
from engine.multigrid.grid import BandCholesky, Grid
from engine.multigrid.grid_rows import GridRows
from engine.multigrid.level import Level
from engine.multigrid.reduced import SpannedBasis

# Decades between solves. The costliest grid's are further apart if there are so many rows that its spectrum is
# dense, which evens out the error of edf between them.
STEP, COSTLY_STEP = 0.5, 2 / 3
COSTLY_SIZE, MANY_ROWS = 4100, 10_000
# Where the penalty outweighs a cell's data by more decades than this, the data are lost in its rounding error.
STIFFEST_DECADES = 8
# Once edf is this near the null space's, it falls as 1/ρ, which is more exact than the determinants are.
NEARLY_FLAT = 0.02


def least_useful(sample: GridRows, grid: Grid) -> float:
    """Returns the t below which even a lone point in a cell is interpolated."""
    return float(np.log10(1e-4 * np.mean(sample.weights)) + (4 - grid.dimension) * np.log10(grid.width))


class DirectLevel(Level):
    """Solves over the whole range of λ. Where λ is too stiff for this grid, the ``coarser`` one has converged."""

    basis: SpannedBasis

    def __init__(
        self,
        sample: GridRows,
        equations: Equations,
        coarser: "DirectLevel | None",
        finest: Grid,
        progress: Progress,
    ) -> None:
        self.sample, self.equations, self._coarser = sample, equations, coarser
        grid = equations.grid
        power = 4 - grid.dimension
        self.highest = float(np.log10(sample.weights.sum()) + power * np.log10(sample.sides[0]) + 1)
        self.lowest = least_useful(sample, grid)
        self.stiffest = min(self.highest, self.highest - 1 + STIFFEST_DECADES - 4 * np.log10(grid.cells))
        # Finer grids take their trace from this one, so it must reach as low as they will.
        apart = COSTLY_STEP if grid.size > COSTLY_SIZE and sample.n > MANY_ROWS else STEP
        places = np.arange(self.stiffest + apart, least_useful(sample, finest) - STEP - apart, -apart)[::-1]
        self.solved = places.tolist()
        columns = np.r_[: sample.fitted_count, sample.probes if finest.cells > grid.cells else []].astype(int)
        right, solutions, determinants = equations.right[:, columns], [], []
        for step, place in enumerate(places):
            progress(f"Solving on {grid.cells} cells", step / len(places))
            factor = BandCholesky(grid.lower_storage(equations.bands(10.0**place)))
            solutions.append(factor.solve(right).T)
            determinants.append(
                factor.log_determinant / np.log(10) - (grid.size - grid.dimension - 1) * place
            )
        self._slope = make_interp_spline(places, determinants, k=7).derivative()
        checked = np.arange(self.stiffest, places[0], -0.1)
        self._flat_from = float(checked[np.argmax(-self._slope(checked) > NEARLY_FLAT)])

        stacked = np.stack(solutions, axis=1).transpose(2, 0, 1)
        own = stacked[:, : sample.fitted_count].reshape(grid.size, -1)
        if coarser and self.stiffest < self.highest:
            own = np.hstack([own, grid.prolongation(coarser.equations.grid) @ coarser.basis.vectors])
        middle = 10.0 ** float(places.mean())
        self.basis = SpannedBasis(equations, own, middle)
        self.probe_bases = [
            SpannedBasis(equations, stacked[:, j], middle) for j in range(sample.fitted_count, len(columns))
        ]

    def spline_edf(self, t: Array) -> Array:
        """Returns edf = M − d(log det K)/d(log ρ)."""
        inside = np.clip(t, self.solved[0], self._flat_from)
        edf = self.sample.dimension + 1 - self._slope(inside) * 10.0 ** (inside - t).clip(max=0)
        if self._coarser and self._flat_from == self.stiffest < self.highest:
            # Carrying the ratio at the join across keeps the curve continuous.
            null, join = self.sample.dimension + 1, np.array([self.stiffest])
            ratio = -self._slope(join) / (self._coarser.spline_edf(join) - null)
            return np.where(t > self.stiffest, null + ratio * (self._coarser.spline_edf(t) - null), edf)
        return edf

    def stable_for(self, t: float) -> "DirectLevel":
        """Returns the finest grid, from this one down, that can be factored accurately at t."""
        return self._coarser.stable_for(t) if self._coarser and t > self.stiffest else self
