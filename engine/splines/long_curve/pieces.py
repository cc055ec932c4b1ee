"""The rows, gathered into pieces on each of which the fit is one cubic.

A run of sites with total weight W and length L bends away from a cubic by about W L³/(384 nλ) of its residuals. So the
smoother the fit, the longer its pieces can be, and a piece of one site is exact.
"""

import math
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, Indices, blocks

# The most that W L³/(nλ) may be for a piece of several sites.
STIFFNESS = 3e-3
FEWEST_PIECES = 256
# A piece's first bend away from a cubic has about this frequency in u, so springs pull on it as a weight would.
BEND_FREQUENCY = 1.5 * math.pi
# Sets of pieces are kept once they are this many times fewer than the rows.
KEPT_RATIO = 4


@dataclass(frozen=True)
class Pieces:
    """Holds sums over each piece, whose axis comes last.

    u runs from 0 to 1 along it, and d is a column less its level.
    """

    starts: Array
    lengths: Array  # the last piece is the last site alone, and has none
    levels: Array  # each column's value in the piece's first row, taken off to avoid cancellation
    of_weights: Array  # Σ w uᵏ, for k up to 6
    of_columns: Array  # Σ w d uᵏ, for k up to 3
    products: Array  # Σ w d d′, over all the pieces
    of_springs: Array | None = None  # for a series, Σ k Δuⁱ Δuʲ, for i and j from 1 to 3

    def __len__(self) -> int:
        return len(self.starts)

    @classmethod
    def of_rows(cls, x: Array, weights: Array, columns: Array) -> "Pieces":
        """Returns a piece a row, with only the sums that are not zero. It is fit only for merging."""
        count = len(columns)
        return cls(x, x[:0], columns, weights[None], np.empty((0, count, len(x))), np.zeros((count, count)))

    def merged(self, firsts: Indices) -> "Pieces":
        """Returns longer pieces, which start at those given."""
        starts, levels = self.starts[firsts], self.levels[:, firsts]
        lengths, bounds = np.diff(starts, append=starts[-1]), np.append(firsts, len(self))
        of_weights, of_columns = np.empty((7, len(firsts))), np.empty((4, len(levels), len(firsts)))
        products = self.products.copy()
        for block in blocks(len(firsts), 8 * len(self) // len(firsts)):
            own = slice(bounds[block.start], bounds[block.stop])
            places, sizes = firsts[block] - own.start, np.diff(bounds[block.start : block.stop + 1])
            width = np.repeat(np.where(lengths[block] > 0, lengths[block], 1), sizes)
            offset = (self.starts[own] - np.repeat(starts[block], sizes)) / width
            rise = self.levels[:, own] - np.repeat(levels[:, block], sizes, axis=1)
            weights, columns = self.of_weights[:, own], rise * self.of_weights[:4, None, own]
            products += columns[0] @ rise.T
            if len(self.of_columns):
                cross = self.of_columns[0, :, own] @ rise.T
                products += cross + cross.T
                shrink = (self.lengths[own] / width) ** np.arange(7)[:, None]
                weights, columns = weights * shrink, (columns + self.of_columns[..., own]) * shrink[:4, None]
            for sums, total in ((weights, of_weights), (columns, of_columns)):
                for power in range(len(total)):
                    total[power, ..., block] = np.add.reduceat(sums[0], places, axis=-1)
                    # The sums of (offset + u)ᵖ uᵏ for each k, from those for p − 1.
                    sums = offset * sums if len(sums) == 1 else offset * sums[:-1] + sums[1:]
        return Pieces(starts, lengths, levels, of_weights, of_columns, products)


class Partitions:
    """Holds the pieces for each decade of nλ, from rows sorted by x.

    Each set halves some pieces of the next smoother one. A series also gives each row's ``tension``, k Δx².
    """

    def __init__(self, x: Array, weights: Array, columns: Array, tension: Array | None = None) -> None:
        self._rows = Pieces.of_rows(x, weights, columns)
        self.site_rows = np.flatnonzero(np.diff(x, prepend=-np.inf))
        self._needed = _decades_needed(x[self.site_rows], np.add.reduceat(weights, self.site_rows), tension)
        self.roughest = int(self._needed.min())
        # How many sites start a piece, in each decade from the roughest.
        self._counts = np.cumsum(np.bincount(self._needed - self.roughest)[::-1])[::-1]
        self._smoothest = self.roughest + max(int(np.count_nonzero(self._counts >= FEWEST_PIECES)) - 1, 0)
        self._kept: dict[int, Pieces] = {}
        finer, needed = self._rows, None
        for decade in range(self.roughest, self._smoothest + 1):
            if self.count(decade) * KEPT_RATIO <= len(x) or decade == self._smoothest:
                firsts = self._firsts(decade) if needed is None else np.flatnonzero(needed >= decade)
                finer = self._kept[decade] = finer.merged(firsts)
                needed = self._needed[self._needed >= decade] if needed is None else needed[firsts]

    def count(self, log10_nlam: float) -> int:
        return int(self._counts[self._decade(log10_nlam) - self.roughest])

    def at(self, log10_nlam: float) -> Pieces:
        decade = self._decade(log10_nlam)
        return self._kept[decade] if decade in self._kept else self._rows.merged(self._firsts(decade))

    def _decade(self, log10_nlam: float) -> int:
        return min(max(math.floor(log10_nlam), self.roughest), self._smoothest)

    def _firsts(self, decade: int) -> Indices:
        return self.site_rows[self._needed >= decade]


def _decades_needed(sites: Array, weights: Array, tension: Array | None) -> Indices:
    """Returns the last decade in which each site starts a piece: that in which the run that it halves is too long."""
    last, totals = len(sites) - 1, np.append(0, np.cumsum(weights))
    middle = np.arange(1, last)
    half = middle & -middle
    low, high = middle - half, np.minimum(middle + half, last)
    # A running total can lose a light row altogether.
    weight = np.maximum(totals[high] - totals[low], weights[middle])
    if tension is not None:
        tensions = np.append(0, np.cumsum(tension))
        weight += BEND_FREQUENCY**2 * (tensions[high] - tensions[low]) / (sites[high] - sites[low]) ** 2
    decades = np.floor(np.log10(weight / STIFFNESS) + 3 * np.log10(sites[high] - sites[low])).astype(np.intp)
    ends = [decades.max() + 1]
    return np.concatenate([ends, decades, ends])
