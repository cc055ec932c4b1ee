"""The small dual quadratic programme on a working set of constraints."""

import daqp
import numpy as np
from scipy.linalg.lapack import dpstrf

from engine.core.arrays import Array, Indices
from engine.core.errors import InputError

DEPENDENT = 1e-14
# daqp's stand-in for infinity.
UNBOUNDED = 1e30


def scaled_factor(gram: Array) -> tuple[Array, Indices, Array]:
    """Returns L, the independent rows, and s, where gram = diag(s) LL' diag(s). Pivoting absorbs dependent rows."""
    divisors = np.sqrt(np.maximum(np.diag(gram), 1e-30 * np.abs(gram).max() + np.finfo(float).tiny))
    packed, pivots, rank, _ = dpstrf(gram / np.outer(divisors, divisors), lower=1, tol=DEPENDENT)
    factor = np.empty((len(gram), rank))
    factor[pivots - 1] = np.tril(packed)[:, :rank]
    return factor, pivots[:rank] - 1, divisors


def solve_dual(gram: Array, lower: Array, upper: Array, unit: Array, start: Array) -> Array:
    """Returns the b that minimises b'Kb subject to lower ≤ Kb ≤ upper: positive at a lower bound, else negative
    or 0.
    """
    factor, _, divisors = scaled_factor(gram)
    # One common factor puts the solver's tolerance in the constraints' own units.
    divisors = divisors / np.median(divisors / unit)
    bounds = (np.clip(bound / divisors, -UNBOUNDED, UNBOUNDED) for bound in (upper, lower))
    problem = (np.eye(factor.shape[1]), np.zeros(factor.shape[1]), factor, *bounds)
    weights = np.diag(gram) / divisors
    # A solve takes a few steps for each constraint. Far more means that rounding error has it going in circles.
    most_steps = 1000 + 10 * len(gram)
    # A warm start can fail when constraints that were independent no longer are, and so can a tight tolerance.
    for guess, tolerance in (
        (-start * weights, 1e-10),
        (np.zeros(len(gram)), 1e-10),
        (np.zeros(len(gram)), 1e-7),
    ):
        sense = np.zeros(len(gram), dtype=np.intc)
        _, _, flag, info = daqp.solve(
            *problem, sense, primal_tol=tolerance, dual_start=guess, iter_limit=most_steps
        )
        if flag == 1:
            return np.divide(-info["lam"], weights, out=np.zeros(len(gram)), where=weights > 0)
    raise InputError(
        "The constraints could not be met at this λ: they contradict each other, or lie too close together "
        "to tell apart. Use fewer constraint points, a lower order or a larger λ."
    )
