"""Errors and limits in the response's own units, when it may have been smoothed on another scale."""

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import Fit, normal_multiple
from engine.scales.scale import Scale


def leave_one_out_error(fit: Fit, scale: Scale | None) -> float:
    """Returns the root mean square error with each row left out in turn."""
    if scale is None:
        return fit.cv_rmse
    errors = scale.back(fit.model.y) - scale.back(fit.model.y - fit.cv_residuals)
    return float(np.sqrt(np.average(errors**2, weights=fit.model.noise.outlier_weights)))


def limits_in_own_units(means: Array, errors: Array, level: float, scale: Scale) -> tuple[Array, Array]:
    """Returns the lower and upper limits, from means and standard errors on the scale."""
    half_width = normal_multiple(level) * errors
    return scale.back(means - half_width), scale.back(means + half_width)
