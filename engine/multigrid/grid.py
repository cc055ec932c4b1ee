"""A tensor grid of B-splines in one or two dimensions, and symmetric matrices on it."""

from functools import reduce
from itertools import product
from operator import sub

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse import csr_array, dia_array, kron

from engine.core.arrays import Array, Indices, blocks
from engine.core.errors import InputError
from engine.core.lazy import cached_property
from engine.multigrid.axis import SplineAxis

COARSEST, FEWEST_ACROSS = 8, 3
# In lengths of the data's box. With no padding, the spline's edges are wrong however fine the grid.
PADDING = 4


class Grid:
    """This is square cells over a box from the origin, whose first side is the longer; the last axis runs fastest.

    A symmetric matrix is held as *bands*: entry [k, p] is its element (p, p + offsets[k]).
    """

    def __init__(self, sides: Array, cells: int, padded: bool = True) -> None:
        self.sides, self.cells, self.padded = sides, cells, padded
        self.dimension, self.width = len(sides), float(sides[0]) / cells
        margin = PADDING * sides[0] if padded and self.dimension == 2 else 0.0
        counts = np.maximum(np.ceil(COARSEST * sides / sides[0] - 1e-9), FEWEST_ACROSS).astype(int)
        self.axes = [SplineAxis(int(count) * cells // COARSEST, self.width, margin) for count in counts]
        self.shape = tuple(axis.size for axis in self.axes)
        self.size = int(np.prod(self.shape))
        self._strides = np.array([*self.shape[1:], 1])
        self.steps = [
            step for step in product(range(-2, 3), repeat=self.dimension) if step >= (0,) * self.dimension
        ]
        self.offsets: Indices = np.array(self.steps) @ self._strides
        self.corners = list(product(range(3), repeat=self.dimension))
        self._prolongations: dict[int, csr_array] = {}

    @cached_property
    def pairs(self) -> list[tuple[int, int, int]]:
        """Lists a, b, and the band that holds their product, for each pair a ≤ b of a cell's live B-splines."""
        return [
            (a, b, self.steps.index(tuple(map(sub, self.corners[b], self.corners[a]))))
            for a in range(len(self.corners))
            for b in range(a, len(self.corners))
        ]

    def basis(self, points: Array, along: int | None = None) -> tuple[Indices, Array]:
        """Returns the positions and values of the live B-splines, each (3ᵈ, n); or their slopes ``along`` an axis."""
        each = [(axis.slopes if j == along else axis.basis)(points[:, j]) for j, axis in enumerate(self.axes)]
        cells, values = zip(*each, strict=True)
        positions = (np.array(self.corners) @ self._strides)[:, None] + self._strides @ np.array(cells)
        return positions, reduce(lambda left, right: (left[:, None] * right).reshape(9, -1), values)

    def design(self, points: Array, along: int | None = None) -> csr_array:
        positions, values = self.basis(points, along)
        starts = len(values) * np.arange(len(points) + 1)
        return csr_array((values.T.ravel(), positions.T.ravel(), starts), shape=(len(points), self.size))

    def values_inside(self, coefficients: Array, points: Array) -> Array:
        """Returns the spline at points within the data's box, where the cells are even."""
        values = np.empty(len(points))
        for block in blocks(len(points), 16):
            cells, weights = zip(
                *(axis.basis_inside(x) for axis, x in zip(self.axes, points[block].T, strict=True)),
                strict=True,
            )
            first = sum(cell * stride for cell, stride in zip(cells, self._strides, strict=True))
            terms = [coefficients[corner @ self._strides :].take(first) for corner in self.corners]
            for left, middle, right in reversed(weights):
                terms = [
                    left * terms[k] + middle * terms[k + 1] + right * terms[k + 2]
                    for k in range(0, len(terms), 3)
                ]
            values[block] = terms[0]
        return values

    def quadratic_form(self, bands: Array, points: Array, along: int | None = None) -> Array:
        """Returns B(x)'ZB(x) at each point."""
        positions, values = self.basis(points, along)
        total = np.zeros(len(points))
        for a, b, band in self.pairs:
            total += (1 if a == b else 2) * values[a] * values[b] * bands[band, positions[a]]
        return total

    @cached_property
    def penalty(self) -> Array:
        """Returns the bands of S, where a'Sa = ∫∫ f_xx² + 2f_xy² + f_yy²."""
        terms = [(1, (2,))] if self.dimension == 1 else [(1, (2, 0)), (2, (1, 1)), (1, (0, 2))]
        bands = np.zeros((len(self.steps), self.size))
        for factor, derivatives in terms:
            grams = [axis.gram(order) for axis, order in zip(self.axes, derivatives, strict=True)]
            lines = [
                {k: np.pad(gram.diagonal(k), (max(-k, 0), max(k, 0))) for k in range(-2, 3)} for gram in grams
            ]
            for band, step in zip(bands, self.steps, strict=True):
                along = (line[k] for line, k in zip(lines, step, strict=True))
                band += reduce(np.multiply.outer, along, np.array(factor)).ravel()
        return bands

    def prolongation(self, coarse: "Grid") -> csr_array:
        if coarse.cells not in self._prolongations:
            parts = (axis.prolongation(other) for axis, other in zip(self.axes, coarse.axes, strict=True))
            matrix = reduce(lambda left, right: kron(left, right, format="csr"), parts)
            self._prolongations[coarse.cells] = csr_array(matrix)
        return self._prolongations[coarse.cells]

    def sparse(self, bands: Array) -> dia_array:
        diagonals = np.zeros((2 * len(bands) - 1, self.size))
        diagonals[: len(bands)] = bands
        for upper, band, offset in zip(diagonals[len(bands) :], bands[1:], self.offsets[1:], strict=True):
            upper[offset:] = band[:-offset]
        return dia_array((diagonals, np.r_[-self.offsets, self.offsets[1:]]), shape=(self.size, self.size))

    def lower_storage(self, bands: Array) -> Array:
        """Returns the bands as LAPACK stores the lower triangle of a band matrix."""
        storage = np.zeros((self.offsets[-1] + 1, self.size), order="F")
        storage[self.offsets] = bands
        return storage


def times(matrix: dia_array | csr_array, vectors: Array) -> Array:
    """Returns ``matrix @ vectors``. With few columns, one at a time is several times faster."""
    result = np.empty((matrix.shape[0], vectors.shape[1]), order="F")
    for target, vector in zip(result.T, vectors.T, strict=True):
        target[:] = matrix @ vector
    return result


class BandCholesky:
    def __init__(self, lower_storage: Array) -> None:
        self._factor, failed = dpbtrf(lower_storage, lower=1, overwrite_ab=1)
        if failed:
            raise InputError(
                "The multigrid equations are too ill-conditioned at this λ. Choose a less extreme λ or fewer "
                "cells, or scale the predictors by their range."
            )

    @property
    def log_determinant(self) -> float:
        return 2 * float(np.log(self._factor[0]).sum())

    def solve(self, right: Array) -> Array:
        return dpbtrs(self._factor, right, lower=1)[0]
