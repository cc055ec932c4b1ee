"""Values and directional derivatives of a thin plate spline, as linear functionals."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, fields
from itertools import islice
from math import factorial
from typing import Any

import numpy as np

from engine.core.arrays import Array, Indices
from engine.splines.kernels import thin_plate


@dataclass(frozen=True)
class Derivatives:
    """Each row is the derivative of that ``order`` along a unit ``direction`` at a ``point``.

    With a ``span``, it is the derivative's mean over a stretch of that length, centred on the point.
    """

    points: Array
    directions: Array
    orders: Indices
    spans: Array

    @classmethod
    def at(
        cls, points: Array, order: int = 0, directions: Array | None = None, span: Array | float = 0.0
    ) -> "Derivatives":
        along = np.broadcast_to(np.zeros(points.shape[1]) if directions is None else directions, points.shape)
        return cls(points, along, np.full(len(points), order), np.full(len(points), span))

    def __len__(self) -> int:
        return len(self.orders)

    def __getitem__(self, rows: Any) -> "Derivatives":
        return Derivatives(self.points[rows], self.directions[rows], self.orders[rows], self.spans[rows])

    def of_kernel(self, other: "Derivatives", spline_order: int) -> Array:
        """These applied to the kernel's first argument and ``other`` to its second."""
        if self.spans.any():
            return self._from_ends(lambda ends: ends.of_kernel(other, spline_order))
        if other.spans.any():
            return other.of_kernel(self, spline_order).T
        if not (self.orders.any() or other.orders.any()):
            return thin_plate.kernel(self.points, other.points, spline_order)
        result = np.empty((len(self), len(other)))
        for first in np.unique(self.orders):
            for second in np.unique(other.orders):
                rows, columns = self.orders == first, other.orders == second
                result[np.ix_(rows, columns)] = _kernel_derivative(self[rows], other[columns], spline_order)
        return result

    def of_polynomials(self, polynomials: thin_plate.Polynomials) -> Array:
        """Expands each monomial along point + a·direction as far as the highest order, one factor at a time."""
        if self.spans.any():
            return self._from_ends(lambda ends: ends.of_polynomials(polynomials))
        start = (self.points - polynomials.centre) / polynomials.half_width
        step = self.directions / polynomials.half_width
        factorials = np.array([factorial(order) for order in range(self.orders.max(initial=0) + 1)])
        result = np.empty((len(self), len(polynomials.exponents)))
        for term, powers in enumerate(polynomials.exponents):
            series = np.zeros((len(factorials), len(self)))
            series[0] = 1
            for axis in np.repeat(np.arange(len(powers)), powers):
                series[1:] = series[1:] * start[:, axis] + series[:-1] * step[:, axis]
                series[0] *= start[:, axis]
            result[:, term] = series[self.orders, np.arange(len(self))]
        return result * factorials[self.orders, None]

    def _from_ends(self, apply: Callable[["Derivatives"], Array]) -> Array:
        """A derivative's mean is the change in the one below it, over the span."""
        spread = self.spans > 0
        half_spans = self.directions * self.spans[:, None] / 2
        ahead, behind = (
            Derivatives(
                self.points + sign * half_spans, self.directions, self.orders - spread, 0 * self.spans
            )
            for sign in (1, -1)
        )
        result = apply(ahead)
        result[spread] = (result[spread] - apply(behind[spread])) / self.spans[spread, None]
        return result


def joined(first: Any, second: Any) -> Any:
    """Joins two dataclasses of arrays, end to end."""
    pairs = ((getattr(first, field.name), getattr(second, field.name)) for field in fields(first))
    return type(first)(
        *(np.concatenate(pair) if isinstance(pair[0], np.ndarray) else joined(*pair) for pair in pairs)
    )


def _kernel_derivative(first: Derivatives, second: Derivatives, spline_order: int) -> Array:
    """Returns ∂ʳ/∂aʳ ∂ˢ/∂bˢ of E(|z + au − bv|) at a = b = 0, with z the gap between the points.

    Write E = φ(q), with q = |z|². Then |z + au − bv|² = q + δ, where δ is a quadratic in a and b, and the
    derivative is r! s! times the coefficient of aʳbˢ in Σ_k φ⁽ᵏ⁾(q) δᵏ/k!. Every legal one is 0 at q = 0.
    """
    r, s = int(first.orders[0]), int(second.orders[0])
    if r + s == 0:
        return thin_plate.kernel(first.points, second.points, spline_order)
    dimension = first.points.shape[1]
    gap = first.points[:, None] - second.points
    q = np.einsum("ijk,ijk->ij", gap, gap)
    delta = {
        (1, 0): 2 * np.einsum("ijk,ik->ij", gap, first.directions),
        (0, 1): -2 * np.einsum("ijk,jk->ij", gap, second.directions),
        (1, 1): -2 * first.directions @ second.directions.T,
        (2, 0): 1.0,
        (0, 2): 1.0,
    }
    radial = thin_plate.radial_derivatives(np.where(q > 0, q, 1.0), spline_order, dimension)
    total = np.zeros_like(q)
    delta_power: dict[tuple[int, int], Any] = {(0, 0): 1.0}
    for k, values in enumerate(islice(radial, r + s), start=1):
        product: dict[tuple[int, int], Any] = defaultdict(float)
        for (i, j), left in delta_power.items():
            for (more_i, more_j), right in delta.items():
                if i + more_i <= r and j + more_j <= s:
                    product[i + more_i, j + more_j] += left * right
        delta_power = product
        if (r, s) in delta_power:
            total += values * delta_power[r, s] / factorial(k)
    return np.where(q > 0, factorial(r) * factorial(s) * total, 0.0)
