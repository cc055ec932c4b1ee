"""Finds the block of data among a file's first rows, before anything is taken for a header."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from splineviz.data.geography import is_surely_colon_angle
from splineviz.data.reading.values.dates import is_date
from splineviz.data.reading.values.flags import FLAGGED_GAP, is_flagged
from splineviz.data.reading.values.numbers import ERROR_CELLS, MISSING, is_number

Row = Sequence[str]
Rows = Sequence[Row]

# Only so many columns and rows are looked at, to tell which columns hold values.
LOOKED_AT = 40
# What a row of words counts for beside one of values, and what a run of rows loses for starting.
WORDS_WEIGHT, LONE_ROW_DISCOUNT = 0.03, 0.7
COMMENT_MARK = re.compile(r"\s*(#+|%+|;+|!+|/{2,}|\*+)\s*")
YEAR = re.compile(r"(1[89]|20)\d\d")
# So many evenly stepped figures or dates in a row are headings, and not values.
SHORTEST_STEPS = 5
_FORMAT_CODE = re.compile(r"\s*(\d{1,3}[sdn]|%[-\d.]*[sdfeg])\s*", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"\s*-?\d+(\.\d+)?\s*", re.ASCII)
_FIGURE = re.compile(r"(?<![a-z\d])\d|\d\d\d\d|inf|∞|°", re.IGNORECASE)
_RULE = re.compile(r"[-=_~*+:|\s]*[-=_~*]{3}[-=_~*+:|\s]*|\s*(```|~~~)\w*\s*")


def is_value(cell: str) -> bool:
    if _PLAIN_NUMBER.fullmatch(cell):
        return True
    if re.fullmatch(r"\d+[ns]", cell):  # likelier a column's type or a time than a latitude
        return False
    if len(cell) >= 60 or not (_FIGURE.search(cell) or ":" in cell):
        return False
    return is_number(cell) or is_date(cell.strip()) or is_flagged(cell) or is_surely_colon_angle(cell)


def is_missing(cell: str) -> bool:
    text = cell.strip().casefold()
    return text in MISSING or text in ERROR_CELLS or bool(FLAGGED_GAP.fullmatch(text))


def says_something(cell: str, by_spaces: bool) -> bool:
    """A colon means "missing", except between spaces, where it is likelier to follow a setting's name."""
    return not is_missing(cell) or (by_spaces and cell == ":")


def filled(row: Row) -> int:
    return sum(map(bool, map(str.strip, row)))


def is_format_row(row: Row) -> bool:
    """Tells whether each cell gives its column's width and type, as 8N and 5s do."""
    return len(row) > 1 and all(map(_FORMAT_CODE.fullmatch, row))


def is_series(row: Row, columns: Collection[int]) -> bool:
    """Tells whether the cells in these columns are years, dates or even steps, as over a table that runs across."""
    cells = [row[column].strip() for column in sorted(columns) if column < len(row) and row[column].strip()]
    if len(cells) > 1 and all(map(YEAR.fullmatch, cells)):
        return cells == sorted(set(cells))
    if len(set(cells)) < SHORTEST_STEPS:
        return False
    if not all(map(_PLAIN_NUMBER.fullmatch, cells)):
        return all(map(is_date, cells))
    return len({round(float(later) - float(earlier), 9) for earlier, later in pairwise(cells)}) == 1


def is_rule(row: Row) -> bool:
    """Tells whether the row is a line of dashes or the like, or a Markdown fence."""
    return bool(_RULE.fullmatch("".join(row)[:200]))


@dataclass(frozen=True)
class Block:
    """The shape of the rows of data. ``start`` is the first one's position, or None if no column holds values."""

    width: int
    numeric: frozenset[int]  # the columns of numbers or dates
    by_spaces: bool  # then a row's cells fall under the right columns only if it has them all
    start: int | None = None
    series_at: int | None = (
        None  # the position of a row of years or the like just above, which name the columns
    )

    def tally(self, row: Row) -> tuple[int, int]:
        """Counts a row's values and its words, in the columns that hold values."""
        present = [
            row[column]
            for column in self.numeric
            if column < len(row) and says_something(row[column], self.by_spaces)
        ]
        values = 0 if is_format_row(row) else sum(map(is_value, present))
        return values, len(present) - values

    def has_width(self, row: Row) -> bool:
        return len(row) >= self.width and not filled(row[self.width :])

    def ends_in_remark(self, row: Row) -> bool:
        """Tells whether it is a whole row of data, and then a word such as "Provisional"."""
        extra = row[self.width :]
        if not filled(extra) or any(map(is_value, extra)) or self.tally(row)[1]:
            return False
        last = row[self.width - 1]
        return is_value(last) or (self.by_spaces and is_missing(last))

    def is_data(self, row: Row) -> bool:
        values, words = self.tally(row)
        if not values or words or self.is_comment(row):
            return False
        is_short = not self.by_spaces and len(row) < self.width < 2 * filled(row)
        return self.has_width(row) or is_short or self.ends_in_remark(row)

    def is_comment(self, row: Row) -> bool:
        """A whole row may start with a mark, as in #12 or #N/A."""
        if not (row and COMMENT_MARK.match(row[0])):
            return False
        if not self.has_width(row):
            return True
        if 0 in self.numeric or self.width == 1:
            is_wordy = self.tally(row)[1] > 1 or (self.tally(row) == (0, 1) and self.width > 1)
            return is_wordy or not (is_missing(row[0]) or re.fullmatch(r"\s*#[A-Z/0]+[!?]\s*", row[0]))
        values, words = self.tally(row)
        return words > values or (self.by_spaces and bool(COMMENT_MARK.fullmatch(row[0])))


def shape_weights(rows: Rows) -> dict[int, float]:
    """How likely each number of cells is to be the data's. Runs of rows of values outweigh much prose."""
    weights: dict[int, float] = defaultdict(float)
    for width, alike in groupby(rows, key=len):
        run = list(alike)
        cells = [
            (cell, row[0].endswith((":", "=")) or "=" in row[:3])
            for row in run[:: 1 + len(run) // 20]
            for cell in row[:: 1 + width // 8]
            if not is_missing(cell)
        ]
        share = sum(is_value(cell) and not is_setting for cell, is_setting in cells) / max(len(cells), 1)
        lines = sum("".join(row).count("\n") + 1 for row in run)
        weights[width] += (lines - LONE_ROW_DISCOUNT) * (WORDS_WEIGHT + share**2)
    return weights


def find_block(rows: Rows, by_spaces: bool, top: int = 0) -> Block:
    """The rows above ``top`` are known to be no part of the table."""
    used = [at for at in range(top, len(rows)) if filled(rows[at]) and not is_rule(rows[at])]
    plain = [rows[at] for at in used if not COMMENT_MARK.match(rows[at][0])] or [rows[at] for at in used]
    weights = shape_weights(plain)
    width = max(weights, key=lambda width: (weights[width], width), default=1)
    alike = [row for row in plain if len(row) == width]
    body = [row for row in _likeliest_rows(alike) if any(map(is_value, row[:LOOKED_AT]))]
    numeric = frozenset(column for column in range(min(width, LOOKED_AT)) if _holds_values(body, column))
    block = Block(width, numeric, by_spaces)
    if not numeric:
        return block
    if by_spaces and max(numeric) + 1 < width <= LOOKED_AT:
        narrow = replace(block, width=max(numeric) + 1)
        block = narrow if any(len(row) == narrow.width and narrow.is_data(row) for row in plain) else block
    start = _first_row(block, rows, used)
    if start is None or start == used[-1] or 0 in block.numeric or not is_series(rows[start], block.numeric):
        return replace(block, start=start)
    following = used[used.index(start) + 1]
    is_named = any(
        block.has_width(row) and block.tally(row)[1] == len(block.numeric) for row in rows[top:start]
    )
    if is_named or is_series(rows[following], block.numeric):
        return replace(block, start=start)
    return replace(block, start=following, series_at=start)


def _likeliest_rows(rows: Rows) -> Rows:
    """Returns the rows from the start of the best run that has values in the same columns.

    It returns none if few rows have any values.
    """
    kinds = [tuple(is_value(cell) for cell in row[:LOOKED_AT]) for row in rows]
    valued = [at for at, kind in enumerate(kinds) if any(kind)]
    if 20 * len(valued) <= len(rows):
        return []
    runs = [list(run) for _, run in groupby(valued, key=kinds.__getitem__)]
    best = max(runs, key=lambda run: (len(run) - LONE_ROW_DISCOUNT) * sum(kinds[run[0]]) ** 2)
    return rows[best[0] :][:LOOKED_AT]


def _holds_values(body: Rows, column: int) -> bool:
    cells = [row[column] for row in body if not is_missing(row[column])]
    return 2 * sum(map(is_value, cells)) > len(cells)


def _first_row(block: Block, rows: Rows, used: list[int]) -> int | None:
    """Finds where the data start. A line such as "Year,2024" can look like data, but two in a row seldom do."""
    used = [at for at in used if not block.is_comment(rows[at])]
    data = [block.is_data(rows[at]) for at in used]
    starts = [at for index, at in enumerate(used) if all(data[index : index + 2])]
    starts = starts or [at for at, is_data in zip(used, data, strict=True) if is_data]
    return starts[0] if starts else None
