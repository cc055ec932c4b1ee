"""The recipe that the keywords make, on top of any that was saved."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from engine.core.errors import InputError
from engine.core.inputs import as_number, as_whole_number
from engine.scales.scale import LOG
from splineviz.analysis.recipe import RECIPE_OPTIONS, Recipe, Smoothing
from splineviz.analysis.rescaling import loggable
from splineviz.batch import keywords
from splineviz.batch.keywords import GivenKeywords
from splineviz.batch.source import values_by_column
from splineviz.catalog import MODELS
from splineviz.catalog.noise import NOISE, SEASON
from splineviz.data.dataset import Dataset
from splineviz.data.labels import guess_label
from splineviz.data.row_edits import RowEdit


def recipe_of(given: GivenKeywords, dataset: Dataset, saved: Recipe | None) -> Recipe:
    recipe = _with_model(saved or Recipe("tps", {}), given, dataset)
    recipe = replace(
        recipe,
        smoothing=_smoothing(recipe.smoothing, given),
        row_edits=(*recipe.row_edits, *_row_edits(given, dataset)),
        where={**recipe.where, **_where(given, dataset)},
        transform_y=given.get("transform_y", recipe.transform_y),
        transform_x=_logged(recipe, given, dataset),
        **{
            option.name: option.checked(given.get(option.name))
            for option in RECIPE_OPTIONS
            if option.name in given
        },
    )
    if "by" in given:
        recipe = replace(
            recipe, by=dataset.find(str(given.get("by"))) if given.get("by") else None, picked=None
        )
    if "categories" in given:
        recipe = replace(recipe, categories=_categories(recipe, given, dataset))
    if "same_lambda" in given and not recipe.has_series:
        raise InputError(
            f"{given.spelt('same_lambda')} is for many series. Add {given.spelt('by')}, or give several responses."
        )
    if "label" in given:
        return replace(recipe, label=dataset.find(str(given.get("label"))) if given.get("label") else None)
    # A saved analysis has no label unless it was saved with one.
    return recipe if saved else replace(recipe, label=guess_label(dataset, recipe.columns))


def _with_model(start: Recipe, given: GivenKeywords, dataset: Dataset) -> Recipe:
    """Sets the model, its columns and its options. Another model keeps only the columns that it can use."""
    entry = MODELS[given.get("model", start.model)]
    model = given.spelt("model", entry.name)
    accepted = {role.name for role in entry.roles} | {option.name for option in entry.options}
    for name in given.among([*keywords.ROLES, *keywords.OPTIONS]):
        if name not in accepted:
            raise InputError(f"{model} takes no {given.spelt(name)}. Leave it out, or change the model.")

    columns = dict(start.columns)
    if entry.name != start.model:
        columns = entry.inherited(MODELS[start.model].passed_on(columns))
    columns |= {role: tuple(map(dataset.find, names)) for role, names in given.among(keywords.ROLES).items()}
    for role in entry.roles:
        if role.required and role.name not in columns:
            raise InputError(
                f"{model} needs {given.spelt(role.name)}. The columns are: {', '.join(dataset.names)}."
            )

    if entry.name != start.model:
        start = replace(start, options={}, smoothing=Smoothing())
    options = {**start.options, **given.among(keywords.OPTIONS)}
    for option in (NOISE, SEASON):
        if option.name in options:
            options[option.name] = option.checked(options[option.name])
    return replace(start, model=entry.name, columns=columns, options=options)


def _categories(recipe: Recipe, given: GivenKeywords, dataset: Dataset) -> tuple[str, ...]:
    names = tuple(map(dataset.find, given.get("categories")))
    for role in MODELS[recipe.model].roles:
        amounts = [name for name in names if name in recipe.columns.get(role.name, ())]
        if amounts and not role.text:
            raise InputError(
                f"“{role.label}” needs amounts, so “{amounts[0]}” cannot be taken as categories there. Make it a "
                f"covariate, or fit a series for each of its values with {given.spelt('by')}."
            )
    return names


def _smoothing(start: Smoothing, given: GivenKeywords) -> Smoothing:
    if given.among(keywords.WAYS_TO_SMOOTH):
        start = Smoothing(
            given.get("select"), lam=given.get("lam"), edf=given.get("edf"), rss=given.get("rss")
        )
    return replace(start, **given.among(keywords.CRITERION))


def _row_edits(given: GivenKeywords, dataset: Dataset) -> list[RowEdit]:
    changes, dropped = given.get("edits", {}), _dropped_rows(given.get("drop_rows", ()), dataset)
    if dropped and (absent := {edit.row for edit in dropped}.difference(dataset.row_numbers.tolist())):
        first, last = dataset.row_numbers[[0, -1]]
        raise InputError(
            f"{dataset.title} has no row {min(absent)} of data. Its rows run from {first} to {last}."
        )
    if not (isinstance(changes, Mapping) and all(isinstance(each, Mapping) for each in changes.values())):
        raise InputError('edits takes new values by row number and column, such as {14: {"y": 2.5}}.')
    edits = []
    for row, values in changes.items():
        numbers = {
            dataset.find(name): as_number(value, f"The new “{name}”") for name, value in values.items()
        }
        edits.append(RowEdit(as_whole_number(row, "An edited row's number", least=0), numbers))
    return [*edits, *dropped]


def _dropped_rows(given: Any, dataset: Dataset) -> list[RowEdit]:
    """In Python, a mapping gives the rows that each response loses. Those under None are lost by all."""
    if not isinstance(given, Mapping):
        return list(map(RowEdit, given))
    return [
        RowEdit(as_whole_number(row, "A row's number", least=0), response=response and dataset.find(response))
        for response, rows in given.items()
        for row in np.ravel(rows)
    ]


def _where(given: GivenKeywords, dataset: Dataset) -> dict[str, tuple[str, ...]]:
    where: dict[str, tuple[str, ...]] = {}
    for name, value in values_by_column(given, "where", dataset):
        where[name] = (*where.get(name, ()), str(value))
    return where


def _logged(recipe: Recipe, given: GivenKeywords, dataset: Dataset) -> tuple[str, ...]:
    """The predictors that go on a log scale. In Python, a mapping can name them."""
    asked = given.get("transform_x")
    if asked is None:
        return recipe.transform_x
    if not isinstance(asked, Mapping):
        # If none can be logged, asking for all draws the reason.
        return loggable(dataset, recipe) or recipe.columns["x"]
    pairs = values_by_column(given, "transform_x", dataset)
    for name, scale in pairs:
        if scale != LOG.name or name not in recipe.columns["x"]:
            raise InputError(f'transform_x takes "log" for predictors, and was given {scale!r} for “{name}”.')
    return tuple(name for name, _ in pairs)
