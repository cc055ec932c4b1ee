"""Basis functions at chosen sites, in place of one at every site (Wahba 1990, chapter 7)."""

import numpy as np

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


def unit_penalty_basis(kernel: Array, null_basis: Array) -> Array:
    """B, such that the functions K(·, knots)Bγ have the penalty ‖γ‖². ``kernel`` is overwritten."""
    null_space, rounding = NullSpace(null_basis), EPSILON * np.linalg.norm(kernel)
    values, rotation = np.linalg.eigh(null_space.restrict(kernel))
    kept = values > rounding
    return null_space.extend(rotation[:, kept] / np.sqrt(values[kept]))
