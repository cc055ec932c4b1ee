"""A file's cells below its header, before their types are settled."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from engine.core.errors import Note
from splineviz.data.dataset import Rereading
from splineviz.data.reading.precedent import Precedent

SUMMARY = re.compile(r"(grand )?totals?:?|sum:?|mean:?|average:?", re.IGNORECASE)
# The preview shows the lines down to this many past the first row of data, but no more than so many, nor so long.
LINES_OF_DATA, MAX_LINES, LONGEST_LINE = 5, 500, 200


@dataclass
class Cells:
    """``frame`` has numbered columns, and is indexed by the file's row numbers."""

    frame: pd.DataFrame
    header: list[str] | None
    header_row: int
    description: str
    decimal: str = "."
    decimal_is_known: bool = False
    sheets: tuple[str, ...] = ()
    notes: list[Note] = field(default_factory=list)
    first_lines: tuple[str, ...] = ()
    breaks: list[int] = field(default_factory=list)  # the rows among the data that are comments or text
    titles: list[int] = field(default_factory=list)  # the rows that end a repeat of the header under a title
    first_line_number: int = 1
    tables: tuple[str, ...] = ()  # a few words on each, if the file has several
    table: int = 1
    rereadings: list[Rereading] = field(default_factory=list)
    encoding: str | None = None
    delimiter: str | None = None
    precedent: Precedent = field(default_factory=Precedent)


def first_lines(lines: list[str], start: int) -> tuple[str, ...]:
    return tuple(line.rstrip()[:LONGEST_LINE] for line in lines[: min(start + LINES_OF_DATA, MAX_LINES)])


def plain_column(column: pd.Series) -> pd.Series:
    """Turns a column into numbers, dates or text."""
    if column.dtype.kind == "M":
        return column.dt.tz_convert(None) if column.dt.tz else column
    if column.dtype.kind in "iuf":
        return column if isinstance(column.dtype, np.dtype) else column.astype(float)
    return column.astype(object).map(str, na_action="ignore")
