"""Where the data are, for plots that order rows or blank empty regions."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from engine.core.arrays import Array
from engine.core.inputs import as_floats

LEAST_REACH = 0.03


class DataReach:
    """The sites cover twice the gap within which nine in ten of them have a neighbour."""

    def __init__(self, sites: Array) -> None:
        sites = np.unique(sites, axis=0)
        diagonal = float(np.linalg.norm(np.ptp(sites, axis=0)))
        self._tree = KDTree(sites)
        gaps = self._tree.query(sites[:: max(1, len(sites) // 5000)], k=2)[0][:, 1]
        self._distance = max(2 * float(np.quantile(gaps, 0.9)), LEAST_REACH * diagonal)
        self.share_of_diagonal = self._distance / diagonal

    def is_beyond(self, points: Array) -> NDArray[np.bool_]:
        return np.isinf(self._tree.query(points, distance_upper_bound=self._distance)[0])


def far_from_data(points: Array, sites: Array) -> tuple[NDArray[np.bool_], float]:
    """Says which points lie beyond what the sites cover, and gives that distance as a share of their diagonal."""
    covered = DataReach(sites)
    return covered.is_beyond(points), covered.share_of_diagonal


def outside_range(points: ArrayLike, fitted: Array) -> NDArray[np.bool_]:
    """Says which points have a column that lies outside its range in the fitted rows."""
    values = as_floats(points, "The points")
    return np.asarray(((values < fitted.min(axis=0)) | (values > fitted.max(axis=0))).any(axis=1))


def distance_from_centre(x: Array) -> Array:
    """Returns each row's distance from the mean, with every column in standard deviations."""
    spread = x.std(axis=0)
    return np.linalg.norm((x - x.mean(axis=0)) / np.where(spread > 0, spread, 1.0), axis=1)
