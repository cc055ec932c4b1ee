"""Notes that the response, or the predictor, would be better smoothed on another scale."""

import numpy as np

from engine.core.abilities import Ability
from engine.core.errors import Note
from engine.core.fit import INTERPOLATION_SHARE, Fit
from engine.diagnostics.growing_spread import spread_power
from engine.scales.scale import LOG, SQRT
from splineviz.analysis.build import Analysis
from splineviz.analysis.rescaling import loggable

MAX_ROWS = 2000
FEWEST_SITES, BUNCHED = 6, 0.03
# A square root evens out a spread that grows as the level to the power ½, and a logarithm to the power 1.
LEAST_POWER, LOG_FROM, MAX_POWER = 0.25, 0.7, 2.0


def scale_offers(analysis: Analysis, fit: Fit) -> tuple[Note, ...]:
    return (*spread_notes(analysis, fit), *_bunched_sites(analysis, fit))


def _bunched_sites(analysis: Analysis, fit: Fit) -> tuple[Note, ...]:
    """Most of a curve's sites lie at the bottom of its range, and a log scale would spread them out."""
    recipe, names = analysis.recipe, analysis.recipe.columns["x"]
    if len(names) > 1 or recipe.logged or not analysis.model.can(Ability.PLACES):
        return ()
    if not loggable(analysis.dataset, recipe) or any(note.code == "uneven_sites" for note in fit.notes):
        return ()
    sites = np.unique(analysis.rows.given[names[0]].to_numpy()[:: 1 + fit.n // MAX_ROWS])
    if len(sites := sites[sites > 0]) < FEWEST_SITES:
        return ()
    share, share_of_logs = ((np.median(each) - each[0]) / np.ptp(each) for each in (sites, np.log(sites)))
    if share > BUNCHED or not 0.25 < share_of_logs < 0.75:
        return ()
    message = (
        f"“{names[0]}” spans {np.log10(sites[-1] / sites[0]):.0f} decades, with half its values in the lowest "
        f"{max(share, 0.01):.0%} of its range. No one λ suits both ends. A log scale would spread them out."
    )
    return (Note("uneven_sites", message, warning=True, column=names[0]),)


def spread_notes(analysis: Analysis, fit: Fit) -> tuple[Note, ...]:
    """Only where a criterion chose λ: a fit made too smooth by hand misses its peaks, which looks the same."""
    model, recipe = fit.model, analysis.recipe
    if recipe.transform_y or not model.can(Ability.RESPONSE_SCALE) or fit.criterion is None:
        return ()
    if model.y.min() <= 0 or fit.edf > INTERPOLATION_SHARE * fit.n:
        return ()
    rows = np.arange(fit.n) if fit.n <= MAX_ROWS else np.random.default_rng(0).integers(fit.n, size=MAX_ROWS)
    rows = np.unique(rows)
    residuals = fit.residuals_at(rows)
    # Leverage shrinks a residual, but among many rows too little to be worth its cost.
    room = np.maximum(1 - fit.leverage_at(rows), 1e-9) if fit.n <= MAX_ROWS else 1.0
    sizes = np.abs(residuals) * np.sqrt(model.weights[rows] / room)
    power = spread_power(model.y[rows], model.y[rows] - residuals, sizes)
    if power is None or not LEAST_POWER < power < MAX_POWER:
        return ()
    scale = LOG if power > LOG_FROM else SQRT
    message = (
        f"The scatter of “{analysis.response.name}” grows with its level, so the fit heeds its large values too "
        f"much and its small ones too little. A {scale.words} scale would even that out."
    )
    has_outliers = any(note.code == "outliers" for note in fit.notes)
    message += " Try that before leaving any row out." * has_outliers
    return (Note(f"spread_suits_{scale.name}", message, warning=has_outliers, figures={"scale": scale.name}),)
