"""A few solutions span all the others: in their span, any λ is a sum over some thirty terms."""

import copy
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from engine.core.arrays import Array
from engine.multigrid.assembly import Equations
from engine.multigrid.sample import Sample

DEPENDENT = 1e-13
# A sum of squares found by subtraction is rounding error below this share of y'Wy.
SMALLEST_SHARE = 1e-13


class ReducedBasis:
    """The span of ``solutions``, in a basis where G and S are both diagonal: ``data`` and ``penalty``."""

    def __init__(self, equations: Equations, solutions: Array, middle_nlam: float) -> None:
        vectors = solutions
        # Orthonormalising through a Gram matrix squares the condition number, so it is done twice.
        for _ in range(2):
            data, penalty = equations.project(vectors)
            energy = data + middle_nlam * penalty
            sizes = np.sqrt(np.maximum(np.diag(energy), 0))
            scales = np.divide(1, sizes, out=np.zeros_like(sizes), where=sizes > 0)
            values, rotation = np.linalg.eigh(scales[:, None] * energy * scales)
            keep = values > DEPENDENT * values.max(initial=0)
            change = scales[:, None] * rotation[:, keep] / np.sqrt(values[keep])
            change = change @ np.linalg.eigh(change.T @ data @ change)[1]
            vectors = vectors @ change
        self.vectors = vectors
        self.data, self.penalty = (
            np.maximum(np.sum(change * (each @ change), axis=0), 0) for each in (data, penalty)
        )
        self.right = vectors.T @ equations.right

    def lifted(self, prolongation: csr_array) -> "ReducedBasis":
        """The same functions on a finer grid. The spaces are nested, so nothing else changes."""
        basis = copy.copy(self)
        basis.vectors = prolongation @ self.vectors
        return basis

    def extended(self, equations: Equations, solutions: Array, middle_nlam: float) -> "ReducedBasis":
        return ReducedBasis(equations, np.hstack([self.vectors, solutions]), middle_nlam)

    def inverse(self, nlam: Array | float) -> Array:
        """The diagonal of (G + ρS)⁻¹, a row for each ρ."""
        return 1 / (self.data + np.multiply.outer(nlam, self.penalty))

    def solutions(self, nlam: float, columns: slice) -> Array:
        return self.vectors @ (self.inverse(nlam)[:, None] * self.right[:, columns])

    def explained(self, nlam: Array, column: int) -> Array:
        """b'K⁻¹b. For a probe it estimates the trace of the hat matrix."""
        return self.inverse(nlam) @ self.right[:, column] ** 2


@dataclass(frozen=True)
class Regression:
    """The fit with its covariates Z at several ρ, from the reduced basis alone. Each member has a row a ρ.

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
    def at(cls, nlam: Array, basis: ReducedBasis, sample: Sample) -> "Regression":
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
