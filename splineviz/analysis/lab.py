"""The simulation lab, which any model that can take a new response cheaply has."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Progress
from engine.core.fit import Fit
from engine.diagnostics.simulation import Experiment, Noise, simulate
from engine.linear.fit import LinearFit
from engine.linear.model import LinearModel
from splineviz.analysis.recipe import Recipe
from splineviz.catalog.entry import Field, Views

LAB = "lab"
REPLICATES = Field(
    "replicates",
    "Repeats",
    "How many times the experiment is run.",
    "choice",
    300,
    {f"{count:,}": count for count in (100, 300, 1000)},
)
HEAVY_TAILS = Field(
    "heavy_tails",
    "Heavy-tailed noise",
    "Student's t on 3 degrees of freedom, with the same sd.",
    "flag",
    False,
)
CORRELATION = Field(
    "noise_correlation",
    "Noise correlation",
    "Between neighbours along the first predictor: AR(1).",
    "slider",
    0.0,
    bounds=(0, 0.9),
    step=0.1,
)
LAB_CONTROLS = (REPLICATES, HEAVY_TAILS, CORRELATION)
LAB_VIEWS: Views = {
    "fit": ("fan", "lab_summary"),
    "criterion": ("bias_variance", "lab_coverage"),
    "leverage": ("lab_edf", "lab_lambda"),
    "spectrum": ("lab_loss",),
}


def assumed_truth(fit: Fit, recipe: Recipe) -> tuple[Array, float]:
    """The truth and noise level to simulate from: the known ones, or else this fit's."""
    model = fit.model
    if model.truth is None:
        return fit.fitted, fit.sigma
    if recipe.draw and not recipe.transform_y:
        return model.truth, recipe.draw.noise
    return model.truth, float(np.sqrt(model.noise_variance or 0))


def run_lab(
    smoother: LinearModel[LinearFit],
    fit: Fit,
    recipe: Recipe,
    settings: Mapping[str, Any],
    progress: Progress,
) -> Experiment:
    truth, sigma = assumed_truth(fit, recipe)
    replicates, heavy_tails, correlation = (each.value_in(settings) for each in LAB_CONTROLS)
    return simulate(smoother, truth, Noise(sigma, heavy_tails, correlation), replicates, progress=progress)
