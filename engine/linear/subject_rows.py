"""The coordinates of a model whose rows share their subject's offset, and its hat matrix row by row.

C is the covariance of the weighted rows, as in ``SharedErrors``. Whitening multiplies by C^(−½).
"""

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse import csr_array, hstack

from engine.core.arrays import Array, Indices, blocks
from engine.core.noise.description import Noise
from engine.core.noise.subjects import SharedErrors
from engine.linear.row_space import RowSpace

# Leaving out a subject is undefined if the others keep less than this share of the information on some term.
LEAST_INFORMATION = 1e-10


def subject_overlaps(rows: RowSpace, errors: SharedErrors) -> csr_array:
    """Returns U′B, for the basis B of independent rows."""
    sites = csr_array((rows.share, (np.arange(rows.n), rows.index)))
    return csr_array(hstack([errors.basis.T @ sites, csr_array(errors.basis.T @ rows.within)]))


def row_space(
    weights: Array, noise: Noise, index: Indices | None = None, free: Array | None = None
) -> RowSpace:
    """Returns the coordinates for the counted rows under this noise. ``index`` and ``free`` are of those rows."""
    weights, subjects = weights[noise.counted], noise.subjects
    if subjects is None or subjects.ratio is None:
        return RowSpace(weights, index, free)
    errors = SharedErrors(weights, subjects.index[noise.counted], subjects.ratio)
    return SubjectRows(weights, errors) if index is None else SubjectSites(weights, errors, index, free)


class SubjectRows(RowSpace):
    """These serve a design, which has a coordinate for each whitened row."""

    shared: SharedErrors

    def __init__(self, weights: Array, errors: SharedErrors) -> None:
        super().__init__(weights)
        self.shared = errors

    def whiten(self, values: Array) -> Array:
        return self.shared.apply(-0.5, super().whiten(values))

    def whiten_in_place(self, design: Array) -> None:
        for column in design.T:
            column[:] = self.whiten(column)

    def colour(self, whitened: Array) -> Array:
        return super().colour(self.shared.apply(0.5, whitened))

    def independent(self, coordinates: Array) -> tuple[RowSpace, Array]:
        """Returns the space of the same rows without their offsets, and these coordinates in that space."""
        return RowSpace(self.root_weights**2), self.shared.apply(0.5, coordinates)


class SubjectSites(SubjectRows):
    """These serve a kernel. With B the sites' own basis and R′R = B′C⁻¹B, the basis is C^(−½) B R⁻¹."""

    def __init__(self, weights: Array, errors: SharedErrors, index: Indices, free: Array | None) -> None:
        self._own = RowSpace(weights, index, free)
        vars(self).update(vars(self._own))
        self.shared = errors
        overlaps = subject_overlaps(self._own, errors)
        gram = (overlaps.T @ overlaps.multiply(errors.change(-1)[:, None])).toarray() + np.eye(self.dimension)
        self._triangle = np.linalg.cholesky(gram).T

    def reduce(self, weighted: Array) -> Array:
        return solve_triangular(
            self._triangle, self._own.reduce(self.shared.apply(-0.5, weighted)), trans="T"
        )

    def expand(self, coordinates: Array) -> Array:
        return self.shared.apply(-0.5, self._own.expand(solve_triangular(self._triangle, coordinates)))

    def from_sites(self, values: Array) -> Array:
        return self._own.from_sites(values) @ self._triangle.T

    def to_sites(self, coordinates: Array) -> Array:
        return self._own.to_sites(self._triangle.T @ coordinates)

    def independent(self, coordinates: Array) -> tuple[RowSpace, Array]:
        return self._own, solve_triangular(self._triangle, coordinates)


class SubjectHat:
    """The whitened hat matrix is X diag(k) X′, where k holds the share of each direction that a fit keeps.

    With P = C^½ X, each diagonal below is that of Cˡ P diag(k) P′ Cʳ, for some powers l and r. Rows of P are formed
    only as they are needed.
    """

    def __init__(self, rows: SubjectRows, directions: Array, null_size: int) -> None:
        self._errors, self._null_size, self._width = rows.shared, null_size, directions.shape[1]
        self._own, self._directions = rows.independent(directions)
        self._of_subjects = subject_overlaps(self._own, self._errors) @ self._directions

    def leverage(self, kept: Array, rows: Indices) -> Array:
        """Returns the change in each row's fitted value for a unit change in its response."""
        return self._diagonal(kept, rows, left=0, right=-1)

    def whitened_leverage(self, kept: Array, rows: Indices) -> Array:
        return self._diagonal(kept, rows, left=-0.5, right=-0.5)

    def own_room(self, kept: Array, rows: Indices) -> Array:
        """Returns the variance of each row's residual from its own subject's curve, in units of σ²/w."""
        errors = self._errors
        precision = 1 + errors.change(-1)[errors.index[rows]] * errors.shares[rows] ** 2
        return precision - self._diagonal(kept, rows, left=-1, right=-1)

    def left_out_errors(self, kept: Array, whitened_residuals: Array) -> Array:
        """Returns (I − A_BB)⁻¹r_B for the rows B of each subject: their whitened errors when it is left out."""
        errors = np.empty(len(whitened_residuals))
        root_kept = np.sqrt(np.r_[np.ones(self._null_size), kept])
        for members in self._groups():
            factor, residuals = self._whitened(members) * root_kept, whitened_residuals[members][..., None]
            across = factor.transpose(0, 2, 1)
            if members.shape[1] <= self._width:
                solved = np.linalg.solve(np.eye(members.shape[1]) - factor @ across, residuals)
            else:
                solved = residuals + factor @ np.linalg.solve(
                    np.eye(self._width) - across @ factor, across @ residuals
                )
            errors[members] = solved[..., 0]
        return errors

    @property
    def left_out_operations(self) -> int:
        """Returns about how many operations ``left_out_errors`` takes."""
        sizes = np.bincount(self._errors.index)
        return int(self._width * (sizes @ np.minimum(sizes, self._width)))

    def has_lone_subject(self) -> bool:
        """Says whether one subject alone determines an unpenalised term."""
        for members in self._groups():
            free = self._whitened(members)[..., : self._null_size]
            if np.linalg.eigvalsh(free.transpose(0, 2, 1) @ free).max() > 1 - LEAST_INFORMATION:
                return True
        return False

    def _groups(self) -> list[Indices]:
        """Returns the rows of subjects of equal size, a subject to a line, in blocks that bound the memory."""
        order, sizes = np.argsort(self._errors.index, kind="stable"), np.bincount(self._errors.index)
        starts = np.cumsum(sizes) - sizes
        groups = []
        for size in np.unique(sizes).tolist():
            members = order[starts[sizes == size, None] + np.arange(size)]
            groups += [members[block] for block in blocks(len(members), size * self._width)]
        return groups

    def _whitened(self, rows: Indices) -> Array:
        return self._rows_of(-0.5, rows.ravel()).reshape(*rows.shape, self._width)

    def _rows_of(self, power: float, rows: Indices) -> Array:
        """Returns these rows of that power of C, times P."""
        subjects = self._errors.index[rows]
        changes = self._errors.change(power)[subjects] * self._errors.shares[rows]
        return self._own.expand_at(self._directions, rows) + changes[:, None] * self._of_subjects[subjects]

    def _diagonal(self, kept: Array, rows: Indices, left: float, right: float) -> Array:
        kept = np.r_[np.ones(self._null_size), kept]
        parts = [
            np.einsum("ij,j,ij->i", self._rows_of(left, rows[block]), kept, self._rows_of(right, rows[block]))
            for block in blocks(len(rows), self._width)
        ]
        return np.concatenate(parts)
