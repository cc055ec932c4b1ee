"""The figures in the status line, with the user's own terms first."""

from dataclasses import dataclass

import numpy as np

from engine.core.abilities import Ability
from engine.core.choice import NEED_SIGMA
from engine.core.fit import Fit
from splineviz.analysis.build import Analysis
from splineviz.analysis.notes.wording import unit_after
from splineviz.analysis.table_fit import TableFit
from splineviz.charts.readings import Readout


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
    figures = [
        Figure(
            "edf",
            "edf",
            help="Effective degrees of freedom, out of the number of rows",
            after=f" of {analysis.model.n:,}",
        ),
        sigma,
        Figure("V", f"V{of}", help=f"The GCV score{on_scale}: n RSS/(n − edf)²"),
        Figure("place", "log₁₀(nλ)", help="The slider's scale: n times λ, in decades"),
    ]
    if analysis.model.can(Ability.TYPICAL_ERROR):
        figures.insert(0, _typical_error(analysis))
    return figures


def _typical_error(analysis: Analysis) -> Figure:
    unit = unit_after(analysis)
    if analysis.is_clustered:
        label = "Estimated error on the map"
        meaning = (
            "An estimate of the root mean square error at a typical place among the stations. They are clustered, "
            "so leaving out a row would tell only the error beside a station"
        )
    elif analysis.has_quick_leave_one_out:
        label = "Typical error on a point left out"
        meaning = "The root mean square error with each row left out in turn, at this nλ"
    else:
        label = "Typical error on a new point"
        meaning = "√V: GCV's estimate of the root mean square error"
        if analysis.names("weights"):
            label += " of weight 1"
        if analysis.response.scale:
            unit = f" in {analysis.names('y')[0]}"
    return Figure("error", label, help=meaning, before="±", after=unit)


def _typical_error_of(analysis: Analysis, fit: Fit) -> float:
    table_fit, error = TableFit(analysis, fit), None
    if analysis.is_clustered:
        error = table_fit.map_rmse
    elif analysis.has_quick_leave_one_out:
        error = table_fit.cv_rmse
    return float(np.sqrt(fit.gcv)) if error is None else error


def status_readings(analysis: Analysis, fit: Fit) -> dict[str, Readout]:
    return {
        "error": Readout(_typical_error_of(analysis, fit), 2, "padded"),
        "edf": Readout(fit.edf, 1, "decimals"),
        "sigma": Readout(fit.sigma),
        "V": Readout(fit.gcv, 4),
    }


def how_chosen(fit: Fit, cost: float) -> str:
    if fit.criterion is None:
        return "λ set by hand"
    name = fit.model.criterion_names[fit.criterion]
    if name[1].islower():  # an acronym keeps its capitals
        name = name[0].lower() + name[1:]
    if fit.criterion == "gcv" and cost != 1:
        return f"λ by {name} with cost {cost:g}"
    return f"λ by {name}"
