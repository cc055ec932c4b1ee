"""Puts the response or predictors on the scale that a recipe asks for, with the options that share their units."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from engine.core.errors import InputError, Note
from engine.core.inputs import as_number
from splineviz.analysis.recipe import Recipe
from splineviz.catalog.entry import ModelEntry
from splineviz.catalog.scales import NO_PREDICTOR_SCALE, NO_RESPONSE_SCALE, OPTION_ROLES
from splineviz.data.dataset import Dataset
from splineviz.data.scales import LOG, SCALES, Scale, why_not_logged

# A new column's title, such as "log(dose)" → the table's column, and its scale.
Rescaled = dict[str, tuple[str, Scale]]


def loggable(dataset: Dataset, recipe: Recipe) -> tuple[str, ...]:
    """The predictors that can go on a log scale."""
    names = () if recipe.model in NO_PREDICTOR_SCALE else recipe.columns.get("x", ())
    return tuple(name for name in names if name in dataset.frame and not why_not_logged(dataset, name))


def with_usable_scales(recipe: Recipe) -> Recipe:
    """Without those that its model cannot take."""
    return replace(
        recipe,
        transform_y=None if recipe.model in NO_RESPONSE_SCALE else recipe.transform_y,
        transform_x=() if recipe.model in NO_PREDICTOR_SCALE else recipe.transform_x,
    )


def scales_by_role(dataset: Dataset, recipe: Recipe, entry: ModelEntry) -> dict[str, dict[str, Scale]]:
    """Role → column → scale, for those that have one."""
    scales = {"x": dict.fromkeys(recipe.logged, LOG)}
    if recipe.logged and (why := NO_PREDICTOR_SCALE.get(entry.name)):
        raise InputError(
            f"“{entry.label}” cannot take a log scale of a predictor: {why}. Leave the scale out."
        )
    for name in recipe.logged:
        if why := why_not_logged(dataset, name):
            raise InputError(f"{why}, so it cannot go on a log scale. Leave the scale out.")
    if recipe.transform_y:
        scale = SCALES[recipe.transform_y]
        if why := NO_RESPONSE_SCALE.get(entry.name):
            raise InputError(
                f"“{entry.label}” cannot take a {scale.words} scale of the response: {why}. Leave the scale out."
            )
        scales |= {
            role: dict.fromkeys(recipe.columns.get(role, ()), scale) for role in ("y", *entry.truth_roles)
        }
    return scales


def rescaled(
    columns: pd.DataFrame, scales: Mapping[str, Scale], taken: list[str], made: Rescaled
) -> pd.DataFrame:
    """The new columns avoid the names that are ``taken``, and are entered in ``made``."""
    for name, scale in scales.items():
        title = scale.title(name)
        while title in taken:
            title += "′"
        made[title] = (name, scale)
        columns = columns.assign(**{title: scale.forward(columns[name].to_numpy(float))})[
            [title if each == name else each for each in columns]
        ]
    return columns


def rescaled_options(
    recipe: Recipe, given: pd.DataFrame, scales: Mapping[str, Mapping[str, Scale]]
) -> dict[str, Any]:
    """The options as the model takes them. Faults are caught here, where they can be told in the table's units."""
    options = dict(recipe.options)
    for option, role in OPTION_ROLES.items():
        name = recipe.columns[role][0]
        if options.get(option) is None or not (scale := scales.get(role, {}).get(name)):
            continue
        value = as_number(options[option], f"“{option}”")
        if option == "at" and not given[name].min() < value < given[name].max():
            raise InputError(
                f"A break at {value:g} needs data on both sides. Choose a place between "
                f"{given[name].min():g} and {given[name].max():g}."
            )
        if option == "upper" and value <= (least := max(recipe.options.get("lower") or 0, 0)):
            raise InputError(
                f"The upper bound, {value:g}, must be above {least:g}: the least that the fit can be, on a "
                f"{scale.words} scale and with any lower bound. Raise it."
            )
        # Only a lower bound can now be refused, and the scale itself meets it.
        options[option] = None if scale.refuses(value) else float(scale.forward(value))
        if options[option] is None and recipe.options.get("upper") is None and not options.get("shape"):
            raise InputError(
                f"On a {scale.words} scale no fit goes below {value:g}, so there is nothing to constrain. "
                "Use the thin plate spline, or leave the scale out."
            )
    return options


def scale_notes(recipe: Recipe, made: Rescaled) -> list[Note]:
    titles = {name: title for title, (name, _) in made.items()}
    notes = []
    is_curved = any(shape in str(recipe.options.get("shape")) for shape in ("convex", "concave"))
    if recipe.transform_y:
        name = recipe.columns["y"][0]
        others = "σ̂, V, slopes and any weights" if recipe.columns.get("weights") else "σ̂, V and slopes"
        message = (
            f"“{name}” is smoothed on a {SCALES[recipe.transform_y].words} scale. Put back into its own units, "
            f"the fit estimates the median, which lies below the mean. {others} are those of {titles[name]}"
            + ", the natural logarithm"
            * (recipe.transform_y == LOG.name)
        )
        notes.append(Note("response_scale", f"{message}."))
    if recipe.logged:
        listed = ", ".join(titles[name] for name in recipe.logged)
        message = f"The fit is a function of {listed} (natural logarithm), which sets the units of λ and of any slope."
        notes.append(Note("predictor_scale", message))
    if is_curved and made:
        message = "Convex or concave holds on the smoothing scale, as plotted, and perhaps not in the table's units."
        notes.append(Note("shape_on_scale", message, warning=True))
    return notes
