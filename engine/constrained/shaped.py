"""Thin plate splines with bounds and shapes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from engine.constrained.evaluation import Evaluator
from engine.constrained.fit import ConstrainedFit, ConstrainedProbe
from engine.constrained.functionals import Derivatives
from engine.constrained.model import ConstrainedModel
from engine.constrained.requirements import Requirement, read_requirements
from engine.core.derivatives import Derivative, derivative_name, why_spline_has_none
from engine.core.errors import InputError, Note, Progress, no_progress, share_of
from engine.core.inputs import as_columns
from engine.core.noise.arguments import Kinds, Periods
from engine.splines.dense_thin_plate import DenseThinPlate
from engine.splines.kernels.thin_plate import checked_order

# What a constraint holds, by the order of its derivative.
HELD_QUANTITIES = ("value", "slope", "curvature")


class Constrained(ConstrainedModel[ConstrainedFit]):
    """This is a thin plate spline kept between ``lower`` and ``upper``, or given a ``shape``, over the data's range.

    ``shape`` is "increasing" or "decreasing" (in every predictor), "convex" or "concave", or a list of
    them. ``constraint_points`` is the number along each axis of a starting grid, to which more are added
    where needed; or an array of points, which are then the only ones. Other options are those of ``ThinPlate``.
    """

    _fit_type = ConstrainedFit

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        lower: float | None = None,
        upper: float | None = None,
        shape: str | Sequence[str] | None = None,
        constraint_points: ArrayLike | None = None,
        order: int | None = None,
        weights: ArrayLike | None = None,
        scale: str = "none",
        noise: Kinds = None,
        subject: ArrayLike | None = None,
        season: Periods = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._refuse_noise(noise=noise, subject=subject, season=season)
        progress = progress or no_progress
        wanted = read_requirements(lower, upper, shape)
        order = self._order_for(
            order, len(as_columns(x, "x").names), max(derivative for derivative, *_ in wanted)
        )
        smoother = DenseThinPlate(
            x, y, order=order, weights=weights, scale=scale, truth=truth, progress=share_of(progress, 0, 0.3)
        )
        self.data, self.y, self.truth = smoother.data, smoother.y, smoother.truth
        spread = float(np.ptp(self.y)) or float(np.abs(self.y).max()) or 1.0
        extent = float(np.ptp(smoother.sites.points, axis=0).max())
        requirements = [
            Requirement(derivative, low, high, spread / extent**derivative)
            for derivative, low, high in wanted
        ]
        self._constrain(
            smoother, np.ones((1, 1)), requirements, constraint_points, share_of(progress, 0.3, 1)
        )

    def describe_overshoot(self, overshoot: float) -> str:
        if not any(each.order for each in self.requirements):
            return f"{overshoot:.2%} of the response's range"
        return f"{overshoot:.2%}, in units of the response's range and the data's width"

    def why_no_derivative(self, order: int = 1) -> str | None:
        """A constraint on the s-th derivative adds a term that is s orders rougher than the kernel."""
        held, dimension = max(each.order for each in self.requirements), len(self.divisors)
        if not held:
            return why_spline_has_none(order, self.order, dimension)
        if order + held < 2 * self.order - dimension:
            return None
        return (
            f"a spline of order m = {self.order} with this shape is not smooth enough to have a "
            f"{derivative_name(order)} where a constraint holds it. "
            f"Use order m = {(order + held + dimension) // 2 + 1} or more."
        )

    def probe_per_step(
        self, x: ArrayLike, derivative: Derivative, progress: Progress, once: bool
    ) -> tuple[ConstrainedProbe, float]:
        progress("Evaluating the fit", 0.0)
        points = self.smoother.coordinates(self.smoother.new_points(x, None))
        functionals = Derivatives.at(points, derivative.order, np.eye(points.shape[1])[derivative.axis])
        evaluator = Evaluator(self.problem, functionals, keep=not once)
        return ConstrainedProbe(evaluator), float(self.divisors[derivative.axis])

    def _order_for(self, order: int | None, dimension: int, derivative: int) -> int:
        """The r-th derivative at a point is a bounded functional only if 2(m − r) > d."""
        chosen, least = checked_order(order, dimension), dimension // 2 + 1 + derivative
        if chosen >= least:
            return chosen
        reason = (
            f"a spline of order m = {chosen} in {dimension} predictor(s) is too rough to have a "
            f"{HELD_QUANTITIES[derivative]} at a point"
        )
        if order is not None:
            raise InputError(
                f"This shape needs order m = {least} or more: {reason}. Raise the order, or leave it automatic."
            )
        self.notes = (Note("order_raised", f"The order was raised to m = {least}: {reason}."),)
        return least
