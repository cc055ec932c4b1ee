"""The date that the first guess at a table's columns joins by itself."""

import re
from contextlib import suppress
from dataclasses import replace

from engine.core.errors import InputError
from splineviz.data.dataset import Dataset
from splineviz.data.reading.table import joined_column, title_for_date
from splineviz.data.reading.values.joined_dates import LOOKED_AT, joinable_columns, joined_date

# This share of the rows must make a date.
ENOUGH = 0.9


def with_likely_date(dataset: Dataset) -> Dataset:
    """Returns the table as it would be read with its likely date joined, or as it is if it has none."""
    parts = () if dataset.habits.join_date else _likely_parts(dataset)
    if not parts:
        return dataset
    source, frame = dataset.source, dataset.frame.copy(deep=False)
    own_names = source.own_names if source else dataset.names
    title = title_for_date(own_names, parts, frame[parts[0]])
    date = joined_column({part: frame[part].set_axis(dataset.row_numbers) for part in parts}, parts)
    notes = [note for part in parts for note in dataset.column_notes.get(part, ())]
    if title in frame:
        frame[title] = date.values.to_numpy()
    else:
        frame.insert(len(own_names), title, date.values.to_numpy())
    if source:
        others = tuple(each for each in source.rereadings if "join_date" not in each.changes)
        source = replace(source, options=replace(source.options, join_date=parts), rereadings=others)
    return replace(
        dataset,
        frame=frame,
        source=source,
        column_notes={**dataset.column_notes, title: (*notes, *date.notes)},
        habits=replace(dataset.habits, join_date=parts),
    )


def joined_name(dataset: Dataset) -> str | None:
    """Returns the name of the column that was joined from others, if there is one."""
    names = [name for name in dataset.names_of(["date"]) if re.fullmatch(r"date( \(\d+\))?", name)]
    return names[-1] if names and dataset.habits.join_date else None


def _likely_parts(dataset: Dataset) -> tuple[str, ...]:
    """A year and a month alone are left as they are, since they also make a surface."""
    columns = dict(dataset.frame.head(LOOKED_AT).items())
    parts = joinable_columns(columns)
    if parts and dataset.kind(parts[0]) == "date":
        return parts if columns[parts[0]].dropna().duplicated().any() else ()
    if dataset.names_of(["date"]):
        return ()
    # A column such as "hr" or "min" may be a measurement, which then makes few dates.
    for count in range(len(parts), 2, -1):
        with suppress(InputError):
            if joined_date(columns, parts[:count]).notna().mean() >= ENOUGH:
                return parts[:count]
    return ()
