"""Takes a row above the block of data for the column names, if there is good evidence."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from engine.core.errors import InputError, Note
from splineviz.data.reading.layout.block import COMMENT_MARK, Block, Row, Rows, filled, is_rule, is_value
from splineviz.data.reading.layout.evidence import (
    has_usual_names,
    name_score,
    reads_as_clauses,
    reads_as_prose,
    unit_share,
)
from splineviz.data.reading.values.dates import is_date
from splineviz.data.rows import list_rows

# How many rows of words above the data may be names or units, and how many others may lie among them.
MAX_CANDIDATES, MAX_BETWEEN = 5, 3
CLEAR_LEAD = 0.2
ROW_NAME = "row name"
_NUMBERED_NAME = re.compile(
    r"\W*(?P<key>name|col|column|field|var|variable|channel)[ _#]*(?P<number>\d+)"
    r"\s*[-=:.)]?\s+(?P<name>[^\W\d][^:]*).*",
    re.IGNORECASE,
)
_LABEL = re.compile(r"(data|columns?|fields|variables|names)\s*[:=]|~\w+", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """``position`` is that of the names among the rows, and ``start`` that of the first row of data."""

    names: list[str] | None
    position: int | None
    start: int
    notes: list[Note] = field(default_factory=list)


def find_header(
    rows: Rows, block: Block, file: str, wanted: int | None, lines: Sequence[str] = (), offset: int = 0
) -> Header:
    """Finds the column names, or takes them from the ``wanted`` row.

    ``lines`` are the rows as written, if the file is text. The file has ``offset`` rows above these.
    """
    if not any(map(filled, rows)):
        raise InputError(f"{file} is empty. Choose a file with a table in it.")
    search = _Search(rows, block, lines, offset)
    if wanted and (wanted - offset > len(rows) or not filled(rows[wanted - offset - 1])):
        raise InputError(f"Row {wanted} of {file} is empty or too far down to be its header. Choose another.")
    header = search.given(wanted - offset - 1) if wanted else search.found()
    if wanted == 0 and header.position is not None:
        may_be_data = block.start is None or block.tally(rows[header.position])[0]
        header = Header(None, None, header.position if may_be_data else header.start)
    passed = [offset + at + 1 for at in range(header.start) if filled(rows[at]) and at != header.position]
    if header.names is None and wanted is None:
        above = f" Passed over above the data: {list_rows(np.array(passed))}." if passed else ""
        message = (
            f"No row of column names was found, so the columns are numbered.{above} If there is one, set the "
            "header row; or give the names. If the columns are split wrongly, set the delimiter or the decimal mark."
        )
        header.notes.append(Note("no_header", message, warning=bool(passed)))
    elif passed:
        header.notes.append(
            Note("passed_over", f"Passed over above the data: {list_rows(np.array(passed))}.")
        )
    return header


class _Search:
    def __init__(self, rows: Rows, block: Block, lines: Sequence[str], offset: int) -> None:
        self._rows, self._block, self._lines = rows, block, lines
        self._first_number = offset + 1
        self._body = [row for row in rows[block.start or 0 :] if block.has_width(row) and filled(row)][:50]

    def found(self) -> Header:
        rows, block = self._rows, self._block
        if block.start is None:
            whole = (
                at for at, row in enumerate(rows) if block.has_width(row) and 2 * filled(row) >= block.width
            )
            first = next((at for at in whole if not is_rule(rows[at])), 0)
            return Header(list(rows[first]), first, first + 1)
        if block.series_at is not None:
            return Header(list(rows[block.series_at]), block.series_at, block.start)
        if listed := self._counted_names(block.start):
            return listed
        candidates = dict(self._candidates(block.start))
        if not candidates:
            start = self._start_below(-1, is_named=False)
            if start and (spaced := self._spaced_names(start - 1)):
                return Header(spaced, start - 1, start)
            return self._numbered_names(start) or Header(None, None, start)
        scores = {at: self._score(at, names) for at, names in candidates.items()}
        close = sorted(at for at in scores if scores[at] > max(scores.values()) - CLEAR_LEAD)
        # Names come before units. But in a narrow table, a line such as "Station,Hilltop" may come before the names.
        is_narrow = block.width < 3 and len(block.numeric) == block.width
        at = close[-1] if is_narrow or (block.by_spaces and close[-1] - close[0] >= len(close)) else close[0]
        # Repeated words below a full row of names are units, and not names under headings that span them.
        is_full = len({name.strip() for name in candidates[at]} - {""}) >= block.width
        spanned = (each for each in sorted(candidates) if self._merged(each, candidates[each]))
        at = next((each for each in spanned if each < at or not is_full), at)
        names = self._merged(at, candidates[at]) or candidates[at]
        header = Header(names, at, self._start_below(at))
        if len(close) > 1 and at in close:
            others = list_rows(np.array([each + self._first_number for each in close if each != at]))
            message = (
                f"Row {at + self._first_number} was taken for the column names, and not {others}. "
                "If that is wrong, set the header row."
            )
            header.notes.append(Note("header_assumed", message, warning=True))
        return header

    def given(self, at: int) -> Header:
        """Whatever the row holds, its names are put over the columns somehow."""
        start, width = self._start_below(at), self._block.width
        if names := self._names(at):
            return Header(self._merged(at, names) or names, at, start)
        names = self._unmarked(at)
        if filled(names) == 1 and len(names[0].split()) == width:
            return Header(names[0].split(), at, start)
        if self._block.by_spaces:
            names = self._by_position(at) or [*names[: width - 1], " ".join(names[width - 1 :])]
        if len(self._unmarked(at)) == width:
            return Header(self._unmarked(at), at, start)
        message = (
            f"Row {at + self._first_number} has {len(self._unmarked(at))} name(s) and the data have {width} columns, "
            "so check which name went to which. If any is wrong, give the names."
        )
        return Header(names, at, start, [Note("header_assumed", message, warning=True)])

    def _candidates(self, start: int) -> Iterator[tuple[int, list[str]]]:
        """Yields rows of names upwards from the data, until something that is neither names nor units comes between."""
        block, found, between = self._block, 0, 0
        for at in range(start - 1, -1, -1):
            row = self._rows[at]
            is_data = not found and self._could_be_data(row, strictly=True)
            if not filled(row) or is_rule(row) or is_data:
                continue
            names = self._names(at)
            if names and not self._is_prose(at, names) and not (between and block.is_comment(row)):
                yield at, names
                found += 1
                # Above names that stand clear, there may be another small table.
                if not self._could_be_data(row) and self._has_values_above(at):
                    return
            elif unit_share(self._unmarked(at)) < 0.5 and not (
                self._could_be_data(row) or self._is_misshapen(row)
            ):
                if (found and not block.is_comment(row)) or (block.by_spaces and not block.is_comment(row)):
                    return
                between += not block.is_comment(row) or not between
            if found == MAX_CANDIDATES or between > MAX_BETWEEN:
                return

    def _has_values_above(self, at: int) -> bool:
        """A title may come between."""
        fewest = min(2, self._block.width)
        above = next((row for row in reversed(self._rows[:at]) if filled(row) >= fewest), [])
        return self._block.has_width(above) and self._block.tally(above)[0] > 0

    def _names(self, at: int) -> list[str] | None:
        """The row as a name for each column, if it fits them."""
        block, cells = self._block, self._unmarked(at)
        if block.by_spaces and len(cells) != block.width:
            groups = re.split(r"\s{2,}|\t", self._unmarked_line(at).strip())
            is_labelled = cells and (
                _LABEL.fullmatch(cells[0]) or (groups[0] == cells[0] and cells[0][-1] == ":")
            )
            if is_labelled and len(cells) == block.width + 1:
                return cells[1:]
            if len(cells) == block.width - 1 and (date := self._date_before_time()) is not None:
                return [*cells[: date + 1], f"{cells[date]} time", *cells[date + 1 :]]
            if len(groups) == block.width > 1:
                return groups
        columns = sorted({column for row in self._body for column, cell in enumerate(row) if cell.strip()})
        used = columns[-1] + 1 if columns else 0
        if 1 < len(cells) == filled(cells) == len(columns) < used:
            # Doubled delimiters in the rows leave empty columns, which the names pass over.
            named = dict(zip(columns, cells, strict=True))
            return [named.get(column, "") for column in range(used)]
        if len(cells) == block.width - 1 < used and cells and self._has_row_names():
            return [ROW_NAME, *cells]  # R's write.table gives its row names no heading.
        fits = len(cells) == block.width if block.by_spaces else len(cells) >= used
        is_full = 2 * filled(cells) >= max(map(filled, self._body), default=0)
        return cells if fits and is_full and filled(cells) else None

    def _is_prose(self, at: int, names: list[str]) -> bool:
        block = self._block
        if not block.tally(names)[1]:
            return True
        if (
            block.tally(names)[0] == 1
            and (block.by_spaces or block.is_comment(self._rows[at]))
            and block.width == 2
        ):
            return True  # a setting, such as "Version 2.1"
        if block.by_spaces:
            line = self._unmarked_line(at).strip()
            return reads_as_prose(
                [name for name in names if name != ROW_NAME], bool(re.search(r'\s\s|\t|^".*"$', line))
            )
        if block.width == 1:
            return ":" in names[0] or (block.is_comment(self._rows[at]) and len(names[0].split()) > 1)
        # Prose puts a space after a comma, where these data do not.
        line, first = (self._lines[at], self._lines[block.start or 0]) if self._lines else ("", "")
        is_spaced = line.count(", ") == len(names) - 1 and "," in first and ", " not in first
        return is_spaced and reads_as_clauses(names)

    def _score(self, at: int, names: list[str]) -> float:
        block = self._block
        own = {
            row[column].strip()
            for row in self._body
            for column in range(block.width)
            if column not in block.numeric
        }
        repeats_data = any(name.strip() in own - {""} for name in names) and names not in self._body
        penalties = block.is_comment(self._rows[at]), bool(filled(names[block.width :])), repeats_data
        return name_score(names[: max(block.width, filled(names))]) - 0.6 * sum(penalties)

    def _merged(self, at: int, names: list[str]) -> list[str] | None:
        """Joins repeated names to the headings above them, if those each span some columns."""
        lower = [name.strip() for name in names]
        if not at or self._block.by_spaces or len(set(filter(None, lower))) == filled(lower):
            return None
        upper = [cell.strip() for cell in [*self._rows[at - 1], *[""] * len(lower)][: len(lower)]]
        heading, joined = "", []
        for above, below in zip(upper, lower, strict=True):
            heading = above or heading
            joined.append(f"{heading} {below}".strip() if below else above)
        spans = any(below and not above for above, below in zip(upper, lower, strict=True))
        return (
            joined if spans and filled(upper) and len(set(filter(None, joined))) == filled(joined) else None
        )

    def _spaced_names(self, at: int) -> list[str] | None:
        """Reads names that have spaces between them, though the rows have another delimiter."""
        cells, width = self._unmarked(at), self._block.width
        if self._block.by_spaces or len(cells) != 1 or width < 2 or not self._lines:
            return None
        groups = re.split(r"\s{2,}", cells[0].strip())
        names = groups if len(groups) == width else cells[0].split()
        if len(names) != width or any(map(is_value, names)) or reads_as_prose(names, len(groups) == width):
            return None
        is_over_tabs = width > 2 and "\t" in self._lines[self._block.start or 0]
        return names if is_over_tabs or has_usual_names(names) else None

    def _numbered_names(self, start: int) -> Header | None:
        """Reads names that are listed with their columns' numbers, as in "# column 2: depth"."""
        lists: dict[str, dict[int, tuple[int, str]]] = defaultdict(dict)
        for at in range(start):
            line = self._lines[at] if self._lines else " ".join(self._rows[at])
            if match := _NUMBERED_NAME.fullmatch(line.strip()):
                lists[match["key"].casefold()][int(match["number"])] = at, match["name"].strip()
        width = self._block.width
        for listed in lists.values():
            if list(listed) in (list(range(width)), list(range(1, width + 1))):
                return Header([name for _, name in listed.values()], min(listed.values())[0], start)
        return None

    def _counted_names(self, start: int) -> Header | None:
        """Reads a header that gives the number of columns and then a name on each line, as Geo-EAS files do."""
        count = start - self._block.width - 1
        if (
            count < 0
            or self._block.width < 2
            or [cell.strip() for cell in self._rows[count]] != [str(self._block.width)]
        ):
            return None
        listed = [row[0].strip() if len(row) == 1 else " ".join(row) for row in self._rows[count + 1 : start]]
        return Header(listed, count + 1, start) if all(listed) and not any(map(is_value, listed)) else None

    def _start_below(self, header: int, is_named: bool = True) -> int:
        """Rows with a bad cell or no values at all may come before the first clean ones."""
        block = self._block
        if block.start is None or header >= block.start:
            return header + 1
        start = block.start
        if is_named and self._numbers_the_columns(self._rows[start]):
            return start + 1
        for at in range(start - 1, header, -1):
            row = self._rows[at]
            is_dashes = {cell.strip() for cell in row} <= {"", "-"}  # as in a row of units
            is_data = self._could_be_data(row) and not is_dashes and (is_named or block.tally(row)[0])
            if is_data or (is_named and self._is_misshapen(row)):
                start = at
            elif filled(row) and not is_named and not block.is_comment(row):
                break
        return start

    def _could_be_data(self, row: Row, strictly: bool = False) -> bool:
        block = self._block
        if not filled(row) or block.is_comment(row) or is_rule(row) or not block.has_width(row):
            return False
        if row[0].endswith(":"):
            return False
        values, words = block.tally(row)
        if strictly or not words:
            return not words
        is_lone_bad_cell = words == 1 and len(block.numeric) < filled(row) and unit_share(row) == 0
        return (values >= words and unit_share(row) < 0.5) or is_lone_bad_cell

    def _numbers_the_columns(self, row: Row) -> bool:
        """Statistical tables put 1, 2, 3 … under their names, often in brackets."""
        cells = [cell.strip() for cell in row if cell.strip()]
        counted = [str(number + 1) for number in range(len(cells))]
        if len(cells) < 3 or [cell.strip("()") for cell in cells] != counted:
            return False
        below = [each for each in self._body[1:] if len(each) == len(row)]
        longer = sum(all(len(each[at].strip()) > 2 for each in below) for at in range(len(row)))
        return cells != counted or (len(below) > 3 and longer >= (1 if len(cells) > 3 else 2))

    def _is_misshapen(self, row: Row) -> bool:
        block = self._block
        return (
            not (block.has_width(row) or block.is_comment(row))
            and block.tally(row) > (1, 0)
            and not block.tally(row)[1]
        )

    def _date_before_time(self) -> int | None:
        """Spaces split a timestamp in two, though it has one name."""
        pairs = enumerate(pairwise(self._body[0])) if self._body else ()
        return next((at for at, (day, time) in pairs if is_date(day) and is_date(time) and ":" in time), None)

    def _has_row_names(self) -> bool:
        firsts = [row[0].strip() for row in self._body]
        is_quoted = bool(self._lines) and self._lines[self._block.start or 0].startswith('"')
        is_count = all(map(str.isdigit, firsts)) and (is_quoted or firsts[:1] == ["1"])
        is_label = 0 not in self._block.numeric or is_count
        return is_label and len(set(firsts)) == len(firsts)

    def _unmarked(self, at: int) -> list[str]:
        row = list(self._rows[at])
        mark = COMMENT_MARK.match(row[0]) if row else None
        if mark is None:
            return row
        rest = row[0][mark.end() :]
        if self._block.by_spaces:
            return [rest, *row[1:]] if rest else row[1:]
        # "#", "# of cases" and "% cover" can be names.
        has_company = at > 0 and "".join(self._rows[at - 1]).lstrip().startswith(mark[1][0])
        is_name = not rest or rest.startswith("of ") or (mark[1] == "%" and not has_company)
        return row if is_name else [rest, *row[1:]]

    def _unmarked_line(self, at: int) -> str:
        line = self._lines[at].rstrip()
        mark = COMMENT_MARK.match(line)
        return " " * mark.end() + line[mark.end() :] if mark else line

    def _by_position(self, at: int) -> list[str] | None:
        """Each name goes to the column that it stands over."""
        groups = list(re.finditer(r"\S+(?: \S+)*", self._unmarked_line(at)))
        if self._block.start is None or len(groups) < 2:
            return None
        cells = list(re.finditer(r"\S+", self._lines[self._block.start]))[: self._block.width]
        names = [""] * self._block.width
        for group in groups:
            nearest = int(np.argmin([abs(sum(cell.span()) - sum(group.span())) for cell in cells]))
            names[nearest] = f"{names[nearest]} {group[0]}".strip()
        return names
