"""A tensor grid of B-splines in one or two dimensions, and symmetric matrices on it."""

from functools import reduce
from itertools import product

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse import csr_array, diags_array, kron

from engine.core.arrays import Array, Indices
from engine.core.errors import InputError
from engine.core.lazy import cached_property
from engine.multigrid.axis import SplineAxis

COARSEST, FEWEST_ACROSS = 8, 3
# In lengths of the data's box. With no padding, the spline's edges are wrong however fine the grid.
PADDING = 4


class Grid:
    """Square cells over a box from the origin, whose first side is the longer; the last axis runs fastest.

    A symmetric matrix is held as *bands*: entry [k, p] is its element (p, p + offsets[k]).
    """

    def __init__(self, sides: Array, cells: int, padded: bool = True) -> None:
        self.sides, self.cells, self.padded = sides, cells, padded
        self.dimension, self.width = len(sides), float(sides[0]) / cells
        reach = PADDING * sides[0] if padded and self.dimension == 2 else 0.0
        counts = np.maximum(np.ceil(COARSEST * sides / sides[0] - 1e-9), FEWEST_ACROSS).astype(int)
        self.axes = [SplineAxis(int(count) * cells // COARSEST, self.width, reach) for count in counts]
        self.shape = tuple(axis.size for axis in self.axes)
        self.size = int(np.prod(self.shape))
        self._strides = np.array([*self.shape[1:], 1])
        self.steps = [
            step for step in product(range(-2, 3), repeat=self.dimension) if step >= (0,) * self.dimension
        ]
        self.offsets: Indices = np.array(self.steps) @ self._strides
        self.corners = list(product(range(3), repeat=self.dimension))

    def pairs(self) -> list[tuple[int, int, int]]:
        """For each pair a ≤ b of a cell's live B-splines: a, b, and the band that holds their product."""
        return [
            (a, b, self.steps.index(tuple(np.subtract(self.corners[b], self.corners[a]))))
            for a in range(len(self.corners))
            for b in range(a, len(self.corners))
        ]

    def basis(self, points: Array) -> tuple[Indices, Array]:
        """The positions and values of the live B-splines, each (3ᵈ, n)."""
        cells, values = zip(
            *(axis.basis(x) for axis, x in zip(self.axes, points.T, strict=True)), strict=True
        )
        positions = (np.array(self.corners) @ self._strides)[:, None] + self._strides @ np.array(cells)
        return positions, reduce(lambda left, right: (left[:, None] * right).reshape(9, -1), values)

    def design(self, points: Array) -> csr_array:
        positions, values = self.basis(points)
        starts = len(values) * np.arange(len(points) + 1)
        return csr_array((values.T.ravel(), positions.T.ravel(), starts), shape=(len(points), self.size))

    def quadratic_form(self, bands: Array, points: Array) -> Array:
        """B(x)'ZB(x) at each point."""
        positions, values = self.basis(points)
        total = np.zeros(len(points))
        for a, b, band in self.pairs():
            total += (1 if a == b else 2) * values[a] * values[b] * bands[band, positions[a]]
        return total

    @cached_property
    def penalty(self) -> Array:
        """The bands of S, where a'Sa = ∫∫ f_xx² + 2f_xy² + f_yy²."""
        terms = [(1, (2,))] if self.dimension == 1 else [(1, (2, 0)), (2, (1, 1)), (1, (0, 2))]
        bands = np.zeros((len(self.steps), self.size))
        for factor, derivatives in terms:
            grams = [axis.gram(order) for axis, order in zip(self.axes, derivatives, strict=True)]
            for band, step in zip(bands, self.steps, strict=True):
                lines = (
                    np.pad(gram.diagonal(k), (max(-k, 0), max(k, 0)))
                    for gram, k in zip(grams, step, strict=True)
                )
                band += factor * reduce(np.multiply.outer, lines).ravel()
        return bands

    def prolongation(self, coarse: "Grid") -> csr_array:
        parts = (axis.prolongation(other) for axis, other in zip(self.axes, coarse.axes, strict=True))
        return csr_array(reduce(lambda left, right: kron(left, right, format="csr"), parts))

    def sparse(self, bands: Array) -> csr_array:
        upper = [band[: self.size - offset] for band, offset in zip(bands, self.offsets, strict=True)]
        return csr_array(diags_array([*upper, *upper[1:]], offsets=[*self.offsets, *-self.offsets[1:]]))

    def lower_storage(self, bands: Array) -> Array:
        """As LAPACK stores the lower triangle of a band matrix."""
        storage = np.zeros((self.offsets[-1] + 1, self.size), order="F")
        storage[self.offsets] = bands
        return storage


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
