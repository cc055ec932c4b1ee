"""The coordinates in which repeated sites cost nothing."""

import numpy as np

from engine.core.arrays import Array, Indices


class RowSpace:
    """This is an orthonormal basis B for all that a model can fit in the weighted rows.

    It has a column for each site (√w on that site's rows, normalised), then one for each way in which the
    unpenalised columns vary within sites. Models decompose in these coordinates, so a million rows at a
    hundred sites cost what a hundred rows do. B itself is never formed.
    """

    def __init__(self, weights: Array, index: Indices | None = None, free: Array | None = None) -> None:
        self.n = len(weights)
        self.root_weights = np.sqrt(weights)
        self.index = np.arange(self.n) if index is None else index
        self.site_root_weights = np.sqrt(np.bincount(self.index, weights))
        self.sites = len(self.site_root_weights)
        self.share = self.root_weights / self.site_root_weights[self.index]
        self.within = np.empty((self.n, 0))
        if free is not None and free.size and self.sites < self.n:
            weighted = self.root_weights[:, None] * free
            weighted /= np.maximum(np.linalg.norm(weighted, axis=0), np.finfo(float).tiny)
            varying = weighted - np.column_stack([self.expand(self.reduce(c)) for c in weighted.T])
            directions, sizes, _ = np.linalg.svd(varying, full_matrices=False)
            self.within = directions[:, sizes > 1e-10]

    @property
    def dimension(self) -> int:
        return self.sites + self.within.shape[1]

    def reduce(self, weighted: Array) -> Array:
        """Returns B'v, for a vector or the columns of a matrix."""
        if weighted.ndim == 2:
            return np.column_stack([self.reduce(column) for column in weighted.T])
        sums = np.bincount(self.index, self.share * weighted)
        if self.sites < self.n:
            # A second pass removes the rounding error of long sums, which would pass for signal.
            sums += np.bincount(self.index, self.share * (weighted - self.share * sums[self.index]))
        return np.r_[sums, weighted @ self.within]

    def expand(self, coordinates: Array) -> Array:
        """Returns Bu, for a vector."""
        return self.share * coordinates[self.index] + self.within @ coordinates[self.sites :]

    def diagonal(self, site_diagonal: Array, within_columns: Array) -> Array:
        """Returns the diagonal of BMB', for a symmetric M given by its sites' diagonal and its other columns."""
        cross = 2 * self.share[:, None] * within_columns[self.index]
        within = np.einsum("ij,ij->i", cross + self.within @ within_columns[self.sites :], self.within)
        return self.share**2 * site_diagonal[self.index] + within
