"""The fit of a long curve. Nothing touches all n rows until it is asked for."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import LONE_ROW, Ability
from engine.core.arrays import Array, Indices, blocks, read_only
from engine.core.fit import Fit
from engine.core.lazy import cached_property
from engine.core.truncation import Truncation
from engine.splines.dense_thin_plate import DenseThinPlate, SplineCoefficients, ThinPlateFit
from engine.splines.long_curve.joint import covariance_of_sums
from engine.splines.long_curve.regression import Regression
from engine.splines.long_curve.solution import Solution

if TYPE_CHECKING:
    from engine.splines.long_curve.model import LongCurve


class LongCurveFit(Fit):
    solver: "LongCurve"

    @property
    def edf(self) -> float:
        return self._regression.edf

    @property
    def rss(self) -> float:
        return self._regression.rss

    @property
    def gml(self) -> float:
        return self._regression.gml

    @property
    def risk(self) -> float | None:
        return self._regression.risk

    @property
    def roughness(self) -> float:
        return self._regression.penalty / self._nlam

    @cached_property
    def fitted(self) -> Array:
        return read_only(self.solver.y - self.residuals)

    @cached_property
    def residuals(self) -> Array:
        return self._with_rows_set_aside(self._for_counted_rows(self._sample_residuals))

    @cached_property
    def leverage(self) -> Array:
        return read_only(self.solver.noise.of_every_row(self._for_counted_rows(self._sample_leverage), 0.0))

    @property
    def coefficients(self) -> Array:
        return -self._regression.mix[1 + self._wave_count :]

    @property
    def season_coefficients(self) -> Array:
        return -self._regression.mix[1 : 1 + self._wave_count]

    @property
    def coefficient_errors(self) -> Array:
        return self.sigma * np.sqrt(np.diag(self._regression.slope_covariance)[self._wave_count :])

    @property
    def truncation(self) -> Truncation:
        """Nothing is truncated."""
        return Truncation(self.solver.rank, self.solver.rank, 1.0)

    @property
    def spline(self) -> SplineCoefficients:
        return self._by_decomposition(Ability.SPLINE_COEFFICIENTS).spline

    def joins(self, axis: int = 0) -> Array:
        return self._solution.starts * self.solver.sample.unit * self.solver.divisors[0]

    def residuals_at(self, rows: Indices) -> Array:
        return self._at_rows(rows, self._sample_residuals, self._prediction_errors)

    def leverage_at(self, rows: Indices) -> Array:
        return self._at_rows(rows, self._sample_leverage)

    def studentized_at(self, rows: Indices) -> Array:
        return self._studentized_without_the_rest(rows)

    def predict(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        return self.solver.probe(x, covariates).mean(self)

    def standard_error(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        return self.solver.probe(x, covariates).standard_error(self)

    def mean_at(self, x: Array, covariates: Array, order: int) -> Array:
        smooth = self._solution.values(x, order) + self.solver.sample.line_values(x, order)
        return self._regression.mix @ smooth - self._regression.mix[1:] @ covariates

    def error_at(self, x: Array, covariates: Array, order: int) -> Array:
        detrended = covariates - self.solver.sample.line_values(x, order)[1:]
        return self.sigma * np.sqrt(self._variance(x, detrended, beyond_cubics=True, order=order))

    def _covariance_of_sums(self, x: ArrayLike, covariates: ArrayLike | None, sums: Array) -> Array:
        places, held = self.solver.new_points(x, covariates)
        smoothed = self._solution.values(places) + self.solver.sample.line_values(places)
        rest = sums @ (held - smoothed[1:].T)
        of_covariates = rest @ self._regression.slope_covariance @ rest.T
        return self.sigma**2 * (covariance_of_sums(self._solution, places, sums) + of_covariates)

    def _why_no_leave_one_out_here(self) -> str | None:
        return LONE_ROW if self._leverage_complement.min() < 1e-12 else None

    def _by_decomposition(self, ability: Ability) -> ThinPlateFit:
        """Returns the fit at this λ by the model's decomposition, for what only that can give."""
        self.require(ability)
        decomposed: DenseThinPlate = self.model.ridge_form()
        return decomposed.fit(log10_nlam=self.log10_nlam)

    @property
    def _wave_count(self) -> int:
        return len(self._regression.mix) - 1 - len(self.coefficient_names)

    def _sample_residuals(self, rows: Indices) -> Array:
        """Here and below, the rows are positions in the solver's sample, which has only the counted ones."""
        return self.solver.sample.residuals(self._solution, self._regression.mix, rows)

    def _sample_leverage(self, rows: Indices) -> Array:
        return np.minimum(self.solver.sample.row_weights[rows] * self._row_variances(rows), 1)

    def _for_counted_rows(self, at: Callable[[Indices], Array]) -> Array:
        """Evaluates the rows in order of x, so that the pieces are read in order too."""
        order = self.solver.sample.order
        values = np.empty(len(order))
        for block in blocks(len(order), 16):
            values[order[block]] = at(order[block])
        return values

    def _row_variances(self, rows: Indices) -> Array:
        sample = self.solver.sample
        return self._variance(sample.x[rows], sample.columns[1 : sample.count, rows], beyond_cubics=False)

    def _variance(self, x: Array, covariates: Array, beyond_cubics: bool, order: int = 0) -> Array:
        """Returns the spline's own variance plus r′C_zz⁻¹r, where r is what smoothing leaves of the covariates."""
        variance = self._solution.variance(x, beyond_cubics, order)
        if len(covariates):
            variance += self._covariate_variance(covariates - self._solution.values(x, order)[1:])
        return variance

    def _covariate_variance(self, rest: Array) -> Array:
        return np.einsum("am,ab,bm->m", rest, self._regression.slope_covariance, rest)

    @cached_property
    def _solution(self) -> Solution:
        return self.solver.sample.solve_for_fit(self.log10_nlam, keeps_cubics=True)

    @cached_property
    def _regression(self) -> Regression:
        return self.solver.sample.regression(self._solution)


class LongCurveProbe:
    def __init__(self, x: Array, covariates: Array, order: int = 0) -> None:
        self._parts = [(x[block], covariates[block].T, order) for block in blocks(len(x), 16)]

    def mean(self, fit: LongCurveFit) -> Array:
        return np.concatenate([fit.mean_at(*each) for each in self._parts])

    def standard_error(self, fit: LongCurveFit) -> Array:
        return np.concatenate([fit.error_at(*each) for each in self._parts])
