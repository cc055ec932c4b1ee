"""The terms of a smoothing spline ANOVA on the unit cube (Wahba 1990, chapter 10)."""

from collections.abc import Sequence
from functools import cache
from itertools import product
from math import prod

import numpy as np

from engine.core.arrays import Array
from engine.core.derivatives import Derivative
from engine.splines.kernels.bernoulli import cubic_kernel

Term = tuple[int, ...]  # the variables in a main effect or an interaction


class AnovaKernel:
    """Each term has one linear column, and a kernel for each way of making some of its variables smooth."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self.terms = list(terms)
        self.parts = [
            (term, smooth)
            for term in terms
            for smooth in product((True, False), repeat=len(term))
            if any(smooth)
        ]

    def null_basis(self, points: Array) -> Array:
        return np.column_stack([np.prod(points[:, list(term)] - 0.5, axis=1) for term in [(), *self.terms]])

    def each(self, first: Array, second: Array, only: Term | None = None) -> list[Array | float]:
        """Returns every part's kernel between points that broadcast together; 0 for those not in the term ``only``."""
        variables = set(only or (axis for term in self.terms for axis in term))
        cubic = {axis: cubic_kernel(first[..., axis], second[..., axis]) for axis in variables}
        return [
            prod(
                cubic[axis] if curved else (first[..., axis] - 0.5) * (second[..., axis] - 0.5)
                for axis, curved in zip(term, smooth, strict=True)
            )
            if only in (None, term)
            else 0.0
            for term, smooth in self.parts
        ]

    def null_derivative(self, points: Array, derivative: Derivative) -> Array:
        """Each column is linear in each of its variables."""
        at_one = points.copy()
        at_one[:, derivative.axis] = 1.5
        has_it = [derivative.order == 1 and derivative.axis in term for term in [(), *self.terms]]
        return self.null_basis(at_one) * has_it

    def derivative(
        self, thetas: Array, first: Array, second: Array, derivative: Derivative, of_both: bool = False
    ) -> Array:
        """Returns the derivative of the combined kernel, in its first argument or in both."""

        @cache
        def factor(axis: int, curved: bool) -> Array | float:
            s, x = first[..., axis], second[..., axis]
            first_order = derivative.order if axis == derivative.axis else 0
            second_order = first_order if of_both else 0
            if curved:
                return cubic_kernel(s, x, first_order, second_order)
            return _line_derivative(s, first_order) * _line_derivative(x, second_order)

        parts = zip(thetas, self.parts, strict=True)
        return np.asarray(
            sum(theta * prod(map(factor, *part)) for theta, part in parts if derivative.axis in part[0])
        )

    def combined(self, thetas: Array, first: Array, second: Array, only: Term | None = None) -> Array:
        return np.asarray(
            sum(theta * part for theta, part in zip(thetas, self.each(first, second, only), strict=True))
        )


def _line_derivative(x: Array, order: int) -> Array | float:
    """Returns that derivative of x − ½."""
    if order == 0:
        return x - 0.5
    return 1.0 if order == 1 else 0.0
