"""A surface's values and variances from the tree, with every leaf checked against the direct sums.

With p the unpenalised functions at a point, and a as in ``Decomposition``, the variance in units of σ² is

    ‖a‖² + (p·t − Σ_j s_j² e_j/(e_j + nλ))/nλ.

Both t and s are linear in p and in the kernel at each site, so the tree can sum them. For a truncated direction the
factor e/(e + nλ) is 1. The thin plate kernel is zero at a distance of zero, so the prior adds no term of its own.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array, Indices, row_squares
from engine.core.errors import EVALUATING, Progress, no_progress, share_of
from engine.core.lazy import cached_property
from engine.linear.basis import DirectSums
from engine.linear.decomposition import KernelDecomposition
from engine.splines.kernel_model import KernelModel
from engine.splines.many_points.tree import KernelTree, Leaf, tree_pays

# The error allowed at a checked point: as a share of the fit's range, or of the standard error there.
TOLERANCE = 2e-6
# A value far outside the data is no more exact than this share of itself, however it is summed.
ROUNDING = 1e-9
SHARE_FOR_THE_TREE = 0.9
# So many points are checked in each leaf, beside the two likeliest to err. Values err more, and cost less to check.
CHECKS_OF_VALUES, CHECKS_OF_ERRORS = 30, 1


class TreeSums(DirectSums):
    """It gives what ``DirectSums`` does. A leaf that fails its check is worked out again directly."""

    model: KernelModel[Any]

    def __init__(self, model: KernelModel[Any], points: Array) -> None:
        super().__init__(model, points)
        self._dimension = len(model.x.names)

    def values(self, free: Array, penalised: Array, progress: Progress = no_progress) -> Array:
        if not self._pays(sums=penalised[0].size):
            return super().values(free, penalised, progress)
        on_kernels = self.model.kernel_coefficients(penalised.reshape(len(penalised), -1))
        values, leaves = self._sum(
            free.reshape(len(free), -1),
            on_kernels,
            lambda leaf, _: leaf.basis.T @ leaf.coefficients,
            CHECKS_OF_VALUES,
            progress,
        )
        allowed = TOLERANCE * min(np.ptp(self.model.y), np.ptp(values, axis=0).max())

        def direct(sums: DirectSums, progress: Progress) -> Array:
            return sums.values(free, penalised, progress).reshape(len(sums.points), -1)

        def agrees(quick: Array, exact: Array) -> NDArray[np.bool_]:
            return np.all(np.abs(quick - exact) <= allowed + ROUNDING * np.abs(exact), axis=1)

        self._mend(values, leaves, direct, agrees, progress)
        return values.reshape(len(values), *free.shape[1:])

    def unit_errors(self, nlam: float, progress: Progress = no_progress) -> Array:
        if not self._pays(sums=len(self.model.form.loadings)):
            return super().unit_errors(nlam, progress)
        form = self.model.form
        root_kept = np.sqrt(form.eigenvalues / (form.eigenvalues + nlam))

        def in_leaf(leaf: Leaf, free: Array) -> Array:
            seen = leaf.coefficients[:, free.shape[1] :]
            seen[:, : form.rank] *= root_kept
            if len(seen) < 2 * len(leaf.rows):
                squares = np.einsum("km,km->m", (seen @ seen.T) @ leaf.basis, leaf.basis)
            else:
                squares = row_squares(leaf.basis.T @ seen)
            variances = self._null_variances(free) + (_prior_variances(leaf, free) - squares) / nlam
            return np.sqrt(np.maximum(variances, 0))[:, None]

        errors, leaves = self._sum(*self._variance_coefficients(), in_leaf, CHECKS_OF_ERRORS, progress)
        self._mend(
            errors,
            leaves,
            lambda sums, progress: sums.unit_errors(nlam, progress)[:, None],
            lambda quick, exact: _errors_agree(quick[:, 0], exact[:, 0]),
            progress,
        )
        return errors[:, 0]

    def variance_terms(self, progress: Progress = no_progress) -> tuple[Array, Array, Array]:
        if not self._pays(sums=len(self.model.form.loadings)):
            return super().variance_terms(progress)
        form = self.model.form

        def in_leaf(leaf: Leaf, free: Array) -> Array:
            squares = (leaf.basis.T @ leaf.coefficients[:, free.shape[1] :]) ** 2
            seen = form.filters.compress(squares[:, : form.rank], 1 / form.eigenvalues)
            unseen = np.maximum(_prior_variances(leaf, free) - squares.sum(axis=1), 0)
            return np.column_stack([self._null_variances(free), seen, unseen])

        def agrees(quick: Array, exact: Array) -> NDArray[np.bool_]:
            # The roughest fit magnifies any error the most.
            nlam = max(form.eigenvalues[-1], form.smallest_nlam)
            return _errors_agree(
                form.unit_errors(nlam, *_apart(quick)), form.unit_errors(nlam, *_apart(exact))
            )

        terms, leaves = self._sum(*self._variance_coefficients(), in_leaf, CHECKS_OF_ERRORS, progress)
        self._mend(
            terms,
            leaves,
            lambda sums, progress: np.column_stack(sums.variance_terms(progress)),
            agrees,
            progress,
        )
        return _apart(terms)

    def _pays(self, sums: int) -> bool:
        return tree_pays(len(self.points), self.model.sites.points, sums)

    def _sum(
        self,
        on_free: Array,
        on_kernels: Array,
        in_leaf: Callable[[Leaf, Array], Array],
        checks: int,
        progress: Progress,
    ) -> tuple[Array, list[tuple[Indices, Indices]]]:
        """Returns a row of results for each point, and for each leaf its rows and those of them to check.

        ``in_leaf`` gives the results from a leaf, with the unpenalised functions in its basis, and from those alone.
        """
        model = self.model
        places = model.coordinates(self.points[:, : self._dimension])
        covariates = self.points[:, self._dimension :]
        results, leaves, done = None, [], 0
        random = np.random.default_rng(0)
        for leaf in KernelTree(model.kernel, model.sites.points, on_kernels).leaves(places):
            progress(EVALUATING, SHARE_FOR_THE_TREE * done / len(places))
            rows = leaf.rows
            free = np.hstack([model.null_basis(places[rows]), covariates[rows]])
            found = in_leaf(leaf.with_terms(free.T, on_free), free)
            if results is None:
                results = np.empty((len(places), found.shape[1]))
            results[rows] = found
            # Rounding error shows most where a variance is least.
            likeliest = [leaf.outermost, int(found[:, -1].argmin())]
            leaves.append((rows, rows[[*likeliest, *random.integers(len(rows), size=checks)]]))
            done += len(rows)
        assert results is not None
        return results, leaves

    def _mend(
        self,
        results: Array,
        leaves: list[tuple[Indices, Indices]],
        direct: Callable[[DirectSums, Progress], Array],
        agrees: Callable[[Array, Array], NDArray[np.bool_]],
        progress: Progress,
    ) -> None:
        """Replaces the results of each leaf that has a checked point which disagrees with its direct sum."""
        checked = np.concatenate([rows for _, rows in leaves])
        checking = share_of(progress, SHARE_FOR_THE_TREE, SHARE_FOR_THE_TREE)
        exact = direct(DirectSums(self.model, self.points[checked]), checking)
        is_sound = agrees(results[checked], exact).reshape(len(leaves), -1).all(axis=1)
        if not is_sound.all():
            again = np.concatenate([leaves[index][0] for index in np.flatnonzero(~is_sound)])
            mending = share_of(progress, SHARE_FOR_THE_TREE, 1)
            results[again] = direct(DirectSums(self.model, self.points[again]), mending)

    def _null_variances(self, free: Array) -> Array:
        return row_squares(free @ self._inverse_triangle)

    @cached_property
    def _inverse_triangle(self) -> Array:
        return np.linalg.inv(self.model.form.null_space.triangle)

    def _variance_coefficients(self) -> tuple[Array, Array]:
        """Returns the coefficients of p and of the kernels, with the columns for t and then those for s."""
        model, form, inverse = self.model, self.model.form, self._inverse_triangle
        # The penalised basis is centred by taking off p times this.
        centring = inverse @ form.cross
        if isinstance(form, KernelDecomposition):
            vectors, roots = form.all_vectors, np.sqrt(form.all_eigenvalues)
            carried = form.null_space.basis @ inverse.T
            prior_on_free: Array = centring @ carried
            prior_on_kernels = model.kernel_coefficients(-2 * carried)
        else:
            vectors, roots = form.loadings, np.sqrt(form.eigenvalues)
            prior_on_free, prior_on_kernels = model.knot_gaps.prior_coefficients(centring, model.knot_basis)
        on_kernels = np.hstack([prior_on_kernels, model.kernel_coefficients(vectors)])
        on_kernels[:, len(inverse) :] /= roots
        return np.hstack([prior_on_free, -centring @ vectors / roots]), on_kernels


def _prior_variances(leaf: Leaf, free: Array) -> Array:
    """Returns p·t."""
    return np.einsum("mh,mh->m", free, leaf.basis.T @ leaf.coefficients[:, : free.shape[1]])


def _errors_agree(quick: Array, exact: Array) -> NDArray[np.bool_]:
    return np.abs(quick - exact) <= TOLERANCE * exact


def _apart(terms: Array) -> tuple[Array, Array, Array]:
    return terms[:, 0], terms[:, 1:-1], terms[:, -1]
