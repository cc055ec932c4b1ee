"""A few solutions span all the others: in their span, any λ is a sum over some thirty terms."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from engine.core.arrays import Array
from engine.multigrid.assembly import Equations
from engine.multigrid.grid import times
from engine.multigrid.grid_rows import GridRows

DEPENDENT = 1e-13
# A sum of squares found by subtraction is rounding error below this share of y'Wy.
SMALLEST_SHARE = 1e-13


class ReducedBasis(ABC):
    """Holds some functions on a grid, for which G and S are both diagonal: ``data`` and ``penalty``."""

    data: Array
    penalty: Array
    right: Array
    middle_nlam: float  # the functions are orthonormal in G + ρS at this ρ

    @abstractmethod
    def combined(self, coordinates: Array) -> Array:
        """Returns the B-spline coefficients for each column of coordinates."""

    @abstractmethod
    def products(self, vectors: Array) -> Array:
        """Returns the transpose of ``combined``."""

    def inverse(self, nlam: Array | float) -> Array:
        """Returns the diagonal of (G + ρS)⁻¹, a row for each ρ."""
        return 1 / (self.data + np.multiply.outer(nlam, self.penalty))

    def solutions(self, nlam: float, columns: slice) -> Array:
        return self.combined(self.inverse(nlam)[:, None] * self.right[:, columns])

    def explained(self, nlam: Array, column: int) -> Array:
        """Returns b'K⁻¹b. For a probe it estimates the trace of the hat matrix."""
        return self.inverse(nlam) @ self.right[:, column] ** 2


class SpannedBasis(ReducedBasis):
    """Holds the span of ``solutions``."""

    def __init__(self, equations: Equations, solutions: Array, middle_nlam: float) -> None:
        self.vectors, self.middle_nlam = solutions, middle_nlam
        # Orthonormalising through a Gram matrix squares the condition number, so it is done twice.
        for _ in range(2):
            change, self.data, self.penalty = _diagonalised(*equations.project(self.vectors), middle_nlam)
            self.vectors = (change.T @ self.vectors.T).T
        self.right = self.vectors.T @ equations.right

    def combined(self, coordinates: Array) -> Array:
        return np.einsum("ij,jk->ik", self.vectors, coordinates, order="F")

    def products(self, vectors: Array) -> Array:
        return self.vectors.T @ vectors


class ExtendedBasis(ReducedBasis):
    """Holds ``basis`` and a few ``additions``.

    Its functions stay on their own grid, from which ``lift`` brings them.
    """

    def __init__(
        self, basis: ReducedBasis, lift: csr_array | None, equations: Equations, additions: Array
    ) -> None:
        self._basis, self._lift, self._additions = basis, lift, additions
        self.middle_nlam, count = basis.middle_nlam, len(basis.data)
        projected = []
        for matrix, known in ((equations.data_matrix, basis.data), (equations.penalty_matrix, basis.penalty)):
            border = self._plain_products(times(matrix, additions))
            projected.append(np.hstack([np.vstack([np.diag(known), border[:count].T]), border]))
        self._change, self.data, self.penalty = _diagonalised(projected[0], projected[1], self.middle_nlam)
        self.right = self._change.T @ np.vstack([basis.right, additions.T @ equations.right])

    def combined(self, coordinates: Array) -> Array:
        old, new = np.split(self._change @ coordinates, [len(self._basis.data)])
        inherited = self._basis.combined(old)
        own = np.einsum("ij,jk->ik", self._additions, new, order="F")
        return own + (inherited if self._lift is None else times(self._lift, inherited))

    def products(self, vectors: Array) -> Array:
        return self._change.T @ self._plain_products(vectors)

    def _plain_products(self, vectors: Array) -> Array:
        lowered = vectors if self._lift is None else times(self._lift.T, vectors)
        return np.vstack([self._basis.products(lowered), self._additions.T @ vectors])


def _diagonalised(data: Array, penalty: Array, nlam: float) -> tuple[Array, Array, Array]:
    """Returns the change of basis that drops dependent functions and makes both matrices diagonal, and those
    diagonals.
    """
    energy = data + nlam * penalty
    sizes = np.sqrt(np.maximum(np.diag(energy), 0))
    factors = np.divide(1, sizes, out=np.zeros_like(sizes), where=sizes > 0)
    values, rotation = np.linalg.eigh(factors[:, None] * energy * factors)
    keep = values > DEPENDENT * values.max(initial=0)
    change = factors[:, None] * rotation[:, keep] / np.sqrt(values[keep])
    change = change @ np.linalg.eigh(change.T @ data @ change)[1]
    diagonals = [np.maximum(np.sum(change * (each @ change), axis=0), 0) for each in (data, penalty)]
    return change, diagonals[0], diagonals[1]


@dataclass(frozen=True)
class Regression:
    """This is the fit with its covariates Z at several ρ, from the reduced basis alone. Each member has a row a ρ.

    With Y = [y Z], F = P'WY and U = K⁻¹F, let C = Y'WY − F'U and C₂ = Y'WY − 2F'U + U'GU. The slopes are
    g = C_zz⁻¹C_zy; with v = (1, −g), RSS = v'C₂v and RSS + ρJ = v'Cv; and edf gains tr(C_zz⁻¹C₂_zz).
    """

    mix: Array  # v
    coordinates: Array
    slope_covariance: Array  # C_zz⁻¹
    rss: Array
    objective: Array
    covariate_edf: Array
    risk: Array | None

    @classmethod
    def at(cls, nlam: Array, basis: ReducedBasis, sample: GridRows) -> "Regression":
        count, inverse = sample.fitted_count, basis.inverse(nlam)
        right, products = basis.right[:, :count], sample.products[:count, :count]
        penalised = products - np.einsum("tk,ka,kb->tab", inverse, right, right)
        residual = products - np.einsum("tk,ka,kb->tab", inverse * (2 - basis.data * inverse), right, right)
        covariance = np.linalg.inv(penalised[:, 1:, 1:])
        mix = np.hstack([np.ones((len(nlam), 1)), -(covariance @ penalised[:, 1:, :1])[:, :, 0]])
        coordinates = inverse * (mix @ right.T)
        rss, objective = (
            np.maximum(np.einsum("ta,tab,tb->t", mix, each, mix), SMALLEST_SHARE * products[0, 0])
            for each in (residual, penalised)
        )
        risk = None
        if sample.has_truth:
            # The truth follows the covariates, and takes y's place in v.
            errors = np.hstack([mix[:, 1:], mix[:, :1]])
            own = slice(1, count + 1)
            squares = np.einsum("ta,ab,tb->t", errors, sample.products[own, own], errors)
            fitted = coordinates * (basis.data * coordinates - 2 * errors @ basis.right[:, own].T)
            risk = np.maximum(squares + fitted.sum(axis=1), 0) / sample.n
        covariate_edf = np.einsum("tab,tba->t", covariance, residual[:, 1:, 1:])
        return cls(mix, coordinates, covariance, rss, objective, covariate_edf, risk)
