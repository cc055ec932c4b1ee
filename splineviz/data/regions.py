"""A region of a map: polygons, which may have holes and may overlap."""

import hashlib
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.lazy import cached_property
from splineviz.assets import asset

MAX_VERTICES = 1_000_000
# The crossings of so many lines of equal northing are held at once.
LINES_AT_ONCE = 64
# The files of coasts and land have longitude and latitude in hundredths of a degree. This value ends a line.
END_OF_LINE = -32768


@dataclass(frozen=True, eq=False, repr=False)
class Region:
    """Two regions are equal if they have the same name and vertices."""

    name: str  # of its file
    # A row of eastings and one of northings. Each ring is closed, and followed by NaN. An outer ring runs
    # anticlockwise, and is followed by its holes, which run clockwise.
    rings: Array

    @cached_property
    def key(self) -> str:
        digest = hashlib.blake2b(self.name.encode(errors="replace"), digest_size=12)
        digest.update(np.nan_to_num(self.rings).astype("<f8").tobytes())
        return digest.hexdigest()

    @cached_property
    def box(self) -> Array:
        """Its edges are given as [[west, south], [east, north]]."""
        return np.array([np.nanmin(self.rings, axis=1), np.nanmax(self.rings, axis=1)])

    def contains(self, east: Array, north: Array, wraps: bool = False) -> NDArray[np.bool_]:
        """Says which places lie in it. With ``wraps``, ``east`` is a longitude, written in any way."""
        if not wraps:
            return self._is_wound_round(east, north)
        west_edge, east_edge = self.box[:, 0]
        east = east - 360 * np.floor((east - west_edge) / 360)
        inside = self._is_wound_round(east, north)
        if (comes_again := east + 360 <= east_edge).any():
            inside[comes_again] |= self._is_wound_round(east[comes_again] + 360, north[comes_again])
        return inside

    def _is_wound_round(self, east: Array, north: Array) -> NDArray[np.bool_]:
        """A place is inside if, of the edges that pass west of it, more run one way than the other."""
        inside = np.zeros(len(east), dtype=bool)
        northings, line_of_place = np.unique(north, return_inverse=True)
        for first in range(0, len(northings), LINES_AT_ONCE):
            lines, eastings, directions = self._crossings(northings[first : first + LINES_AT_ONCE])
            # Complex numbers sort by their real part and then their imaginary one: here by line, and then eastwards.
            crossings = lines + 1j * eastings
            order = np.argsort(crossings)
            windings = np.r_[0, np.cumsum(directions[order])]
            own = (line_of_place >= first) & (line_of_place < first + LINES_AT_ONCE)
            passed = np.searchsorted(crossings[order], line_of_place[own] - first + 1j * east[own])
            inside[own] = windings[passed] != 0
        return inside

    def _crossings(self, northings: Array) -> tuple[NDArray[np.intp], Array, Array]:
        """Returns the line, the easting and the direction of each edge's crossing of one of these lines."""
        starts, ends = self.rings[:, :-1], self.rings[:, 1:]
        lowest, highest = self._heights_of_edges
        edges = np.flatnonzero((lowest <= northings[-1]) & (highest > northings[0]))
        is_crossed = (lowest[edges] <= northings[:, None]) & (highest[edges] > northings[:, None])
        lines, crossed = np.nonzero(is_crossed)
        start, step = starts[:, edges[crossed]], ends[:, edges[crossed]] - starts[:, edges[crossed]]
        return lines, start[0] + step[0] * (northings[lines] - start[1]) / step[1], np.sign(step[1])

    @cached_property
    def _heights_of_edges(self) -> tuple[Array, Array]:
        northings = self.rings[1]
        return np.minimum(northings[:-1], northings[1:]), np.maximum(northings[:-1], northings[1:])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Region) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return f"Region({self.key})"


def check_vertices(name: str, count: int) -> None:
    if count > MAX_VERTICES:
        raise InputError(
            f"{name} has {count:,} vertices, and the limit is {MAX_VERTICES:,}. Simplify it in your GIS."
        )


def shipped_lines(file_name: str) -> dict[str, Array]:
    """Reads each kind of line in one of the package's own files, as longitudes and latitudes broken by NaN."""
    with np.load(asset("data", file_name)) as file:
        stored = dict(file)
    return {kind: np.where(points == END_OF_LINE, np.nan, points / 100) for kind, points in stored.items()}


@cache
def land() -> Region:
    """Returns the world's land, from Natural Earth at 1:50 million."""
    return Region("the land", shipped_lines("land.npz")["rings"])
