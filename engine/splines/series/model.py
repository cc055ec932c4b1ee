"""A series as users build it. It chooses the correlation, and holds the solver that suits its length."""

from collections.abc import Callable
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import Ability, refusal
from engine.core.errors import InputError, Note, Progress, TooLargeError, no_progress, share_of
from engine.core.inputs import Columns, as_columns, as_number, as_vector
from engine.core.spread import check_spread
from engine.splines.kernels.thin_plate import checked_order
from engine.splines.long_curve.model import checked_covariates
from engine.splines.series.correlation import MAX_CORRELATION, Trial, choose_correlation, in_words
from engine.splines.series.dense import DenseSeries, SeriesCriteria, repeated_time_error
from engine.splines.series.long import LongSeries
from engine.splines.series.long_trials import LongTrials
from engine.splines.solver_holder import SolverHolder

# A cubic series of more rows than the first is solved in linear time. Any other order may have up to the second.
MAX_DECOMPOSED_ROWS, MAX_ROWS_AT_OTHER_ORDERS = 480, 2000
SHARE_FOR_THE_SEARCH = 0.8


class Series(SeriesCriteria, SolverHolder):
    """Errors a usual (median) step apart have the ``correlation`` ρ, and those k steps apart ρᵏ.

    With no ``correlation``, it is chosen with λ by GML. The other options are those of ``PartialSpline``. In its fits,
    RSS, V, R and the studentised residuals refer to the whitened series, and σ̂ is the errors' marginal sd.
    """

    solver: DenseSeries | LongSeries
    lacks = DenseSeries.lacks
    _to_decompose = "Fit a part of the series for that."

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        correlation: float | None = None,
        covariates: ArrayLike | None = None,
        order: int | None = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        progress = progress or no_progress
        times, order = as_columns(x, "x", width=1), checked_order(order, 1)
        _check_times(times, order)
        self.order = order
        is_long = order == 2 and len(times.values) > MAX_DECOMPOSED_ROWS

        def dense(correlation: float) -> DenseSeries:
            return DenseSeries(times, y, correlation, covariates=covariates, order=order, truth=truth)

        is_chosen = correlation is None
        notes: tuple[Note, ...] = ()
        if correlation is None:
            trial_at = (
                _long_trials(times, y, covariates) if is_long else lambda tried: dense(tried).as_trial()
            )
            correlation, notes = choose_correlation(trial_at, share_of(progress, 0, SHARE_FOR_THE_SEARCH))
            progress = share_of(progress, SHARE_FOR_THE_SEARCH, 1)
        self.correlation = _checked_correlation(correlation)
        if is_long:
            self._hold(
                LongSeries(times, y, self.correlation, covariates=covariates, truth=truth, progress=progress)
            )
        else:
            self._hold(dense(self.correlation))
            progress("Decomposed", 1.0)
        self.notes = (self._correlation_note(is_chosen), *notes)
        if is_chosen:
            self.notes += self._alternation_notes()

    def with_response(self, y: ArrayLike, truth: ArrayLike | None = None) -> NoReturn:
        """It always refuses, but every spline has this member."""
        ability = Ability.NEW_RESPONSE
        raise InputError(refusal(self, ability.value, self.lacks[ability]))

    @property
    def noise_variance(self) -> float | None:
        if self.truth is None:
            return None
        return float(np.mean(self.solver.errors.whiten(self.y - self.truth) ** 2))

    def _decompose(self, progress: Progress) -> DenseSeries:
        data = self.data
        progress(f"Decomposing {self.n:,} rows", 0.0)
        return DenseSeries(
            data.x, data.y, self.correlation, covariates=data.covariates, order=self.order, truth=self.truth
        )

    def _correlation_note(self, is_chosen: bool) -> Note:
        how = "chosen by GML" if is_chosen else "as given"
        return Note(
            "correlation", f"The errors are AR(1), with correlation {in_words(self.correlation)} ({how})."
        )

    def _alternation_notes(self) -> tuple[Note, ...]:
        if self.correlation >= 0.01:
            return ()
        fit = self.fit()
        residuals = fit.residuals[self.solver.errors.order]
        # Smoothing itself leaves a correlation of about −edf/n.
        alternation = residuals[1:] @ residuals[:-1] / (residuals @ residuals or 1) + 1.5 * fit.edf / self.n
        if alternation >= -3 / np.sqrt(self.n):
            return ()
        message = (
            "The correlation stopped at 0, the least that splineviz tries, but neighbouring errors have a "
            f"correlation of about {alternation:.1f}. The standard errors are then too large. "
            "Try averaging pairs of rows."
        )
        return (Note("correlation_limit", message, warning=True),)


def _check_times(times: Columns, order: int) -> None:
    count = len(times.values)
    if order != 2 and count > MAX_ROWS_AT_OTHER_ORDERS:
        raise TooLargeError(
            f"A series of order {order} may have up to {MAX_ROWS_AT_OTHER_ORDERS:,} rows, not {count:,}. "
            "Use order 2, which takes millions, or fit a part."
        )
    check_spread(times)
    if len(np.unique(times.values)) < count:
        raise repeated_time_error(times)


def _checked_correlation(correlation: float) -> float:
    if not 0 <= as_number(correlation, "The correlation") <= MAX_CORRELATION:
        raise InputError(f"The correlation must be from 0 to {MAX_CORRELATION}, not {correlation}.")
    return float(correlation)


def _long_trials(times: Columns, y: ArrayLike, covariates: ArrayLike | None) -> Callable[[float], Trial]:
    response = as_vector(y, "y", len(times.values))
    return LongTrials(times.values[:, 0], response, checked_covariates(times, covariates).centred)
