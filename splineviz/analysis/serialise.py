"""A recipe as plain values, for lessons, links and saved files. Nothing that comes in is trusted."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, fields, replace
from functools import partial
from typing import Any

from engine.core.errors import InputError
from engine.core.inputs import as_number
from engine.scales.scale import SCALES
from splineviz.analysis.recipe import RECIPE_OPTIONS, Recipe, Smoothing
from splineviz.analysis.rescaling import with_usable_scales
from splineviz.catalog import MODELS, find_model
from splineviz.data.row_edits import MAX_EDITS, RowEdit
from splineviz.examples import find_example
from splineviz.examples.example import SimulationSettings
from splineviz.field import Field

# In the order in which they apply: an example brings its own model, and a model its own options.
PARTS = (
    "example",
    "model",
    "columns",
    "options",
    "draw",
    *(option.name for option in RECIPE_OPTIONS),
    "picked",
    "touches",
    "label",
    "where",
    "transform",
    "smoothing",
)


def to_plain(recipe: Recipe) -> dict[str, Any]:
    plain = asdict(recipe)
    plain["touches"] = tuple(map(_plain_edit, recipe.row_edits))  # their name in files and links
    plain["smoothing"] = {name: value for name, value in plain["smoothing"].items() if value is not None}
    plain["label"] = [recipe.label] if recipe.label else None  # a list, as each role's columns are
    plain["where"] = plain["where"] or None
    scales = {"y": recipe.transform_y, "x": recipe.logged}
    plain["transform"] = {role: scale for role, scale in scales.items() if scale} or None
    return {part: plain[part] for part in PARTS if plain[part] is not None}


def _plain_edit(edit: RowEdit) -> dict[str, Any]:
    plain = {"row": edit.row, "values": edit.values and dict(edit.values)}
    return plain if edit.response is None else {**plain, "response": edit.response}


def plain_changes(recipe: Recipe) -> dict[str, Any]:
    """Returns only the parts that differ from the example as it opens, or from no recipe at all."""
    plain = to_plain(recipe)
    start = Recipe.of_example(find_example(recipe.example)) if recipe.example else Recipe("", {})
    usual = to_plain(start) | ({} if start.model == recipe.model else {"columns": None, "options": None})
    return {part: value for part, value in plain.items() if part == "example" or value != usual.get(part)}


def with_plain(recipe: Recipe, plain: Mapping[str, Any]) -> Recipe:
    for part in PARTS:
        if part in plain:
            recipe = with_part(recipe, part, plain[part])
    return recipe


def with_part(recipe: Recipe, part: str, value: Any) -> Recipe:
    try:
        return _READERS[part](recipe, value)
    except InputError:
        raise
    except (TypeError, ValueError, AttributeError, KeyError, OverflowError):
        raise InputError(
            f"The recipe's “{part}” is not in the form expected. Correct it, or leave it out."
        ) from None


def _number(value: Any) -> float:
    return as_number(value, "Each number in the recipe")


def _model(recipe: Recipe, name: Any) -> Recipe:
    entry = find_model(name)
    if name == recipe.model:
        return recipe
    before = MODELS.get(recipe.model)
    columns = entry.inherited(before.passed_on(recipe.columns)) if before else {}
    return with_usable_scales(replace(recipe, model=name, columns=columns, options={}, smoothing=Smoothing()))


def _columns(recipe: Recipe, given: Any) -> Recipe:
    roles = {role.name: role for role in find_model(recipe.model).roles}
    if unknown := set(given) - set(roles):
        raise InputError(f"This model has no role “{min(unknown)}”. Its roles are: {', '.join(roles)}.")
    columns = {
        role: (names,) if isinstance(names, str) else tuple(map(str, names)) for role, names in given.items()
    }
    for name, chosen in columns.items():
        if len(chosen) > 1 and not roles[name].takes_several:
            raise InputError(f"“{roles[name].label}” takes one column, not {len(chosen)}. Name only one.")
    return replace(recipe, columns=columns)


def _options(recipe: Recipe, given: Any) -> Recipe:
    known = {option.name: option for option in find_model(recipe.model).options}
    if unknown := set(given) - set(known):
        raise InputError(f"This model has no option “{min(unknown)}”. Its options are: {', '.join(known)}.")
    return replace(recipe, options={name: known[name].checked(value) for name, value in given.items()})


def _draw(recipe: Recipe, given: Any) -> Recipe:
    simulation = find_example(recipe.example).simulation if recipe.example else None
    if simulation is None or recipe.draw is None:
        raise InputError("Only a simulated example has a sample size and a noise level. Leave them out.")
    draw = replace(recipe.draw, **given)
    draw = SimulationSettings(int(draw.n), _number(draw.noise), abs(int(draw.seed)), _number(draw.height))
    if draw.n not in simulation.sizes or not (
        0 <= draw.noise <= simulation.most_noise and 0 <= draw.height <= 1
    ):
        raise InputError(
            f"This example takes n of {', '.join(map(str, simulation.sizes))}, and noise from 0 to "
            f"{simulation.most_noise:g}. Choose from those."
        )
    return replace(recipe, draw=draw)


def _recipe_option(option: Field, recipe: Recipe, value: Any) -> Recipe:
    return replace(recipe, **{option.name: option.checked(value)})


def _categories(recipe: Recipe, given: Any) -> Recipe:
    return replace(recipe, categories=(given,) if isinstance(given, str) else tuple(map(str, given)))


def _row_edits(recipe: Recipe, given: Any) -> Recipe:
    if len(given) > MAX_EDITS:
        raise ValueError
    return replace(recipe, row_edits=tuple(map(_row_edit, given)))


def _row_edit(given: Any) -> RowEdit:
    values, response = given.get("values"), given.get("response")
    return RowEdit(
        int(_number(given["row"]) % 2**31),
        values=values and {str(name): _number(value) for name, value in values.items()},
        response=None if response is None else str(response),
    )


def _picked(recipe: Recipe, given: Any) -> Recipe:
    return replace(recipe, picked=None if given is None else str(given))


def _label(recipe: Recipe, given: Any) -> Recipe:
    (name,) = [given] if isinstance(given, str) else given or [""]
    return replace(recipe, label=str(name) or None)


def _where(recipe: Recipe, given: Any) -> Recipe:
    where = {
        str(name): tuple(map(str, values if isinstance(values, list | tuple) else [values]))
        for name, values in given.items()
    }
    return replace(recipe, where={name: values for name, values in where.items() if values})


def _transform(recipe: Recipe, given: Any) -> Recipe:
    if not set(given.keys()) <= {"x", "y"}:
        raise ValueError
    response, logged = given.get("y") or None, given.get("x", ())
    if response and response not in SCALES:
        raise InputError(f"There is no scale “{response}”. The scales are: {', '.join(SCALES)}.")
    logged = (logged,) if isinstance(logged, str) else tuple(map(str, logged))
    if others := set(logged) - set(recipe.columns.get("x", ())):
        raise InputError(f"“{min(others)}” is not a predictor. Name the predictors that go on a log scale.")
    return replace(recipe, transform_y=response, transform_x=logged)


def _smoothing(recipe: Recipe, given: Any) -> Recipe:
    if not set(given) <= {field.name for field in fields(Smoothing)}:
        raise ValueError
    values: dict[str, Any] = {
        name: str(value) if name == "criterion" else _number(value) for name, value in given.items()
    }
    return replace(recipe, smoothing=Smoothing(**values))


_READERS: dict[str, Callable[[Recipe, Any], Recipe]] = {
    "example": lambda recipe, name: Recipe.of_example(find_example(name)),
    "model": _model,
    "columns": _columns,
    "options": _options,
    "draw": _draw,
    **{option.name: partial(_recipe_option, option) for option in RECIPE_OPTIONS},
    "categories": _categories,
    "picked": _picked,
    "touches": _row_edits,
    "label": _label,
    "where": _where,
    "transform": _transform,
    "smoothing": _smoothing,
}
