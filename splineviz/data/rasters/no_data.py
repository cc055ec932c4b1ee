"""Marks for "no data" that a raster's file does not declare: words such as NA, and codes such as -9999."""

import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from engine.core.errors import InputError

# Many programs mark missing cells with the largest float.
HUGE, HUGE_MARK = 1e37, b"-3.4e38"
# Each code, and how far it must lie beyond all other cells, as a multiple of their range.
CODES = {
    **dict.fromkeys((-9999, -32768, -32767, -99999, -999999, -2147483648, -1e30, -1e34), 0.01),
    **dict.fromkeys((-999, -999.9, -9999.9, -8888), 0.1),
    **dict.fromkeys((-99, -99.9, -99.99, 999, 999.9, 9999, 32767, 65535, 99999, 999999), 1.0),
    **dict.fromkeys((2147483647, 4294967295, 1e20, 1e30, 9.96921e36), 1.0),
}
MAX_WORDS, LONGEST_WORD = 5, 20
PIECE_BYTES = 200_000
_NUMBER = rb"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_WORD = re.compile(rb"(?<!\S)(?!%b(?!\S))\S+" % _NUMBER)
_HEADER = re.compile(
    rb"(?:(?:ncols|nrows|[xy]llc[a-z]+|cellsize|d[xy]|nodata[a-z_]*|byteorder)[ \t]+\S+\s+)*", re.IGNORECASE
)
_NO_DATA_LINE = re.compile(rb"(nodata[a-z_]*[ \t]+)(\S+)", re.IGNORECASE)
_SPACE = re.compile(rb"\s|\Z")
_SHAPES = bytes.maketrans(b"123456789\t\r\n", b"000000000   ")


def is_number(mark: str) -> bool:
    return bool(re.fullmatch(_NUMBER, mark.encode())) and "," not in mark


def without_words(grid: bytes, name: str) -> tuple[bytes, dict[str, int]]:
    """Puts a huge number in place of each word in an ASCII grid, and counts the words. GDAL would read a word as 0."""
    grid = grid.rstrip(b"\x00\x1a")
    match = _HEADER.match(grid)
    start = match.end() if match else 0
    header = _NO_DATA_LINE.sub(lambda line: line[1] + _WORD.sub(HUGE_MARK, line[2]), grid[:start])
    pieces, counts, cells = [header], Counter[bytes](), 0
    while start < len(grid):
        space = _SPACE.search(grid, start + PIECE_BYTES)
        piece = grid[start : space.end() if space else None]
        start += len(piece)
        cells += len(piece.split())
        if _may_have_words(piece):
            counts.update(_WORD.findall(piece))
            piece = _WORD.sub(HUGE_MARK, piece)
        pieces.append(piece)
        if len(counts) > MAX_WORDS:
            break
    if (
        len(counts) > MAX_WORDS
        or max(map(len, counts), default=0) > LONGEST_WORD
        or (counts and cells != _size(header))
    ):
        word = next(iter(counts))[:LONGEST_WORD].decode("latin-1")
        raise InputError(
            f"{name} cannot be read: it is cut off or damaged, and has “{word}” among its cells. "
            "Use another copy, or export it again."
        )
    return b"".join(pieces), {word.decode("latin-1"): count for word, count in counts.items()}


def blank_codes(values: NDArray[np.float32], scale: float, offset: float, count_huge: bool) -> dict[str, int]:
    """Puts NaN in place of each code, and gives their counts. The file stores ``(values - offset) / scale``."""
    counts = {}
    is_huge = np.abs(values) >= HUGE
    if count_huge and is_huge.any():
        first = np.clip(values.flat[is_huge.argmax()], -np.finfo(np.float32).max, np.finfo(np.float32).max)
        counts[f"{first:.2g}"] = int(np.count_nonzero(is_huge))
    values[is_huge] = np.nan
    while found := _outermost_code(values, scale, offset):
        code, is_code = found
        counts[f"{code:.10g}"] = int(np.count_nonzero(is_code))
        values[is_code] = np.nan
    return counts


def _outermost_code(
    values: NDArray[np.float32], scale: float, offset: float
) -> tuple[float, NDArray[np.bool_]] | None:
    """Finds a code that is the least or the greatest value and stands apart, with the cells that hold it."""
    for extreme in (np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)):
        code = next((each for each in CODES if np.isclose(each * scale + offset, extreme, rtol=1e-6)), None)
        if code is None:
            continue
        is_code = values == extreme
        rest = np.where(is_code, np.float32("nan"), values)
        low, high = float(np.fmin.reduce(rest, axis=None)), float(np.fmax.reduce(rest, axis=None))
        if np.isnan(low) or min(abs(low - float(extreme)), abs(high - float(extreme))) > CODES[code] * (
            high - low
        ):
            return code, is_code
    return None


def _may_have_words(piece: bytes) -> bool:
    """Takes a quick look for words, which clears nearly every piece that has only numbers."""
    shapes = b" " + piece.translate(_SHAPES) + b" "
    for part in (b"0e-0", b"0e+0", b"0E-0", b"0E+0", b"-0", b"0.0"):
        shapes = shapes.replace(part, b"0")
    return bool(shapes.translate(None, b"0 "))


def _size(header: bytes) -> int:
    """The number of cells that the header promises."""
    sides = re.findall(rb"(?:ncols|nrows)[ \t]+(\d{1,9})", header, re.IGNORECASE)
    return int(sides[0]) * int(sides[1]) if len(sides) == 2 else 0
