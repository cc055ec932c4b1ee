"""Text whose columns are lined up by spaces, where a cell may be empty or hold spaces itself."""

import re
from collections.abc import Sequence
from itertools import pairwise

from splineviz.data.reading.layout.block import COMMENT_MARK, is_missing, is_rule, is_value
from splineviz.data.reading.layout.evidence import reads_as_prose

# So many lines above the rows may be names or units, and so many rows show what each column holds.
HEADER_LINES, ROWS_LOOKED_AT = 5, 2000
_INK = bytes(byte not in b" \n" for byte in range(256))

Span = tuple[int, int]


def with_tabs(records: Sequence[bytes], data: range) -> list[bytes] | None:
    """Puts tabs between the columns. It returns None unless they line up, and splitting at spaces would go wrong."""
    lines = [record.decode(errors="replace").rstrip() for record in records]
    rows = [line for line in lines[data.start : data.stop] if _could_be_row(line)]
    if len({len(row.split()) for row in rows}) < 2 or not any("  " in row for row in rows):
        return None
    if any("\t" in row or '"' in row for row in rows):
        return None
    sample = rows[:: 1 + len(rows) // ROWS_LOOKED_AT]
    spans = _joined_where_words_run_on(_inked_spans(rows), sample)
    if len(spans) < 2 or any(_holds_several_values(cell) for row in sample for cell in _cut(row, spans)):
        return None
    above = range(max(data.start - HEADER_LINES, 0), data.start)
    headers = {at: names for at in above if (names := _names(lines[at], spans))}
    is_last_named = any(names[-1] for names in headers.values())
    if not is_last_named and all(_is_whole_but_for_its_end(row, spans) for row in rows):
        return None
    tabbed = list(records)
    for at, names in headers.items():
        tabbed[at] = "\t".join(names).encode() + b"\n"
    for at in range(data.start, len(lines)):
        if _could_be_row(lines[at]) and (at < data.stop or _keeps_to(lines[at], spans)):
            cells = "\t".join(_cut(lines[at], spans))
            # A last row that was cut off must still show as short.
            tabbed[at] = (cells + "\n" if records[at].endswith(b"\n") else cells.rstrip("\t")).encode()
    return tabbed


def _could_be_row(line: str) -> bool:
    return not COMMENT_MARK.match(line) and any(map(is_value, line.split()))


def _inked_spans(rows: Sequence[str]) -> list[Span]:
    """Finds the stretches of positions at which some row has a character."""
    ink = 0
    for row in rows:
        ink |= int.from_bytes(row.encode("ascii", "replace").translate(_INK), "little")
    return [match.span() for match in re.finditer(b"\x01+", ink.to_bytes(max(map(len, rows)), "little"))]


def _joined_where_words_run_on(spans: list[Span], rows: Sequence[str]) -> list[Span]:
    """The space within some names may fall at the same position in each, where the shorter names have ended."""
    joined = spans[:1]
    for (_, last_stop), (start, stop) in pairwise(spans):
        pairs = [(row[joined[-1][0] : last_stop], row[start:stop].strip()) for row in rows]
        before = [left for left, right in pairs if right]
        runs_on = all(row[last_stop - 1] != " " for row in rows if row[start:stop].strip())
        is_words = not any(is_value(left.strip()) or is_missing(left) for left in before)
        if start == last_stop + 1 and len(before) < len(rows) and runs_on and is_words:
            joined[-1] = (joined[-1][0], stop)
        else:
            joined.append((start, stop))
    return joined


def _cut(line: str, spans: Sequence[Span]) -> list[str]:
    return [line[start:stop].strip() for start, stop in spans]


def _keeps_to(line: str, spans: Sequence[Span]) -> bool:
    return " ".join(_cut(line, spans)).split() == line.split()


def _holds_several_values(cell: str) -> bool:
    return sum(map(is_value, cell.split())) > 1


def _is_whole_but_for_its_end(row: str, spans: Sequence[Span]) -> bool:
    """A remark after some rows, with no name over it, makes no column."""
    return all(len(cell.split()) == 1 for cell in _cut(row, spans[:-1]))


def _names(line: str, spans: Sequence[Span]) -> list[str] | None:
    """Splits a line above the rows into a name for each column: by their count, or else by where they stand."""
    if mark := COMMENT_MARK.match(line):
        line = " " * mark.end() + line[mark.end() :]
    words, is_lined_up = line.split(), "  " in line.strip()
    if len(words) < 2 or is_rule(words) or reads_as_prose(words, is_lined_up):
        return None
    for names in (re.split(r"\s{2,}", line.strip()), words):
        if len(names) == len(spans):
            return names
    if not is_lined_up:
        return None
    names = [""] * len(spans)
    for word in re.finditer(r"\S+", line):
        overlaps = [min(stop, word.end()) - max(start, word.start()) for start, stop in spans]
        column = overlaps.index(max(overlaps))
        names[column] = f"{names[column]} {word[0]}".strip()
    return names
