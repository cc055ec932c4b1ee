"""Where the data are, and which places are far from them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from engine.core.arrays import Array
from engine.core.inputs import as_floats
from engine.diagnostics.site_space import SiteSpace, even_sequence

LEAST_REACH = 0.03
# Among sites at random, one place in 10,000 is further from them than this many times their usual gap.
GAPS_ON_A_LINE, GAPS_ELSEWHERE = 4, 2
# Holes are sought at so many places in the sites' box, and the emptiest few are measured.
TRIAL_PLACES, EMPTIEST = 8000, 100
# The trial places can miss the very middle of a hole, and a map overhangs the box a little.
HOLE_MARGIN = 1.25


class DataReach:
    """A place is far from the data if no site is within ``distance`` of it.

    That is a few times the gap within which nine sites in ten have a neighbour. It is never so short that it
    calls a place far inside a cell of a grid of sites, or in a box that the sites fill as well as chance would.
    """

    def __init__(self, space: SiteSpace) -> None:
        self._space = space
        self.dimension = space.flat_sites.shape[1]
        multiple = GAPS_ON_A_LINE if self.dimension == 1 else GAPS_ELSEWHERE
        self.distance = max(
            multiple * float(np.quantile(space.gaps(), 0.9)),
            LEAST_REACH * space.diagonal,
            space.lattice_step(),
            HOLE_MARGIN * _widest_chance_hole(space),
        )

    @property
    def share_of_diagonal(self) -> float:
        return self.distance / self._space.diagonal

    def is_beyond(self, x: Array) -> NDArray[np.bool_]:
        """Says which places are far. They are given as the model takes them."""
        return self.excess(x, most=1e-6) > 0

    def excess(self, x: Array, most: float = 1.0) -> Array:
        """Returns how far each place lies beyond the reach, as a share of it. That is negative for a near one."""
        space = self._space
        positions = space.positions(space.flatten(x[:, : self.dimension]))
        distances = space.tree.query(positions, distance_upper_bound=(1 + most) * self.distance)[0]
        return np.asarray(np.minimum(distances / self.distance - 1, most))


def _widest_chance_hole(space: SiteSpace) -> float:
    """Returns the radius of the widest hole in the sites' box, or 0 if any hole is too large to be chance."""
    count, dimension = space.flat_sites.shape
    # Some of the places are pushed onto the box's faces and corners, where the widest holes are.
    shares = (1.04 * even_sequence(TRIAL_PLACES, dimension) - 0.02).clip(0, 1)
    places = space.positions(space.flat_sites.min(axis=0) + shares * np.ptp(space.flat_sites, axis=0))
    radii = space.tree.query(places)[0]
    emptiest = np.argsort(radii)[-EMPTIEST:]
    places_within = KDTree(places).query_ball_point(places[emptiest], radii[emptiest], return_length=True)
    missing_sites = count * places_within.max() / TRIAL_PLACES
    # The largest hole among n sites at random has room for about ln n + (d − 1) ln ln n, and seldom for 6 more.
    by_chance = np.log(count) + (dimension - 1) * np.log(np.log(count + 2)) + 6
    return float(radii.max()) if missing_sites <= by_chance else 0.0


def outside_range(points: ArrayLike, fitted: Array) -> NDArray[np.bool_]:
    """Says which points have a column that lies outside its range in the fitted rows."""
    values = as_floats(points, "The points")
    return np.asarray(((values < fitted.min(axis=0)) | (values > fitted.max(axis=0))).any(axis=1))


def distance_from_centre(x: Array) -> Array:
    """Returns each row's distance from the mean, with every column in standard deviations."""
    spread = x.std(axis=0)
    return np.linalg.norm((x - x.mean(axis=0)) / np.where(spread > 0, spread, 1.0), axis=1)
