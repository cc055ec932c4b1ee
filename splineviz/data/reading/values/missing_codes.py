"""Values and words that probably mean "missing". They are pointed out, and used until the user agrees."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from engine.core.errors import Note
from splineviz.data.reading.values.numbers import is_number
from splineviz.data.rows import list_rows

# How far a code lies from the other values, as a multiple of their range.
NEGATIVE_NINES_GAP, NINES_GAP, REPEATED_GAP = 0.1, 1.0, 3.0
# A code that is known from another column needs only this gap, or this share of the same rows.
KNOWN_CODE_GAP, SAME_ROWS = 0.1, 0.8
MAX_SHARED_CODES = 10
FEWEST_OTHERS, PROBED_CELLS = 5, 500
_NINES = re.compile(r"-?9{2,}(\.9+)?")


def far_value(column: pd.Series, name: str) -> tuple[str, Note] | None:
    """Finds a run of nines, or any value that repeats, at one end of the column and well away from the rest."""
    values = column.to_numpy()
    for value in (np.fmin.reduce(values), np.fmax.reduce(values)):
        code = f"{value:.15g}"
        is_nines = bool(_NINES.fullmatch(code))
        if not np.isfinite(value):
            continue
        if not is_nines and _has_near_neighbour(values[:: 1 + len(values) // PROBED_CELLS], value):
            continue
        is_code = values == value
        if not is_nines and np.count_nonzero(is_code) < 2:
            continue
        rest = values[np.isfinite(values) & ~is_code].astype(float)
        if not rest.size or not (is_nines or len(np.unique(rest[:10_000])) >= FEWEST_OTHERS):
            continue
        gap = REPEATED_GAP
        if is_nines:
            gap = NEGATIVE_NINES_GAP if value < 0 else NINES_GAP
        if np.abs(rest - value).min() > gap * np.ptp(rest):
            message = (
                f"“{name}” is {code} in {list_rows(column.index[is_code])}, far from its other values. "
                "It is used as a number: if it means “missing”, add it to the missing values."
            )
            return code, Note("missing_code", message, warning=True)
    return None


def lone_word(column: pd.Series, name: str) -> tuple[str, Note] | None:
    """Finds the only word in a column of text whose other cells are all numbers."""
    if sum(not is_number(str(cell)) for cell in column.iloc[:20].dropna().unique()) > 1:
        return None
    some = column.iloc[:: 1 + len(column) // (10 * PROBED_CELLS)].dropna().unique()[:20]
    if len(some) < 2 or sum(not is_number(str(cell)) for cell in some) > 1:
        return None
    distinct = [str(cell) for cell in column.dropna().unique()]
    words = [cell for cell in distinct[: 10 * PROBED_CELLS] if not is_number(cell)]
    if len(words) != 1 or len(distinct) < 3:
        return None
    message = (
        f"“{name}” is read as text, since many of its cells are “{words[0][:30]}”; the others are numbers. If that "
        "word means “missing”, add it to the missing values."
    )
    return words[0], Note("missing_code", message, warning=True)


def shared_codes(
    columns: Mapping[str, pd.Series], found: Mapping[str, Sequence[str]]
) -> Iterator[tuple[str, tuple[str, Note]]]:
    """Seeks the codes that were ``found`` in some columns in all the others, and yields each find by its column."""
    numeric = {name: column.to_numpy() for name, column in columns.items() if column.dtype.kind in "iuf"}
    origins: dict[str, str] = {}
    for name in numeric:
        for code in found[name]:
            origins.setdefault(code, name)
    for code, origin in list(origins.items())[:MAX_SHARED_CODES]:
        known_rows = numeric[origin] == float(code)
        for name, values in numeric.items():
            is_code = values == float(code)
            if code in found[name] or not is_code.any():
                continue
            if _stands_apart(values, float(code)) or _are_same_rows(is_code, known_rows):
                message = (
                    f"“{name}” is {code} in {list_rows(columns[name].index[is_code])}, and in “{origin}” that "
                    "looks like a code. It is used as a number: if it means “missing”, add it to the missing values."
                )
                yield name, (code, Note("missing_code", message, warning=True))


def _stands_apart(values: np.ndarray, code: float) -> bool:
    """Zero is the natural end of too many columns to count as apart."""
    rest = values[np.isfinite(values) & (values != code)].astype(float)
    if code == 0 or not rest.size:
        return code != 0
    gap = max(rest.min() - code, code - rest.max())
    return bool(code < 0 <= rest.min() or gap > KNOWN_CODE_GAP * np.ptp(rest))


def _are_same_rows(first: np.ndarray, second: np.ndarray) -> bool:
    both = np.count_nonzero(first & second)
    return bool(both > 1 and both >= SAME_ROWS * np.count_nonzero(first | second))


def _has_near_neighbour(some: np.ndarray, value: float) -> bool:
    """Takes a quick look at a sample, which settles most columns."""
    rest = some[np.isfinite(some) & (some != value)].astype(float)
    return bool(rest.size and np.abs(rest - value).min() <= REPEATED_GAP * np.ptp(rest))
