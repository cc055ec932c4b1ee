"""Using only the rows where a column has a given value."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core.errors import InputError, Note
from splineviz.data.dataset import Dataset

# A column → the values that it may have, as a person writes them. A row must suit every column.
Where = Mapping[str, tuple[str, ...]]

LISTED_VALUES = 20
LOOKED_AT = 2000


@dataclass(frozen=True)
class Condition:
    column: str
    values: tuple[Any, ...]  # as the column holds them
    by_day: bool  # the values are days, and take in every time of day

    def holds(self, frame: pd.DataFrame) -> pd.Series:
        column = frame[self.column]
        return (column.dt.normalize() if self.by_day else column).isin(self.values)

    def __str__(self) -> str:
        return f"“{self.column}” is {' or '.join(map(_quoted, self.values))}"


def conditions_on(dataset: Dataset, where: Where) -> tuple[Condition, ...]:
    return tuple(_condition(dataset, dataset.find(name), texts) for name, texts in where.items())


def filtered(dataset: Dataset, conditions: tuple[Condition, ...]) -> Dataset:
    if not conditions:
        return dataset
    keep = np.logical_and.reduce([each.holds(dataset.frame) for each in conditions])
    words = " and ".join(map(str, conditions))
    if not keep.any():
        raise InputError(f"There is no row where {words}. Ask for other values, or for fewer columns.")
    note = Note("filtered", f"Only the rows where {words} are used: {keep.sum():,} of {len(keep):,}.")
    return replace(
        dataset,
        frame=dataset.frame[keep].reset_index(drop=True),
        row_numbers=dataset.row_numbers[keep],
        notes=(note, *dataset.notes),
    )


def grouping_columns(dataset: Dataset) -> list[str]:
    """Lists the columns worth filtering by, which have several values, each in a few rows on average."""
    frame = dataset.frame
    if len(frame) > LOOKED_AT:
        frame = frame.iloc[np.random.default_rng(0).integers(len(frame), size=LOOKED_AT)]
    return [name for name, column in frame.items() if 2 <= len(column.dropna().unique()) <= len(frame) / 3]


def values_of(column: pd.Series, most: int) -> list[str]:
    """Lists a column's first distinct values in sorted order, as a filter takes them. Dates are given by the day."""
    distinct = (column.dt.normalize() if column.dtype.kind == "M" else column).dropna().drop_duplicates()
    return [written(value) for value in distinct.sort_values().head(most)]


def values_left(dataset: Dataset, name: str, where: Where, most: int) -> list[str]:
    """Lists a column's values in the rows that ``where`` keeps. There are none if it keeps no row."""
    try:
        column = dataset.frame[dataset.find(name)]
        kept = [each.holds(dataset.frame) for each in conditions_on(dataset, where)]
    except InputError:
        return []
    return values_of(column[np.logical_and.reduce(kept)] if kept else column, most)


def _condition(dataset: Dataset, name: str, texts: tuple[str, ...]) -> Condition:
    column, kind = dataset.frame[name], dataset.kind(name)
    by_day = kind == "date" and not any(":" in text for text in texts)
    if partial := [text for text in texts if by_day and len(re.sub(r"\D", "", text)) in (4, 6)]:
        raise InputError(
            f"“{name}” is filtered by whole days, and “{partial[0]}” is not one. Write it as 2024-02-15."
        )
    distinct = (column.dt.normalize() if by_day else column).dropna().drop_duplicates()
    values = []
    for text in texts:
        if not (found := _meant(distinct, kind, text)):
            there = values_of(column, LISTED_VALUES + 1)
            listed = ", ".join(there[:LISTED_VALUES])
            if len(there) > LISTED_VALUES:
                listed += ", …"
            raise InputError(f"“{name}” is never “{text}”. Its values are: {listed or 'all missing'}.")
        values += found
    return Condition(name, tuple(dict.fromkeys(values)), by_day)


def _meant(distinct: pd.Series, kind: str, text: str) -> list[Any]:
    """Finds the values that a typed text means.

    Text matches whatever its case or surrounding spaces, unless it matches exactly.
    """
    if kind == "text":
        loosely = (each for each in distinct if str(each).strip().casefold() == text.strip().casefold())
        found = distinct[distinct == text].tolist() or list(loosely)
        if found or not text.strip().isdecimal():
            return found
        # A code such as 051186 is text, but may be asked for as the number.
        digits = text.strip().lstrip("0")
        return [each for each in distinct if str(each).isdecimal() and str(each).lstrip("0") == digits]
    try:
        if kind == "date":
            return distinct[distinct == pd.to_datetime(text.strip(), format="ISO8601")].tolist()
        text = text.strip().replace("−", "-")
        # A long identifier has more digits than a float.
        return distinct[distinct == (int(text) if text.isdecimal() else float(text))].tolist()
    except (ValueError, TypeError, OverflowError):
        return []


def written(value: Any) -> str:
    """Returns a cell's value as a person would type it."""
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def _quoted(value: Any) -> str:
    return f"“{value}”" if isinstance(value, str) else written(value)
