"""Products of Chebyshev polynomials on the cube [−1, 1]ᵈ, and fitting a smooth function by them."""

from itertools import product

import numpy as np

from engine.core.arrays import Array


class ChebyshevBasis:
    """Every product whose total degree is below ``order``. Points have a row an axis."""

    def __init__(self, dimension: int, order: int) -> None:
        self._order = order
        # The degrees along every axis but the last, which takes all that they leave.
        self._leading = [each for each in product(range(order), repeat=dimension - 1) if sum(each) < order]
        self.size = sum(order - sum(degrees) for degrees in self._leading)
        roots = np.cos(np.pi * (np.arange(order) + 0.5) / order)
        self.nodes = np.array(list(product(roots, repeat=dimension))).T
        at_nodes = self.at(self.nodes)
        # The products are orthogonal over the nodes, so each coefficient is one weighted sum.
        self._fitting = at_nodes / np.sum(at_nodes**2, axis=1, keepdims=True)

    def at(self, points: Array, out: Array | None = None) -> Array:
        """The basis at the points, with a row a polynomial."""
        *leading_axes, last_axis = (self._along(axis) for axis in points)
        values = np.empty((self.size, points.shape[1])) if out is None else out
        start = 0
        for degrees in self._leading:
            factor = np.prod(
                [axis[degree] for axis, degree in zip(leading_axes, degrees, strict=True)], axis=0
            )
            count = self._order - sum(degrees)
            np.multiply(last_axis[:count], factor, out=values[start : start + count])
            start += count
        return values

    def coefficients(self, at_nodes: Array) -> Array:
        """From the values of some functions at the nodes, with a column a function."""
        return self._fitting @ at_nodes

    def _along(self, axis: Array) -> Array:
        """T₀ = 1, T₁ = x and Tₖ = 2xTₖ₋₁ − Tₖ₋₂."""
        values, twice = np.empty((self._order, len(axis))), 2 * axis
        values[0], values[1] = 1, axis
        for degree in range(2, self._order):
            np.multiply(twice, values[degree - 1], out=values[degree])
            values[degree] -= values[degree - 2]
        return values
