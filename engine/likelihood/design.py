"""The design X of a likelihood, held so that a row at a repeated site costs little."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, Indices


@dataclass(frozen=True)
class Design:
    """The design is X = [covariates, at_sites[index]]. Its first ``null_size`` columns are unpenalised."""

    covariates: Array
    at_sites: Array
    index: Indices
    null_size: int

    @property
    def size(self) -> int:
        return self._split + self.at_sites.shape[1]

    @property
    def free(self) -> Array:
        """Returns the unpenalised columns."""
        return np.hstack([self.covariates, self.at_sites[:, : self.null_size - self._split][self.index]])

    def times(self, theta: Array) -> Array:
        """Returns Xθ."""
        return self.covariates @ theta[: self._split] + (self.at_sites @ theta[self._split :])[self.index]

    def transposed_times(self, values: Array) -> Array:
        """Returns X'v."""
        return np.r_[values @ self.covariates, np.bincount(self.index, values) @ self.at_sites]

    def gram(self, weights: Array) -> Array:
        """Returns X'WX."""
        split, gram = self._split, np.empty((self.size, self.size))
        rooted = self.at_sites * np.sqrt(np.bincount(self.index, weights))[:, None]
        gram[split:, split:] = rooted.T @ rooted
        for j, column in enumerate(self.covariates.T):
            gram[j] = gram[:, j] = self.transposed_times(weights * column)
        return gram

    def diagonal(self, symmetric: Array) -> Array:
        """Returns the diagonal of XMX'."""
        split = self._split
        of_sites = np.einsum("ij,ij->i", self.at_sites @ symmetric[split:, split:], self.at_sites)
        mixed = 2 * (self.at_sites @ symmetric[split:, :split])[self.index]
        mixed += self.covariates @ symmetric[:split, :split]
        return of_sites[self.index] + np.einsum("ij,ij->i", mixed, self.covariates)

    @property
    def _split(self) -> int:
        return self.covariates.shape[1]
