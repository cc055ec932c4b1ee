"""Thin plate and partial splines by a decomposition (Wahba 1990, sections 2.4 and 6.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import Ability, revised
from engine.core.arrays import Array
from engine.core.derivatives import Derivative, why_spline_has_no_error, why_spline_has_none
from engine.core.errors import InputError, Progress, no_progress
from engine.core.inputs import as_whole_number, axis_divisors
from engine.core.noise.description import PLAIN, Noise
from engine.core.spread import check_spread
from engine.linear.basis_size import check_knot_count
from engine.linear.null_space import first_dependent
from engine.linear.truncated_svd import as_tolerance
from engine.splines.kernel_model import KernelFit, KernelModel, KernelTerms
from engine.splines.kernels import thin_plate
from engine.splines.knots import farthest_points
from engine.splines.many_points.sums import TreeSums
from engine.splines.sites import Sites, find_sites

# The kernel, its square and λ must all stay within the range of a float.
WIDEST_KERNEL_DECADES = 80
# In half-widths of the data. Further out, the kernel terms cancel to rounding error or overflow.
FURTHEST_POINT = 1e6


def check_within_reach(points: Array, centre: Array, half_width: Array) -> None:
    if np.any(np.abs(points - centre) > FURTHEST_POINT * half_width):
        raise InputError(
            "x has points too far outside the data to evaluate the spline there. "
            "Give them in the same units as the data."
        )


@dataclass(frozen=True)
class SplineCoefficients:
    """The spline is f(u) = Σ_k polynomial_k Π_a u_a^exponents_ka + Σ_i kernel_i E(|u − sites_i|), with u the
    scaled x.
    """

    exponents: Array
    polynomial: Array
    sites: Array
    kernel: Array


class ThinPlateFit(KernelFit):
    solver: "DenseThinPlate"

    @property
    def spline(self) -> SplineCoefficients:
        """Returns the smooth part's coefficients. They hold neither the covariates' terms nor a season."""
        model = self.solver
        free, penalised = self._solution
        polynomials = model.polynomials
        plain = polynomials.plain_coefficients(free[: len(polynomials.exponents)])
        plain[0] -= model.covariates.means @ self.coefficients
        kernel = model.kernel_coefficients(penalised[:, None])[:, 0]
        return SplineCoefficients(polynomials.exponents.copy(), plain, model.sites.points.copy(), kernel)


class DenseThinPlate(KernelModel[ThinPlateFit]):
    """Solves a thin plate or partial spline by a decomposition, for ``ThinPlate`` and the models that build on it."""

    _fit_type = ThinPlateFit
    lacks = revised(KernelModel.lacks, gains=[Ability.SPLINE_COEFFICIENTS])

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
        noise: Noise = PLAIN,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._read_data(x, y, weights, truth, covariates)
        self._take_noise(noise)
        dimension = len(self.x.names)
        self.order = thin_plate.checked_order(order, dimension)
        self.divisors, self.divided_by = axis_divisors(self.x.values, scale), scale
        self.smoothest = thin_plate.describe_null_space(self.order, dimension, self.covariates.names)
        tolerance = as_tolerance(truncate)

        sites = self._counted_sites() if knots is None else find_sites(self._knot_points(knots))
        self._check_count(sites)
        self.notes = check_spread(self.x)
        self.polynomials = thin_plate.Polynomials(sites.points, self.order)
        self._check_sites(sites.points)
        if knots is None:
            self._decompose(sites, tolerance, progress or no_progress)
        else:
            self._decompose_on_knots(sites, tolerance, progress or no_progress)

    def coordinates(self, x: Array) -> Array:
        return x / self.divisors

    def new_points(self, x: ArrayLike, covariates: ArrayLike | None) -> Array:
        points = super().new_points(x, covariates)
        places = self.coordinates(points[:, : len(self.x.names)])
        check_within_reach(places, self.polynomials.centre, self.polynomials.half_width)
        return points

    def sums_at(self, x: ArrayLike, covariates: ArrayLike | None) -> TreeSums:
        return TreeSums(self, self.new_points(x, covariates))

    def kernel(self, points: Array, sites: Array) -> Array:
        return thin_plate.kernel(points, sites, self.order)

    def null_basis(self, points: Array) -> Array:
        return self.polynomials(points)

    def why_no_derivative(self, order: int = 1) -> str | None:
        return why_spline_has_none(order, self.order, len(self.x.names))

    def why_no_derivative_error(self, order: int = 1) -> str | None:
        return why_spline_has_no_error(order, self.order, len(self.x.names))

    def derivative_terms(self, x: Array, derivative: Derivative) -> KernelTerms:
        places, axis = self.coordinates(x), derivative.axis
        kernel = thin_plate.kernel_derivative(places, self.sites.points, self.order, derivative)
        terms = KernelTerms(self.polynomials.derivative(places, derivative), kernel)
        return terms.times((self.derivative_step(axis) / self.divisors[axis]) ** derivative.order)

    def _knot_points(self, knots: ArrayLike) -> Array:
        if np.ndim(knots) == 0:
            return farthest_points(
                self.coordinates(self.x.values), as_whole_number(knots, "The number of knots", least=2)
            )
        points = self.coordinates(self.x.like(knots, "knots"))
        check_knot_count(len(points), self.n)
        if not (len(points) and np.ptp(points, axis=0).all()):
            raise InputError("The knots must spread along every predictor. Give more, or give their number.")
        return points

    def _check_count(self, sites: Sites) -> None:
        count, dimension = sites.points.shape
        needed = thin_plate.polynomial_count(self.order, dimension) + 1
        if count == 1 < self.n:
            check_spread(self.x)
        if count < needed and dimension == 1:
            remedy = "Add rows." if count == self.n <= 2 else "Add rows or knots, or lower the order."
            raise InputError(
                f"Too few points: a curve of order m = {self.order} needs at least {needed:,} distinct sites, "
                f"and there are {count}.{sites.merging} {remedy}"
            )
        if count < needed:
            raise InputError(
                f"Too few points: order m = {self.order} with {dimension} predictor(s) needs at least "
                f"{'a million' if needed > 10**6 else f'{needed:,}'} distinct sites, "
                f"and there are {count}.{sites.merging} Add rows or knots, "
                "lower the order, or use fewer predictors (ridge regression takes any number)."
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
