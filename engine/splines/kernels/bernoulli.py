"""Kernels built from scaled Bernoulli polynomials k_r = B_r/r! (Wahba 1990, sections 2.1 and 10.2)."""

from fractions import Fraction
from functools import cache
from math import comb, factorial

import numpy as np

from engine.core.arrays import Array


@cache
def bernoulli_number(k: int) -> Fraction:
    """Returns it exactly. scipy's are wrong in the twelfth digit, which leaves a periodic kernel a slight kink."""
    return -sum(Fraction(comb(k + 1, j), k + 1) * bernoulli_number(j) for j in range(k)) + Fraction(k == 0)


def scaled_bernoulli(degree: int, x: Array) -> Array:
    coefficients = [float(comb(degree, k) * bernoulli_number(k)) for k in range(degree + 1)]
    return np.polyval(np.array(coefficients) / factorial(degree), x)


def periodic_kernel(points: Array, sites: Array, order: int, period: float, derivative: int = 0) -> Array:
    """Returns the kernel of ∫ (f⁽ᵐ⁾)² over one period. A ``derivative`` is in the point's phase, as k_r′ = k_(r−1)."""
    phase = np.subtract.outer(points, sites) / period % 1
    return (-1) ** (order - 1) * period ** (2 * order - 1) * scaled_bernoulli(2 * order - derivative, phase)


def cubic_kernel(s: Array, x: Array, in_s: int = 0, in_x: int = 0) -> Array:
    """Returns the smooth part of a cubic spline on [0, 1], which integrates to zero, as does its slope.

    It is differentiated ``in_s`` times in s and ``in_x`` times in x.
    """
    stationary = scaled_bernoulli(4 - in_s - in_x, np.abs(s - x))
    if in_s or in_x:
        stationary *= (-1) ** in_x * np.where(s < x, -1, 1) ** (in_s + in_x)
    return scaled_bernoulli(2 - in_s, s) * scaled_bernoulli(2 - in_x, x) - stationary
