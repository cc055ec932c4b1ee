"""Where an analysis's map lies."""

import numpy as np

from engine.core.abilities import Ability
from engine.core.arrays import Array
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.terrain import Terrain
from splineviz.data.geography import find_degrees


def is_on_earth(analysis: Prepared) -> bool:
    """Whether longitude runs across and latitude up, in degrees or projected."""
    return latitude_axis(analysis) == 1


def latitude_axis(analysis: Prepared) -> int | None:
    """Which axis of the map is a latitude, if any. It is the first only in a model built through the API."""
    plane = analysis.plane
    if plane is None or analysis.predictor(0).scale or analysis.predictor(1).scale:
        return None
    if analysis.entry.can(Ability.GLOBE):
        return 1
    degrees = find_degrees(analysis.rows.given[list(plane)])
    return plane.index(degrees[1]) if degrees else None


def raster_edges(analysis: Prepared, terrain: Terrain) -> Array:
    """West and east, then south and north, in the table's units, with longitudes written as the sites' are."""
    grid = terrain.grid
    edges = np.array([[grid.west, grid.east], [grid.south, grid.north]])
    if terrain.is_in_degrees:
        longitudes = analysis.rows.given[analysis.predictor(0).name]
        middle = (longitudes.min() + longitudes.max()) / 2
        edges[0] += 360 * np.round((middle - edges[0].mean()) / 360)
    return edges
