"""Whether counts vary far more than their family allows."""

import numpy as np
from scipy.spatial import KDTree

from engine.core.arrays import Array
from engine.core.errors import Note
from engine.likelihood.families import FAMILIES, NEGATIVE_BINOMIAL
from engine.likelihood.newton import Estimate
from engine.likelihood.path import Path
from engine.likelihood.response import Response
from engine.likelihood.shape import least_score_with_shape

# The variance must be this many times the family's, and this many standard errors above it.
LEAST_RATIO, LEAST_ERRORS = 1.5, 5.0
# In units of deviance: what a free dispersion must gain, as one more parameter, before its fit is tried.
LEAST_GAIN = 2.0
# Added to each variance, so that one event where almost none was expected cannot decide the matter.
STEADYING_VARIANCE = 0.5
# From this variance on a count is nearly normal, and its squared residual has the median of χ² on 1 df.
NEARLY_NORMAL, MEDIAN_SQUARE = 5.0, 0.455
# The median row must show this share of the excess.
LEAST_TYPICAL_SHARE = 0.03
# As shares of n: the edf of a fit that may be chasing noise, and of one that cannot be.
CHASING_SHARE, STIFF_SHARE = 0.25, 0.08
# Neighbours' residuals that are correlated by more than this may be a signal.
MAX_AGREEMENT = 0.35
# In units of deviance: what the negative binomial must gain over the quasipoisson family.
PLAIN_GAIN = 10.0
# That is tried at one in so many of the path's values of λ.
STRIDE = 4


def overdispersion_notes(response: Response, path: Path, x: Array) -> tuple[Note, ...]:
    """A fit that chases the noise leaves small residuals, so the quasi family's fit is tried too."""
    family = response.family
    if family.is_quasi and not family.is_binomial:
        return _growing_spread_notes(response, path)
    if family.is_quasi or family.has_shape or response.is_binary:
        return ()
    estimates = [path.best("laplace")]
    if path.scores["quasi_laplace"].min() < estimates[0].laplace - LEAST_GAIN:
        estimates.insert(0, path.best("quasi_laplace"))
    ratio = next(filter(None, (_clear_excess(response, estimate) for estimate in estimates)), None)
    ratio = ratio or _excess_between_neighbours(response, path, x)
    if ratio is None:
        return ()
    times = f"{ratio:,.{1 if ratio < 10 else 0}f}"
    better = FAMILIES["quasibinomial" if family.is_binomial else NEGATIVE_BINOMIAL]
    message = (
        f"The counts' variance is about {times} times what the {family.words} family allows, so the fit may chase "
        f"noise and its standard errors are too small. Choose the {better.words} family, unless the true mean really "
        "changes this much from row to row."
    )
    return (Note("overdispersion", message, warning=True, figures={"family": better.name}),)


def _growing_spread_notes(response: Response, path: Path) -> tuple[Note, ...]:
    """Warns if a quasipoisson fit's large counts vary plainly more, for their mean, than its small ones."""
    estimate = path.best("laplace")
    if not response.is_whole or estimate.dispersion < LEAST_RATIO:
        return ()
    # Both criteria leave out the same constant. But the quasi one charges every row log φ, and a zero owes none.
    as_quasi = estimate.laplace - np.count_nonzero(response.y == 0) * np.log(estimate.dispersion)
    if least_score_with_shape(path.likelihood, path.grid[::-STRIDE]) > as_quasi - PLAIN_GAIN:
        return ()
    message = (
        "The counts' variance grows faster than their mean, which the quasipoisson family does not allow. So the "
        "fit may chase noise among the large counts, where its standard errors are too small. Choose the negative "
        "binomial family."
    )
    return (Note("overdispersion", message, warning=True, figures={"family": NEGATIVE_BINOMIAL}),)


def _clear_excess(response: Response, estimate: Estimate) -> float | None:
    """Returns the ratio of the residuals' variance to the family's, if chance cannot explain it."""
    # A single trial's variance is fixed by its mean.
    counted = response.trials > 1 if response.family.is_binomial else True
    variance, room = estimate.variance, (1 - estimate.leverage).clip(min=1e-12)
    weights = counted / (variance + STEADYING_VARIANCE)
    seen, expected = weights @ estimate.count_residuals**2, weights @ (variance * room)
    error = np.sqrt(weights**2 @ ((2 * variance**2 + variance) * room))
    is_clear = seen > max(LEAST_RATIO * expected, expected + LEAST_ERRORS * error)
    if is_clear and np.median(variance) > NEARLY_NORMAL:
        # A step or a spike that the spline rounds off leaves a few large residuals. Noise raises them all.
        typical = np.median(estimate.pearson_residuals**2 / room) / MEDIAN_SQUARE
        is_clear = typical > max(LEAST_RATIO, LEAST_TYPICAL_SHARE * seen / expected)
    return float(seen / expected) if is_clear else None


def _excess_between_neighbours(response: Response, path: Path, x: Array) -> float | None:
    """Where both families follow the rows closely, a stiff fit shows whether what they follow is mere noise."""
    n, edf = len(x), path.scores["edf"]
    if path.best("laplace").edf < CHASING_SHARE * n:
        return None
    stiff = path.estimate(float(path.grid[np.argmin(np.abs(edf - STIFF_SHARE * n))]))
    residuals, unit = stiff.pearson_residuals, x / np.ptp(x, axis=0)
    closest = KDTree(unit).query(unit, 2)[1]
    others = np.where(closest[:, 0] == np.arange(n), closest[:, 1], closest[:, 0])
    # Ranks, so that a few huge counts cannot decide it.
    ranks = np.argsort(np.argsort(residuals))
    agreement = np.corrcoef(ranks, ranks[others])[0, 1]
    ratio = float(np.mean((residuals - residuals[others]) ** 2) / 2)
    return ratio if agreement < MAX_AGREEMENT and ratio > 2 * LEAST_RATIO else None
