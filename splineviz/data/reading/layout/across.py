"""Tables that run across, with years or cycles as their columns."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile

import pandas as pd

from engine.core.errors import InputError, Note
from splineviz.data.dataset import Rereading
from splineviz.data.limits import MAX_COLUMNS
from splineviz.data.reading.cells import Cells
from splineviz.data.reading.layout.block import LOOKED_AT, YEAR, is_missing, is_value
from splineviz.data.reading.names import column_names
from splineviz.data.reading.values.dates import is_date
from splineviz.data.reading.values.numbers import parse_number

SHORTEST_SERIES = 4
_QUANTITY = r"year|yr|cycle|day|week|month|hour|time|age|dose|depth|wave\w*|freq\w*"
# A heading may have a word before its figure, as in "Cycle 3" or "X1990", or a unit after it.
_HEADING = re.compile(
    rf"(?P<word>{_QUANTITY}|t|[xyf](?=(?:1[89]|20)\d\d$))?[ _.]?(?P<figure>-?\d+(?:[.,]\d+)?)"
    r" ?(?:\[.*\]|nm|min|[hsd])?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Series:
    """It holds the headings that form a series, by their columns' positions, and a name for what they count."""

    name: str
    headings: dict[int, str]


def series_in(header: list[str] | None) -> Series | None:
    """Finds the headings that are dates, or figures that rise or fall steadily, if most are."""
    names = {column: name.strip() for column, name in enumerate(header or ()) if name.strip()}
    shortest = max(SHORTEST_SERIES, len(names) / 2)
    dates = {column: name for column, name in names.items() if is_date(name)}
    if len(dates) >= shortest:
        return Series("time" if all(":" in date for date in dates.values()) else "date", dates)
    matches = {column: match for column, name in names.items() if (match := _HEADING.fullmatch(name))}
    figures = {column: match["figure"] for column, match in matches.items()}
    values = [parse_number(figure.replace(",", "."), ".") for figure in figures.values()]
    if len(values) < shortest or len({later > earlier for earlier, later in pairwise(values)}) > 1:
        return None
    corner = names.get(min(figures) - 1, "")
    if all(map(YEAR.fullmatch, figures.values())):
        return Series("year", figures)
    word = next(iter(matches.values()))["word"]
    return Series(word or (corner if re.match(rf"({_QUANTITY})\b", corner, re.IGNORECASE) else "x"), figures)


def with_offer_to_transpose(cells: Cells, series: Series) -> Cells:
    first, *_, last = series.headings.values()
    message = (
        f"The columns are a series, from {first} to {last}, so the table seems to run across. "
        "Transpose it to fit each row along them."
    )
    note = Note("runs_across", message)
    offer = Rereading("Transpose the table", note, {"transpose": True})
    return replace(cells, notes=[*cells.notes, note], rereadings=[*cells.rereadings, offer])


def transposed(cells: Cells, frame: pd.DataFrame, file: str) -> Cells:
    """Makes each row of ``frame`` a column, named by its label. The headings become the first column.

    Each new row has the number of the column that it was.
    """
    if len(frame) >= MAX_COLUMNS:
        raise InputError(
            f"{file} has {len(frame):,} rows, and transposed it may have only {MAX_COLUMNS:,} columns. "
            "Keep only the rows that you need, or do not transpose it."
        )
    titles = column_names(cells.header or (), frame.shape[1])
    used = [column for column in range(frame.shape[1]) if frame[column].notna().any()]
    if series := series_in(cells.header):
        labels = [column for column in used if column not in series.headings]
    else:
        labels = list(takewhile(lambda column: _holds_labels(frame[column]), used[:-1]))
        series = Series("name", {column: titles[column] for column in used if column not in labels})
    naming = _naming_columns(frame, labels)
    names = [" ".join(filter(None, map(_label, row))) for row in frame[naming].to_numpy(object)]
    names = [name or f"row {number}" for name, number in zip(names, frame.index, strict=True)]
    columns = [column for column in series.headings if column < frame.shape[1]]
    values = list(frame[columns].to_numpy(object))
    if cells.header:
        headings = [series.headings[column] for column in columns]
        names = [series.name, *names]
        values = [[int(heading) if heading.isdecimal() else heading for heading in headings], *values]
    notes = list(cells.notes)
    if unused := [titles[column] for column in labels if column not in naming]:
        notes.append(Note("passed_over", f"Left out in transposing: {', '.join(unused[:LOOKED_AT])}."))
    turned = pd.DataFrame(dict(enumerate(values)), index=[column + 1 for column in columns], dtype=object)
    return replace(cells, frame=turned.infer_objects(), header=names, notes=notes, breaks=[], titles=[])


def _holds_labels(column: pd.Series) -> bool:
    cells = [cell for cell in map(str, column.dropna().head(LOOKED_AT)) if not is_missing(cell)]
    return 2 * sum(map(is_value, cells)) < len(cells)


def _naming_columns(frame: pd.DataFrame, labels: list[int]) -> list[int]:
    """Takes the first column that tells the rows apart, words before numbers, or else all the words that vary."""
    words = [column for column in labels if _holds_labels(frame[column])]
    for column in words or labels:
        if frame[column].nunique() == len(frame):
            return [column]
    return [column for column in words or labels if frame[column].nunique() > 1] or labels[:1]


def _label(cell: object) -> str:
    if isinstance(cell, float):
        return "" if pd.isna(cell) else str(cell).removesuffix(".0")
    return "" if cell is None else str(cell).strip()
