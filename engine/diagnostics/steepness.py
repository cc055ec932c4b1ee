"""The size of a surface's gradient."""

import numpy as np

from engine.core.arrays import Array

# At a pole a degree of longitude has no length, and the slope along it is rounding error.
LEAST_COSINE = 1e-4


def steepness(slopes: Array, lengths: Array) -> Array:
    """Returns √Σ (lⱼ ∂f/∂xⱼ)², where a step of lⱼ in predictor j is one unit of distance.

    Each has a row a predictor.
    """
    return np.sqrt(np.sum((slopes * lengths) ** 2, axis=0))


def degree_of_arc(latitudes: Array) -> Array:
    """Returns the steps in longitude and in latitude that cover one degree of a great circle, at these latitudes."""
    shrink = np.abs(np.cos(np.radians(latitudes))).clip(min=LEAST_COSINE)
    return np.array([1 / shrink, np.ones(len(latitudes))])
