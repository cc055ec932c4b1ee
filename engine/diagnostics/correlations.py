"""What a covariance matrix says of its correlations, and whether it is a valid one."""

import numpy as np

from engine.core.arrays import Array


def correlations_of(covariance: Array) -> Array:
    """Returns the matrix of correlations, with NaN wherever a variance is zero."""
    variances = np.diag(covariance)
    divisors = np.sqrt(np.outer(variances, variances))
    return np.divide(covariance, divisors, out=np.full_like(divisors, np.nan), where=divisors > 0)


def smallest_eigenvalue(covariance: Array) -> float:
    """Returns the least eigenvalue, which is negative if no variables can have this covariance."""
    return float(np.linalg.eigvalsh(covariance)[0])
