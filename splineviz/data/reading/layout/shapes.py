"""Says of each line, taken alone, whether it could be a row of data, and of what shape."""

import re
import string
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from splineviz.data.habits import WHITESPACE
from splineviz.data.reading.layout.block import (
    COMMENT_MARK,
    LOOKED_AT,
    Row,
    is_format_row,
    is_value,
    says_something,
)
from splineviz.data.reading.layout.records import SPACE_HANDICAP, cells_of

_NUMBER, _PADDING, _DIGIT = re.compile(rb"[-+]?\d[\d.]*"), re.compile(rb"  +"), re.compile(rb"\d")
_LETTERS_ALIKE = bytes.maketrans(string.ascii_letters.encode(), b"a" * len(string.ascii_letters))


@dataclass(frozen=True)
class Shape:
    """It describes a line that holds numbers or dates."""

    delimiter: str
    cells: int
    width: int  # up to the last cell that is filled
    numeric: frozenset[int]
    words: int
    is_labelled: bool  # It starts with a word.

    @property
    def is_mostly_values(self) -> bool:
        return len(self.numeric) > self.words


@dataclass(frozen=True)
class Run:
    """The lines from ``start`` up to ``stop`` have much the same shape."""

    start: int
    stop: int
    shape: Shape

    @property
    def rows(self) -> int:
        return self.stop - self.start


def shapes_of(lines: Sequence[bytes], delimiters: Sequence[str]) -> list[Shape | None]:
    """Gives each line its shape, or None if it is blank, text or a comment. An earlier delimiter wins a tie."""
    known: dict[bytes, Shape | None] = {}
    shapes = []
    for line in lines:
        # Lines that differ only in their figures and letters have one shape, so few need a close look.
        outline = _NUMBER.sub(b"0", line).translate(_LETTERS_ALIKE)
        if b"  " in outline:
            outline = _PADDING.sub(b"  ", outline)
        if outline not in known:
            known[outline] = _shape(line, delimiters) if _DIGIT.search(line) else None
        shapes.append(known[outline])
    return shapes


def runs_of(shapes: Sequence[Shape | None]) -> Iterator[Run]:
    start = 0
    for _, alike in groupby(
        shapes, lambda shape: shape and (shape.delimiter, shape.cells, shape.is_labelled)
    ):
        own = list(alike)
        if first := own[0]:
            sample = list(filter(None, own[:LOOKED_AT]))
            numeric = first.numeric.union(*(shape.numeric for shape in sample))
            width = max(shape.width for shape in sample)
            if (numeric, width) != (first.numeric, first.width):
                first = replace(first, numeric=numeric, width=width)
            yield Run(start, start + len(own), first)
        start += len(own)


def used_width(row: Row) -> int:
    return max((column + 1 for column, cell in enumerate(row) if cell.strip()), default=0)


def _shape(line: bytes, delimiters: Sequence[str]) -> Shape | None:
    """The line is split by whichever delimiter leaves the largest share of values."""
    present = [delimiter for delimiter in delimiters if delimiter.encode() in line.strip(b" ")]
    shapes = (_shape_by(cells_of(line, delimiter), delimiter) for delimiter in present or delimiters[:1])
    return max(filter(None, shapes), key=_share_of_values, default=None)


def _shape_by(row: Row, delimiter: str) -> Shape | None:
    present = {
        column: cell.strip()
        for column, cell in enumerate(row[:LOOKED_AT])
        if says_something(cell, delimiter == WHITESPACE)
    }
    numeric = frozenset(column for column, cell in present.items() if is_value(cell))
    if not numeric or is_format_row(row):
        return None
    first = min(present)
    is_setting = present[first].endswith("=") or re.search(r"[^\W\d].*:$", present[first]) or "=" in row[:3]
    if is_setting or (first not in numeric and COMMENT_MARK.match(present[first])):
        return None
    return Shape(
        delimiter=delimiter,
        cells=len(row),
        width=used_width(row),
        numeric=numeric,
        words=len(present) - len(numeric),
        is_labelled=first not in numeric,
    )


def _share_of_values(shape: Shape) -> float:
    share = len(shape.numeric) / (len(shape.numeric) + shape.words)
    return SPACE_HANDICAP * share if shape.delimiter == WHITESPACE else share
