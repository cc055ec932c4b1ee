"""Small array tools."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]

EPSILON = float(np.finfo(float).eps)
# A unit column that is nearer than this to the span of others depends on them.
RANK_TOLERANCE = 1e-7
# Small enough to stay in cache, large enough to hide Python's overhead.
BLOCK_CELLS = 250_000


def blocks(rows: int, columns: int, cells: int = BLOCK_CELLS) -> Iterator[slice]:
    """Yields slices of rows, so that no temporary holds more than about ``cells`` numbers."""
    step = max(1, cells // max(columns, 1))
    for start in range(0, max(rows, 1), step):
        yield slice(start, min(start + step, rows))


def matvec(matrix: Array, vector: Array) -> Array:
    """Returns ``matrix @ vector`` on one thread: waking the BLAS pool costs a drag more than it saves."""
    return np.einsum("ij,j->i", matrix, vector.astype(matrix.dtype, copy=False))


def row_squares(matrix: Array) -> Array:
    """Returns the sum of squares of each row."""
    return np.einsum("ij,ij->i", matrix, matrix)


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array
