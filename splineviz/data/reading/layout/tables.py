"""Finds every table among a file's lines.

Runs of rows belong together until one comes under a header of its own, or stands apart with another shape. Whatever
is then too slight to be a table is prose or settings.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from splineviz.data.habits import WHITESPACE
from splineviz.data.reading.layout.block import (
    COMMENT_MARK,
    Block,
    filled,
    is_missing,
    is_rule,
    is_series,
    is_value,
)
from splineviz.data.reading.layout.evidence import has_usual_names, unit_share
from splineviz.data.reading.layout.header import ROW_NAME, Header, find_header
from splineviz.data.reading.layout.records import cells_of
from splineviz.data.reading.layout.shapes import Run, Shape, runs_of, shapes_of, used_width
from splineviz.data.reading.values.dates import is_date

# A header is sought in so many lines above a run, and compared with so many of its rows.
LINES_ABOVE, ROWS_BELOW = 12, 5
# Without a clear header, a table needs this many rows; and this many, if they could be settings.
FEW_ROWS, MANY_ROWS = 3, 20
# A row that could be a setting counts for this much, in judging which table is the longest.
SETTING_WEIGHT = 0.1
# At least this share of a header's names differ from each other.
DISTINCT_NAMES = 0.7


@dataclass(frozen=True)
class Repeat:
    """Among a table's rows, these lines bring its header again."""

    lines: range
    has_title: bool  # or anything else above the header


@dataclass
class Table:
    """Positions count the file's lines from 0. The rows of data run from ``first`` up to ``stop``."""

    shape: Shape
    first: int
    stop: int
    rows: int
    header: Header | None
    has_doubtful_header: bool = False  # It could be just one more setting.
    touches_last: bool = False  # Nothing but rows lies between it and the table before.
    widths: set[int] = field(default_factory=set)
    repeats: list[Repeat] = field(default_factory=list)
    lines: range = range(0)  # all that are its own, with the text above it

    @property
    def names(self) -> list[str]:
        return _trimmed(self.header)

    @property
    def top(self) -> int:
        """This is the position of its header, or else of its first row."""
        return self.first if self.header is None or self.header.position is None else self.header.position

    @property
    def could_be_settings(self) -> bool:
        if not self.shape.is_labelled:
            return False
        if self.header and not self.has_doubtful_header:
            return False
        return self.rows < MANY_ROWS or len(self.shape.numeric) == 1

    @property
    def weight(self) -> float:
        return SETTING_WEIGHT * self.rows if self.could_be_settings else self.rows

    @property
    def is_substantial(self) -> bool:
        shape = self.shape
        if self.could_be_settings:
            return self.weight > FEW_ROWS
        if not self.header:
            return self.rows >= (FEW_ROWS if shape.is_mostly_values and shape.width > 1 else MANY_ROWS)
        is_clear = shape.is_mostly_values or (shape.delimiter != WHITESPACE and not shape.is_labelled)
        return self.rows >= FEW_ROWS or (is_clear and shape.width > 1)

    def has_room_for(self, shape: Shape) -> bool:
        """Tells whether rows of this shape could be its own."""
        own = self.shape
        if shape.is_labelled != own.is_labelled and (shape.is_labelled or not self.is_substantial):
            return False
        if shape.width == own.width == 1:
            return True
        if shape.delimiter != own.delimiter:
            return False
        if shape.delimiter == WHITESPACE:
            is_prose = shape.words > own.words + 1 and len(shape.numeric) < len(own.numeric)
            has_longer_name = shape.words > 0 and len(shape.numeric) == len(own.numeric)
            return has_longer_name or (shape.width in self.widths and not is_prose)
        return shape.width in self.widths or (shape.cells == own.cells and shape.width < max(self.widths))


def find_tables(lines: Sequence[bytes], delimiters: Sequence[str]) -> list[Table]:
    """Returns the tables in their order. There are none if no line holds a value."""
    search = _Search(lines, delimiters)
    for run in runs_of(search.shapes):
        search.take(run)
    return search.finished()


class _Search:
    def __init__(self, lines: Sequence[bytes], delimiters: Sequence[str]) -> None:
        self._lines = lines
        self.shapes = shapes_of(lines, delimiters)
        self._tables: list[Table] = []
        self._slight: list[Table] = []  # those since the last table, which may yet grow into one

    def take(self, run: Run) -> None:
        if run.rows == 1 and self._is_series_with_no_corner(run.start):
            return
        open_tables = [*self._slight[-1:], *self._tables[-1:]]
        if len(open_tables) > 1 and not open_tables[0].header:
            open_tables.reverse()
        owner = next((table for table in open_tables if self._may_continue(table, run)), None)
        header = self._header_of(run, owner)
        if header and self._tables and _trimmed(header) == self._tables[-1].names:
            owner = self._tables[-1]
            self._note_repeat(owner, header)
        elif header and not (owner and self._is_among_rows(header, run, owner)):
            owner = None
        if owner is None:
            owner = self._new_table(run, header)
            self._slight.append(owner)
        self._extend(owner, run)

    def finished(self) -> list[Table]:
        tables = self._tables or sorted(self._slight, key=lambda table: -table.weight)[:1]
        start = 0
        for table in tables:
            table.lines = range(start, self._end_of(table))
            start = table.lines.stop
        if len(tables) == 1 and not any(_are_settings_below(each, tables[0]) for each in self._slight):
            tables[0].lines = range(len(self._lines))
        return tables

    def _may_continue(self, table: Table, run: Run) -> bool:
        shape, own = run.shape, table.shape
        is_alike = (shape.delimiter, shape.is_labelled) == (own.delimiter, own.is_labelled)
        is_lined_up = shape.delimiter == WHITESPACE and b"  " in self._lines[run.start]
        if (
            table.stop == run.start
            and is_alike
            and (shape.is_mostly_values or is_lined_up or not shape.is_labelled)
        ):
            return True  # Straight after a table's rows, even ragged ones are its own.
        if not table.has_room_for(shape):
            return False
        if shape.is_labelled and shape.width == 2 < own.width and self._end_of(table) < run.start:
            return False  # In a sheet, a setting is padded to the width of the table above it.
        # Lines that are scattered through prose do not add up to a table.
        between = (at for at in range(table.stop, run.start) if self._lines[at].strip())
        return table.is_substantial or not (
            own.is_labelled and any(self._is_no_row(at, own) for at in between)
        )

    def _new_table(self, run: Run, header: Header | None) -> Table:
        first = max(run.start, header.start) if header else run.start
        table = Table(shape=run.shape, first=first, stop=first, rows=run.start - first, header=header)
        if header:
            table.widths.add(used_width(header.names or ()))
            table.has_doubtful_header = run.shape.is_labelled and self._is_among_settings(table)
        if self._slight:
            table.touches_last = self._slight[-1].touches_last and self._slight[-1].stop == run.start
        elif self._tables:
            table.touches_last = self._tables[-1].stop == run.start
        return table

    def _is_among_settings(self, table: Table) -> bool:
        """Settings have more of their kind just above, or mix numbers, dates and words in one column."""
        shape, above = table.shape, table.top - 1
        is_clear_above = above < (self._tables[-1].stop if self._tables else 0)
        if shape.width == 2 and not is_clear_above and filled(self._cells(above, shape)) == 2:
            return True
        if len(shape.numeric) == 1 and table.names[0] == ROW_NAME:
            return True
        return shape.width - 1 in shape.numeric and len(self._kinds_of_last_cell(table)) > 1

    def _kinds_of_last_cell(self, table: Table) -> set[str]:
        kinds = set()
        for at in range(table.first, min(table.first + ROWS_BELOW, len(self._lines))):
            # A line of words is its own only if more of its rows follow.
            shape = next(filter(None, self.shapes[at : at + 2]), None)
            cells = [cell.strip() for cell in self._cells(at, table.shape) if cell.strip()]
            if not (shape and shape.is_labelled and len(cells) > 1):
                break
            if len(shape.numeric) == len(table.shape.numeric) and not is_missing(cells[-1]):
                kinds.add("date" if is_date(cells[-1]) else "number" if is_value(cells[-1]) else "word")
        return kinds

    def _extend(self, table: Table, run: Run) -> None:
        table.stop = run.stop
        table.rows += run.rows
        table.widths.add(run.shape.width)
        if self._tables and table is self._tables[-1]:
            self._slight.clear()
        elif table.is_substantial:
            self._slight.clear()
            if table.touches_last and not table.header:
                last = self._tables[-1]
                last.stop, last.rows, last.widths = (
                    table.stop,
                    last.rows + table.rows,
                    last.widths | table.widths,
                )
            else:
                self._tables.append(table)

    def _note_repeat(self, table: Table, header: Header) -> None:
        assert header.position is not None
        start = min(self._end_of(table), header.position)
        table.repeats.append(Repeat(range(start, header.start), has_title=header.position > start))

    def _header_of(self, run: Run, owner: Table | None) -> Header | None:
        """Finds the names that stand over a run, and below all that came before."""
        if owner and owner.stop == run.start:
            return None
        if self._is_series_with_no_corner(run.start - 1):
            return Header(self._cells(run.start - 1, run.shape), run.start - 1, run.start)
        settled = [table for table in self._slight[-LINES_ABOVE:] if table.header] or self._tables
        top = max(settled[-1].stop if settled else 0, run.start - LINES_ABOVE)
        if self._may_hold_names(range(top, run.start), owner) and (header := self._names_above(run, top)):
            return header
        if run.shape.is_labelled and run.rows > 1:
            first, second = (self._cells(at, run.shape) for at in (run.start, run.start + 1))
            if is_series(first, run.shape.numeric) and not is_series(second, run.shape.numeric):
                return Header(first, run.start, run.start + 1)
        return None

    def _is_series_with_no_corner(self, at: int) -> bool:
        """Over a plate of wells, the row that numbers the columns has no label of its own."""
        if not 0 <= at < len(self._lines) - 1:
            return False
        shape, below = self.shapes[at], self.shapes[at + 1]
        if not (shape and below) or shape.is_labelled or not below.is_labelled or 0 in shape.numeric:
            return False
        return is_series(self._cells(at, shape), shape.numeric)

    def _may_hold_names(self, above: range, owner: Table | None) -> bool:
        """This spares a search at each blank line or bad cell of a long table."""
        written = [at for at in above if self._lines[at].strip()]
        if owner is None or not owner.is_substantial:
            return bool(written)
        first_name = [name.encode() for name in owner.names[:1]]
        return any(
            self.shapes[at] is None or any(name in self._lines[at] for name in first_name) for at in written
        )

    def _names_above(self, run: Run, top: int) -> Header | None:
        shape, window = run.shape, range(top, min(run.stop, run.start + ROWS_BELOW))
        block = Block(shape.width, shape.numeric, shape.delimiter == WHITESPACE, start=run.start - top)
        rows = [self._cells(at, shape) for at in window]
        # Names may stand over further columns, which these rows leave empty.
        block = block if block.by_spaces else replace(block, width=shape.cells)
        found = find_header(
            rows, block, "", None, [self._lines[at].decode(errors="replace") for at in window]
        )
        names = _trimmed(found)
        if found.position is None or len(set(names)) < DISTINCT_NAMES * len(names):
            return None
        values, words = block.tally(found.names or ())
        names_the_first = not shape.is_labelled and not is_value(names[0]) and run.rows >= FEW_ROWS
        if words <= values and not (names_the_first and shape.width > 2):
            return None
        return Header(found.names, top + found.position, top + found.start)

    def _is_among_rows(self, header: Header, run: Run, table: Table) -> bool:
        """Tells whether a likely header is rather a comment or a row of bad cells, in a table that goes on below it."""
        assert header.position is not None
        names, shape = _trimmed(header), run.shape
        if header.position == run.start or not (table.header or table.is_substantial):
            return False
        shares_a_name = not set(names).isdisjoint(table.names)
        if self._is_comment(header.position) and not (table.header and self._is_comment(table.top)):
            return True
        if any(map(is_value, names)) and not shares_a_name:
            return True
        between = [at for at in range(table.stop, header.position) if self._is_no_row(at, shape)]
        if not between and sorted(names) == sorted(table.names):
            return True  # The rows below it will be put in the first order.
        if table.shape.width == 1:
            return not (between and table.header)
        if any(filled(self._cells(at, shape)) for at in between):
            return False
        if not between and unit_share(names) > 0.5 and max(map(len, names)) > 1:
            return True
        # Among columns of text, a row with a word for a number or two is likelier than a header.
        is_like_a_row = shape.words > 0 and len(shape.numeric) < (2 if between else 3)
        is_like_a_row = is_like_a_row and shape.numeric <= table.shape.numeric
        return is_like_a_row and not (shares_a_name or has_usual_names(names))

    def _end_of(self, table: Table) -> int:
        """Rows with every value missing may follow the last that has some."""
        block = Block(table.shape.cells, table.shape.numeric, table.shape.delimiter == WHITESPACE)
        for at in range(table.stop, len(self._lines)):
            row = self._cells(at, table.shape)
            if self._is_no_row(at, table.shape) or any(block.tally(row)):
                return at
        return len(self._lines)

    def _is_no_row(self, at: int, shape: Shape) -> bool:
        row = self._cells(at, shape)
        return len(row) != shape.cells or filled(row) < min(2, shape.width) or is_rule(row)

    def _is_comment(self, at: int) -> bool:
        return bool(COMMENT_MARK.match(self._lines[at][:20].decode(errors="replace")))

    def _cells(self, at: int, shape: Shape) -> list[str]:
        return cells_of(self._lines[at], shape.delimiter)


def _are_settings_below(slight: Table, table: Table) -> bool:
    return (
        slight.first > table.stop
        and slight.shape.is_labelled
        and table.is_substantial
        and not slight.touches_last
    )


def _trimmed(header: Header | None) -> list[str]:
    return [name.strip() for name in header.names or () if name.strip()] if header else []
