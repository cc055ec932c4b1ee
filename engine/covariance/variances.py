"""The innovation variances: a cubic spline in log σ²(t), by gamma regression on squared innovations."""

from functools import partial

import numpy as np

from engine.core.arrays import Array
from engine.core.search import find_minima
from engine.linear.spectrum import Spectrum
from engine.splines.dense_thin_plate import DenseThinPlate, ThinPlateFit

MAX_STEPS, SETTLED = 100, 1e-6


class VarianceSmoother:
    """A subject's first variance is marginal and the rest are conditional, so it gets a term of its own."""

    def __init__(self, times: Array, is_first: Array) -> None:
        self._model = DenseThinPlate(times, times, covariates=is_first)

    def fit(self, squares: Array, log_variances: Array) -> ThinPlateFit:
        """Runs Fisher scoring from ``log_variances``.

        The working response has variance 2, which fixes λ's likelihood.
        """
        for _ in range(MAX_STEPS):
            model = self._model.with_response(log_variances + squares * np.exp(-log_variances) - 1)
            score = partial(_deviance, model.spectrum)
            best = find_minima(score, *model.spectrum.span(4), step=0.25)[0]
            fit = model.fit(log10_nlam=best.log10_nlam)
            step = fit.fitted - log_variances
            log_variances = log_variances + step / max(1, np.abs(step).max())
            if np.abs(step).max() < SETTLED:
                break
        return fit


def _deviance(spectrum: Spectrum, t: Array) -> Array:
    """Returns −2 log likelihood of λ, when the noise is known to have variance 2."""
    return spectrum.objective(t) / 2 - spectrum.log_determinant(t)
