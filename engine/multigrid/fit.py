"""The multigrid model's fit. Nothing touches all n rows until it is asked for."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import LONE_ROW
from engine.core.arrays import Array, Indices, blocks, matvec, read_only
from engine.core.errors import Note
from engine.core.fit import Fit
from engine.core.lazy import cached_property
from engine.multigrid import limits
from engine.multigrid.direct import DirectLevel
from engine.multigrid.grid import BandCholesky
from engine.multigrid.inversion import inverse_bands
from engine.multigrid.iterative import IterativeLevel
from engine.multigrid.level import LEAST_RESIDUAL_SHARE, Level
from engine.multigrid.mingcv import Run
from engine.multigrid.reduced import Regression

if TYPE_CHECKING:
    from engine.multigrid.model import Multigrid

# The finest 2-D grid that is inverted for leverages and standard errors: at rest, and while λ moves.
INVERTED_CELLS, DRAFT_INVERTED_CELLS = 128, 16


class MultigridFit(Fit):
    model: "Multigrid"

    @property
    def cells(self) -> int:
        return self.model.cells

    @property
    def leverage_cells(self) -> int:
        """Returns the grid from which leverages and standard errors come.

        A coarser one than the fit's gives them low.
        """
        return self._inverted_level.equations.grid.cells

    @cached_property
    def edf(self) -> float:
        rows = self.model.counted_rows
        edf = rows - self._run.scores.residual_df if self._run else self._at_lambda(self.level.edf)
        return min(edf, rows * (1 - LEAST_RESIDUAL_SHARE / 10))

    @property
    def edf_error(self) -> float:
        """Returns a bound on the standard deviation of edf, where it is a random estimate; otherwise 0."""
        if self._run:
            return float(np.sqrt(2 * self.edf / len(self.model.sample.probes)))
        return self._at_lambda(self.level.trace_error)

    @property
    def rss(self) -> float:
        return self._run.scores.rss if self._run else float(self._regression.rss[0])

    @property
    def gml(self) -> float:
        return self._at_lambda(self.level.gml)

    @cached_property
    def risk(self) -> float | None:
        if self._run and self.model.truth is not None:
            return float(self.model.weights @ (self.fitted - self.model.truth) ** 2) / self.model.counted_rows
        return None if self._regression.risk is None else float(self._regression.risk[0])

    @cached_property
    def fitted(self) -> Array:
        return read_only(self.model.y - self.residuals)

    @cached_property
    def residuals(self) -> Array:
        return self._with_rows_set_aside(self._for_counted_rows(self._sample_residuals))

    @cached_property
    def leverage(self) -> Array:
        return read_only(self.model.noise.of_every_row(self._for_counted_rows(self._sample_leverage), 0.0))

    @property
    def coefficients(self) -> Array:
        return -self._regression.mix[0, 1:]

    @property
    def coefficient_errors(self) -> Array:
        return self.sigma * np.sqrt(np.diag(self._regression.slope_covariance[0]))

    def joins(self, axis: int = 0) -> Array:
        along = self.model.x.values[self.model.noise.counted, axis]
        return np.linspace(along.min(), along.max(), self.cells + 1)

    def residuals_at(self, rows: Indices) -> Array:
        return self._at_rows(rows, self._sample_residuals, self._prediction_errors)

    def leverage_at(self, rows: Indices) -> Array:
        return self._at_rows(rows, self._sample_leverage)

    def _for_counted_rows(self, at: Callable[[slice], Array]) -> Array:
        return np.concatenate([at(block) for block in blocks(self.model.counted_rows, 9)])

    def _sample_residuals(self, rows: Indices | slice) -> Array:
        sample = self.model.sample
        smooth = self.level.equations.grid.values_inside(self.spline_coefficients, sample.points[rows])
        return self._regression.mix[0] @ sample.columns[: sample.fitted_count, rows] - smooth

    def studentized_at(self, rows: Indices) -> Array:
        return self._studentized_without_the_rest(rows)

    def _sample_leverage(self, rows: Indices | slice) -> Array:
        sample = self.model.sample
        variance = self._variance(sample.points[rows], sample.columns[1 : sample.fitted_count, rows].T)
        return np.clip(sample.weights[rows] * variance, 0, 1)

    def predict(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        points, held = self.model.new_points(x, covariates)
        grid = self.level.equations.grid
        smooth = [grid.design(points[block]) @ self.spline_coefficients for block in blocks(len(points), 9)]
        return np.concatenate(smooth) + self.linear_part(points, held)

    def standard_error(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        return self.error_at(*self.model.new_points(x, covariates))

    def linear_part(self, points: Array, covariates: Array) -> Array:
        sample = self.model.sample
        return matvec(sample.linear(points), sample.planes[0]) + matvec(covariates, self.coefficients)

    def error_at(self, points: Array, covariates: Array) -> Array:
        parts = [self._variance(points[block], covariates[block]) for block in blocks(len(points), 9)]
        variance = np.concatenate(parts)
        if points.shape[1] == 1:
            # Beyond the data the fit is straight, but its prior goes on bending.
            variance += np.abs(points - points.clip(0, self.model.sample.sides))[:, 0] ** 3 / (3 * self._nlam)
        return self.sigma * np.sqrt(variance.clip(min=0))

    def slope_error_at(self, points: Array, covariates: Array) -> Array:
        """Returns the standard error of a curve's slope."""
        parts = [
            self._variance(points[block], covariates[block], along=0) for block in blocks(len(points), 9)
        ]
        missed = self._inverted_level.equations.grid.axes[0].missed_slope_variance(points[:, 0])
        return self.sigma * np.sqrt(np.concatenate(parts).clip(min=0) + missed / self._nlam)

    @cached_property
    def level(self) -> Level:
        level = self.model.level
        if isinstance(level, IterativeLevel) and self.log10_nlam < level.solved[0] and not self.is_draft:
            return level.solved_at(self.log10_nlam)
        return level

    @cached_property
    def spline_coefficients(self) -> Array:
        if self._run:
            return self._run.solutions[:, 0]
        return self.level.basis.combined(self._regression.coordinates.T)[:, 0]

    @property
    def _run(self) -> Run | None:
        """MINGCV's own last iterate stands for the fit that it chose."""
        run = self.model.rung.run
        return run if run and self.criterion == "gcv" and self.log10_nlam == run.log10_nlam else None

    @cached_property
    def _regression(self) -> Regression:
        return self.level.regression(np.array([self.log10_nlam]))

    @cached_property
    def _inverted_level(self) -> Level:
        if self.model.sample.dimension == 1:
            most = self.cells
        else:
            most = DRAFT_INVERTED_CELLS if self.is_draft else INVERTED_CELLS
        levels = [
            rung.level for rung in self.model.ladder.rungs if rung.report.cells <= min(most, self.cells)
        ]
        finest = levels[-1]
        direct = next(level for level in reversed(levels) if isinstance(level, DirectLevel))
        return direct.stable_for(self.log10_nlam) if self.log10_nlam > direct.stiffest else finest

    @property
    def _bands(self) -> Array:
        return self._inverted_level.equations.bands(min(self._nlam, 10 ** (self.level.highest + 2)))

    @cached_property
    def _inverse(self) -> Array:
        return inverse_bands(self._inverted_level.equations.grid, self._bands)

    @cached_property
    def _factor(self) -> BandCholesky:
        return BandCholesky(self._inverted_level.equations.grid.lower_storage(self._bands))

    def _covariance_of_sums(self, x: ArrayLike, covariates: ArrayLike | None, sums: Array) -> Array:
        points, held = self.model.new_points(x, covariates)
        design = self._inverted_level.equations.grid.design(points)
        covariance = np.empty((len(sums), len(sums)))
        for block in blocks(len(sums), design.shape[1], 4_000_000):
            covariance[:, block] = sums @ (design @ self._factor.solve(design.T @ sums[block].T))
        if held.size:
            rest = sums @ (held - self.level.equations.grid.design(points) @ self._smoothed_covariates)
            covariance += rest @ self._regression.slope_covariance[0] @ rest.T
        if points.shape[1] == 1:
            # Beyond each end of the data the prior goes on bending, as a twice integrated white noise.
            beyond = (points - points.clip(0, self.model.sample.sides))[:, 0]
            for is_past in (beyond < 0, beyond > 0):
                reach, own = np.abs(beyond[is_past]), sums[:, is_past]
                near, far = np.minimum.outer(reach, reach), np.maximum.outer(reach, reach)
                covariance += own @ (near**2 * (3 * far - near) / (6 * self._nlam)) @ own.T
        return self.sigma**2 * covariance

    def _variance(self, points: Array, covariates: Array, along: int | None = None) -> Array:
        """Returns B'K⁻¹B + r'C_zz⁻¹r, where r is what smoothing leaves of the covariates."""
        variance = self._inverted_level.equations.grid.quadratic_form(self._inverse, points, along)
        if covariates.size:
            rest = covariates - self.level.equations.grid.design(points, along) @ self._smoothed_covariates
            variance += np.einsum("ia,ab,ib->i", rest, self._regression.slope_covariance[0], rest)
        return variance

    @cached_property
    def _smoothed_covariates(self) -> Array:
        return self.level.basis.solutions(self._nlam, slice(1, self.model.sample.fitted_count))

    def _own_notes(self) -> tuple[Note, ...]:
        notes = [*super()._own_notes(), *limits.of_fit(self.model, self, self.level)]
        notes += limits.of_exact_spline(self.model, self)
        if self._run:
            notes += limits.of_mingcv_iterate(self.model, self, self.level)
            message = (
                f"This is MINGCV's last iterate, with edf from random probes. The exact minimum of V on this "
                f"grid is at log₁₀(nλ) = {self.level.best:.2f}. Any other λ is solved exactly."
            )
            notes.append(Note("mingcv", message))
        elif self.log10_nlam < self.level.solved[0] - 1e-9:
            message = (
                "This λ is below the least that was solved, so the fit and its figures are extrapolated."
            )
            notes.append(Note("extrapolated", message, warning=not self.is_draft))
        if self.edf_error > 0.05:
            notes.append(
                Note("random_trace", f"edf is a random estimate, with an sd of at most {self.edf_error:.1f}.")
            )
        if self.leverage_cells < self.cells:
            message = (
                f"Leverages and standard errors are from the {self.leverage_cells}-cell grid, and may be low."
            )
            notes.append(Note("coarse_leverage", message))
        return tuple(notes)

    def _why_no_leave_one_out_here(self) -> str | None:
        if self.leverage_cells < self.cells or self._run:
            return "its leverages are only approximate here. Use the multigrid solver on 128 cells or fewer."
        return LONE_ROW if self._leverage_complement.min() < 1e-6 else None

    def _at_lambda(self, score: Callable[[Array], Array]) -> float:
        return float(score(np.array([self.log10_nlam]))[0])


class MultigridProbe:
    def __init__(self, model: "Multigrid", points: Array, covariates: Array) -> None:
        self._places = points, covariates
        self._design = model.level.equations.grid.design(points)

    def mean(self, fit: Any) -> Array:
        return self._design @ fit.spline_coefficients + fit.linear_part(*self._places)

    def standard_error(self, fit: Any) -> Array:
        return fit.error_at(*self._places)


class MultigridSlopeProbe:
    def __init__(self, model: "Multigrid", points: Array, along: int) -> None:
        slopes = model.sample.plane_slopes(along)
        self._points, self._plane = points, slopes[0]
        # The grid takes each covariate less its plane, which changes along the axis though the covariate is held.
        self._covariates = np.broadcast_to(-slopes[1:], (len(points), len(slopes) - 1))
        self._design = model.level.equations.grid.design(points, along)

    def mean(self, fit: MultigridFit) -> Array:
        return (
            self._design @ fit.spline_coefficients + self._plane + matvec(self._covariates, fit.coefficients)
        )

    def standard_error(self, fit: MultigridFit) -> Array:
        return fit.slope_error_at(self._points, self._covariates)
