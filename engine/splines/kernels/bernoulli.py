"""Kernels built from scaled Bernoulli polynomials k_r = B_r/r! (Wahba 1990, sections 2.1 and 10.2)."""

from math import comb, factorial

import numpy as np
from scipy.special import bernoulli

from engine.core.arrays import Array


def scaled_bernoulli(degree: int, x: Array) -> Array:
    coefficients = [comb(degree, k) * number for k, number in enumerate(bernoulli(degree))]
    return np.polyval(np.array(coefficients) / factorial(degree), x)


def periodic_kernel(points: Array, sites: Array, order: int, period: float) -> Array:
    """For the penalty ∫ (f⁽ᵐ⁾)² over one period."""
    phase = np.subtract.outer(points, sites) / period % 1
    return (-1) ** (order - 1) * period ** (2 * order - 1) * scaled_bernoulli(2 * order, phase)


def cubic_kernel(s: Array, x: Array) -> Array:
    """The smooth part of a cubic spline on [0, 1], which integrates to zero, as does its slope."""
    return scaled_bernoulli(2, s) * scaled_bernoulli(2, x) - scaled_bernoulli(4, np.abs(s - x))
