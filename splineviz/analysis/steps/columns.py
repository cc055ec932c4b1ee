"""The steps that change columns. Each leaves variables, which then do the same to any new points."""

from dataclasses import replace

from engine.core.abilities import Ability
from engine.core.errors import InputError, Note
from engine.scales.scale import Scale
from splineviz.analysis.rescaling import scale_notes
from splineviz.analysis.steps.preparation import Preparation
from splineviz.analysis.variables import Indicator, InKilometres, OnScale, Variable
from splineviz.data import geography
from splineviz.data.filters import written

MAX_LEVELS = 50


def put_in_map_order(preparation: Preparation) -> None:
    """Longitude or easting comes first, in whichever order the user named them."""
    if len(preparation.variables["x"]) > 1 and preparation.entry.can(Ability.PLACES):
        by_name = {variable.name: variable for variable in preparation.variables["x"]}
        order = geography.in_map_order(preparation.given[list(by_name)])
        preparation.variables["x"] = tuple(by_name[name] for name in order)


def put_on_scales(preparation: Preparation) -> None:
    for role in preparation.roles:
        scales = preparation.scales.get(role.name, {})
        refused = [name for name, scale in scales.items() if scale.refuses(preparation.given[name]).any()]
        if refused:
            # This is the truth, which should not decide which rows are fitted.
            words = scales[refused[0]].words
            message = f"“{refused[0]}” is not used as the truth: a {words} scale cannot take all its values."
            preparation.notes.append(Note("truth_unused", message, column=refused[0]))
            del preparation.variables[role.name]
        else:
            preparation.variables[role.name] = tuple(
                _on_scale(variable, scales.get(variable.name), preparation.table.names)
                for variable in preparation.variables[role.name]
            )
    preparation.notes += scale_notes(preparation.recipe, preparation.variables)


def _on_scale(variable: Variable, scale: Scale | None, taken: list[str]) -> Variable:
    if scale is None:
        return variable
    title = scale.title(variable.name)
    while title in taken:
        title += "′"
    return OnScale(variable.name, title, scale)


def make_indicators(preparation: Preparation) -> None:
    """A column of text or categories becomes a 0/1 column for every value but the first in sorted order."""
    for role in preparation.roles:
        if role.text != "indicators":
            continue
        variables: list[Variable] = []
        for variable in preparation.variables[role.name]:
            if (
                preparation.table.kind(variable.name) == "text"
                or variable.name in preparation.recipe.categories
            ):
                variables += _indicators_of(variable.name, preparation)
            else:
                variables.append(variable)
        preparation.variables[role.name] = tuple(variables)


def _indicators_of(name: str, preparation: Preparation) -> list[Indicator]:
    levels = tuple(map(written, sorted(preparation.given[name].unique())))
    if not 2 <= len(levels) <= MAX_LEVELS:
        raise InputError(
            f"“{name}” has {len(levels):,} different value(s), and categories can number 2 to "
            f"{MAX_LEVELS}. Leave it out, or merge some."
        )
    message = f"Each slope of “{name}” is a difference from the baseline, “{levels[0]}”."
    preparation.notes.append(Note("baseline", message, column=name))
    return [Indicator(name, f"{name}: {level}", level, levels) for level in levels[1:]]


def project_to_km(preparation: Preparation) -> None:
    if not preparation.recipe.project:
        return
    predictors = preparation.variables["x"]
    plain = preparation.given[[each.name for each in predictors if each.name == each.title]]
    degrees = geography.find_degrees(plain)
    if degrees is None:
        listed = ", ".join(f"“{each.title}”" for each in predictors)
        raise InputError(
            "Only a longitude and a latitude in degrees can be projected, and they are known by their names. "
            f"The predictors are {listed}. If two of them are those, name them “lon” and “lat” (in the command, "
            "with --names). Otherwise choose both, or do not project."
        )
    projection, remark = geography.projection(plain, *degrees, preparation.table.names)
    in_km = {name: InKilometres(name, title, *how) for title, (name, *how) in projection.items()}
    preparation.variables["x"] = tuple(in_km.get(each.name, each) for each in predictors)

    note = Note("projected", remark)
    divisor = preparation.entry.option_in(preparation.recipe.options, "scale")
    if divisor not in (None, "none"):
        note = replace(note, message=f"{remark} Each axis is then divided by its {divisor}.")
    preparation.notes.append(note)
