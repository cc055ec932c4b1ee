"""Solves a cubic series in linear time, as a long curve with springs between its rows."""

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array, Indices, read_only
from engine.core.errors import Progress
from engine.core.inputs import Columns
from engine.core.lazy import cached_property
from engine.core.noise.description import Noise
from engine.splines.long_curve.fit import LongCurveFit
from engine.splines.long_curve.model import LongCurve
from engine.splines.long_curve.regression import CurveRows
from engine.splines.series.autoregression import Autoregression
from engine.splines.series.dense import SeriesCriteria
from engine.splines.series.rows import SeriesRows


class LongSeriesFit(LongCurveFit):
    """In the formulas, V is the variance of the fit at a row and D that of its change to the next, in units of σ²."""

    solver: "LongSeries"

    def _sample_leverage(self, rows: Indices) -> Array:
        """The leverage is wV, plus k(D + V − V′)/2 for each neighbour, whose own variance is V′."""
        errors = self.solver.errors
        ranks, own = errors.ranks[rows], self._row_variances(rows)
        leverage = self.solver.sample.row_weights[rows] * own
        for side in (-1, 1):
            has_one = (ranks + side >= 0) & (ranks + side < len(errors.order))
            neighbours = ranks[has_one] + side
            springs = np.minimum(ranks[has_one], neighbours)
            shared = (
                self._step_variances(springs) + own[has_one] - self._row_variances(errors.order[neighbours])
            )
            leverage[has_one] += errors.links[springs] / errors.fresh[springs] * shared / 2
        return leverage

    @cached_property
    def studentized_residuals(self) -> Array:
        return read_only(
            self.solver.noise.of_every_row(self._for_counted_rows(self._sample_studentized), 0.0)
        )

    def studentized_at(self, rows: Indices) -> Array:
        return self._at_rows(rows, self._sample_studentized)

    def _sample_studentized(self, rows: Indices) -> Array:
        """Returns these rows' whitened and studentised residuals."""
        errors = self.solver.errors
        whitened, has_one = self._sample_residuals(rows), errors.ranks[rows] > 0
        before = errors.ranks[rows[has_one]] - 1
        predicted = errors.links[before] * self._sample_residuals(errors.order[before])
        whitened[has_one] = (whitened[has_one] - predicted) / np.sqrt(errors.fresh[before])
        spread = self.sigma * np.sqrt(np.maximum(1 - self._whitened_leverage_at(rows), 0))
        return np.divide(whitened, spread, out=np.zeros(len(rows)), where=spread > 0)

    @cached_property
    def _leverage_complement(self) -> Array:
        leverage = self._for_counted_rows(self._whitened_leverage_at)
        return self.solver.noise.of_every_row(np.maximum(1 - leverage, 0), 1.0)

    def _whitened_leverage_at(self, rows: Indices) -> Array:
        """It is ((1 − φ)(V − φV′) + φD)/(1 − φ²), with V′ and D those of the row before; and V for the first row."""
        errors = self.solver.errors
        leverage, has_one = self._row_variances(rows), errors.ranks[rows] > 0
        before = errors.ranks[rows[has_one]] - 1
        links, earlier = errors.links[before], self._row_variances(errors.order[before])
        steps = links / errors.fresh[before] * self._step_variances(before)
        leverage[has_one] = (leverage[has_one] - links * earlier) / (1 + links) + steps
        return leverage

    def _step_variances(self, ranks: Indices) -> Array:
        """Returns D, from the rows at these places in time to the next ones."""
        sample, solution = self.solver.sample, self._solution
        before, after = sample.order[ranks], sample.order[ranks + 1]
        variances = solution.change_variance(sample.x[before], sample.x[after])
        if sample.count > 1:
            rest_before, rest_after = (
                sample.columns[1 : sample.count, rows] - solution.values(sample.x[rows])[1:]
                for rows in (before, after)
            )
            variances += self._covariate_variance(rest_after - rest_before)
        return variances


class LongSeries(SeriesCriteria, LongCurve):
    _fit_type = LongSeriesFit

    def __init__(
        self,
        x: Columns,
        y: ArrayLike,
        noise: Noise,
        *,
        covariates: ArrayLike | None,
        scale: str,
        truth: ArrayLike | None,
        progress: Progress,
    ) -> None:
        assert noise.correlation is not None
        self.errors = Autoregression(x.values[noise.counted, 0], noise.correlation)
        super().__init__(x, y, covariates, scale=scale, noise=noise, truth=truth, progress=progress)

    def _whiten(self, counted: Array) -> Array:
        return self.errors.whiten(counted)

    def _rows(self, x: Array, y: Array, truth: Array | None) -> CurveRows:
        return SeriesRows(x, y, self.errors, self._linear_terms, truth)
