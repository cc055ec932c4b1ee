"""The unpenalised columns T = Q₁R, and rotation into their complement Q₂."""

import numpy as np

from engine.core.arrays import RANK_TOLERANCE, Array, blocks


class NullSpace:
    """This is the Householder QR of T, with Q = I − VSV' in compact form: applying it costs O(n²h), not O(n³)."""

    def __init__(self, columns: Array) -> None:
        rows, self.size = columns.shape
        self._reflectors = np.empty((rows, 0))
        self._mixer = np.zeros((self.size, self.size))
        self.triangle = np.empty((0, 0))
        if self.size:
            # numpy's QR, because scipy's wakes a second BLAS pool that competes with the decomposition.
            packed, factors = np.linalg.qr(columns, mode="raw")
            self.triangle = np.triu(packed.T[: self.size])
            self._reflectors = np.tril(packed.T, -1) + np.eye(rows, self.size)
            gram = self._reflectors.T @ self._reflectors
            for j, factor in enumerate(factors):
                self._mixer[:j, j] = -factor * self._mixer[:j, :j] @ gram[:j, j]
                self._mixer[j, j] = factor
        self.basis = (
            np.eye(rows, self.size) - self._reflectors @ self._mixer @ self._reflectors[: self.size].T
        )

    def restrict(self, symmetric: Array) -> Array:
        """Returns Q₂'KQ₂, as a view of K, which is overwritten."""
        product = symmetric @ self._reflectors @ self._mixer
        product -= self._reflectors @ (self._mixer.T @ (self._reflectors.T @ product)) / 2
        left, right = np.hstack([product, self._reflectors]), np.hstack([self._reflectors, product])
        for block in blocks(*symmetric.shape):
            symmetric[block] -= left[block] @ right.T
        return symmetric[self.size :, self.size :]

    def extend(self, coordinates: Array) -> Array:
        """Returns Q₂U."""
        result = self._reflectors @ -(self._mixer @ (self._reflectors[self.size :].T @ coordinates))
        result[self.size :] += coordinates
        return result

    def solve(self, right: Array, transposed: bool = False) -> Array:
        """Returns R⁻¹b, or R⁻ᵀb."""
        return np.linalg.solve(self.triangle.T if transposed else self.triangle, right)


def first_dependent(columns: Array) -> tuple[int, Array] | None:
    """Returns the first column that the earlier ones explain, with its coefficients on them (all at unit norm)."""
    unit = columns / np.maximum(np.linalg.norm(columns, axis=0), np.finfo(float).tiny)
    triangle = np.asarray(np.linalg.qr(unit, mode="r"))
    independent = np.r_[np.abs(np.diag(triangle)) > RANK_TOLERANCE, False]
    j = int(np.argmin(independent))
    if j == columns.shape[1]:
        return None
    return j, np.linalg.solve(triangle[:j, :j], triangle[:j, j])
