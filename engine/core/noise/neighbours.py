"""Which rows are near one another, whatever the order of the table."""

import numpy as np
from scipy.spatial import KDTree

from engine.core.arrays import Array, Indices

GOLDEN_RATIO = (5**0.5 - 1) / 2


class Neighbours:
    """``order`` lists the rows along the first coordinate, and ``ranks`` gives each row's position in that list."""

    def __init__(self, places: Array, y: Array) -> None:
        self.order = _in_order(places, y)
        self.ranks = np.empty_like(self.order)
        self.ranks[self.order] = np.arange(len(y))
        self._tree = None
        if places.shape[1] > 1:
            widths = np.ptp(places, axis=0)
            self._tree = KDTree(places[self.order] / np.where(widths > 0, widths, 1.0), balanced_tree=False)

    def around(self, rows: Indices, count: int) -> Indices:
        """Returns about this many rows round each, itself included. Along a line, as many are on each side."""
        count = min(count, len(self.order))
        if self._tree is not None:
            return self.order[self._tree.query(self._tree.data[self.ranks[rows]], count)[1]]
        firsts = np.clip(self.ranks[rows] - count // 2, 0, len(self.order) - count)
        return self.order[firsts[:, None] + np.arange(count)]


def _in_order(places: Array, y: Array) -> Indices:
    order = np.argsort(places[:, 0])
    if np.diff(places[order, 0]).all():
        return order
    # Rows at one site are shuffled by their rank in y, so that neither the file nor like values make them neighbours.
    by_value = np.lexsort((y, *places.T[::-1]))
    shuffle = np.arange(len(y)) * GOLDEN_RATIO % 1
    return by_value[np.lexsort((shuffle, *places[by_value].T[::-1]))]
