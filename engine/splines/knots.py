"""Basis functions at chosen sites, in place of one at every site (Wahba 1990, chapter 7)."""

import numpy as np
from scipy.spatial import KDTree

from engine.core.arrays import EPSILON, Array, row_squares
from engine.linear.basis_size import check_knot_count
from engine.linear.null_space import NullSpace


def farthest_points(points: Array, count: int) -> Array:
    """From the most central point, each next knot is the point farthest from all the knots so far."""
    points = np.unique(points, axis=0)
    check_knot_count(min(count, len(points)), len(points))
    chosen = [int(np.argmin(row_squares(points - points.mean(axis=0))))]
    distances = np.full(len(points), np.inf)
    while len(chosen) < min(count, len(points)):
        np.minimum(distances, row_squares(points - points[chosen[-1]]), out=distances)
        chosen.append(int(np.argmax(distances)))
    return points[np.sort(chosen)]


def knot_spacing(knots: Array, points: Array) -> float:
    """Returns the width of the widest gap between knots that holds data."""
    return 2 * float(KDTree(knots).query(points)[0].max())


class KnotGaps:
    """Holds the prior variance of f(x) given f at the knots, which is what their basis leaves out.

    With p any weights on the knots that reproduce the null space at x, and k = K(knots, x), it is
    K(x, x) − 2p'k + p'Kp − ‖B'(k − Kp)‖², for B the ``basis`` of unit penalty.
    """

    def __init__(self, kernel: Array, null_basis: Array, basis: Array) -> None:
        null_space = NullSpace(null_basis)
        self._weights = null_space.solve(null_space.basis.T)
        carried = self._weights @ kernel
        self._null_prior, self._cross = carried @ self._weights.T, carried @ basis
        self._rounding = 10 * EPSILON * float(np.linalg.norm(kernel))

    def variance(self, diagonal: Array | float, kernel: Array, null_basis: Array, penalised: Array) -> Array:
        """Returns the variance from K(x, x), k', the null space's functions and k'B, with a row for each x."""
        null_terms = null_basis * (null_basis @ self._null_prior - 2 * kernel @ self._weights.T)
        left = diagonal + null_terms.sum(axis=1) - row_squares(penalised - null_basis @ self._cross)
        # At a knot the difference is rounding error alone, which a small λ would magnify.
        return np.where(left > self._rounding, left, 0.0)

    def prior_coefficients(self, centring: Array, basis: Array) -> tuple[Array, Array]:
        """Writes this variance, less K(x, x) and plus ‖B'k − C'q‖², as q·t with t linear in q and k.

        q holds the null space's functions and then any covariates, and C is the ``centring``. It returns the
        coefficients of q in t, and those of k.
        """
        covariates = (0, len(centring) - len(self._cross))
        cross = np.pad(self._cross, (covariates, (0, 0)))
        difference = (cross - centring).T
        on_free = np.pad(self._null_prior, covariates) - (cross + centring) @ difference
        return on_free, 2 * (basis @ difference - np.pad(self._weights.T, ((0, 0), covariates)))

    def covariance(self, prior: Array, kernel: Array, null_basis: Array, penalised: Array) -> Array:
        """Returns the covariance of every pair of points, from the kernel between them."""
        mixed = null_basis @ (null_basis @ self._null_prior / 2 - kernel @ self._weights.T).T
        held = penalised - null_basis @ self._cross
        return prior + mixed + mixed.T - held @ held.T


def unit_penalty_basis(kernel: Array, null_basis: Array) -> Array:
    """Returns B, such that the functions K(·, knots)Bγ have the penalty ‖γ‖². ``kernel`` is overwritten."""
    null_space, rounding = NullSpace(null_basis), EPSILON * np.linalg.norm(kernel)
    values, rotation = np.linalg.eigh(null_space.restrict(kernel))
    kept = values > rounding
    return null_space.extend(rotation[:, kept] / np.sqrt(values[kept]))
