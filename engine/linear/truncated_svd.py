"""The truncated SVD of Bates, Lindstrom, Wahba and Yandell (1986), section 5."""

import numpy as np
from scipy.linalg import qr

from engine.core.arrays import Array, row_squares
from engine.core.errors import InputError
from engine.core.inputs import as_number


def as_tolerance(truncate: float | None) -> float:
    tolerance = 0.0 if truncate is None else as_number(truncate, "The truncation tolerance")
    if not 0 <= tolerance < 1:
        raise InputError(f"The truncation tolerance must be at least 0 and below 1, not {truncate}.")
    return tolerance


def rank_within(squares: Array, tolerance: float) -> int:
    """Returns the fewest leading terms that leave out at most ``tolerance``² of the sum of ``squares``."""
    tails = np.cumsum(squares[::-1])[::-1]
    return max(1, int(np.count_nonzero(tails > tolerance**2 * tails[0])))


def truncated_svd(design: Array, tolerance: float) -> tuple[Array, Array, Array, float]:
    """Returns U, the singular values and V of J̃, and ‖J − J̃‖², where J̃ drops trailing rows of J's pivoted QR."""
    if tolerance == 0:
        left, values, right = np.linalg.svd(design, full_matrices=False)
        return left, values, right.T, 0.0
    if design.shape[0] < design.shape[1]:
        right, values, left, dropped = truncated_svd(design.T, tolerance)
        return left, values, right, dropped
    orthogonal, triangle, pivots = qr(design, mode="economic", pivoting=True, check_finite=False)
    squares = row_squares(triangle)
    rank = rank_within(squares, tolerance)
    left, values, right = np.linalg.svd(triangle[:rank, np.argsort(pivots)], full_matrices=False)
    return orthogonal[:, :rank] @ left, values, right.T, float(squares[rank:].sum())
