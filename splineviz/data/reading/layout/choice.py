"""Chooses which of a file's tables to read, and tells of the others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from engine.core.errors import InputError, Note
from splineviz.data.dataset import Rereading
from splineviz.data.reading.cells import Cells
from splineviz.data.reading.layout.tables import Table
from splineviz.data.reading.options import ReadOptions
from splineviz.data.reading.precedent import Precedent
from splineviz.data.rows import list_rows

# The choice is in doubt if another table is more than this share as long.
RIVAL_SHARE = 0.5
LISTED_TABLES, LISTED_NAMES, LONGEST_NAME = 3, 3, 24

Line = TypeVar("Line")


@dataclass(frozen=True)
class Choice:
    """``number`` counts from 1. A file in which no table was found is read whole."""

    tables: Sequence[Table]
    number: int
    is_given: bool

    @property
    def table(self) -> Table | None:
        return self.tables[self.number - 1] if self.tables else None

    @property
    def offset(self) -> int:
        """This is the number of the file's lines that belong to earlier tables."""
        return self.table.lines.start if self.table else 0

    @property
    def top(self) -> int:
        """Among its own lines, those above this position are known to be no part of the table."""
        if self.table and (self.table.header or len(self.tables) > 1):
            return self.table.top - self.offset
        return 0

    def own_lines(self, lines: Sequence[Line], blank: Line) -> list[Line]:
        """Returns the table's lines, with a blank for each that only brings its header again."""
        if self.table is None:
            return list(lines)
        own = list(lines[self.offset : self.table.lines.stop])
        for repeat in self.table.repeats:
            for at in repeat.lines:
                own[at - self.offset] = blank
        return own

    def told(self, cells: Cells, file: str, lines: Sequence[bytes]) -> Cells:
        """Adds to the chosen table's cells what was found around them."""
        if self.table is None:
            return cells
        titled = [repeat for repeat in self.table.repeats if repeat.has_title]
        passed = [at for repeat in titled for at in repeat.lines]
        if self.number == len(self.tables):
            passed += range(self.table.lines.stop, len(lines))
        notes = []
        if numbers := [at + 1 for at in passed if lines[at].strip()]:
            message = f"Passed over as text, among or below the data: {list_rows(np.array(numbers))}."
            notes.append(Note("passed_over", message))
        cells = replace(
            cells,
            notes=[*cells.notes, *notes],
            breaks=sorted([*cells.breaks, *(repeat.lines.stop for repeat in self.table.repeats)]),
            titles=[repeat.lines.stop for repeat in titled],
        )
        return self._with_others(cells, file) if len(self.tables) > 1 else cells

    def _with_others(self, cells: Cells, file: str) -> Cells:
        numbered = dict(enumerate(self.tables, start=1))
        chosen = numbered.pop(self.number)
        others = sorted(numbered, key=lambda number: -numbered[number].weight)[:LISTED_TABLES]
        listed = "; ".join(f"table {number} has {_summary(numbered[number])}" for number in sorted(others))
        if len(numbered) > len(others):
            listed += f"; and there are {len(numbered) - len(others):,} more"
        is_in_doubt = not self.is_given and numbered[others[0]].weight > RIVAL_SHARE * chosen.weight
        message = (
            f"{file} holds {len(self.tables):,} tables. Table {self.number} was read, from row {chosen.top + 1}. "
            f"To read another, set the table: {listed}."
        )
        note = Note("several_tables", message, warning=is_in_doubt)
        offers = [Rereading(f"Read table {number}", note, {"table": number}) for number in others]
        return replace(
            cells,
            notes=[note, *cells.notes],
            rereadings=[*offers, *cells.rereadings],
            tables=tuple(map(_summary, self.tables)),
            table=self.number,
        )


def choose_table(tables: Sequence[Table], file: str, options: ReadOptions, precedent: Precedent) -> Choice:
    """Takes the table that was asked for, or that has the given header row, or else the longest.

    Of a second file's tables, it takes the one with the most of the first file's names.
    """
    count = max(len(tables), 1)
    check_table_number(count, file, options)
    if count == 1:
        return Choice(tables, 1, is_given=False)
    if options.header_row:
        holder = min(1 + sum(table.lines.stop < options.header_row for table in tables), count)
        if options.table not in (None, holder):
            raise InputError(
                f"Row {options.header_row} of {file} belongs to table {holder}, so it cannot be the header of "
                f"table {options.table}. Give only one of the two."
            )
        return Choice(tables, holder, is_given=True)
    if options.table:
        return Choice(tables, options.table, is_given=True)
    merits = [(sum(bool(precedent.kind_of(name)) for name in table.names), table.weight) for table in tables]
    known = [each for each, _ in merits]
    return Choice(tables, merits.index(max(merits)) + 1, is_given=known.count(max(known)) == 1)


def check_table_number(count: int, file: str, options: ReadOptions) -> None:
    if options.table and options.table > count:
        holds = "only one table" if count == 1 else f"{count:,} tables"
        raise InputError(
            f"{file} holds {holds}, so there is no table {options.table}. Choose a lower number."
        )


def _summary(table: Table) -> str:
    rows = f"{table.rows:,} rows" if table.rows > 1 else "1 row"
    if not table.names:
        return f"{rows} with no names"
    names = [name[:LONGEST_NAME] for name in table.names[:LISTED_NAMES]]
    if len(table.names) > LISTED_NAMES:
        names.append("…")
    return f"{rows} ({', '.join(names)})"
