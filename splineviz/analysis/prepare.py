"""From a table's columns to a model's arguments: usable rows, indicator columns, scales, dates and distances."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core.arrays import Indices
from engine.core.errors import InputError, Note
from engine.core.inputs import as_columns
from engine.core.lazy import cached_property
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.rescaling import Rescaled, rescaled, rescaled_options, scale_notes, scales_by_role
from splineviz.catalog.common import ADDITIVE
from splineviz.catalog.entry import ModelEntry, Role
from splineviz.data import geography
from splineviz.data.dataset import Dataset
from splineviz.data.filters import Condition, conditions_on, filtered
from splineviz.data.row_edits import RowEdit, edited
from splineviz.data.rows import usable_rows

MOST_LEVELS = 50
# Predictors whose ranges differ by more than this factor are probably in different units.
UNEQUAL_RANGES = 10
# A 0/1 column's title → the text column and the value that it marks.
Indicators = dict[str, tuple[str, str]]


@dataclass(frozen=True)
class Inputs:
    given: pd.DataFrame  # the columns in use as the table has them, without the rows left out
    by_role: dict[str, pd.DataFrame]  # the same as the model takes them, under titles such as "log(dose)"
    row_numbers: Indices
    notes: tuple[Note, ...]
    edited: Dataset  # all the rows that pass the filter, with the user's edits
    indicators: Indicators
    projection: geography.Projection
    rescaled: Rescaled
    options: dict[str, Any]  # as the model takes them
    conditions: tuple[Condition, ...]
    row_edits: tuple[RowEdit, ...]  # all but those to rows that the filter stops

    @cached_property
    def levels(self) -> dict[str, list[str]]:
        """The values of each text column that became indicators. The first is the baseline."""
        return {
            name: sorted(self.given[name].unique()) for name in {name for name, _ in self.indicators.values()}
        }

    def only(self, rows: Indices) -> "Inputs":
        by_role = {role: frame.iloc[rows] for role, frame in self.by_role.items()}
        return replace(self, given=self.given.iloc[rows], by_role=by_role, row_numbers=self.row_numbers[rows])


def prepare_inputs(dataset: Dataset, recipe: Recipe, entry: ModelEntry) -> Inputs:
    _check_roles(dataset, recipe, entry)
    conditions = conditions_on(dataset, recipe.where)
    source, dataset = dataset, filtered(dataset, conditions)
    scales = scales_by_role(source, recipe, entry)
    stopped = set(
        np.setdiff1d(source.row_numbers, dataset.row_numbers).tolist()
        if conditions and recipe.row_edits
        else ()
    )
    row_edits = tuple(edit for edit in recipe.row_edits if edit.row not in stopped)
    dataset = edited(dataset, row_edits)
    roles = [role for role in entry.roles if recipe.columns.get(role.name)]
    if any(set(edit.values or ()) & set(recipe.columns["x"]) for edit in row_edits):
        # The truth is not known at a site that was added or moved.
        roles = [role for role in roles if not role.is_known_truth]
    names = list(dict.fromkeys(name for role in roles for name in recipe.columns[role.name]))
    sizes = {name: role.label for role in roles if role.is_size for name in recipe.columns[role.name]}
    keep, notes = usable_rows(dataset, names, sizes, scales["x"] | scales.get("y", {}), recipe.label)
    given = dataset.frame.loc[keep, names]
    by_role = {}
    indicators: Indicators = {}
    projection: geography.Projection = {}
    made: Rescaled = {}
    for role in roles:
        columns, own = given[list(recipe.columns[role.name])], scales.get(role.name, {})
        if role.name == "x" and entry.abilities.has_map:
            columns = columns[geography.in_map_order(columns)]
        if refused := [(name, scale) for name, scale in own.items() if scale.refuses(columns[name]).any()]:
            # This is the truth, which should not decide which rows are fitted.
            name, scale = refused[0]
            message = f"“{name}” is not used as the truth: a {scale.words} scale cannot take all its values."
            notes.append(Note("truth_unused", message, warning=True))
            continue
        if role.text == "indicators":
            columns = _with_indicators(columns, dataset, indicators, notes)
        by_role[role.name] = rescaled(columns, own, dataset.names, made)
    notes += scale_notes(recipe, made)
    if dates := [name for name in names if dataset.kind(name) == "date"]:
        notes.append(
            Note("dates", f"Dates in “{dates[0]}” count in days, which sets the units of λ and of any slope.")
        )
    if (entry.measures_distance and not recipe.options.get(ADDITIVE.name)) or recipe.project:
        by_role["x"], projection = _with_distances(by_role["x"], recipe, entry, notes, dataset.names)
    notes += dataset.notes_on(names)
    options = rescaled_options(recipe, given, scales)
    return Inputs(
        given,
        by_role,
        dataset.row_numbers[keep],
        tuple(notes),
        dataset,
        indicators,
        projection,
        made,
        options,
        conditions,
        row_edits,
    )


def as_model_columns(inputs: Inputs, points: pd.DataFrame) -> pd.DataFrame:
    """New points, prepared as the fitted rows were."""
    points = points.copy()
    for title, (name, level) in inputs.indicators.items():
        if name in points:
            if unseen := set(points[name]) - set(inputs.given[name]):
                raise InputError(
                    f"“{name}” is never “{min(unseen)}” in the fitted rows, so there is no prediction for it. "
                    "Correct or remove those points."
                )
            points[title] = (points[name] == level).astype(float)
    for title, (name, scale) in inputs.rescaled.items():
        if name in points:
            if (refused := points[name][scale.refuses(points[name])]).size:
                raise InputError(
                    f"“{name}” is on a {scale.words} scale, so there is no prediction where it is "
                    f"{refused.iloc[0]:g}. Remove the points where it is {scale.refused}."
                )
            points[title] = scale.forward(points[name].to_numpy(float))
    return geography.projected(geography.written_like(points, inputs.given), inputs.projection)


def _check_roles(dataset: Dataset, recipe: Recipe, entry: ModelEntry) -> None:
    for role in entry.roles:
        chosen = recipe.columns.get(role.name, ())
        if role.required and not chosen:
            raise InputError(
                f"{entry.label} needs a column for “{role.label}”. Choose one that is not yet in use."
            )
        for name in chosen:
            _check_kind(dataset, role, name)
    if recipe.label is not None and recipe.label not in dataset.names:
        raise InputError(f"{dataset.title} has no column “{recipe.label}” to name its rows. Choose another.")
    used = [name for role in entry.roles if role.is_exclusive for name in recipe.columns.get(role.name, ())]
    if len(set(used)) < len(used):
        twice = next(name for name in used if used.count(name) > 1)
        raise InputError(f"“{twice}” is chosen twice. A column can play only one part: remove it from one.")


def _check_kind(dataset: Dataset, role: Role, name: str) -> None:
    if name not in dataset.names:
        raise InputError(
            f"{dataset.title} has no column “{name}”. Its columns are: {', '.join(dataset.names[:60])}."
        )
    kind = dataset.kind(name)
    if kind not in role.kinds:
        example = next(iter(dataset.frame[name].dropna()), "")
        raise InputError(
            f"“{name}” holds {'dates' if kind == 'date' else 'text'}, such as “{str(example)[:30]}”, and "
            f"“{role.label}” needs numbers. Choose another column, or correct this one."
        )


def _with_indicators(
    columns: pd.DataFrame, dataset: Dataset, made: Indicators, notes: list[Note]
) -> pd.DataFrame:
    """Each text column becomes a 0/1 column for every value but the first in sorted order."""
    parts = []
    for name in columns:
        if dataset.kind(name) != "text":
            parts.append(columns[name])
            continue
        levels = sorted(columns[name].unique())
        if not 2 <= len(levels) <= MOST_LEVELS:
            raise InputError(
                f"“{name}” has {len(levels):,} different value(s), and a text column can be used with 2 to "
                f"{MOST_LEVELS}. Leave it out, or merge some."
            )
        for level in levels[1:]:
            title = f"{name}: {level}"
            made[title] = (name, level)
            parts.append((columns[name] == level).astype(float).rename(title))
        notes.append(
            Note("baseline", f"Each slope of “{name}” is a difference from the baseline, “{levels[0]}”.")
        )
    return pd.concat(parts, axis=1)


def _with_distances(
    x: pd.DataFrame, recipe: Recipe, entry: ModelEntry, notes: list[Note], taken: list[str]
) -> tuple[pd.DataFrame, geography.Projection]:
    """Says how distance is measured wherever that may surprise, and projects degrees if asked to."""
    scale = recipe.options.get(
        "scale", next((each.default for each in entry.options if each.name == "scale"), "none")
    )
    degrees = geography.find_degrees(x)
    projection: geography.Projection = {}
    if recipe.project:
        if degrees is None:
            raise InputError(
                "Only a longitude and a latitude in degrees can be projected, and they are known by their names. "
                f"The predictors are {', '.join(f'“{name}”' for name in x)}. If two of them are those, name "
                "them “lon” and “lat” (in the command, with --names). Otherwise choose both, or do not project."
            )
        projection, remark = geography.projection(x, *degrees, taken)
        x = geography.projected(x, projection)
        notes.append(
            Note("projected", remark + f" Each axis is then divided by its {scale}." * (scale != "none"))
        )
    elif degrees:
        middle = (x[degrees[1]].min() + x[degrees[1]].max()) / 2
        units = "degrees" if scale == "none" else f"degrees, with each axis divided by its {scale}"
        message = (
            f"Distance is measured in {units}, though a degree east is here {np.cos(np.radians(middle)):.2f} of "
            "a degree north. Projecting to km corrects that."
        )
        notes.append(Note("degrees", message))
    if scale == "none" and not recipe.options.get(ADDITIVE.name) and x.shape[1] > 1 + bool(degrees):
        ranges = np.ptp(as_columns(x, "x").values, axis=0)
        if ranges.max() > UNEQUAL_RANGES * ranges.min() > 0:
            wide, narrow = x.columns[ranges.argmax()], x.columns[ranges.argmin()]
            message = (
                f"“{wide}” spans {ranges.max() / ranges.min():,.0f} times as much as “{narrow}”, so the fit can "
                f"hardly bend along “{narrow}”. If their units differ, scale the predictors by their range."
            )
            notes.append(Note("unequal_ranges", message, warning=True))
    return x, projection
