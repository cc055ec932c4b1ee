"""One pass over the data gives each cell's moments, and those give the equations on every grid."""

from dataclasses import dataclass
from functools import reduce
from itertools import accumulate
from math import comb

import numpy as np
from scipy.sparse import dia_array

from engine.core.arrays import Array, blocks
from engine.core.errors import Progress
from engine.core.lazy import cached_property
from engine.multigrid.grid import Grid, times

# The three live B-splines of an even cell, as polynomials in the position u within it.
POLYNOMIALS = np.array([[0.5, -1, 0.5], [0.5, 1, -1], [0, 0, 0.5]])
PRODUCTS = np.array([[np.convolve(first, second) for second in POLYNOMIALS] for first in POLYNOMIALS])
# The powers of (u + half)/2 in terms of those of u.
HALVING = np.array(
    [[[comb(i, k) * half ** max(i - k, 0) / 2**i for k in range(5)] for i in range(5)] for half in (0, 1)]
)


@dataclass(frozen=True)
class Moments:
    """Holds Σ w uⁱvʲ for i, j ≤ 4, and Σ w y uⁱvʲ for i, j ≤ 2 and each column y. The cells' axes come last."""

    grid: Grid
    of_weights: Array
    of_columns: Array

    @classmethod
    def gather(
        cls, grid: Grid, points: Array, weights: Array, columns: Array, progress: Progress
    ) -> "Moments":
        counts, dimension = tuple(axis.cells for axis in grid.axes), grid.dimension
        total = int(np.prod(counts))
        of_weights = np.zeros((5,) * dimension + (total,))
        of_columns = np.zeros((len(columns),) + (3,) * dimension + (total,))
        for block in blocks(len(points), 1, cells=max(100_000, total)):
            progress("Summing the data by cell", block.start / len(points))
            scaled = points[block].T / grid.width
            # A point on the upper edge belongs to the last cell.
            cell = np.minimum(scaled.astype(np.intp), np.array(counts)[:, None] - 1)
            index, offsets = np.ravel_multi_index(tuple(cell), counts), scaled - cell
            starts = [weights[block], np.ones(len(index))][:dimension]
            powers = [
                list(accumulate([u] * 4, np.multiply, initial=start))
                for u, start in zip(offsets, starts, strict=True)
            ]
            for exponents in np.ndindex((5,) * dimension):
                term = reduce(
                    np.multiply, (each[power] for each, power in zip(powers, exponents, strict=True))
                )
                of_weights[exponents] += np.bincount(index, term, total)
                for moments, column in zip(of_columns, columns, strict=True) if max(exponents) < 3 else ():
                    moments[exponents] += np.bincount(index, term * column[block], total)
        return cls(grid, *(each.reshape(each.shape[:-1] + counts) for each in (of_weights, of_columns)))

    def coarser(self) -> "Moments":
        grid = Grid(self.grid.sides, self.grid.cells // 2, self.grid.padded)
        return Moments(grid, *(_halve(each, grid.dimension) for each in (self.of_weights, self.of_columns)))

    def equations(self) -> "Equations":
        grid = self.grid
        bands = np.zeros((len(grid.steps), *grid.shape))
        right = np.zeros((len(self.of_columns), *grid.shape))
        windows = [
            tuple(
                slice(axis.padding + k, axis.padding + k + axis.cells)
                for axis, k in zip(grid.axes, corner, strict=True)
            )
            for corner in grid.corners
        ]
        for a, b, band in grid.pairs:
            mix = reduce(np.multiply.outer, PRODUCTS[grid.corners[a], grid.corners[b]])
            bands[band][windows[a]] += np.tensordot(mix, self.of_weights, grid.dimension)
        for corner, window in zip(grid.corners, windows, strict=True):
            mix = reduce(np.multiply.outer, POLYNOMIALS[list(corner)])
            for side, moments in zip(right, self.of_columns, strict=True):
                side[window] += np.tensordot(mix, moments, grid.dimension)
        return Equations(grid, bands.reshape(len(bands), -1), right.reshape(len(right), -1).T)


@dataclass(frozen=True, eq=False)
class Equations:
    """These are (G + ρS)a = b on one grid, with G = P'WP held as bands, and a column of b = P'Wy for each column y."""

    grid: Grid
    data_bands: Array
    right: Array

    def bands(self, nlam: float) -> Array:
        bands = nlam * self.grid.penalty
        bands += self.data_bands
        return bands

    @cached_property
    def data_matrix(self) -> dia_array:
        return self.grid.sparse(self.data_bands)

    @cached_property
    def penalty_matrix(self) -> dia_array:
        return self.grid.sparse(self.grid.penalty)

    def project(self, vectors: Array) -> tuple[Array, Array]:
        """Returns V'GV and V'SV."""
        data = vectors.T @ times(self.data_matrix, vectors)
        if self.grid.dimension == 2:
            return data, vectors.T @ times(self.penalty_matrix, vectors)
        # On thousands of cells S itself cancels away the curvature of a smooth function; its root does not.
        curvatures = self.grid.axes[0].root_gram(2) @ vectors
        return data, curvatures.T @ curvatures


def _halve(moments: Array, dimension: int) -> Array:
    for axis in range(-dimension, 0):
        moved = np.moveaxis(moments, (axis - dimension, axis), (0, 1))
        count = len(moved)
        lower, upper = (np.tensordot(HALVING[half, :count, :count], moved[:, half::2], 1) for half in (0, 1))
        moments = np.moveaxis(lower + upper, (0, 1), (axis - dimension, axis))
    return np.ascontiguousarray(moments)
