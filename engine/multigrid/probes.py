"""Vectors of ±1 for Hutchinson's estimate of a trace."""

import numpy as np
from scipy.linalg import hadamard
from scipy.spatial import KDTree

from engine.core.arrays import Array, Indices


def probe_count(rows: int) -> int:
    """The estimate's relative error falls with the rows as it does with the probes."""
    return 8 if rows <= 1000 else 4 if rows <= 10_000 else 1


def random_signs(unit_points: Array, y: Array, count: int) -> Array:
    """Returns independent signs, dealt out in an order that depends on the rows and not on their arrangement."""
    signs = np.empty((count, len(y)))
    signs[:, _own_order(unit_points, y)] = np.random.default_rng(2002).choice([-1.0, 1.0], signs.shape)
    return signs


def balanced_signs(points: Array, y: Array, count: int) -> Array:
    """Returns signs whose products cancel, over the probes, for rows of different colours. ``count`` is a power of two.

    The estimate's error comes from the hat matrix's entries between neighbours, so neighbours differ in colour.
    """
    unit_points = points / points.max(axis=0)
    signs = random_signs(unit_points, y, 1)
    if count == 1:
        return signs
    order = _own_order(unit_points, y)
    colours = np.empty(len(y), dtype=np.intp)
    colours[order] = _colours(points[order], count)
    return signs * hadamard(count)[:, colours]


def _own_order(unit_points: Array, y: Array) -> Indices:
    mix = np.sqrt([2.0, 3.0])[: unit_points.shape[1]]
    key = unit_points @ mix + (y - y.min()) / (np.ptp(y) or 1)
    # Sorting integers that end in their row's number is several times faster than argsort. The key is below 8.
    bits = len(y).bit_length()
    packed = (key * 2.0 ** (60 - bits)).astype(np.int64) << bits | np.arange(len(y))
    return np.sort(packed) & (1 << bits) - 1


def _colours(points: Array, count: int) -> list[int]:
    """The most crowded rows choose first, and each takes the colour whose nearest bearer is furthest."""
    gaps, neighbours = KDTree(points).query(points, min(2 * count + 1, len(points)))
    # Rounded, so that a change of units does not reorder ties.
    crowding = np.round(gaps[:, 1] / points.max(), 9)
    colours = [-1] * len(points)
    for row in np.argsort(crowding, kind="stable").tolist():
        free = [(row + step) % count for step in range(count)]
        for other in neighbours[row].tolist():
            if len(free) > 1 and colours[other] in free:
                free.remove(colours[other])
        colours[row] = free[0]
    return colours
