"""The sidebar's choice of scales, of a label and of a filter. A scale or a filter that is on comes out of the fold."""

from dataclasses import replace
from functools import partial
from weakref import WeakKeyDictionary

from engine.core.abilities import Ability
from engine.scales.scale import LOG, SCALES
from splineviz.analysis import recipe_changes
from splineviz.analysis.recipe import CATEGORIES
from splineviz.analysis.rescaling import loggable
from splineviz.catalog import MODELS
from splineviz.data.dataset import Dataset
from splineviz.data.filters import Where, grouping_columns, values_left
from splineviz.field import Field
from splineviz.ui.controls.base.form import Binding
from splineviz.ui.state.session import Session

MAX_VALUES = 1000
MAX_REMEMBERED_LISTS = 50
AS_IT_IS, NONE, ANY = "As it is", "(none)", "(any: use every row)"
RESPONSE_SCALE = Field(
    "transform_y",
    "Scale of the response",
    "Smooths the logarithm or the square root, which suits scatter that grows with the level. Axes and results "
    "stay in the response's units, and the fit is then a median.",
    "choice",
    choices={AS_IT_IS: None, **{scale.words.capitalize(): name for name, scale in SCALES.items()}},
)
LOG_HELP = "A log scale suits a predictor that spans several decades. Its axis stays in its own units."
LABEL_HELP = "The column that names each row in hover, the table, notes and downloads."
CATEGORIES_HELP = (
    "Numbers that only name groups, such as diets 1 to 4, then get an offset each in place of one slope."
)
FILTER_HELP = "Fits only the rows where a column has a given value."

# The sidebar is filled in at every click, and these take a pass over a column.
_groupings: WeakKeyDictionary[Dataset, list[str]] = WeakKeyDictionary()
_values: WeakKeyDictionary[Dataset, dict[tuple[object, ...], list[str]]] = WeakKeyDictionary()


def bindings(session: Session) -> list[Binding]:
    return [
        *_response_scale(session),
        *_predictor_scales(session),
        *_categories(session),
        *_filters(session),
        _label(session),
    ]


def _response_scale(session: Session) -> list[Binding]:
    chosen = session.recipe.transform_y
    if not MODELS[session.recipe.model].can(Ability.RESPONSE_SCALE) and not chosen:
        return []
    return [
        Binding(
            replace(RESPONSE_SCALE, rare=not chosen),
            chosen,
            lambda scale: session.editor.edit(recipe_changes.with_response_scale(session.recipe, scale)),
        )
    ]


def _predictor_scales(session: Session) -> list[Binding]:
    recipe = session.recipe
    names = dict.fromkeys([*loggable(session.dataset, recipe), *recipe.logged])
    field = Field(
        "transform_x",
        "Predictors on a log scale",
        LOG_HELP,
        "choices",
        choices={name: name for name in names},
        rare=not recipe.logged,
    )
    if len(recipe.columns.get("x", ())) == 1:
        field = replace(
            field,
            label="Scale of the predictor",
            kind="choice",
            choices={AS_IT_IS: (), LOG.words.capitalize(): tuple(names)},
        )
    binding = Binding(
        field,
        recipe.logged,
        lambda logged: session.editor.edit(recipe_changes.with_logged(session.recipe, logged)),
    )
    return [binding] if names else []


def _categories(session: Session) -> list[Binding]:
    """Offers the columns of numbers that get a slope, if they have few enough values."""
    recipe, dataset = session.recipe, session.dataset
    roles = [role.name for role in MODELS[recipe.model].roles if role.text == "indicators"]
    in_use = [name for role in roles for name in recipe.columns.get(role, ())]
    chosen = tuple(name for name in in_use if name in recipe.categories)
    few_valued = set(groupings_of(dataset)).intersection(dataset.names_of(["number"])) if in_use else set()
    names = [name for name in in_use if name in few_valued or name in chosen]
    field = Field(
        CATEGORIES.name,
        CATEGORIES.label,
        CATEGORIES_HELP,
        "choices",
        choices={name: name for name in names},
        rare=not chosen,
    )

    def take(names: tuple[str, ...]) -> None:
        session.editor.edit(recipe_changes.with_categories(session.recipe, names))

    return [Binding(field, chosen, take)] if names else []


def groupings_of(dataset: Dataset) -> list[str]:
    if dataset not in _groupings:
        _groupings[dataset] = grouping_columns(dataset)
    return _groupings[dataset]


def _filters(session: Session) -> list[Binding]:
    dataset, where = session.dataset, session.recipe.where

    def keep(column: str, values: tuple[str, ...]) -> None:
        recipe = recipe_changes.with_filter(session.recipe, column, values)
        session.editor.edit(replace(recipe, where=_within_earlier_filters(dataset, recipe.where)))

    controls = []
    earlier: dict[str, tuple[str, ...]] = {}
    for column, chosen in where.items():
        values = dict.fromkeys([*_values_in(dataset, column, earlier), *chosen])
        earlier[column] = chosen
        field = Field(f"where {column}", f"Only rows where {column} is", FILTER_HELP, "choices")
        if len(chosen) > 1:
            field = replace(field, choices={value: value for value in values})
        else:
            field = replace(field, kind="choice", choices={ANY: (), **{value: (value,) for value in values}})
        controls.append(Binding(field, chosen, partial(keep, column)))
    if others := {name: (name,) for name in groupings_of(dataset) if name not in where}:
        field = Field(
            "where", "Filter the rows by", FILTER_HELP, "choice", choices=or_none(others), rare=True
        )

        def start(columns: tuple[str, ...]) -> None:
            for column in columns:
                # If no row that is left has a value, the refusal will say so.
                values = _values_in(dataset, column, where) or _values_in(dataset, column, {})
                keep(column, tuple(values[:1]))

        controls.append(Binding(field, (), start))
    return controls


def _within_earlier_filters(dataset: Dataset, where: Where) -> Where:
    """Moves each filter that those before it have left with no rows to the first value that has some."""
    result: dict[str, tuple[str, ...]] = {}
    for column, chosen in where.items():
        if result and not _values_in(dataset, column, {**result, column: chosen}):
            chosen = tuple(_values_in(dataset, column, result)[:1]) or chosen
        result[column] = chosen
    return result


def _values_in(dataset: Dataset, column: str, where: Where) -> list[str]:
    known, key = _values.setdefault(dataset, {}), (column, *where.items())
    if key not in known:
        if len(known) >= MAX_REMEMBERED_LISTS:
            known.clear()
        known[key] = values_left(dataset, column, where, MAX_VALUES)
    return known[key]


def _label(session: Session) -> Binding:
    chosen = (session.recipe.label,) if session.recipe.label else ()
    choices = or_none({name: (name,) for name in (*session.dataset.names, *chosen)})
    return Binding(
        Field("label", "Name the rows by", LABEL_HELP, "choice", choices=choices, rare=True),
        chosen,
        lambda names: session.editor.edit(replace(session.recipe, label=names[0] if names else None)),
    )


def or_none(choices: dict[str, tuple[str]]) -> dict[str, tuple[str, ...]]:
    """A column may have the very name that stands for none."""
    label = f"{NONE} " if NONE in choices else NONE
    return {label: (), **choices}
