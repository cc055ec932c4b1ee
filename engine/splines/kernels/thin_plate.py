"""The thin plate kernel and its polynomial null space (Wahba 1990, section 2.4)."""

from collections.abc import Sequence
from itertools import combinations_with_replacement, product
from math import comb, factorial, gamma, pi, prod

import numpy as np
from scipy.spatial.distance import cdist

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.inputs import as_whole_number

# Beyond this the kernel's eigenvalues fall below rounding error after a handful of terms.
HIGHEST_POWER = 15


def checked_order(order: int | None, dimension: int) -> int:
    """The order m; by default the least m ≥ 2 with 2m > d."""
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
    """θ in E(r) = θ r^(2m−d) ln r for even d, and θ r^(2m−d) for odd d."""
    m, d = order, dimension
    if d % 2:
        return gamma(d / 2 - m) / (4**m * pi ** (d / 2) * factorial(m - 1))
    sign = (-1) ** (d // 2 + 1 + m)
    return sign / (2 ** (2 * m - 1) * pi ** (d / 2) * factorial(m - 1) * factorial(m - d // 2))


def kernel(points: Array, sites: Array, order: int) -> Array:
    """E(|point − site|), a row a point."""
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


def describe_null_space(order: int, dimension: int, covariates: Sequence[str]) -> str:
    flat = "straight line" if dimension == 1 else "plane"
    shape = {1: "constant", 2: flat}.get(order, f"polynomial of degree {order - 1}")
    return f"a {shape}" + " plus the covariates" * bool(covariates)


def polynomial_count(order: int, dimension: int) -> int:
    return comb(order + dimension - 1, dimension)


class Polynomials:
    """The monomials of degree below m, in coordinates mapped to [−1, 1] to keep them well conditioned."""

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
        unit = (points - self.centre) / self.half_width
        values = np.ones((len(points), len(self.exponents)))
        for term, axis in zip(*np.nonzero(self.exponents), strict=True):
            values[:, term] *= unit[:, axis] ** self.exponents[term, axis]
        return values

    def plain_coefficients(self, coefficients: Array) -> Array:
        """The same polynomial in monomials of the unmapped coordinates, by the binomial theorem."""
        position = {tuple(powers): term for term, powers in enumerate(self.exponents)}
        plain = np.zeros(len(coefficients))
        for powers, coefficient in zip(self.exponents, coefficients, strict=True):
            for lower in product(*(range(power + 1) for power in powers)):
                ways = prod(map(comb, powers, lower))
                shift = np.prod((-self.centre) ** (powers - lower) / self.half_width**powers)
                plain[position[lower]] += coefficient * ways * shift
        return plain
