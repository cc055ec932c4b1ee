"""Which columns a person would take for the response and the predictors, from their names and their values."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from splineviz.catalog.side_columns import side_columns
from splineviz.data.dataset import Dataset
from splineviz.data.geography import find_degrees, find_map_axes
from splineviz.data.likely_date import joined_name
from splineviz.data.reading.values.calendar_columns import date_parts

LOOKED_AT, MAX_LEVELS = 5000, 6
_BOOKKEEPING = re.compile(
    r"(.*[ _])?(id|index|row|no|number|record|rank)|row name|w|truth|true", re.IGNORECASE
)
_GROUP = re.compile(
    r"(.*[ _.])?(id|code|group|diet|treat(ment)?|arm|type|class|category|variety|species|strain|breed|block|batch"
    r"|plate|well|plot|site|station|subject|patient|animal|region|condition)",
    re.IGNORECASE,
)
_WEIGHT = re.compile(r"weights?", re.IGNORECASE)
_COORDINATE = re.compile(r"(lon|long|longitude|lat|latitude|east(ing)?|north(ing)?|x\d?)\b.*", re.IGNORECASE)
_AXIS = re.compile(
    r"(t|times?|year|yr|yyyy|month|week|days?|hour|date|decimal date|age|dose|conc|hr"
    r"|wave ?(length|number)|freq(uency)?)"
    r"([ _(\[].*)?",
    re.IGNORECASE,
)


def is_height(name: str) -> bool:
    return bool(re.match(r"(elev(ation)?|alt(itude)?)(?![a-z])", name, re.IGNORECASE))


def is_named_as_group(name: str) -> bool:
    return bool(_GROUP.fullmatch(name))


def is_label(dataset: Dataset, name: str) -> bool:
    """Says whether a numeric column tells which subject or group each row is of, and so is no amount."""
    column = dataset.frame[name]
    is_whole = bool((column.iloc[:: 1 + len(column) // LOOKED_AT].dropna() % 1 == 0).all())
    return is_whole and (is_named_as_group(name) or _is_grouping(column))


def is_bookkeeping(dataset: Dataset, name: str) -> bool:
    """Says whether it is named as an identifier or a weight, or is an unnamed first column that only counts the
    rows.
    """
    counts_rows = (
        name == "column 1"
        and dataset.frame[name].iloc[0] in (0, 1)
        and (dataset.frame[name].diff()[1:] == 1).all()
        and len(dataset.names) > 2
    )
    return bool(_BOOKKEEPING.fullmatch(name) or _WEIGHT.fullmatch(name) or counts_rows)


def likely_response(dataset: Dataset, spare: Sequence[str], filled: Sequence[str]) -> tuple[str, ...]:
    """Returns the last measurement. A weight, a station's height or an error is one only if there is no other."""
    places = _places(dataset, spare)
    others = [name for name in spare if name not in places and not _COORDINATE.fullmatch(name)]
    side, calendar = side_columns(dataset, dataset.names), _calendar(dataset, spare)
    if len(set(spare) - side) + len(dataset.names_of(["date"])) > 1:
        # There are columns enough without them, even if the response then has a name such as "age".
        others = [name for name in others if name not in side and name not in calendar] or others
    others = [name for name in others if name not in calendar and not _AXIS.fullmatch(name)] or others
    others = [name for name in others if name not in side] or others
    others = [name for name in others if not (is_named_as_group(name) and is_label(dataset, name))] or others
    if places:
        others = [name for name in _measurements(dataset, others) if not is_height(name)] or others
    weights = [name for name in filled if _WEIGHT.fullmatch(name)]
    return tuple(
        (_measurements(dataset, others) or _measurements(dataset, weights) or others or list(spare))[-1:]
    )


def likely_predictors(dataset: Dataset, spare: Sequence[str], most: int) -> tuple[str, ...]:
    """Returns a place; or else a time or a like axis; or else the first measurements."""
    calendar = _calendar(dataset, spare)
    axes = [name for name in spare if _AXIS.fullmatch(name) and name not in calendar]
    measured = _measurements(dataset, [name for name in spare if name not in calendar])
    joined = joined_name(dataset)
    choices = (
        _places(dataset, spare),
        [joined] if joined else dataset.names_of(["date"])[:1],
        sorted(axes, key=lambda name: -dataset.frame[name].head(LOOKED_AT).nunique())[:1],
        [name for name in measured if _is_ruled(dataset.frame[name])][:1],
        calendar if len(calendar) == 2 and re.match("y", calendar[0], re.IGNORECASE) else [],
        measured,
    )
    return tuple(next(filter(None, choices), spare)[:most])


def _places(dataset: Dataset, names: Sequence[str]) -> Sequence[str]:
    axes = find_map_axes(dataset.frame[list(names)])
    if axes and (find_degrees(dataset.frame[list(axes)]) or _has_value_beside(dataset, axes)):
        return axes
    named = [name for name in names if _COORDINATE.fullmatch(name)]
    return named if len(named) > 1 else ()


def _has_value_beside(dataset: Dataset, axes: tuple[str, str]) -> bool:
    """Says whether a pair such as x and y is a place, and not a predictor with its response."""
    others = [name for name in dataset.names_of(["number"]) if name not in axes]
    if axes[1].casefold() == "y":
        return "z" in map(str.casefold, others)
    values = [name for name in others if not (is_bookkeeping(dataset, name) or _AXIS.fullmatch(name))]
    return bool(_measurements(dataset, values))


def _calendar(dataset: Dataset, names: Sequence[str]) -> Sequence[str]:
    """Returns parts of a date, none of which is a time by itself."""
    parts = [name for name in date_parts(dict(dataset.frame.items())) if name in names]
    return parts or [name for name in ("month", "day") if {"month", "day"} <= set(names)]


def _measurements(dataset: Dataset, names: Sequence[str]) -> list[str]:
    side = side_columns(dataset, names)
    return [
        name
        for name in names
        if not (name in side or is_label(dataset, name) or _is_grouping(dataset.frame[name]))
    ]


def _is_grouping(column: pd.Series) -> bool:
    """Says whether the column has a few values, or whole numbers that each label one run of rows."""
    values = column.iloc[:: 1 + len(column) // LOOKED_AT].dropna()
    count, is_whole = values.nunique(), bool((values % 1 == 0).all())
    runs = np.count_nonzero(np.diff(values)) + 1
    return bool(
        count == 1 or (is_whole and 3 * count <= len(values) and (count <= MAX_LEVELS or runs == count))
    )


def _is_ruled(column: pd.Series) -> bool:
    """Says whether the column runs one way in roughly even steps, as an instrument's axis does."""
    steps = np.diff(column.head(LOOKED_AT).to_numpy(float))
    return bool(
        len(steps) > 8 and (np.all(steps > 0) or np.all(steps < 0)) and np.ptp(steps) < abs(np.median(steps))
    )
