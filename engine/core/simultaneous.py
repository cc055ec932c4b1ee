"""How many standard errors each way make a band that holds the fit at all of some points at once."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dpstrf
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri, owens_t

from engine.core.abilities import Ability
from engine.core.arrays import Array, blocks
from engine.core.errors import TooLargeError
from engine.core.student import student_multiple

if TYPE_CHECKING:
    from engine.core.fit import Fit

MAX_POINTS, DRAWS = 4000, 10_000
NEIGHBOURS_AT_ONCE = 64


def simultaneous_multiple(fit: "Fit", x: ArrayLike, covariates: ArrayLike | None, level: float) -> float:
    """Returns the multiple for the mean at these points. A curve takes any number of them, in linear time."""
    return student_multiple(_for_known_sigma(fit, x, covariates, level), fit.sigma_df)


def _for_known_sigma(fit: "Fit", x: ArrayLike, covariates: ArrayLike | None, level: float) -> float:
    data = fit.model.data
    points = data.x.like(x, "x")
    if data.covariates and covariates is not None:
        held = data.covariates.like(covariates, "covariates")
        points = np.hstack([points, np.broadcast_to(held, (len(points), held.shape[1]))])
    # Sorting them makes the result the same in any order.
    places, others = np.hsplit(np.unique(points, axis=0), [len(data.x.names)])
    held_at = others if others.size else None
    if len(places) < 2:
        return float(ndtri((1 + level) / 2))
    is_curve = places.shape[1] == 1 and fit.model.can(Ability.PLACES)
    # Neighbours alone overstate the multiple if far points move together, as they do by a season or a covariate.
    is_chain = not (np.ptp(others, axis=0).any() or fit.model.season or fit.model.period)
    if is_curve and (is_chain or len(places) > MAX_POINTS):
        return multiple_along_curve(*neighbour_covariances(fit, places[:, 0], held_at), level)
    if len(places) > MAX_POINTS:
        raise TooLargeError(
            f"A simultaneous band for a surface can be had at up to {MAX_POINTS:,} points, not {len(places):,}. "
            "Use a coarser grid."
        )
    return _simulated_multiple(fit.joint_covariance(places, held_at), level)


def neighbour_covariances(fit: "Fit", x: Array, covariates: ArrayLike | None) -> tuple[Array, Array]:
    """Returns a curve's variance at each of the sorted places, and its covariance with the next."""
    held = None if covariates is None else np.atleast_2d(np.asarray(covariates, dtype=float))
    variances, covariances = np.empty(len(x)), np.empty(len(x) - 1)
    for block in blocks(len(x) - 1, 1, NEIGHBOURS_AT_ONCE):
        with_next = slice(block.start, block.stop + 1)
        own = held[with_next] if held is not None and len(held) > 1 else held
        covariance = fit.joint_covariance(x[with_next], own)
        variances[with_next], covariances[block] = np.diag(covariance), np.diag(covariance, 1)
    return np.maximum(variances, 0), covariances


def multiple_along_curve(variances: Array, covariances: Array, level: float) -> float:
    """Multiplies the chances that each place is within the band, given that the one before is.

    For close places this becomes Rice's count of crossings, and for independent ones it is exact.
    """
    sizes = np.sqrt(variances[:-1]) * np.sqrt(variances[1:])
    correlations = np.divide(covariances, sizes, out=np.ones(len(sizes)), where=sizes > 0)
    likeness = np.minimum(np.abs(correlations), 1 - 1e-15)
    tangents = np.sqrt((1 - likeness) / (1 + likeness))

    def surplus(multiple: float) -> float:
        outside = 2 * ndtr(-multiple)
        leaving = 4 * (owens_t(multiple, tangents) + owens_t(multiple, 1 / tangents)) - outside
        return float(np.log1p(-outside) + np.log1p(-leaving / (1 - outside)).sum() - np.log(level))

    pointwise = float(ndtri((1 + level) / 2))
    return pointwise if surplus(pointwise) >= 0 else float(brentq(surplus, pointwise, 12, xtol=1e-9))


def _simulated_multiple(covariance: Array, level: float) -> float:
    """Returns the quantile of the largest standardised error, over seeded draws."""
    errors = np.sqrt(np.maximum(np.diag(covariance), 0))
    shrink = np.divide(1, errors, out=np.zeros(len(errors)), where=errors > 0)
    # The pivoted factor has only as many columns as the correlations need. The order of its rows does not matter.
    factor, _, rank, _ = dpstrf(covariance * shrink * shrink[:, None], tol=1e-5, lower=1)
    root, random = np.tril(factor[:, :rank]).astype(np.float32), np.random.default_rng(0)
    largest = np.empty(DRAWS)
    for block in blocks(DRAWS, len(root), 2_000_000):
        normals = random.standard_normal((block.stop - block.start, rank), dtype=np.float32)
        largest[block] = np.abs(normals @ root.T).max(axis=1)
    return float(max(np.quantile(largest, level), ndtri((1 + level) / 2)))
