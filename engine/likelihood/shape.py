"""The shape of negative binomial counts, whose variance is μ + μ²/shape."""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammaln

from engine.core.arrays import Array
from engine.core.errors import Note
from engine.likelihood.families import NEGATIVE_BINOMIAL, NegativeBinomial
from engine.likelihood.newton import Estimate, Likelihood

LEAST_SHAPE = 1e-4
# A shape of this many times the largest count adds nothing that matters to the Poisson variance.
POISSON_FROM = 1e4
# From here on, three terms of Stirling's series are exact to rounding.
STIRLING_FROM = 50.0


def log10_shape_bounds(counts: Array) -> tuple[float, float]:
    return float(np.log10(LEAST_SHAPE)), float(np.log10(POISSON_FROM * counts.max()))


def shape_cost(counts: Array, shape: float) -> float:
    """Returns what the deviance leaves out of −2 log likelihood, less what it leaves out for Poisson counts."""
    if np.isinf(shape):
        return 0.0
    remainders = _stirling_remainder(counts + shape) - _stirling_remainder(np.array(shape))
    return float(np.sum(np.log1p(counts / shape) - 2 * remainders))


def likeliest_log10_shape(counts: Array, estimate: Estimate) -> float:
    """Returns about the best shape for the Laplace criterion, with the estimate's means held."""

    def score(log10_shape: float) -> float:
        family = NegativeBinomial(NEGATIVE_BINOMIAL, shape=10**log10_shape)
        # This is the part of log det H that moves with the shape, to first order.
        complexity = estimate.leverage @ np.log(family.damping(estimate.eta))
        return family.deviances(counts, estimate.eta).sum() + shape_cost(counts, family.shape) + complexity

    return float(minimize_scalar(score, bounds=log10_shape_bounds(counts), options={"xatol": 0.02}).x)


def least_score_with_shape(likelihood: Likelihood, places: Array) -> float:
    """Returns about the least Laplace criterion of these counts as negative binomial ones, at any of the ``places``.

    They are values of log10(nλ), from smooth to rough.
    """
    counts, shape, start, least = likelihood.response.y, 1.0, None, np.inf

    def maximise(shape: float, place: float, start: Array | None) -> Estimate:
        return replace(likelihood, response=likelihood.response.with_shape(shape)).maximise(
            10.0**place, start
        )

    for place in places:
        estimate = maximise(shape, place, start)
        shape = 10 ** likeliest_log10_shape(counts, estimate)
        estimate = maximise(shape, place, estimate.theta)
        if not estimate.converged:
            break
        least, start = min(least, estimate.laplace + shape_cost(counts, shape)), estimate.theta
    return least


def shape_note(shape: float) -> Note:
    if np.isinf(shape):
        message = (
            "The counts vary no more than Poisson counts do, so the negative binomial's shape is infinite, and "
            "this is the Poisson fit."
        )
    else:
        message = (
            f"The negative binomial's shape is estimated as {float(f'{shape:.3g}'):,g}. So beyond Poisson noise, a "
            f"count varies by about {float(f'{100 * shape**-0.5:.2g}'):,g}% of its mean."
        )
    return Note("count_shape", message, figures={"shape": shape})


def _stirling_remainder(z: Array) -> Array:
    """Returns log Γ(z) less Stirling's approximation to it."""
    direct = gammaln(z) - (z - 0.5) * np.log(z) + z - 0.5 * np.log(2 * np.pi)
    return np.where(z < STIRLING_FROM, direct, (1 / 12 - (1 / 360 - 1 / (1260 * z**2)) / z**2) / z)
