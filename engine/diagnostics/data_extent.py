"""Where the data are, for plots that order rows or blank empty regions."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from engine.core.arrays import Array

LEAST_REACH = 0.03


def far_from_data(points: Array, sites: Array) -> tuple[NDArray[np.bool_], float]:
    """Which points lie beyond the reach of every site, and that reach as a share of the sites' diagonal.

    The reach is twice the gap within which nine sites in ten have a neighbour.
    """
    sites = np.unique(sites, axis=0)
    diagonal = float(np.linalg.norm(np.ptp(sites, axis=0)))
    tree = KDTree(sites)
    gaps = tree.query(sites[:: max(1, len(sites) // 5000)], k=2)[0][:, 1]
    reach = max(2 * float(np.quantile(gaps, 0.9)), LEAST_REACH * diagonal)
    return np.isinf(tree.query(points, distance_upper_bound=reach)[0]), reach / diagonal


def distance_from_centre(x: Array) -> Array:
    """Each row's distance from the mean, with every column in standard deviations."""
    spread = x.std(axis=0)
    return np.linalg.norm((x - x.mean(axis=0)) / np.where(spread > 0, spread, 1.0), axis=1)
