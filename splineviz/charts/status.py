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
    """The words round the reading that has this ``name``."""

    name: str
    label: str
    help: str
    before: str = ""
    after: str = ""


def status_figures(analysis: Analysis, criterion: str | None) -> list[Figure]:
    # What stays on the smoothing scale says so.
    scale = analysis.response.scale
    of, on_scale = (f" of {scale.name}", f", on the {scale.words} scale") if scale else ("", "")
    point = "a new point of weight 1" if analysis.names("weights") else "a new point"
    words = (
        (
            "Typical error on a point left out",
            "The root mean square error with each row left out in turn, at this nλ",
        )
        if analysis.has_quick_leave_one_out
        else (f"Typical error on {point}", "√V: GCV's estimate of the root mean square error")
    )
    error = Figure(
        "error",
        *words,
        "±",
        f" in {analysis.names('y')[0]}"
        if scale and not analysis.has_quick_leave_one_out
        else unit_after(analysis),
    )
    is_given = criterion in NEED_SIGMA
    return [
        *[error] * analysis.model.can(Ability.TYPICAL_ERROR),
        Figure(
            "edf",
            "edf",
            "Effective degrees of freedom, out of the number of rows",
            after=f" of {analysis.model.n:,}",
        ),
        Figure("sigma", f"σ{of}", f"The noise, as given{on_scale}")
        if is_given
        else Figure("sigma", f"σ̂{of}", f"The estimated noise{on_scale}: √(RSS/(n − edf))"),
        Figure("V", f"V{of}", f"The GCV score{on_scale}: n RSS/(n − edf)²"),
        Figure("place", "log₁₀(nλ)", "The slider's scale: n times λ, in decades"),
    ]


def status_readings(analysis: Analysis, fit: Fit) -> dict[str, Readout]:
    left_out = TableFit(analysis, fit).cv_rmse if analysis.has_quick_leave_one_out else None
    return {
        "error": Readout(float(np.sqrt(fit.gcv)) if left_out is None else left_out, 2, "padded"),
        "edf": Readout(fit.edf, 1, "decimals"),
        "sigma": Readout(fit.sigma),
        "V": Readout(fit.gcv, 4),
    }


def how_chosen(fit: Fit, cost: float) -> str:
    if fit.criterion is None:
        return "λ set by hand"
    name = fit.model.criterion_names[fit.criterion]
    with_cost = f" with cost {cost:g}" if fit.criterion == "gcv" and cost != 1 else ""
    return f"λ by {name[0].lower() + name[1:] if name[1].islower() else name}{with_cost}"
