"""The simulation lab, which any model that can take a new response cheaply has."""

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Progress
from engine.core.fit import Fit
from engine.core.model import Model
from engine.diagnostics.simulation import Experiment, Noise, simulate
from splineviz.analysis.recipe import Recipe
from splineviz.settings.lab import LabSettings


def assumed_truth(fit: Fit, recipe: Recipe) -> tuple[Array, float]:
    """The truth and noise level to simulate from: the known ones, or else this fit's."""
    model = fit.model
    if model.truth is None:
        return fit.fitted, fit.sigma
    if recipe.draw and not recipe.transform_y:
        return model.truth, recipe.draw.noise
    return model.truth, float(np.sqrt(model.noise_variance or 0))


def run_lab(
    smoother: Model[Fit],
    fit: Fit,
    recipe: Recipe,
    settings: LabSettings,
    progress: Progress,
) -> Experiment:
    truth, sigma = assumed_truth(fit, recipe)
    noise = Noise(sigma, settings.has_heavy_tails, settings.correlation)
    return simulate(smoother.ridge_form(progress), truth, noise, settings.replicates, progress=progress)
