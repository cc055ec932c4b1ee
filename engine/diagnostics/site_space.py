"""A model's sites, in a space where straight-line distance says how far apart two places are."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from engine.core.abilities import Ability
from engine.core.arrays import Array, Indices
from engine.core.model import Model
from engine.splines.periodic import Periodic

# Longer and thinner than this, the sites' box is a sliver, and its axes are probably in different units.
MAX_ELONGATED = 6
# Of more rows than this, one is kept in each small cell, of which there are so many along the longest axis.
MAX_ROWS, THINNING_CELLS = 20_000, 400
MAX_GAPS = 5000


def fits_to_scale(spans: Array) -> bool:
    """Says whether a box with these sides can be measured, or drawn, with one unit for all of them."""
    return bool(spans.max() < MAX_ELONGATED * spans.min())


class SiteSpace:
    """Holds the distinct sites on a line, in a plane or in more dimensions.

    A place has three forms. The model takes it as ``x``. Its *flat* form has one column for each predictor, and
    equal boxes there are of equal size. Its *position* is what distances are measured between.
    """

    def __init__(self, x: Array, divisors: Array | float = 1.0) -> None:
        self._choose_units(x, divisors)
        flat = self.flatten(x)
        self.rows = _distinct_rows(flat)
        self.flat_sites = flat[self.rows]
        self.tree = KDTree(self.positions(self.flat_sites))
        self.diagonal = float(np.linalg.norm(self.tree.maxes - self.tree.mins))

    def _choose_units(self, x: Array, divisors: Array | float) -> None:
        spans = np.ptp(x, axis=0)
        self._units = divisors if fits_to_scale(spans / divisors) else np.where(spans > 0, spans, 1.0)

    def flatten(self, x: Array) -> Array:
        return x / self._units

    def unflatten(self, flat: Array) -> Array:
        return flat * self._units

    def positions(self, flat: Array) -> Array:
        return flat

    def gaps(self) -> Array:
        """Returns the distance from each site to the nearest other, or that for a sample of many sites."""
        sites = self.tree.data
        return np.asarray(self.tree.query(sites[:: max(1, len(sites) // MAX_GAPS)], k=2)[0][:, 1])

    def lattice_step(self) -> float:
        """Returns the diagonal of a cell if the sites are on a grid. It is next to nothing if they are scattered."""
        corner, steps = [], []
        for column in self.flat_sites.T:
            values = np.unique(column)
            corner.append(values[(len(values) - 1) // 2])
            steps.append(np.quantile(np.diff(values), 0.5, method="lower") if len(values) > 1 else 0.0)
        near, far = self.positions(np.array([corner, np.add(corner, steps)]))
        return float(np.linalg.norm(far - near))


class GlobeSpace(SiteSpace):
    """Takes longitude and then latitude, in degrees. Distance is the chord, which ranks places as the arc does."""

    def _choose_units(self, x: Array, divisors: Array | float) -> None:
        self._start = _end_of_widest_gap(x[:, 0], 360)

    def flatten(self, x: Array) -> Array:
        return np.column_stack([np.radians((x[:, 0] - self._start) % 360), np.sin(np.radians(x[:, 1]))])

    def unflatten(self, flat: Array) -> Array:
        return np.column_stack([np.degrees(flat[:, 0]) + self._start, np.degrees(np.arcsin(flat[:, 1]))])

    def positions(self, flat: Array) -> Array:
        angle, height = flat[:, 0], flat[:, 1].clip(-1, 1)
        radius = np.sqrt(1 - height**2)
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])


class CycleSpace(SiteSpace):
    """Puts a periodic predictor round a circle, so that places a whole period apart are the same."""

    def __init__(self, x: Array, period: float) -> None:
        self._period = period
        super().__init__(x)

    def flatten(self, x: Array) -> Array:
        return x % self._period / self._period

    def unflatten(self, flat: Array) -> Array:
        return flat * self._period

    def positions(self, flat: Array) -> Array:
        return np.hstack([np.cos(2 * np.pi * flat), np.sin(2 * np.pi * flat)])


def measures_distance(model: Model[Any]) -> bool:
    """Says whether the fit at a place rests on the sites near it. That of an additive model does not."""
    return model.can(Ability.FLAT_DISTANCE) or model.can(Ability.GLOBE)


def space_of(model: Model[Any], x: Array) -> SiteSpace:
    """Returns the space of ``x``, which holds the model's rows in all its predictors or in the first few."""
    if model.can(Ability.GLOBE):
        return GlobeSpace(x)
    if isinstance(model, Periodic):
        return CycleSpace(x, model.period)
    return SiteSpace(x, model.divisors[: x.shape[1]])


def even_sequence(count: int, dimension: int) -> Array:
    """Returns points that fill the unit cube evenly, and are the same every time.

    Each axis steps by a power of the golden ratio, or of its counterpart in more dimensions.
    """
    ratio = 2.0
    for _ in range(50):
        ratio = (1 + ratio) ** (1 / (dimension + 1))
    return np.asarray((0.5 + np.outer(np.arange(count), ratio ** -np.arange(1.0, dimension + 1))) % 1)


def _end_of_widest_gap(angles: Array, turn: float) -> float:
    """Returns the angle at which to cut the circle so that the sites stay together."""
    ordered = np.sort(angles % turn)
    gaps = np.diff(ordered, prepend=ordered[-1] - turn)
    widest = np.argmax(gaps)
    # The cut is just inside the gap, so that rounding cannot send the first site to the far end.
    return float(ordered[widest] - 1e-3 * gaps[widest])


def _distinct_rows(flat: Array) -> Indices:
    if len(flat) <= MAX_ROWS:
        return np.unique(flat, axis=0, return_index=True)[1]
    cell = np.ptp(flat, axis=0).max() / THINNING_CELLS
    keys = np.zeros(len(flat), dtype=np.int64)
    for column in flat.T:
        keys = keys * (THINNING_CELLS + 1) + ((column - column.min()) / cell).astype(np.int64)
    return np.unique(keys, return_index=True)[1]
