"""Sums of kernels at many points, by a tree of boxes.

Inside a box the kernel of a far site is smooth, so a polynomial can stand for all the far sites at once. The points are
halved again and again. Each half takes over its parent's polynomial, and adds to it the sites that have become far.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array, Indices
from engine.splines.many_points.chebyshev import ChebyshevBasis
from engine.splines.many_points.costs import Costs

Kernel = Callable[[Array, Array], Array]

# The polynomials' degree is below this, for each number of predictors.
ORDERS = {2: 14, 3: 10}
# A leaf's basis is held whole, so a box is halved if that would have more numbers than this.
MAX_LEAF_CELLS = 2_000_000


def tree_pays(points: int, sites: Array, sums: int) -> bool:
    dimension = sites.shape[1]
    return dimension in ORDERS and Costs(_basis_for(dimension), sums).tree_pays(points, len(sites))


@dataclass(frozen=True)
class Leaf:
    """At the points in ``rows``, the sums are about ``basis.T @ coefficients``."""

    rows: Indices
    basis: Array
    coefficients: Array
    outermost: int  # the position in ``rows`` of the point nearest a corner, where a polynomial errs most

    def with_terms(self, basis: Array, coefficients: Array) -> "Leaf":
        return replace(
            self,
            basis=np.vstack([self.basis, basis]),
            coefficients=np.vstack([self.coefficients, coefficients]),
        )


class Box:
    """The least box that holds some points, which have a row an axis."""

    def __init__(self, points: Array, rows: Indices) -> None:
        self.points, self.rows = points, rows
        self._low, self._high = points.min(axis=1), points.max(axis=1)
        self._centre = (self._low + self._high)[:, None] / 2
        self._half_width = (self._high - self._low)[:, None] / 2
        self._divisors = np.where(self._half_width > 0, self._half_width, np.inf)
        self.longest_side = 2 * float(self._half_width.max())

    def halves(self) -> Iterator["Box"]:
        axis = int(self._half_width.argmax())
        # Rounding could put the centre on the upper face, and so leave one half empty.
        middle = min(self._centre[axis, 0], np.nextafter(self._high[axis], -np.inf))
        is_lower = self.points[axis] <= middle
        for is_inside in (is_lower, ~is_lower):
            yield Box(self.points.compress(is_inside, axis=1), self.rows[is_inside])

    def is_near(self, sites: Array) -> NDArray[np.bool_]:
        gaps = np.maximum(np.maximum(self._low - sites, sites - self._high), 0)
        return np.sum(gaps**2, axis=1) < self.longest_side**2

    def to_cube(self, points: Array) -> Array:
        """An axis along which the box is flat goes to 0."""
        return (points - self._centre) / self._divisors

    def within(self, outer: "Box") -> tuple[Array, Array]:
        """Returns this box's centre and half-widths, once the outer one is mapped to the cube."""
        return outer.to_cube(self._centre)[:, 0], (self._half_width / outer._divisors)[:, 0]

    def from_cube(self, points: Array) -> Array:
        return self._centre + self._half_width * points


@dataclass(frozen=True)
class Expansion:
    """The sums inside a box: the kernels of the ``near`` sites, and a ``polynomial`` for all the others."""

    box: Box
    near: Indices
    polynomial: Array


class KernelTree:
    """Stands for ``kernel(points, sites) @ coefficients``, with a column of coefficients for each sum."""

    def __init__(self, kernel: Kernel, sites: Array, coefficients: Array) -> None:
        self._kernel, self._sites, self._coefficients = kernel, sites, coefficients
        self._basis = _basis_for(sites.shape[1])
        self._costs = Costs(self._basis, sums=coefficients.shape[1])

    def leaves(self, points: Array) -> Iterator[Leaf]:
        root = Box(np.ascontiguousarray(points.T), np.arange(len(points)))
        nothing = np.zeros((self._basis.size, self._coefficients.shape[1]))
        waiting = [self._within(Expansion(root, np.arange(len(self._sites)), nothing), root)]
        while waiting:
            expansion = waiting.pop()
            if self._is_worth_halving(expansion):
                waiting += [self._within(expansion, half) for half in expansion.box.halves()]
            else:
                yield self._leaf(expansion)

    def _is_worth_halving(self, expansion: Expansion) -> bool:
        points, near = len(expansion.box.rows), len(expansion.near)
        is_too_large = points * (self._basis.size + near) > MAX_LEAF_CELLS
        return expansion.box.longest_side > 0 and (is_too_large or self._costs.halving_pays(points, near))

    def _within(self, parent: Expansion, box: Box) -> Expansion:
        basis, nodes = self._basis, box.from_cube(self._basis.nodes)
        is_near = box.is_near(self._sites[parent.near])
        polynomial = basis.restriction(*box.within(parent.box)) @ parent.polynomial
        if len(newly_far := parent.near[~is_near]):
            kernels = self._kernel(nodes.T, self._sites[newly_far])
            polynomial += basis.coefficients(kernels) @ self._coefficients[newly_far]
        return Expansion(box, parent.near[is_near], polynomial)

    def _leaf(self, expansion: Expansion) -> Leaf:
        box, near, size = expansion.box, expansion.near, self._basis.size
        in_cube = box.to_cube(box.points)
        basis = np.empty((size + len(near), len(box.rows)))
        self._basis.write_values(in_cube, out=basis[:size])
        basis[size:] = self._kernel(self._sites[near], box.points.T)
        coefficients = np.vstack([expansion.polynomial, self._coefficients[near]])
        return Leaf(box.rows, basis, coefficients, int(np.abs(in_cube).sum(axis=0).argmax()))


@cache
def _basis_for(dimension: int) -> ChebyshevBasis:
    return ChebyshevBasis(dimension, ORDERS[dimension])
