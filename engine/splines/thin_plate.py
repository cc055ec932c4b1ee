"""Thin plate and partial splines (Wahba 1990, sections 2.4 and 6.1)."""

from dataclasses import dataclass
from inspect import signature
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array
from engine.core.errors import InputError, Progress, no_progress
from engine.core.inputs import as_columns, as_whole_number, axis_divisors
from engine.core.spread import check_spread
from engine.linear.basis_size import check_knot_count
from engine.linear.null_space import first_dependent
from engine.linear.truncated_svd import as_tolerance
from engine.splines.kernel_model import KernelFit, KernelModel
from engine.splines.kernels import thin_plate
from engine.splines.knots import farthest_points
from engine.splines.long_curve.model import LongCurve
from engine.splines.sites import Sites, TooManySitesError, find_sites, has_too_many_sites

# The kernel, its square and λ must all stay within the range of a float.
WIDEST_KERNEL_DECADES = 80
# In half-widths of the data. Further out, the kernel terms cancel to rounding error or overflow.
FURTHEST_POINT = 1e6


@dataclass(frozen=True)
class SplineCoefficients:
    """f(u) = Σ_k polynomial_k Π_a u_a^exponents_ka + Σ_i kernel_i E(|u − sites_i|), with u the scaled x."""

    exponents: Array
    polynomial: Array
    sites: Array
    kernel: Array


class ThinPlateFit(KernelFit):
    model: "DenseThinPlate"

    @property
    def spline(self) -> SplineCoefficients:
        """The smooth part's coefficients. With covariates, add ``covariates @ coefficients``."""
        model, rows = self.model, self.model.form.rows
        free, penalised = self._solution
        polynomials = model.polynomials
        plain = polynomials.plain_coefficients(free[: len(polynomials.exponents)])
        plain[0] -= model.covariates.means @ self.coefficients
        kernel = (
            penalised[: rows.sites] * rows.site_root_weights
            if model.knots is None
            else model.knot_basis @ penalised
        )
        return SplineCoefficients(polynomials.exponents.copy(), plain, model.sites.points.copy(), kernel)


class DenseThinPlate(KernelModel[ThinPlateFit]):
    """``ThinPlate`` or ``PartialSpline``, always by a decomposition, for the models that build on that."""

    _fit_type = ThinPlateFit

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        covariates: ArrayLike | None = None,
        order: int | None = None,
        weights: ArrayLike | None = None,
        scale: str = "none",
        knots: ArrayLike | None = None,
        truncate: float | None = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._read_data(x, y, weights, truth, covariates)
        dimension = len(self.x.names)
        self.order = thin_plate.checked_order(order, dimension)
        self.divisors = axis_divisors(self.x.values, scale)
        self.smoothest = thin_plate.describe_null_space(self.order, dimension, self.covariates.names)
        tolerance = as_tolerance(truncate)

        sites = self._find_sites(
            self.coordinates(self.x.values) if knots is None else self._knot_points(knots)
        )
        self._check_count(sites)
        self.notes = check_spread(self.x)
        self.polynomials = thin_plate.Polynomials(sites.points, self.order)
        self._check_sites(sites.points)
        (self._decompose if knots is None else self._decompose_on_knots)(
            sites, tolerance, progress or no_progress
        )

    def coordinates(self, x: Array) -> Array:
        return x / self.divisors

    def new_points(self, x: ArrayLike, covariates: ArrayLike | None) -> Array:
        points = super().new_points(x, covariates)
        distances = np.abs(self.coordinates(points[:, : len(self.x.names)]) - self.polynomials.centre)
        if np.any(distances > FURTHEST_POINT * self.polynomials.half_width):
            raise InputError(
                "x has points too far outside the data to evaluate the spline there. "
                "Give them in the same units as the data."
            )
        return points

    def kernel(self, points: Array, sites: Array) -> Array:
        return thin_plate.kernel(points, sites, self.order)

    def null_basis(self, points: Array) -> Array:
        return self.polynomials(points)

    def _find_sites(self, points: Array) -> Sites:
        return find_sites(points)

    def _knot_points(self, knots: ArrayLike) -> Array:
        if np.ndim(knots) == 0:
            return farthest_points(
                self.coordinates(self.x.values), as_whole_number(knots, "The number of knots", least=2)
            )
        points = self.coordinates(self.x.like(knots, "knots"))
        check_knot_count(len(points), self.n)
        if not np.ptp(points, axis=0).all() if len(points) else True:
            raise InputError("The knots must spread along every predictor. Give more, or give their number.")
        return points

    def _check_count(self, sites: Sites) -> None:
        count, dimension = sites.points.shape
        needed = thin_plate.polynomial_count(self.order, dimension) + 1
        if count == 1 < self.n:
            check_spread(self.x)
        if count < needed:
            raise InputError(
                f"Too few points: order m = {self.order} with {dimension} predictor(s) needs at least "
                f"{needed:,} distinct sites, and there are {count}.{sites.merging} Add rows or knots, lower the "
                "order, or use fewer predictors (ridge regression takes any number)."
            )

    def _check_sites(self, sites: Array) -> None:
        power = 2 * self.order - sites.shape[1]
        if abs(np.log10(self.polynomials.half_width.max())) * power > WIDEST_KERNEL_DECADES:
            raise InputError(
                "The predictors' units are too extreme to compute with. Scale them by their range."
            )
        if first_dependent(self.polynomials(sites)) is not None:
            raise InputError(
                f"The sites do not determine a polynomial of degree {self.order - 1}: they lie on a curve "
                "such as a circle, or a predictor has too few distinct values. Lower the order m, or leave "
                "that predictor out."
            )


class _DenseOrLong(DenseThinPlate):
    def __new__(cls, *arguments: Any, **options: Any) -> Any:
        # Copying and unpickling give no arguments.
        if not (arguments or options):
            return super().__new__(cls)
        given = signature(cls.__init__).bind(None, *arguments, **options).arguments
        del given["self"]
        order, knots = given.pop("order", None), given.pop("knots", None)
        is_cubic = knots is None and (order is None or thin_plate.checked_order(order, 1) == 2)
        is_partial = given.get("covariates") is not None
        if is_cubic and (is_partial or not issubclass(cls, PartialSpline)):
            x = as_columns(given["x"], "x").values
            if x.shape[1] == 1 and has_too_many_sites(x):
                return (LongPartialCurve if is_partial else LongCurve)(**given)
        return super().__new__(cls)

    def _find_sites(self, points: Array) -> Sites:
        try:
            return find_sites(points)
        except TooManySitesError as error:
            others = {
                1: "Use order 2, which takes millions of points, or a spline on knots. ",
                2: "Use the multigrid model, which takes millions of points at order 2, or a spline on knots. ",
            }
            raise TooManySitesError(
                error.sites, others.get(points.shape[1], "Use a spline on knots. ")
            ) from None


class ThinPlate(_DenseOrLong):
    """Minimises (1/n) Σ w_i (y_i − f(x_i))² + λ J_m(f), with J_m the integrated squared m-th derivatives.

    ``x`` is (n,) or (n, d). ``order`` is m, by default the least m ≥ 2 with 2m > d. ``scale`` divides each
    column by nothing ("none"), its "range" or its "sd". ``knots`` is a number of sites to spread through the data,
    or the sites themselves, to carry the basis in place of every site. ``truncate`` is the tolerance ‖J − J̃‖/‖J‖ of a
    truncated decomposition. ``truth``, the true mean at the data, gives R(λ). ``progress(stage, fraction)``
    is called as the work goes on; an exception raised in it cancels the work.

    A cubic spline on more sites than a decomposition can take is built as a ``LongCurve``.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        order: int | None = None,
        weights: ArrayLike | None = None,
        scale: str = "none",
        knots: ArrayLike | None = None,
        truncate: float | None = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        super().__init__(
            x,
            y,
            order=order,
            weights=weights,
            scale=scale,
            knots=knots,
            truncate=truncate,
            truth=truth,
            progress=progress,
        )


class PartialSpline(ThinPlate):
    """A thin plate spline in ``x`` plus an unpenalised linear term in ``covariates``, (n,) or (n, c).

    The covariates may vary within replicates. The options are those of ``ThinPlate``.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        covariates: ArrayLike,
        *,
        order: int | None = None,
        weights: ArrayLike | None = None,
        scale: str = "none",
        knots: ArrayLike | None = None,
        truncate: float | None = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        if covariates is None:
            raise InputError("A partial spline needs a covariate. Without one, use the thin plate spline.")
        DenseThinPlate.__init__(
            self,
            x,
            y,
            covariates=covariates,
            order=order,
            weights=weights,
            scale=scale,
            knots=knots,
            truncate=truncate,
            truth=truth,
            progress=progress,
        )


@PartialSpline.register
class LongPartialCurve(LongCurve):
    """So that whatever a constructor returns is an instance of it."""


ThinPlate.register(LongCurve)
