"""A series as users build it: a curve whose noise is always correlated, and whose correlation may be given."""

from dataclasses import replace
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import Ability, refusal, revised
from engine.core.errors import InputError, Progress, TooLargeError, no_progress
from engine.core.inputs import Columns, as_columns
from engine.core.noise.arguments import Kinds, Periods, asked_noise
from engine.core.noise.description import CORRELATED, CORRELATED_LACKS
from engine.core.spread import check_spread
from engine.splines.kernels.thin_plate import checked_order
from engine.splines.series.correlation import checked_correlation
from engine.splines.series.dense import DenseSeries, SeriesCriteria, repeated_time_error
from engine.splines.solver_holder import SolverHolder
from engine.splines.spline_problem import MAX_ROWS_AT_OTHER_ORDERS, SplineProblem


class Series(SeriesCriteria, SolverHolder):
    """Errors a usual (median) step apart have the ``correlation`` ρ, and those k steps apart ρᵏ.

    With no ``correlation``, it is chosen with λ by GML. The other options are those of ``PartialSpline``. In its fits,
    RSS, V, R and the studentised residuals refer to the whitened series, and σ̂ is the errors' marginal sd.
    """

    lacks = revised(
        DenseSeries.lacks,
        gains=[Ability.CORRELATION, Ability.CORRELATED_NOISE, Ability.SEASON],
        loses={
            **CORRELATED_LACKS,
            Ability.PREDICTOR_SCALE: "its errors are correlated by steps in the predictor's own units.",
        },
    )

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        correlation: float | None = None,
        covariates: ArrayLike | None = None,
        order: int | None = None,
        noise: Kinds = None,
        subject: ArrayLike | None = None,
        season: Periods = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        times, order = as_columns(x, "x", width=1), checked_order(order, 1)
        _check_times(times, order)
        asked = asked_noise(times, noise=noise, subject=subject, season=season)
        given = None if correlation is None else checked_correlation(correlation)
        self._solve_problem(
            SplineProblem(x=times, y=y, order=order, covariates=covariates, truth=truth),
            replace(asked, kinds=asked.kinds | {CORRELATED}, correlation=given),
            progress or no_progress,
        )

    def with_response(self, y: ArrayLike, truth: ArrayLike | None = None) -> NoReturn:
        """It always refuses, but every spline has this member."""
        ability = Ability.NEW_RESPONSE
        raise InputError(refusal(ability.value, self.lacks[ability]))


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
