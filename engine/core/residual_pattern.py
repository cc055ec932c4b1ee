"""Whether residuals hold detail that is finer than a basis can follow.

Neighbours' residuals are multiplied in pairs. Without pattern the products have mean zero, so Σp/√(Σp²) is near
standard normal, whatever the outliers and however the variance changes. Single rows show a strong ripple, even a
very fine one. Sums over runs of 2, 4, 8, ... rows along a space-filling curve show a faint one.
"""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from engine.core.arrays import Array, Indices, row_squares

# In standard errors: reason enough for a cheap closer look, and for a warning.
SUSPECT, CLEAR = 2.0, 3.5
# Following a weaker correlation costs a spline more in edf than it gains.
LEAST_CORRELATION = 0.08
# Pairs further apart than this many of the basis's spacings differ in ways that it can follow.
MAX_SPACINGS = 1.5
# Nearest neighbours are sought among so many runs of so many rows, in three rings of two for each dimension.
PATCHES, PATCH_ROWS, RINGS = 32, 256, 3
CLOSEST_SHARES = (1, 1 / 3, 1 / 9, 1 / 27)
FEWEST_PAIRS = 8
KEY_BITS, TIE_BITS = 44, 19


class Neighbourhoods:
    """Records which rows lie near each other. That depends on the sites alone."""

    def __init__(self, points: Array) -> None:
        self._order = _curve_order(points)
        places = np.array([column[self._order] for column in points.T])
        self._run_gaps = [
            np.sqrt(row_squares(np.diff(sums).T)) / 2**level for level, sums in enumerate(_run_sums(places))
        ]
        patches = np.array_split(np.arange(len(points)), PATCHES)
        rows = np.concatenate([patch[:PATCH_ROWS] for patch in patches])
        self._rings = [(rows[pairs], gaps, sign) for pairs, gaps, sign in _rings(places[:, rows].T)]

    def pattern(self, weighted_residuals: Array, spacing: float, edf: float) -> float:
        """Returns the strongest evidence, in standard errors, of detail too fine for a basis of this ``spacing``."""
        values = weighted_residuals[self._order] / (np.abs(weighted_residuals).max() or 1.0)
        # Smoothing itself leaves neighbours' residuals opposed.
        least = {1: LEAST_CORRELATION, -1: 2 * LEAST_CORRELATION + 2 * edf / len(values)}
        found, mean_square = [0.0], float(np.mean(values**2))
        for sums, gaps in zip(_run_sums(values), self._run_gaps, strict=True):
            near = gaps < MAX_SPACINGS * spacing
            found.append(_evidence(sums[:-1][near], sums[1:][near], least[1]))
        for pairs, gaps, sign in self._rings:
            first, second = values[pairs[:, gaps < MAX_SPACINGS * spacing]]
            found.append(_evidence(first, sign * second, least[sign], mean_square))
        return max(found)


def _evidence(first: Array, second: Array, least_correlation: float, mean_square: float = 0.0) -> float:
    products = first * second
    total, squares = products.sum(), np.einsum("i,i", products, products)
    variance = (np.einsum("i,i", first, first) + np.einsum("i,i", second, second)) / 2
    if len(products) < FEWEST_PAIRS or not squares or total <= least_correlation * variance:
        return 0.0
    # Pairs that are all small beside the ``mean_square`` of every row prove little: the response may be mostly zero.
    variance = max(variance, len(products) * mean_square / 2)
    squares = max(squares, len(products) * (mean_square / 2) ** 2)
    # Fisher's transformation: a few pairs that agree very closely are strong evidence too.
    correlation = min(total / variance, 0.99)
    return float(total / np.sqrt(squares) * np.arctanh(correlation) / correlation)


def _run_sums(values: Array) -> Iterator[Array]:
    while values.shape[-1] > FEWEST_PAIRS:
        yield values
        values = values[..., :-1:2] + values[..., 1::2]


def _rings(points: Array) -> Iterator[tuple[Indices, Array, int]]:
    """Yields pairs of rows, their distances, and the sign that a ripple gives their products.

    The nearest agree. On even sites a ripple four sites long leaves them unrelated, but opposes the further rings.
    """
    count, width = len(points), 2 * min(points.shape[1], 2)
    gaps, others = KDTree(points).query(points, min(RINGS * width + 1, count))
    own = np.broadcast_to(np.arange(count)[:, None], others.shape)
    outer = [(slice(1 + ring * width, 1 + (ring + 1) * width), -1) for ring in range(1, RINGS)]
    for ranks, sign in [(slice(1, 2), 1), (slice(1, 1 + width), 1), *outer]:
        pairs = np.sort([own[:, ranks].ravel(), others[:, ranks].ravel()], axis=0)
        once = np.unique(pairs[0] * count + pairs[1], return_index=True)[1]
        distances = gaps[:, ranks].ravel()
        # Replicates tie, so the search gives them all the same few partners. The runs pair them fairly.
        once = once[distances[once] > 0]
        once = once[np.argsort(distances[once])]
        # On uneven sites, only the closest pairs may lie within one wave.
        for share in CLOSEST_SHARES if ranks.stop == 2 else (1,):
            kept = once[: int(share * len(once))]
            yield pairs[:, kept], distances[kept], sign


def _curve_order(points: Array) -> Indices:
    """Returns Morton's order. Replicates are shuffled, since a file may list them by their response."""
    columns = points.T[: KEY_BITS // 2]
    dimension, bits = len(columns), KEY_BITS // len(columns)
    chunk = min(bits, 11)
    spread = sum((np.arange(1 << chunk) >> bit & 1) << bit * dimension for bit in range(chunk))
    factor = (2**bits - 1) / (max(np.ptp(column) for column in columns) or 1.0)
    keys = np.random.default_rng(0).integers(1 << TIE_BITS, size=len(points))
    for axis, column in enumerate(columns):
        whole = ((column - column.min()) * factor).astype(np.int64)
        for low in range(0, bits, chunk):
            keys |= np.take(spread << TIE_BITS + axis + low * dimension, whole >> low & (1 << chunk) - 1)
    return np.argsort(keys)
