"""The coefficients of covariates, in words for a caption."""

from collections.abc import Collection

from engine.core.fit import Fit
from splineviz.analysis.build import Analysis
from splineviz.analysis.variables import Indicator
from splineviz.charts.marks import sentences
from splineviz.wording.numbers import number

MAX_LISTED = 4


def slopes_remark(analysis: Analysis, fit: Fit, names: Collection[str]) -> str:
    """Lists the coefficients with these names. A text covariate's are differences from its first value."""
    variables = {variable.title: variable for variable in analysis.variables("x", "covariates")}
    unit = _unit_of_effects(analysis, fit)
    slopes, differences = [], []
    for title, slope, error in zip(
        fit.coefficient_names, fit.coefficients, fit.coefficient_errors, strict=True
    ):
        if title not in names:
            continue
        size = f"{number(slope)} ± {number(error, 2)} {unit}".strip()
        variable = variables.get(title)
        if isinstance(variable, Indicator):
            differences.append(f"{variable.level} from {variable.levels[0]}: {size}")
        else:
            slopes.append(f"{title}: {size} per {analysis.dataset.units.get(title, 'unit')}")
    return sentences(_listing("Slope", slopes), _listing("Difference", differences))


def _unit_of_effects(analysis: Analysis, fit: Fit) -> str:
    response = analysis.names("y")[0]
    if analysis.response.scale:
        return f"in {response}"
    if linked := analysis.linked(fit):
        return f"in the {linked.model.family.link_name}"
    return analysis.dataset.units.get(response, "")


def _listing(kind: str, entries: list[str]) -> str:
    if not entries:
        return ""
    if len(entries) > MAX_LISTED:
        entries = [*entries[:MAX_LISTED], "…"]
    return f"{kind} ± s.e. of {'; '.join(entries)}."
