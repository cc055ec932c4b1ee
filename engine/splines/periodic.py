"""The periodic smoothing spline (Wahba 1990, section 2.1)."""

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import Ability, revised
from engine.core.arrays import Array
from engine.core.derivatives import Derivative, why_spline_has_no_error, why_spline_has_none
from engine.core.errors import InputError, Progress, no_progress
from engine.core.inputs import Columns, as_number
from engine.core.noise.arguments import Kinds, Periods, asked_noise
from engine.linear.truncated_svd import as_tolerance
from engine.splines.kernel_model import KernelFit, KernelModel, KernelTerms
from engine.splines.kernels.bernoulli import periodic_kernel
from engine.splines.kernels.thin_plate import checked_order


class Periodic(KernelModel[KernelFit]):
    """This is a curve that repeats every ``period``, in the units of ``x``.

    The options are those of ``PartialSpline``.
    """

    _fit_type = KernelFit
    lacks = revised(
        KernelModel.lacks,
        loses={
            Ability.PREDICTOR_SCALE: "a period is a fixed step in the predictor's own units.",
            Ability.SEASON: "it is all season, with no trend. For both, use the thin plate spline.",
        },
    )
    period: float

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        period: float | None = None,
        *,
        covariates: ArrayLike | None = None,
        order: int | None = None,
        weights: ArrayLike | None = None,
        truncate: float | None = None,
        noise: Kinds = None,
        subject: ArrayLike | None = None,
        season: Periods = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._read_data(x, y, weights, truth, covariates, predictors=1)
        self.smoothest = self.covariates.added_to("a constant")
        if period is None:
            raise InputError(
                f"A periodic spline needs its period, {_example_period(self.x)}. The data's range is not it."
            )
        self.period, self.order = as_number(period, "The period", above=0), checked_order(order, 1)
        self._tolerance = as_tolerance(truncate)
        self._solve_with(
            asked_noise(self.x, noise=noise, subject=subject, season=season), progress or no_progress
        )

    def coordinates(self, x: Array) -> Array:
        phase = x % self.period
        # Rounding can leave a whole number of periods just short of one.
        return np.where(phase > self.period * (1 - 1e-9), 0.0, phase)

    def kernel(self, points: Array, sites: Array) -> Array:
        return periodic_kernel(points[:, 0], sites[:, 0], self.order, self.period)

    def why_no_derivative(self, order: int = 1) -> str | None:
        return why_spline_has_none(order, self.order, 1)

    def why_no_derivative_error(self, order: int = 1) -> str | None:
        return why_spline_has_no_error(order, self.order, 1)

    def derivative_step(self, axis: int) -> float:
        return self.period

    def derivative_terms(self, x: Array, derivative: Derivative) -> KernelTerms:
        order, sites = derivative.order, self.sites.points[:, 0]
        kernel = periodic_kernel(self.coordinates(x)[:, 0], sites, self.order, self.period, order)
        if self.why_no_derivative_error(order):
            return KernelTerms(np.zeros_like(x), kernel)
        twice = periodic_kernel(sites[:1], sites[:1], self.order, self.period, 2 * order)
        return KernelTerms(np.zeros_like(x), kernel, (-1) ** order * twice.item())

    def _solve(self, progress: Progress) -> None:
        self._decompose(self._counted_sites(), self._tolerance, progress)


def _example_period(x: Columns) -> str:
    if x.dated:
        return "in days: 365.25 for a year, 7 for a week, or 1 for a day"
    return f"in the units of “{x.names[0]}”: 12 for a year, if that counts months"
