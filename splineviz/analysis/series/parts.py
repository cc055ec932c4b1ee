"""Splits a table into its series. A recipe with no series has one part, which is the whole table."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core.errors import InputError, Note, TooLargeError
from splineviz.analysis.recipe import Recipe
from splineviz.data.dataset import Dataset
from splineviz.data.filters import Condition, conditions_on, filtered, written
from splineviz.data.rows import list_rows

MAX_SERIES = 5000


@dataclass(frozen=True, kw_only=True)
class Part:
    response: str
    table: Dataset  # its own rows, without the other series' responses
    whole: Dataset  # every row that passes the filter
    conditions: tuple[Condition, ...]
    group: str | None = None  # its value of the column that splits the rows


def parts_of(dataset: Dataset, recipe: Recipe) -> dict[str, Part]:
    """Returns each series by its name, in the order of the responses and then of the column's values."""
    conditions = conditions_on(dataset, recipe.where)
    whole, responses = filtered(dataset, conditions), recipe.columns["y"]
    if len(responses) > MAX_SERIES:
        raise TooLargeError(
            f"There can be up to {MAX_SERIES:,} series, not {len(responses):,}. Fit them in lots."
        )
    groups: dict[str | None, Dataset] = {None: whole}
    if recipe.by is not None:
        groups = _groups(whole, recipe.by, most=MAX_SERIES // len(responses))
    parts = {}
    for response, tables in _by_response(groups, responses).items():
        for group, table in tables.items():
            name = _name(response if len(responses) > 1 or group is None else None, group)
            parts[name] = Part(
                response=response, table=table, whole=whole, conditions=conditions, group=group
            )
    return parts


def picked_name(names: list[str], recipe: Recipe) -> str:
    """Returns the series that the recipe picks out, or else the first."""
    return recipe.picked if recipe.picked in names and recipe.picked is not None else names[0]


def unlabelled_notes(whole: Dataset, recipe: Recipe) -> list[Note]:
    """Returns the note on any rows that belong to no series."""
    if recipe.by is None or not (is_missing := whole.frame[recipe.by].isna().to_numpy()).any():
        return []
    rows = list_rows(whole.row_numbers[is_missing])
    message = f"“{recipe.by}” is missing in {rows}, so {is_missing.sum():,} row(s) are in no series."
    return [Note("rows_left_out", message, warning=bool(is_missing.mean() > 0.5))]


def _name(response: str | None, group: str | None) -> str:
    return ", ".join(each for each in (response, group) if each is not None)


def _groups(whole: Dataset, column: str, most: int) -> dict[str | None, Dataset]:
    codes, values = pd.factorize(whole.frame[column], sort=True)
    if not len(values):
        raise InputError(f"“{column}” is empty, so it names no series. Choose another column.")
    if len(values) > most:
        raise TooLargeError(
            f"“{column}” has {len(values):,} different values, and there can be up to {MAX_SERIES:,} series in all. "
            "Choose a column with fewer, or filter the rows."
        )
    # One sort serves every series, so the work does not grow with their number.
    order = np.argsort(codes, kind="stable")
    bounds = np.searchsorted(codes[order], np.arange(len(values) + 1))
    frame, numbers = whole.frame.iloc[order], whole.row_numbers[order]
    groups: dict[str | None, Dataset] = {}
    positions = list(range(len(values)))
    if whole.kind(column) == "text":
        positions.sort(key=lambda position: _natural_order(values[position]))
    for position in positions:
        own = slice(bounds[position], bounds[position + 1])
        table = replace(whole, frame=frame.iloc[own].reset_index(drop=True), row_numbers=numbers[own])
        groups[written(values[position])] = table
    return groups


def _natural_order(name: str) -> list[tuple[int, str]]:
    """Sorts A2 before A10."""
    pieces = re.findall(r"[0-9]{1,18}|[^0-9]+", str(name))
    return [
        (int(piece), "") if piece.isascii() and piece.isdigit() else (10**18, piece.casefold())
        for piece in pieces
    ]


def _by_response(
    groups: dict[str | None, Dataset], responses: tuple[str, ...]
) -> dict[str, dict[str | None, Dataset]]:
    if len(responses) == 1:
        return {responses[0]: groups}
    tables: dict[str, dict[str | None, Dataset]] = {response: {} for response in responses}
    for group, table in groups.items():
        shared = {name: column for name, column in table.frame.items() if name not in tables}
        for response in responses:
            frame = pd.DataFrame({**shared, response: table.frame[response]}, copy=False)
            tables[response][group] = replace(table, frame=frame)
    return tables
