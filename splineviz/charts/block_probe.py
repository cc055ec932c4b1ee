"""A probe for a map that is drawn once, on more cells than a lasting probe has memory for."""

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Progress
from engine.core.fit import Fit


class BlockProbe:
    """It keeps only the last fit's values, since a chart asks for them twice."""

    def __init__(self, points: Array, covariates: Array | None, progress: Progress) -> None:
        if covariates is not None:
            covariates = np.broadcast_to(covariates, (len(points), covariates.shape[1]))
        self._points, self._covariates, self._progress = points, covariates, progress
        self._fit: Fit | None = None
        self._means: Array = np.empty(0)
        self._errors: Array | None = None

    def mean(self, fit: Fit) -> Array:
        if fit is not self._fit:
            self._evaluate(fit, with_errors=False)
        return self._means

    def standard_error(self, fit: Fit) -> Array:
        if fit is not self._fit or self._errors is None:
            self._evaluate(fit, with_errors=True)
        assert self._errors is not None
        return self._errors

    def _evaluate(self, fit: Fit, with_errors: bool) -> None:
        self._means, self._errors = fit.at_points(self._points, self._covariates, with_errors, self._progress)
        self._fit = fit
