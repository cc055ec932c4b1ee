"""Which columns a recipe puts on which scale, with the options that share their units."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from engine.core.abilities import Ability
from engine.core.errors import InputError, Note
from engine.core.inputs import as_number
from engine.scales.scale import LOG, SCALES, Scale
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.variables import Variable
from splineviz.catalog import find_model
from splineviz.catalog.entry import ModelEntry
from splineviz.data.dataset import Dataset
from splineviz.data.scales import why_not_logged

Variables = Mapping[str, tuple[Variable, ...]]


def loggable(dataset: Dataset, recipe: Recipe) -> tuple[str, ...]:
    """The predictors that can go on a log scale."""
    if not find_model(recipe.model).can(Ability.PREDICTOR_SCALE):
        return ()
    names = [name for name in recipe.columns.get("x", ()) if name not in recipe.categories]
    return tuple(name for name in names if name in dataset.frame and not why_not_logged(dataset, name))


def with_usable_scales(recipe: Recipe) -> Recipe:
    """The same recipe, without any scale that its model cannot take."""
    entry = find_model(recipe.model)
    if not entry.can(Ability.RESPONSE_SCALE):
        recipe = replace(recipe, transform_y=None)
    if not entry.can(Ability.PREDICTOR_SCALE):
        recipe = replace(recipe, transform_x=())
    return recipe


def scales_by_role(dataset: Dataset, recipe: Recipe, entry: ModelEntry) -> dict[str, dict[str, Scale]]:
    """Gives role → column → scale, for the columns that have one. A scale that cannot be had is refused."""
    scales = {"x": dict.fromkeys(recipe.logged, LOG)}
    if recipe.logged and (why := entry.why_not(Ability.PREDICTOR_SCALE)):
        raise InputError(
            f"“{entry.label}” cannot take a log scale of a predictor: {why} Leave the scale out."
        )
    for name in recipe.logged:
        if why := why_not_logged(dataset, name):
            raise InputError(f"{why}, so it cannot go on a log scale. Leave the scale out.")
    if recipe.transform_y:
        scale = SCALES[recipe.transform_y]
        if why := entry.why_not(Ability.RESPONSE_SCALE):
            raise InputError(
                f"“{entry.label}” cannot take a {scale.words} scale of the response: {why} Leave the scale out."
            )
        for role in ("y", *entry.truth_roles):
            scales[role] = dict.fromkeys(recipe.columns.get(role, ()), scale)
    return scales


def rescaled_options(
    recipe: Recipe, entry: ModelEntry, given: pd.DataFrame, variables: Variables
) -> dict[str, Any]:
    """The options as the model takes them. Faults are caught here, where they can be told in the table's units."""
    options = dict(recipe.options)
    for option in entry.options:
        if not option.units_of or options.get(option.name) is None:
            continue
        variable = variables[option.units_of][0]
        if variable.scale:
            value = as_number(options[option.name], f"“{option.name}”")
            _check_on_scale(option.name, value, variable.scale, given[variable.name], recipe.options)
            # Only a lower bound can now be refused, and the scale itself meets it.
            options[option.name] = None if variable.scale.refuses(value) else float(variable.to_model(value))
    return options


def _check_on_scale(
    option: str, value: float, scale: Scale, column: pd.Series, options: Mapping[str, Any]
) -> None:
    if option == "at" and not column.min() < value < column.max():
        raise InputError(
            f"A break at {value:g} needs data on both sides. Choose a place between "
            f"{column.min():g} and {column.max():g}."
        )
    least = max(options.get("lower") or 0, 0)
    if option == "upper" and value <= least:
        raise InputError(
            f"The upper bound, {value:g}, must be above {least:g}: the least that the fit can be, on a "
            f"{scale.words} scale and with any lower bound. Raise it."
        )
    if scale.refuses(value) and options.get("upper") is None and not options.get("shape"):
        raise InputError(
            f"On a {scale.words} scale no fit goes below {value:g}, so there is nothing to constrain. "
            "Use the thin plate spline, or leave the scale out."
        )


def scale_notes(recipe: Recipe, variables: Variables) -> list[Note]:
    notes = []
    response = variables["y"][0]
    if response.scale:
        others = "σ̂, V, slopes and any weights" if "weights" in variables else "σ̂, V and slopes"
        title = f"{response.title}, the natural logarithm" if response.scale.is_log else response.title
        message = (
            f"“{response.name}” is smoothed on a {response.scale.words} scale. Put back into its own units, "
            f"the fit estimates the median, which lies below the mean. {others} are those of {title}."
        )
        notes.append(Note("response_scale", message, column=response.name))
    if logged := ", ".join(each.title for each in variables["x"] if each.scale):
        message = f"The fit is a function of {logged} (natural logarithm), which sets the units of λ and the Slope tab."
        notes.append(Note("predictor_scale", message))
    is_curved = any(shape in str(recipe.options.get("shape")) for shape in ("convex", "concave"))
    if is_curved and notes:
        message = "Convex or concave holds on the smoothing scale, as plotted, and perhaps not in the table's units."
        notes.append(Note("shape_on_scale", message))
    return notes
