"""A series as the long curve's solver takes it.

With AR(1) errors, r′C⁻¹r = Σ w r² + Σ k (Δr)². So a series is a weighted curve with a *spring* of stiffness k between
each row and the next. A spring lies within one piece, so it only adds to that piece's sums, and the solver is
unchanged.
"""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, Indices, blocks
from engine.splines.long_curve.pieces import Partitions, Pieces
from engine.splines.long_curve.regression import CurveRows
from engine.splines.series.autoregression import Autoregression


class SpringPartitions(Partitions):
    def __init__(self, x: Array, weights: Array, columns: Array, stiffness: Array) -> None:
        # The last row has no spring.
        self._x, self._gaps, self._stiffness = x, np.diff(x, append=x[-1]), np.append(stiffness, 0)
        super().__init__(x, weights, columns, tension=self._stiffness * self._gaps**2)
        changes = np.diff(columns, append=columns[:, -1:])
        self._forces = self._stiffness * changes
        self._products = self._forces @ changes.T
        self._sprung: dict[int, Pieces] = {}

    def at(self, log10_nlam: float) -> Pieces:
        decade = self._decade(log10_nlam)
        if decade in self._sprung:
            return self._sprung[decade]
        pieces = self._with_springs(super().at(log10_nlam), self._firsts(decade))
        if decade in self._kept:
            self._sprung[decade] = pieces
        return pieces

    def _with_springs(self, pieces: Pieces, firsts: Indices) -> Pieces:
        bounds = np.append(firsts, len(self._x))
        of_springs, of_columns = np.empty((3, 3, len(firsts))), pieces.of_columns.copy()
        for block in blocks(len(firsts), 8 * len(self._x) // len(firsts)):
            own = slice(bounds[block.start], bounds[block.stop])
            places, sizes = firsts[block] - own.start, np.diff(bounds[block.start : block.stop + 1])
            width = np.repeat(np.where(pieces.lengths[block] > 0, pieces.lengths[block], 1), sizes)
            before = (self._x[own] - np.repeat(pieces.starts[block], sizes)) / width
            step = self._gaps[own] / width
            after = before + step
            # These are the changes in u, u² and u³, written so that nothing cancels.
            changes = step, step * (before + after), step * (3 * before * after + step * step)
            for row, change in enumerate(changes):
                of_columns[row + 1, :, block] += np.add.reduceat(
                    self._forces[:, own] * change, places, axis=1
                )
                pull = self._stiffness[own] * change
                for column in range(row + 1):
                    sums = np.add.reduceat(pull * changes[column], places)
                    of_springs[row, column, block] = of_springs[column, row, block] = sums
        return replace(
            pieces, of_columns=of_columns, products=pieces.products + self._products, of_springs=of_springs
        )


class SeriesRows(CurveRows):
    # Nearer to interpolation than this, the springs' sums of squares cancel to rounding error.
    decades_beyond = 3

    def __init__(
        self, x: Array, y: Array, errors: Autoregression, covariates: Array, truth: Array | None
    ) -> None:
        self.errors = errors
        super().__init__(x, y, errors.weights, covariates, truth)
        unpenalised = np.column_stack(
            [np.ones(self.n), self.x - self._centre, self.columns[1 : self.count].T]
        )
        whitened = errors.whiten(unpenalised)
        self.null_determinant = float(np.linalg.slogdet(whitened.T @ whitened)[1])

    @property
    def smoothest_place(self) -> float:
        return super().smoothest_place + float(np.log10(self._stiffening(np.array(1.0))))

    def even_eigenvalues(self, directions: Array) -> Array:
        return super().even_eigenvalues(directions) * self._stiffening(directions)

    def _stiffening(self, directions: Array) -> Array:
        """At direction j's frequency, ω = π(j + ½)/n, the springs make a weight w act as w + 4k sin²(ω/2)."""
        frequencies = np.minimum(np.pi * (directions + 0.5) / self.n, np.pi)
        springs = 4 * float(np.median(self.errors.stiffness)) * np.sin(frequencies / 2) ** 2
        return 1 + springs * self.n / self.total_weight

    def _partitions(self, x: Array, weights: Array, columns: Array) -> Partitions:
        return SpringPartitions(x, weights, columns, self.errors.stiffness)

    def _site_residuals(self, in_order: Array) -> Array:
        return self.errors.whiten(in_order[self.errors.ranks])[self.order]
