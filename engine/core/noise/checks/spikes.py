"""Whether outliers are still far out once a changing spread is allowed for, or are only its long tail."""

from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.arrays import Indices, row_squares
from engine.core.noise.checks.residuals import Residuals

if TYPE_CHECKING:
    from engine.core.model import Model

# The worst so many outliers are judged, each against so many rows like it.
MOST_JUDGED, PEERS = 20, 30
# In standard deviations.
FAR_OUT = 5.0
# The mean size of normal values is this share of their standard deviation.
MEAN_SIZE = 0.8
# A log scale must lower −2 log likelihood by this much.
SOME_GAIN = 2.0


def stand_out_locally(model: "Model[Any]", residuals: Residuals, rows: Indices, *, by_place: bool) -> bool:
    """Compares the outliers with those of the ``rows`` that are nearest to each, in place or else in level."""
    judged, excess = model.outliers.rows[:MOST_JUDGED], model.outliers.excess[:MOST_JUDGED]
    if by_place:
        peers, own = model.data.x.values[rows], model.data.x.values[judged]
    else:
        peers, own = residuals.fitted_at(rows)[:, None], (model.y[judged] - excess)[:, None]
    widths = np.array([np.ptp(column) or 1.0 for column in peers.T])
    sizes = residuals.pilot.sigma * np.abs(residuals.standardised_at(rows))
    spreads = [sizes[np.argsort(row_squares((peers - point) / widths))[:PEERS]].mean() for point in own]
    return bool(
        np.any(np.abs(excess) * np.sqrt(model.weights[judged]) > FAR_OUT * np.array(spreads) / MEAN_SIZE)
    )


def are_lognormal(model: "Model[Any]", residuals: Residuals, rows: Indices) -> bool:
    """Says whether the other ``rows`` are likelier on a log scale, and no outlier stands out on it."""
    least = model.y.min()
    if least <= 0:
        return False
    y, fitted, root_weights = model.y[rows], residuals.fitted_at(rows), np.sqrt(model.weights[rows])
    logs = np.log(y / np.maximum(fitted, least))
    log_spread, plain_spread = np.std(root_weights * logs), np.std(root_weights * (y - fitted))
    # The geometric mean is the Jacobian that puts the two likelihoods on one footing.
    if not plain_spread > log_spread * np.exp(np.log(y).mean()) * np.exp(SOME_GAIN / (2 * len(y))):
        return False
    far = model.outliers.rows
    own = np.log(model.y[far] / np.maximum(model.y[far] - model.outliers.excess, least))
    return bool(np.all(np.sqrt(model.weights[far]) * np.abs(own - logs.mean()) < FAR_OUT * log_spread))
