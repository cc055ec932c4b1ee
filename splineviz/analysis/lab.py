"""The simulation lab. One decomposition serves every repeat, unless each has a noise model or a season to learn."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.abilities import Ability
from engine.core.arrays import Array, Indices
from engine.core.errors import InputError, Progress
from engine.core.fit import Fit
from engine.core.model import Model
from engine.core.noise.description import CHANGING, CORRELATED, OUTLIERS
from engine.diagnostics.refits import Design, simulate_with_refits
from engine.diagnostics.simulation import Experiment, Noise, order_of, simulate
from splineviz.analysis.build import Analysis, build_on
from splineviz.analysis.prepared import PreparedRows
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.views import LAB_VIEWS
from splineviz.catalog.entry import Views
from splineviz.catalog.noise import NOISE, SUBJECT
from splineviz.settings.lab import FEWER_WHEN_REFITTED, LabSettings

MAX_REFITTED_ROWS = 500
# A table with no subject column is cut into at most this many subjects, each with at least this many rows.
MOST_SUBJECTS, FEWEST_ROWS_EACH = 20, 3
FAN_STEPS = 400


def has_lab(analysis: Analysis) -> bool:
    return why_no_lab(analysis) is None


def why_no_lab(analysis: Analysis) -> str | None:
    """Returns None if there is a lab. A model that has learnt its noise has one if it is quick to build again."""
    model = analysis.model
    if not (model if model.noise.is_plain else analysis.entry).can(Ability.LAB):
        return "The lab is only for a model with one λ, whose fit is linear in the responses, on few enough sites."
    if not model.noise.is_plain and model.n > MAX_REFITTED_ROWS:
        return (
            f"The lab would learn the noise model or the season afresh in each repeat, which is too slow for over "
            f"{MAX_REFITTED_ROWS} rows. Remove them, or use fewer rows."
        )
    return None


def lab_tabs(analysis: Analysis) -> Views:
    """Returns each card's tabs. Bias and variance have no formula if the noise is learnt from the response."""
    if analysis.model.noise.is_plain:
        return LAB_VIEWS
    return {**LAB_VIEWS, "criterion": ("lab_coverage",)}


def assumed_truth(fit: Fit, recipe: Recipe) -> tuple[Array, float]:
    """The truth and noise level to simulate from: the known ones, or else this fit's."""
    model = fit.model
    if model.truth is None:
        return fit.fitted, fit.sigma
    if recipe.draw and not recipe.transform_y:
        return model.truth, recipe.draw.noise
    return model.truth, float(np.sqrt(model.noise_variance or 0))


def run_lab(analysis: Analysis, fit: Fit, settings: LabSettings, progress: Progress) -> Experiment:
    model = analysis.model
    truth, sigma = assumed_truth(fit, analysis.recipe)
    noise = _noise_to_draw(model, sigma, settings)
    if settings.has_remedy:
        try:
            return _run_with_refits(analysis, truth, noise, settings, progress)
        except InputError as error:
            # What the noise does to the fit as it stands is still worth seeing.
            without = run_lab(analysis, fit, replace(settings, has_remedy=False), progress)
            return replace(without, why_no_remedy=str(error))
    if model.noise.is_plain:
        return simulate(model.ridge_form(progress), truth, noise, settings.replicates, progress=progress)
    return _run_with_refits(analysis, truth, noise, settings, progress)


def _noise_to_draw(model: Model[Fit], sigma: float, settings: LabSettings) -> Noise:
    noise = Noise(sigma, heavy_tailed=settings.has_heavy_tails)
    if settings.kind == CORRELATED:
        return replace(noise, correlation=settings.correlation)
    if settings.kind == OUTLIERS:
        return replace(noise, outlier_share=settings.outlier_share)
    if settings.kind == CHANGING:
        return replace(noise, spread_ratio=settings.spread_ratio)
    return replace(noise, subject_sd=settings.subject_sd, subjects=_subjects(model))


def _subjects(model: Model[Fit]) -> Indices:
    """Returns each row's subject: the table's own, or else its run of neighbours along the first predictor."""
    if model.noise.subjects:
        return model.noise.subjects.index
    count = int(np.clip(model.n // FEWEST_ROWS_EACH, 2, MOST_SUBJECTS))
    return np.argsort(order_of(model.data.x.values)) * count // model.n


def _run_with_refits(
    analysis: Analysis, truth: Array, noise: Noise, settings: LabSettings, progress: Progress
) -> Experiment:
    if analysis.model.n > MAX_REFITTED_ROWS:
        raise InputError(
            f"That is too slow for over {MAX_REFITTED_ROWS} rows, and there are {analysis.model.n:,}."
        )
    if noise.sigma <= 0:
        raise InputError("The lab needs some noise. Raise the noise.")
    rows = _with_matching_model(analysis, noise, settings.kind) if settings.has_remedy else analysis.rows

    def build(response: Array, progress: Progress) -> Model[Fit]:
        drawn = {"y": pd.DataFrame({"y": response}), "truth": pd.DataFrame({"truth": truth})}
        return build_on(
            replace(analysis, rows=replace(rows, by_role={**rows.by_role, **drawn})), progress
        ).model

    design = Design(
        x=analysis.values("x"),
        covariates=analysis.values("covariates") if analysis.names("covariates") else None,
        weights=analysis.model.given_weights,
        truth=truth,
        fan_points=_fan_points(analysis),
    )
    return simulate_with_refits(build, design, noise, settings.replicates // FEWER_WHEN_REFITTED, progress)


def _with_matching_model(analysis: Analysis, noise: Noise, kind: str) -> PreparedRows:
    """Returns the rows with the noise model for this kind of noise in place of their own. Any season stays."""
    if NOISE not in analysis.entry.options:
        raise InputError("This model takes no noise model.")
    by_role = {role: frame for role, frame in analysis.rows.by_role.items() if role != SUBJECT.name}
    options = {name: value for name, value in analysis.rows.options.items() if name != NOISE.name}
    if noise.subjects is None:
        options[NOISE.name] = (kind,)
    else:
        by_role[SUBJECT.name] = pd.DataFrame({SUBJECT.name: noise.subjects})
    return replace(analysis.rows, by_role=by_role, options=options)


def _fan_points(analysis: Analysis) -> Array:
    """Returns close points along the first predictor, or round its period, with the others at their medians."""
    x, period = analysis.values("x"), analysis.model.period
    if period:
        places = np.linspace(0, period, FAN_STEPS, endpoint=False)
    else:
        places = np.union1d(np.linspace(x[:, 0].min(), x[:, 0].max(), FAN_STEPS), x[:, 0])
    points = np.tile(np.median(x, axis=0), (len(places), 1))
    points[:, 0] = places
    return points
