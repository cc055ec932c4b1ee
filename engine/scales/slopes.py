"""The slope of a curve in the data's units, when its response or its predictor was smoothed on another scale."""

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.scales.scale import Scale

# The step over which the variance is differenced, as a share of the width of one of the fit's wiggles.
STEP = 1e-4


def slope_in_own_units(
    fit: Fit, x: Array, covariates: Array | None, *, across: Scale | None, up: Scale | None
) -> Array:
    """Returns the slope by the chain rule. ``across`` is the scale of ``x``, and ``up`` is that of the response."""
    slope = fit.derivative(x) / _stretch(x, across)
    if up is None:
        return slope
    return up.back_derivatives(fit.trend(x, covariates))[0] * slope


def slope_error_in_own_units(
    fit: Fit, x: Array, covariates: Array | None, *, across: Scale | None, up: Scale | None, width: float
) -> Array:
    """Returns the standard error of that slope, by the delta method. ``width`` is the range of the fitted x.

    With f the fit and g the way back from its scale, the slope g′f′ changes by g″f′ δf + g′ δf′. The covariance of f
    and f′ is half the slope of f's variance.
    """
    of_slope = fit.derivative_error(x)
    if up is None:
        return of_slope / _stretch(x, across)
    gain, bend = up.back_derivatives(fit.trend(x, covariates))
    step, breaks = STEP * width / fit.edf, np.array(fit.model.breaks)
    steps = np.where(np.searchsorted(breaks, x - step) == np.searchsorted(breaks, x), -step, step)
    of_height = fit.trend_error(x, covariates)
    covariance = (fit.trend_error(x + steps, covariates) ** 2 - of_height**2) / (2 * steps)
    pull = bend * fit.derivative(x)
    variance = (pull * of_height) ** 2 + 2 * pull * gain * covariance + (gain * of_slope) ** 2
    return np.sqrt(np.maximum(variance, 0)) / _stretch(x, across)


def _stretch(x: Array, across: Scale | None) -> Array | float:
    """Returns how many of the predictor's own units make one unit on its scale."""
    return across.back_derivatives(x)[0] if across else 1.0
