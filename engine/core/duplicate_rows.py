"""Rows that were entered twice. They look like replicates with no noise, which sends a criterion to interpolation."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array, Indices
from engine.core.errors import Note

# Copies are pointed out once they are this share of the rows at repeated sites, which chance would not give.
COPIED_SHARE = 0.8
# A response ties by chance unless it has a value for every four different rows, or has this many values.
ROWS_A_VALUE, MANY_VALUES = 4, 1500
# Multiplying by this odd number, and folding the high bits down, mixes the bits of a key.
MIXER, HALF = np.uint64(0x9E3779B97F4A7C15), np.uint64(32)


def copied_rows(x: Array, y: Array, others: Iterable[Array]) -> Indices:
    """Returns the later copies, or no rows if they may be chance ties. ``others`` are the rows' other columns."""
    none = np.empty(0, dtype=np.intp)
    repeats = len(y) - count_distinct(row_keys(x.T))
    if not repeats:
        return none
    keys = row_keys([*x.T, y, *others])
    distinct = count_distinct(keys)
    if len(y) - distinct < COPIED_SHARE * repeats:
        return none
    if count_distinct(y) <= min(distinct / ROWS_A_VALUE, MANY_VALUES):
        return none
    is_copy = np.ones(len(y), dtype=bool)
    is_copy[np.unique(keys, return_index=True)[1]] = False
    return np.flatnonzero(is_copy)


def copy_notes(copies: Indices, which: str = "") -> tuple[Note, ...]:
    """Returns the warning about these copies, if there are any. ``which`` is a phrase that names them."""
    if not len(copies):
        return ()
    if len(copies) == 1:
        message = (
            f"One row is an exact copy of another{which}. The pair looks like data with no noise, so λ and σ̂ can "
            "come out too small. If it was entered twice, keep one."
        )
    else:
        message = (
            f"{len(copies):,} rows are exact copies of others{which}. They look like data with no noise, so λ and σ̂ "
            "come out too small. If they were entered twice, keep one of each."
        )
    return (Note("duplicate_rows", message, warning=True, rows=tuple(copies.tolist())),)


def row_keys(columns: Iterable[Array]) -> NDArray[np.uint64]:
    """Hashes each row to 64 bits, which sort far more quickly than the rows do."""
    keys = np.zeros(1, dtype=np.uint64)
    for column in columns:
        # Adding zero turns −0 into 0.
        keys = keys ^ (column + 0.0).view(np.uint64)
        for _ in range(2):
            keys ^= keys >> HALF
            keys *= MIXER
    return keys


def count_distinct(values: NDArray[np.uint64] | Array) -> int:
    ordered = np.sort(values)
    return 1 + int(np.count_nonzero(ordered[1:] != ordered[:-1]))
