"""Where constraints are imposed and checked: even steps, and finer ones where the sites of a curve crowd together."""

import numpy as np

from engine.core.arrays import Array

# Points along each axis, by dimension. Beyond three, a grid is too large, and scattered points are used.
STARTING_GRID = {1: 100, 2: 15, 3: 7}
SCATTERED_START = 1000
# A step is crowded if it holds more than this share of the sites, and more than this many.
CROWDED_SHARE, CROWDED_COUNT = 0.1, 2


def box_grid(sites: Array, count: int) -> Array:
    axes = np.linspace(sites.min(axis=0), sites.max(axis=0), count).T
    if len(axes) == 1 and is_crowded(sites[:, 0]):
        return _following_sites(sites[:, 0], count)[:, None]
    return np.column_stack([each.ravel() for each in np.meshgrid(*axes, indexing="ij")])


def starting_points(sites: Array) -> Array:
    if count := STARTING_GRID.get(sites.shape[1]):
        return box_grid(sites, count)
    return sites[:: -(-len(sites) // SCATTERED_START)]


def is_crowded(values: Array) -> bool:
    """Says whether a hundredth of the range holds so many of the distinct values that even steps would miss them."""
    distinct = np.unique(values)
    within = np.searchsorted(distinct, distinct + np.ptp(distinct) / STARTING_GRID[1]) - np.arange(
        len(distinct)
    )
    return bool(within.max() > max(CROWDED_SHARE * len(distinct), CROWDED_COUNT + np.sqrt(len(distinct)) / 2))


def _following_sites(sites: Array, count: int) -> Array:
    """Returns about even steps in a mixture of the sites' values and their ranks, that end on the sites.

    A rough fit could otherwise spike to meet a site that lies between two constraints.
    """
    sites = np.sort(sites)
    ends = sites[np.unique(np.linspace(0, len(sites) - 1, count).round().astype(int))]
    shares = (np.diff(ends) / np.ptp(ends) + 2 / (len(ends) - 1)) / 3
    steps = np.append(0, np.cumsum(np.maximum(np.round(count * shares), 1)))
    return np.interp(np.arange(steps[-1] + 1), steps, ends)
