"""Quadratic B-splines along one axis, on cells of any width."""

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.sparse import csr_array

from engine.core.arrays import Array, Indices


class SplineAxis:
    """An axis has ``cells`` even cells from 0, and padding cells that double in width out to any ``margin``.

    Coefficient j is centred on cell j − 1. Each end cell has an imaginary neighbour of its own width.
    """

    def __init__(self, cells: int, width: float, margin: float = 0.0) -> None:
        padding = width * 2.0 ** np.arange(round(np.log2(margin / width)) + 1) if margin else np.empty(0)
        self.cells, self.width, self.padding = cells, width, len(padding)
        self.knots = np.r_[-padding[::-1], width * np.arange(cells + 1), cells * width + padding]
        self.size = len(self.knots) + 1
        widths = np.r_[np.diff(np.r_[0, padding])[::-1], np.full(cells, width), np.diff(np.r_[0, padding])]
        self._widths = np.r_[widths[0], widths, widths[-1]]

    def basis(self, x: Array, straight_beyond: bool = True) -> tuple[Indices, Array]:
        """Returns the first of the three live B-splines at each point, and their (3, n) values."""
        cell, offset = self._locate(x)
        if not straight_beyond or (offset.size and offset.min() >= 0 and offset.max() <= 1):
            return cell, self._local(cell, offset, 0)
        inside = np.clip(offset, 0, 1)
        beyond = (offset - inside) * self._widths[cell + 1]
        return cell, self._local(cell, inside, 0) + beyond * self._local(cell, inside, 1)

    def slopes(self, x: Array) -> tuple[Indices, Array]:
        """Returns what ``basis`` does, for the B-splines' slopes."""
        cell, offset = self._locate(x)
        return cell, self._local(cell, np.clip(offset, 0, 1), 1)

    def missed_slope_variance(self, x: Array) -> Array:
        """Returns nλ times the prior variance that a curve's B-splines leave out of its slope.

        That slope is a Brownian motion, which they follow only at the knots: so a bridge, or a free walk beyond.
        """
        cell, offset = self._locate(x)
        inside = np.clip(offset, 0, 1)
        return (inside * (1 - inside) + np.abs(offset - inside)) * self._widths[cell + 1]

    def basis_inside(self, x: Array) -> tuple[Indices, tuple[Array, Array, Array]]:
        """Returns what ``basis`` does, but more quickly, for points on the even cells."""
        scaled = x / self.width
        cell = np.minimum(scaled.astype(np.intp), self.cells - 1)
        u = scaled - cell
        last = u * u / 2
        first = last - u + 0.5
        return cell + self.padding, (first, 1 - first - last, last)

    def root_gram(self, derivative: int) -> csr_array:
        """Returns R, where R'R holds the integrals of products of the B-splines' derivatives (by Gauss's rule)."""
        nodes, weights = leggauss(3 - derivative)
        cell = np.repeat(np.arange(self.size - 2), len(nodes))
        values = self._local(cell, np.resize((nodes + 1) / 2, len(cell)), derivative)
        return self._matrix(
            cell, values * np.sqrt(np.resize(weights / 2, len(cell)) * self._widths[cell + 1])
        )

    def gram(self, derivative: int) -> csr_array:
        root = self.root_gram(derivative)
        return csr_array(root.T @ root)

    def prolongation(self, coarse: "SplineAxis") -> csr_array:
        """Exact knot insertion: the coefficient on cell [s, t] is 2f((s + t)/2) − (f(s) + f(t))/2."""
        ends = np.r_[self.knots[0] - self._widths[0], self.knots, self.knots[-1] + self._widths[-1]]
        start, middle, end = (
            coarse._matrix(*coarse.basis(x, straight_beyond=False))
            for x in (ends[:-1], (ends[:-1] + ends[1:]) / 2, ends[1:])
        )
        matrix = csr_array(2 * middle - (start + end) / 2)
        matrix.data[np.abs(matrix.data) < 1e-11] = 0
        matrix.eliminate_zeros()
        return matrix

    def _locate(self, x: Array) -> tuple[Indices, Array]:
        """Returns the nearest cell, and the share of the way along it."""
        cell = np.clip(np.searchsorted(self.knots, x, side="right") - 1, 0, len(self.knots) - 2)
        return cell, (x - self.knots[cell]) / self._widths[cell + 1]

    def _local(self, cell: Indices, u: Array, derivative: int) -> Array:
        """Returns B₀ = h(1 − u)²/(h₋ + h), B₂ = h u²/(h + h₊) and B₁ = 1 − B₀ − B₂, or their derivatives in x."""
        before, width, after = (self._widths[cell + step] for step in range(3))
        if derivative == 0:
            falling, rising = width * (1 - u) ** 2, width * u**2
        elif derivative == 1:
            falling, rising = 2 * (u - 1), 2 * u
        else:
            falling = rising = 2 / width
        first, last = falling / (before + width), rising / (width + after)
        return np.array([first, (derivative == 0) - first - last, last])

    def _matrix(self, cell: Indices, values: Array) -> csr_array:
        columns = (cell[:, None] + np.arange(3)).ravel()
        return csr_array(
            (values.T.ravel(), columns, 3 * np.arange(len(cell) + 1)), shape=(len(cell), self.size)
        )
