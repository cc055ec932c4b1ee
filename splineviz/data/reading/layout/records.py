"""Cuts text into records and cells (RFC 4180), and works out the delimiter."""

import csv
import re
from collections.abc import Iterator
from functools import cache

from splineviz.data.habits import DELIMITERS, WHITESPACE
from splineviz.data.reading.layout.block import WORDS_WEIGHT, filled, shape_weights

# Spaces also occur within cells, and commas within numbers, so these readings must do clearly better.
SPACE_HANDICAP, ONE_COLUMN_HANDICAP = 0.7, 0.4
# For each row, if all have the same number of cells: that tells the delimiter of a table of words.
EVEN_BONUS = 0.15


def records(text: bytes, delimiter: str, start: int = 0) -> Iterator[bytes]:
    """Yields each record with its line end. A quotation mark that is never properly closed is plain text."""
    return filter(None, (match[0] for match in _record_pattern(delimiter).finditer(text, start)))


def cells_of(record: bytes, delimiter: str) -> list[str]:
    line = record.decode(errors="replace").removesuffix("\n")
    if delimiter == WHITESPACE:
        line = line.replace("\t", " ").strip(" ")
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter != "\t"))
        except csv.Error:  # an enormous cell
            pass
    return list(filter(None, line.split(" "))) if delimiter == WHITESPACE else line.split(delimiter)


def has_open_quote(record: bytes, delimiter: str) -> bool:
    edge = re.escape(delimiter).encode()
    closed = re.sub(rb'(?:^|(?<=%b)) *"(?:[^"]|"")*+"' % edge, b"x", record)
    return bool(re.search(rb'(?:^|%b) *"' % edge, closed))


def sniff(head: bytes, usual: str | None = None) -> str:
    """The delimiter that gives the most rows of one width, holding the most numbers and dates.

    A ``usual`` one is tried too, and wins a tie.
    """
    candidates = filter(None, (usual, *DELIMITERS.values()))
    scores = {delimiter: _score(head, delimiter) for delimiter in candidates if delimiter.encode() in head}
    lines = [[line] for line in head.decode(errors="replace").split("\n") if line.strip()]
    numbers = shape_weights(lines).get(1, 0) - WORDS_WEIGHT * len(lines)
    if max(scores.values(), default=0) > ONE_COLUMN_HANDICAP * max(numbers, 0):
        return max(scores, key=scores.__getitem__)
    return ","


def _score(head: bytes, delimiter: str) -> float:
    rows = [cells_of(record, delimiter) for record in records(head, delimiter)]
    weights = shape_weights([row for row in rows if filled(row)])
    best = max((weight for width, weight in weights.items() if width > 1), default=0.0)
    if delimiter == WHITESPACE:
        return SPACE_HANDICAP * best
    is_even = len(weights) == 1 and best > 0
    return best + EVEN_BONUS * len(rows) if is_even else best


@cache
def _record_pattern(delimiter: str) -> re.Pattern[bytes]:
    if delimiter == WHITESPACE:
        return re.compile(rb"[^\n]*\n?")
    edge = re.escape(delimiter).encode()
    cell = rb'(?> *"(?:[^"]++|"")*+" *(?=%b|\n|\Z)|[^%b\n]*+)' % (edge, edge)
    return re.compile(rb'[^"\n]*+(?:\n|\Z)|%b(?:%b%b)*+\n?' % (cell, edge, cell))
