"""The costly step: reduce a design and its penalty to the ridge form, once.

With T = Q₁R the unpenalised columns and G orthonormal and orthogonal to T, the hat matrix of the weighted
problem is A = Q₁Q₁' + G diag(e/(e + nλ)) G' (Bates, Lindstrom, Wahba and Yandell 1986, sections 3 to 5).
Nothing here depends on the response or on λ.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.core.arrays import EPSILON, Array, blocks, matvec, row_squares
from engine.core.effort import announce_decomposition
from engine.core.errors import InputError
from engine.core.lazy import cached_property
from engine.core.truncation import Truncation
from engine.linear.filters import FilterBasis
from engine.linear.null_space import NullSpace
from engine.linear.row_space import RowSpace
from engine.linear.subject_rows import SubjectHat, SubjectRows
from engine.linear.truncated_svd import rank_within, truncated_svd


@dataclass(frozen=True)
class Functionals:
    """Holds linear functionals of the fitted function, one a row, such as its values at new points.

    ``free`` applies them to the unpenalised functions and ``penalised`` to the other basis functions.
    ``prior`` is, for a kernel, each applied to both of its arguments. ``omitted`` is the part of their prior
    variance that a basis on knots does not hold. With ``counts_truncated``, truncated directions add their prior
    variance too, which matters to a derivative since they are the roughest.
    """

    free: Array
    penalised: Array
    prior: Array | float = 0.0
    omitted: Array | float = 0.0
    counts_truncated: bool = False

    def of(self, free: Array, penalised: Array) -> Array:
        """Applies them to the function that has these coefficients, or to one for each of their columns."""
        if free.ndim == 2:
            return self.free @ free + self.penalised @ penalised
        return matvec(self.free, free) + matvec(self.penalised, penalised)


@dataclass(frozen=True)
class Decomposition:
    rows: RowSpace
    null_space: NullSpace
    eigenvalues: Array  # e, largest first: those kept
    vectors: Array  # G, in the coordinates of ``rows``
    loadings: Array  # maps z/(e + nλ) to the coefficients of the penalised basis
    cross: Array  # Q₁' times the penalised basis
    full_rank: int
    dropped: float  # ‖J − J̃‖²
    rounding: float  # an eigenvalue below this cannot be told from zero

    @property
    def rank(self) -> int:
        return len(self.eigenvalues)

    @property
    def smallest_nlam(self) -> float:
        """Below this, rounding error in the eigenvalues shows in the fit."""
        return 100 * self.rounding

    @cached_property
    def filters(self) -> FilterBasis:
        return FilterBasis(self.eigenvalues)

    @cached_property
    def kept_basis(self) -> dict[bytes, list[Functionals]]:
        """Returns the basis at some new points, which depends on the design alone."""
        return {}

    @cached_property
    def by_subject(self) -> SubjectHat | None:
        """Returns the hat matrix of rows that share their subject's offset, or None if the rows are independent."""
        if not isinstance(self.rows, SubjectRows):
            return None
        return SubjectHat(self.rows, np.hstack([self.null_space.basis, self.vectors]), self.null_space.size)

    def kept(self, nlam: float) -> Array:
        """Returns the share of each direction that the fit keeps."""
        return self.eigenvalues / (self.eigenvalues + nlam)

    def leverage(self, nlam: float) -> Array:
        """Returns the hat diagonal."""
        kept = self.kept(nlam)
        if self.by_subject:
            return np.clip(self.by_subject.whitened_leverage(kept, np.arange(self.rows.n)), 0, 1)
        penalised = self._diagonal(self.filters.kept(nlam), kept)
        return np.clip(self._null_leverage + penalised, 0, 1)

    def leverage_complement(self, nlam: float) -> Array:
        """Returns 1 − the hat diagonal, without the cancellation that ruins it near interpolation."""
        if self.by_subject:
            return 1 - self.leverage(nlam)
        removed = nlam / (self.eigenvalues + nlam)
        return self.unreachable + np.maximum(self._diagonal(self.filters.removed(nlam), removed), 0)

    @cached_property
    def unreachable(self) -> Array:
        """Returns 1 − the hat diagonal at λ = 0: exactly zero on the rows that are then interpolated."""
        gap = 1 - self.leverage(0.0)
        return np.where(gap > 1e-11, gap, 0.0)

    def truncation(self, nlam: float) -> Truncation:
        return Truncation(self.rank, self.full_rank, nlam / (nlam + self.dropped))

    def truncated(self, rank: int) -> Self:
        """Returns the decomposition with no more than ``rank`` directions."""
        kept = {name: getattr(self, name)[..., :rank] for name in ("eigenvalues", "vectors", "loadings")}
        return replace(self, **kept, dropped=self.dropped + float(self.eigenvalues[rank:].sum()))

    def null_part(self, functionals: Functionals) -> Array:
        """Returns R⁻ᵀp for each functional: its weights on Q₁'y."""
        return self.null_space.solve(functionals.free.T, transposed=True).T

    def variance_terms(self, functionals: Functionals) -> tuple[Array, Array, Array]:
        """Returns a, s and u in the posterior variance σ²(a + Σ_j s_j e_j/(e_j + nλ) + u/nλ).

        u is the prior variance that no data at these sites can reduce. s has a column a filter node.
        """
        null_part = self.null_part(functionals)
        centred = functionals.penalised - null_part @ self.cross
        squares, unseen = self._seen_and_unseen(functionals, null_part, centred)
        terms = self.filters.compress(squares[:, : self.rank], 1 / self.eigenvalues)
        return row_squares(null_part), terms, unseen + functionals.omitted

    def unit_errors(self, nlam: float, null: Array, seen: Array, unseen: Array) -> Array:
        """Returns the standard errors for σ = 1, from the ``variance_terms``."""
        return np.sqrt(np.maximum(null + matvec(seen, self.filters.kept(nlam)) + unseen / nlam, 0))

    def covariance_terms(
        self, functionals: Functionals, prior: Array | float, omitted: Array | float
    ) -> tuple[Array, Array, Array]:
        """Returns A, S and U in the posterior covariance σ²(AA' + S diag(1/(e + nλ)) S' + U/nλ).

        ``prior`` and ``omitted`` are those of the functionals, but for every pair of them.
        """
        null_part = self.null_part(functionals)
        centred = functionals.penalised - null_part @ self.cross
        seen = self._seen(centred)
        unseen = self._centred_covariance(functionals, prior, null_part, centred) - seen @ seen.T
        return null_part, seen[:, : self.rank], unseen + omitted

    def _seen(self, centred: Array) -> Array:
        return centred @ self.loadings / np.sqrt(self.eigenvalues)

    def _centred_covariance(
        self, functionals: Functionals, prior: Array | float, null_part: Array, centred: Array
    ) -> Array:
        return centred @ centred.T

    def _seen_and_unseen(
        self, functionals: Functionals, null_part: Array, centred: Array
    ) -> tuple[Array, Array]:
        squares = self._seen(centred) ** 2
        prior = row_squares(centred)
        unseen = prior - squares.sum(axis=1)
        return squares, np.where(unseen > 1e-13 * prior, unseen, 0.0)

    def _diagonal(self, at_nodes: Array, at_eigenvalues: Array) -> Array:
        within = self.vectors @ (self.vectors[self.rows.sites :] * at_eigenvalues).T
        return self.rows.diagonal(matvec(self._squared_vectors, at_nodes), within)

    @cached_property
    def _squared_vectors(self) -> Array:
        parts = [self.filters.compress(self.vectors[block] ** 2) for block in blocks(*self.vectors.shape)]
        return np.vstack(parts)

    @cached_property
    def _null_leverage(self) -> Array:
        basis = self.null_space.basis
        return self.rows.diagonal(row_squares(basis), basis @ basis[self.rows.sites :].T)


@dataclass(frozen=True)
class KernelDecomposition(Decomposition):
    """Keeps the truncated directions too: the variance between the sites needs the whole spectrum."""

    all_eigenvalues: Array
    all_vectors: Array

    def _seen(self, centred: Array) -> Array:
        return centred @ self.all_vectors / np.sqrt(self.all_eigenvalues)

    def _centred_covariance(
        self, functionals: Functionals, prior: Array | float, null_part: Array, centred: Array
    ) -> Array:
        basis = self.null_space.basis
        return prior - null_part @ (functionals.penalised @ basis).T - centred @ basis @ null_part.T

    def _seen_and_unseen(
        self, functionals: Functionals, null_part: Array, centred: Array
    ) -> tuple[Array, Array]:
        squares = self._seen(centred) ** 2
        unseen = self.centred_prior(functionals, null_part, centred) - squares.sum(axis=1)
        truncated = squares[:, self.rank :].sum(axis=1) if functionals.counts_truncated else 0.0
        return squares, np.where(unseen > self.noise(null_part), unseen, 0.0) + truncated

    def centred_prior(self, functionals: Functionals, null_part: Array, centred: Array) -> Array:
        """Returns p, the prior variance of each functional less its unpenalised fit."""
        both = functionals.penalised @ self.null_space.basis + centred @ self.null_space.basis
        return functionals.prior - np.einsum("ij,ij->i", null_part, both)

    def noise(self, null_part: Array) -> Array:
        """Returns the size up to which u at a site is rounding error alone, which a small λ would magnify."""
        return self.rounding * (10 * row_squares(null_part) + 2 / np.mean(self.rows.site_root_weights**2))


def decompose_design(rows: RowSpace, free: Array, penalised: Array, tolerance: float) -> Decomposition:
    """Decomposes y ≈ ``free``·d + ``penalised``·c with the penalty ‖c‖². It overwrites ``penalised``."""
    announce_decomposition(*penalised.shape)
    null_space = NullSpace(rows.whiten(free))
    rows.whiten_in_place(penalised)
    size = float(np.linalg.norm(penalised))
    cross = null_space.basis.T @ penalised
    for block in blocks(*penalised.shape):
        penalised[block] -= null_space.basis[block] @ cross
    vectors, values, right, dropped = truncated_svd(penalised, tolerance)
    noise = 10 * EPSILON * size
    full_rank = min(rows.n - null_space.size, penalised.shape[1])
    rank = min(int(np.count_nonzero(values > noise)), full_rank)
    _check_rank(rank)
    return Decomposition(
        rows,
        null_space,
        eigenvalues=values[:rank] ** 2,
        vectors=vectors[:, :rank],
        loadings=right[:, :rank] * values[:rank],
        cross=cross,
        full_rank=full_rank,
        dropped=dropped + float(np.sum(values[rank:] ** 2)),
        rounding=noise**2,
    )


def decompose_kernel(rows: RowSpace, free: Array, kernel: Array, tolerance: float) -> KernelDecomposition:
    """Decomposes a kernel that is already in the coordinates of ``rows``, and overwrites it.

    The whole spectrum is at hand, so truncation drops the smallest eigenvalues: no other cut of the same
    rank loses less.
    """
    announce_decomposition(*kernel.shape)
    null_space = NullSpace(rows.reduce(rows.whiten(free)))
    rounding = EPSILON * float(np.linalg.norm(kernel))
    cross = null_space.basis.T @ kernel
    # numpy's eigh releases the GIL; scipy's would freeze every visitor's page.
    values, rotation = np.linalg.eigh(null_space.restrict(kernel))
    values = values[::-1]
    resolved = int(np.count_nonzero(values > rounding))
    _check_rank(resolved)
    vectors = null_space.extend(np.ascontiguousarray(rotation[:, ::-1][:, :resolved]))
    rank = rank_within(values[:resolved], tolerance)
    return KernelDecomposition(
        rows,
        null_space,
        eigenvalues=values[:rank],
        vectors=vectors[:, :rank],
        loadings=vectors[:, :rank],
        cross=cross,
        full_rank=len(values),
        dropped=float(np.maximum(values[rank:], 0).sum()),
        rounding=rounding,
        all_eigenvalues=values[:resolved],
        all_vectors=vectors,
    )


def _check_rank(rank: int) -> None:
    if rank < 1:
        raise InputError(
            "There is nothing left to smooth once the unpenalised terms are fitted. "
            "Choose predictors that vary, add rows, or use fewer terms."
        )
