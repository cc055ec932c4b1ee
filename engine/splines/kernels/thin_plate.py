"""The thin plate kernel and its polynomial null space (Wahba 1990, section 2.4)."""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, islice, product
from math import comb, factorial, gamma, perm, pi, prod

import numpy as np
from scipy.spatial.distance import cdist

from engine.core.arrays import EPSILON, Array
from engine.core.derivatives import Derivative
from engine.core.errors import InputError
from engine.core.inputs import as_whole_number

# Beyond this the kernel's eigenvalues fall below rounding error after a handful of terms.
HIGHEST_POWER = 15


def checked_order(order: int | None, dimension: int) -> int:
    """Returns the order m; by default the least m ≥ 2 with 2m > d."""
    least = dimension // 2 + 1
    if order is None:
        return max(2, least)
    order = as_whole_number(order, "The order m", least=1)
    if order < least:
        raise InputError(
            f"Order m = {order} is too low for {dimension} predictors: a thin plate spline needs 2m > d. "
            f"Use m = {least} or more."
        )
    if 2 * order - dimension > HIGHEST_POWER:
        most = (HIGHEST_POWER + dimension) // 2
        raise InputError(f"Order m = {order} is too high to compute accurately. Use m = {most} or less.")
    return order


def radial_constant(order: int, dimension: int) -> float:
    """Returns θ in E(r) = θ r^(2m−d) ln r for even d, and θ r^(2m−d) for odd d."""
    m, d = order, dimension
    if d % 2:
        return gamma(d / 2 - m) / (4**m * pi ** (d / 2) * factorial(m - 1))
    sign = (-1) ** (d // 2 + 1 + m)
    return sign / (2 ** (2 * m - 1) * pi ** (d / 2) * factorial(m - 1) * factorial(m - d // 2))


def kernel(points: Array, sites: Array, order: int) -> Array:
    """Returns E(|point − site|), a row a point."""
    dimension = sites.shape[1]
    squared = cdist(points, sites, "sqeuclidean")
    if dimension % 2:
        values, constant = np.sqrt(squared), radial_constant(order, dimension)
    else:
        values = np.maximum(squared, np.finfo(float).tiny)
        np.log(values, out=values)
        constant = radial_constant(order, dimension) / 2
    for _ in range((2 * order - dimension) // 2):
        values *= squared
    values *= constant
    return values


def radial_derivatives(squared: Array, order: int, dimension: int) -> Iterator[Array]:
    """Returns φ′(q), φ″(q) and so on, where E = φ(q) and q > 0 is the squared distance.

    Each is q^p (a ln q + b), with p falling by one from m − d/2.
    """
    power, constant = order - dimension / 2, radial_constant(order, dimension)
    with_log, plain = (0.0, constant) if dimension % 2 else (constant / 2, 0.0)
    log = 0.0 if dimension % 2 else np.log(squared)
    while True:
        with_log, plain, power = power * with_log, power * plain + with_log, power - 1
        yield squared**power * (with_log * log + plain)


def kernel_derivative(points: Array, sites: Array, order: int, derivative: Derivative) -> Array:
    """Returns the r-th derivative of E(|point − site|) in the point, for 0 < r < 2m − d. It is 0 at the site itself.

    With z the gap along the axis, it is Σ_k r!/((r − k)! (2k − r)!) (2z)^(2k − r) φ⁽ᵏ⁾(q), by Faà di Bruno's formula.
    """
    r, axis = derivative.order, derivative.axis
    squared = cdist(points, sites, "sqeuclidean")
    # Any nearer, the derivative is lost in rounding, and negative powers of q could overflow.
    is_apart = squared > (EPSILON * np.ptp(sites, axis=0).min()) ** 2
    twice_gap, total = 2 * np.subtract.outer(points[:, axis], sites[:, axis]), np.zeros_like(squared)
    radial = radial_derivatives(np.where(is_apart, squared, 1.0), order, sites.shape[1])
    for k, values in enumerate(islice(radial, r), start=1):
        if 2 * k >= r:
            total += perm(r, k) / factorial(2 * k - r) * twice_gap ** (2 * k - r) * values
    return total * is_apart


def describe_null_space(order: int, dimension: int, covariates: Sequence[str]) -> str:
    flat = "straight line" if dimension == 1 else "plane"
    shape = {1: "constant", 2: flat}.get(order, f"polynomial of degree {order - 1}")
    return f"a {shape} plus the covariates" if covariates else f"a {shape}"


def polynomial_count(order: int, dimension: int) -> int:
    return comb(order + dimension - 1, dimension)


class Polynomials:
    """Holds the monomials of degree below m, in coordinates mapped to [−1, 1] to keep them well conditioned."""

    def __init__(self, sites: Array, order: int) -> None:
        dimension = sites.shape[1]
        self.centre = (sites.min(axis=0) + sites.max(axis=0)) / 2
        self.half_width = np.ptp(sites, axis=0) / 2
        self.exponents = np.array(
            [
                [axes.count(axis) for axis in range(dimension)]
                for degree in range(order)
                for axes in combinations_with_replacement(range(dimension), degree)
            ]
        )

    def __call__(self, points: Array) -> Array:
        return self._monomials(points, self.exponents)

    def derivative(self, points: Array, derivative: Derivative) -> Array:
        order, axis, lowered = derivative.order, derivative.axis, self.exponents.copy()
        factors = np.array([perm(power, order) for power in lowered[:, axis]])
        lowered[:, axis] = np.maximum(lowered[:, axis] - order, 0)
        return self._monomials(points, lowered) * (factors / self.half_width[axis] ** order)

    def plain_coefficients(self, coefficients: Array) -> Array:
        """Returns the same polynomial in monomials of the unmapped coordinates, by the binomial theorem."""
        position = {tuple(powers): term for term, powers in enumerate(self.exponents)}
        plain = np.zeros(len(coefficients))
        for powers, coefficient in zip(self.exponents, coefficients, strict=True):
            for lower in product(*(range(power + 1) for power in powers)):
                ways = prod(map(comb, powers, lower))
                shift = np.prod((-self.centre) ** (powers - lower) / self.half_width**powers)
                plain[position[lower]] += coefficient * ways * shift
        return plain

    def _monomials(self, points: Array, exponents: Array) -> Array:
        unit = (points - self.centre) / self.half_width
        values = np.ones((len(points), len(exponents)))
        for term, axis in zip(*np.nonzero(exponents), strict=True):
            values[:, term] *= unit[:, axis] ** exponents[term, axis]
        return values
