"""Products of Chebyshev polynomials on the cube [−1, 1]ᵈ, and fitting a smooth function by them."""

from itertools import product

import numpy as np

from engine.core.arrays import Array


class ChebyshevBasis:
    """It holds every product whose total degree is below ``order``. Points have a row an axis."""

    def __init__(self, dimension: int, order: int) -> None:
        self._order = order
        degrees = [each for each in product(range(order), repeat=dimension) if sum(each) < order]
        self._degrees, self.size = np.array(degrees).T, len(degrees)
        self._roots = np.cos(np.pi * (np.arange(order) + 0.5) / order)
        self.nodes = np.array(list(product(self._roots, repeat=dimension))).T
        at_roots = self._along(self._roots)
        # The polynomials are orthogonal over the roots, so each coefficient is one weighted sum.
        self._fitting = at_roots / np.sum(at_roots**2, axis=1, keepdims=True)

    def write_values(self, points: Array, out: Array) -> None:
        """Writes the basis at the points, with a row a polynomial."""
        *leading_axes, last_axis = (self._along(axis) for axis in points)
        # Each run of polynomials differs only in its degree along the last axis.
        for start in np.flatnonzero(self._degrees[-1] == 0):
            degrees = self._degrees[:-1, start]
            factor = leading_axes[0][degrees[0]]
            for axis, degree in zip(leading_axes[1:], degrees[1:], strict=True):
                factor = factor * axis[degree]
            count = self._order - degrees.sum()
            np.multiply(last_axis[:count], factor, out=out[start : start + count])

    def coefficients(self, at_nodes: Array) -> Array:
        """Fits some functions from their values at the nodes, with a column a function. It goes an axis at a time."""
        dimension, order = len(self._degrees), self._order
        values = at_nodes
        for axis in range(dimension):
            values = self._fitting @ values.reshape(order**axis, order, -1)
        return values.reshape(*[order] * dimension, -1)[tuple(self._degrees)]

    def restriction(self, centres: Array, half_widths: Array) -> Array:
        """Returns the matrix that turns coefficients on the cube into those on a box within it."""
        matrix = np.ones((self.size, self.size))
        for degrees, centre, half_width in zip(self._degrees, centres, half_widths, strict=True):
            along_axis = self._fitting @ self._along(centre + half_width * self._roots).T
            matrix *= along_axis[degrees][:, degrees]
        return matrix

    def _along(self, axis: Array) -> Array:
        """The recurrence is T₀ = 1, T₁ = x and Tₖ = 2xTₖ₋₁ − Tₖ₋₂."""
        values, twice = np.empty((self._order, len(axis))), 2 * axis
        values[0], values[1] = 1, axis
        for degree in range(2, self._order):
            np.multiply(twice, values[degree - 1], out=values[degree])
            values[degree] -= values[degree - 2]
        return values
