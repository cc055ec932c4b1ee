"""The figures in the status line, with the user's own terms first."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.abilities import Ability
from engine.core.choice import NEED_SIGMA
from engine.core.fit import Fit
from splineviz.analysis.build import Analysis
from splineviz.analysis.notes.wording import unit_after
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.table_fit import TableFit
from splineviz.charts.readings import Readout

SHARED_BY_HAND = "one λ for all, by hand"


@dataclass(frozen=True)
class Figure:
    """It holds the words round the reading that has this ``name``."""

    name: str
    label: str
    help: str
    before: str = ""
    after: str = ""


def status_figures(analysis: Analysis, criterion: str | None) -> list[Figure]:
    # What stays on the smoothing scale says so.
    scale = analysis.response.scale
    of = f" of {scale.name}" if scale else ""
    on_scale = f", on the {scale.words} scale" if scale else ""
    if criterion in NEED_SIGMA:
        sigma = Figure("sigma", f"σ{of}", help=f"The noise, as given{on_scale}")
    else:
        sigma = Figure("sigma", f"σ̂{of}", help=f"The estimated noise{on_scale}: √(RSS/(n − edf))")
    noise = analysis.model.noise
    if noise.spread:
        sigma = replace(
            sigma, label=f"typical {sigma.label}", help=f"{sigma.help}. The sd changes about this"
        )
    figures = [
        Figure(
            "edf",
            "edf",
            help="Effective degrees of freedom, out of the number of rows",
            after=f" of {analysis.model.n:,}",
        ),
        sigma,
        *_learnt_figures(analysis, of),
        Figure("V", f"V{of}", help=f"The GCV score{on_scale}: n RSS/(n − edf)²"),
        Figure("place", "log₁₀(nλ)", help="The slider's scale: n times λ, in decades"),
    ]
    if noise.subjects:
        # V is then of the whitened rows, and would pass for a far smaller error than a new subject has.
        figures = [figure for figure in figures if figure.name != "V"]
    if _has_typical_error(analysis):
        figures.insert(0, _typical_error(analysis))
    return figures


def _learnt_figures(analysis: Analysis, of: str) -> list[Figure]:
    noise = analysis.model.noise
    if noise.subjects:
        meaning = (
            "The standard deviation of the subjects' offsets. σ̂ is the noise about a subject's own curve"
        )
        return [Figure("subject_sd", f"subjects' sd{of}", help=meaning)]
    if noise.correlation is not None:
        return [Figure("rho", "ρ", help="The correlation of errors that are one usual step apart")]
    return []


def _has_typical_error(analysis: Analysis) -> bool:
    """Says whether there is an honest figure. With subjects, √V would flatter, so it never stands in."""
    if not analysis.model.can(Ability.TYPICAL_ERROR):
        return False
    return not analysis.model.noise.subjects or analysis.is_clustered or analysis.has_quick_leave_one_out


def _typical_error(analysis: Analysis) -> Figure:
    unit, noise = unit_after(analysis), analysis.model.noise
    if analysis.is_clustered:
        label = "Estimated error on the map"
        meaning = (
            "An estimate of the root mean square error at a typical place among the stations. They are clustered, "
            "so leaving out a row would tell only the error beside a station"
        )
    elif noise.subjects:
        label = "Typical error on a subject left out"
        meaning = "The root mean square error with each subject's rows left out together, at this nλ"
    elif analysis.has_quick_leave_one_out:
        label = "Typical error on a point left out"
        meaning = "The root mean square error with each row left out in turn, at this nλ"
    else:
        label = "Typical error on a new point"
        meaning = "√V: GCV's estimate of the root mean square error"
        if analysis.names("weights"):
            label += " of weight 1"
        if noise.spread:
            label += " with typical noise"
        if analysis.response.scale:
            unit = f" in {analysis.names('y')[0]}"
    if len(noise.down_weighted.rows):
        label += ", outliers aside"
    return Figure("error", label, help=meaning, before="±", after=unit)


def _typical_error_of(analysis: Analysis, fit: Fit) -> float:
    table_fit, error = TableFit(analysis, fit), None
    if analysis.is_clustered:
        error = table_fit.map_rmse
    elif analysis.has_quick_leave_one_out:
        error = table_fit.cv_rmse
    return float(np.sqrt(fit.gcv)) if error is None else error


def status_readings(analysis: Analysis, fit: Fit) -> dict[str, Readout]:
    readings = {
        "error": Readout(_typical_error_of(analysis, fit), 2, "padded"),
        "edf": Readout(fit.edf, 1, "decimals"),
        "sigma": Readout(fit.sigma),
        "V": Readout(fit.gcv, 4),
    }
    noise = fit.model.noise
    if noise.subjects:
        readings["subject_sd"] = Readout(fit.subject_sd)
    if noise.correlation is not None:
        readings["rho"] = Readout(noise.correlation)
    return readings


def how_all_chosen(fit: Fit, recipe: Recipe) -> str:
    """Says how λ was chosen and, of many series, whether they share it."""
    smoothing = recipe.smoothing
    how = how_chosen(fit, smoothing.cost)
    if not recipe.has_series:
        return how
    if smoothing.edf is not None or smoothing.rss is not None:
        return f"one {'edf' if smoothing.rss is None else 'RSS'} for all, by hand"
    if smoothing.is_manual:
        return SHARED_BY_HAND
    return how.replace("λ", "one λ for all," if recipe.same_lambda else "own λ", 1)


def how_chosen(fit: Fit, cost: float) -> str:
    if fit.criterion is None:
        return "λ set by hand"
    name = fit.model.criterion_names[fit.criterion]
    if name[1].islower():  # an acronym keeps its capitals
        name = name[0].lower() + name[1:]
    if fit.criterion == "gcv" and cost != 1:
        return f"λ by {name} with cost {cost:g}"
    return f"λ by {name}"
