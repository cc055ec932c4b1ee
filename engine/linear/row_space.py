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

    def whiten(self, values: Array) -> Array:
        """Returns a vector, or the columns of a matrix, as rows whose errors are independent and of one size."""
        return (self.root_weights * values.T).T

    def whiten_in_place(self, design: Array) -> None:
        design *= self.root_weights[:, None]

    def colour(self, whitened: Array) -> Array:
        """Undoes the whitening of a vector."""
        return whitened / self.root_weights

    def from_sites(self, values: Array) -> Array:
        """Returns the coordinates of functions, one a row, from their values at the sites. It may overwrite those."""
        values *= self.site_root_weights
        extra = self.dimension - self.sites
        return np.pad(values, ((0, 0), (0, extra))) if extra else values

    def to_sites(self, coordinates: Array) -> Array:
        """Applies the transpose of ``from_sites`` to the columns of a matrix."""
        return coordinates[: self.sites] * self.site_root_weights[:, None]

    def kernel_from_sites(self, kernel: Array) -> Array:
        """Returns a kernel in these coordinates, from its values at each pair of sites. It may overwrite those."""
        return self.from_sites(self.from_sites(kernel).T).T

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

    def expand_at(self, coordinates: Array, rows: Indices) -> Array:
        """Returns these rows of BU, for a matrix."""
        of_sites = self.share[rows, None] * coordinates[self.index[rows]]
        return of_sites + self.within[rows] @ coordinates[self.sites :]

    def diagonal(self, site_diagonal: Array, within_columns: Array) -> Array:
        """Returns the diagonal of BMB', for a symmetric M given by its sites' diagonal and its other columns."""
        cross = 2 * self.share[:, None] * within_columns[self.index]
        within = np.einsum("ij,ij->i", cross + self.within @ within_columns[self.sites :], self.within)
        return self.share**2 * site_diagonal[self.index] + within
