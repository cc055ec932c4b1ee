"""The standard error of a curve's slope once its heights are put on another scale."""

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import Fit

# The step over which the variance is differenced, as a share of the width of one of the fit's wiggles.
STEP = 1e-4


def rescaled_slope_error(
    fit: Fit, x: Array, covariates: Array | None, gain: Array, bend: Array, width: float
) -> Array:
    """Of the slope g′f′ of g(f), by the delta method. ``gain`` is g′ and ``bend`` is g″, at the fit's heights.

    The slope changes by g″f′ δf + g′ δf′, and the covariance of f and f′ is half the slope of f's variance.
    ``width`` is that of the data.
    """
    step, breaks = STEP * width / fit.edf, np.array(fit.model.breaks)
    steps = np.where(np.searchsorted(breaks, x - step) == np.searchsorted(breaks, x), -step, step)
    of_height, of_slope = fit.standard_error(x, covariates), fit.derivative_error(x)
    covariance = (fit.standard_error(x + steps, covariates) ** 2 - of_height**2) / (2 * steps)
    pull = bend * fit.derivative(x)
    variance = (pull * of_height) ** 2 + 2 * pull * gain * covariance + (gain * of_slope) ** 2
    return np.sqrt(np.maximum(variance, 0))
