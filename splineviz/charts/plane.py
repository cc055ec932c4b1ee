"""Where a map lies: its two axes, its shape, and the way between its coordinates and the table's."""

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array
from splineviz.analysis.build import Analysis
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.terrain import Terrain
from splineviz.catalog.splines import SPHERE
from splineviz.charts.chart import Axis, stretch_at
from splineviz.charts.context import Context
from splineviz.charts.marks import padded
from splineviz.data.geography import find_degrees

# Longer and thinner than this, a map to scale would be a sliver.
MOST_ELONGATED = 6
# The frame takes in a whole raster, unless an edge is more than this many times the sites' span beyond them.
MOST_BEYOND_SITES = 1.0


def fits_to_scale(spans: Array) -> bool:
    return bool(spans.max() < MOST_ELONGATED * spans.min())


def to_map(analysis: Analysis, axis: int, values: ArrayLike) -> Array:
    """From the table's units along that axis to the model's, which may be km or logarithms."""
    _, centre, factor = analysis.rows.projection.get(analysis.names("x")[axis], ("", 0.0, 1.0))
    scale = analysis.scale("x", axis)
    return scale.forward(values) if scale else (np.asarray(values) - centre) * factor


def to_table(analysis: Analysis, axis: int, values: ArrayLike) -> Array:
    _, centre, factor = analysis.rows.projection.get(analysis.names("x")[axis], ("", 0.0, 1.0))
    return analysis.in_own_units(values, "x", axis) / factor + centre


def is_on_earth(analysis: Prepared) -> bool:
    """Whether longitude runs across and latitude up, in degrees or projected."""
    return latitude_axis(analysis) == 1


def latitude_axis(analysis: Prepared) -> int | None:
    """Which axis of the map is a latitude, if any. It is the first only in a model built through the API."""
    plane = analysis.plane
    if plane is None or analysis.scale("x", 0) or analysis.scale("x", 1):
        return None
    if analysis.entry.name == SPHERE.name:
        return 1
    degrees = find_degrees(analysis.rows.given[list(plane)])
    return plane.index(degrees[1]) if degrees else None


def raster_edges(analysis: Analysis, terrain: Terrain) -> Array:
    """West and east, then south and north, in the table's units, with longitudes written as the sites' are."""
    grid = terrain.grid
    edges = np.array([[grid.west, grid.east], [grid.south, grid.north]])
    if terrain.is_in_degrees:
        middle = np.mean(to_table(analysis, 0, padded(analysis.values("x")[:, 0])))
        edges[0] += 360 * np.round((middle - edges[0].mean()) / 360)
    return edges


class Plane:
    """The plane of the first two predictors."""

    def __init__(self, context: Context) -> None:
        self._context, analysis = context, context.analysis
        self.sites = analysis.values("x")[:, :2]
        self.latitude_axis = latitude_axis(analysis)
        self.is_on_earth = self.latitude_axis is not None
        is_in_degrees = self.is_on_earth and not analysis.rows.projection
        self.x, self.y = (
            self._axis(axis, ends, is_latitude=is_in_degrees and axis == self.latitude_axis)
            for axis, ends in enumerate(self._frame())
        )
        self.spans = np.ptp([self.x.range, self.y.range], axis=1)
        lengths = self.spans.copy()
        if is_in_degrees and self.latitude_axis is not None:
            lengths[self.latitude_axis] *= stretch_at((self.x, self.y)[self.latitude_axis].range)
        same_units = self.is_on_earth or not np.ptp(context.model.divisors[:2])
        self.is_to_scale = same_units and not (self.x.dates or self.y.dates) and fits_to_scale(lengths)
        self.in_degrees = is_in_degrees and self.is_to_scale
        self.shape = float(lengths[0] / lengths[1]) if self.is_to_scale else 1.0

    def _frame(self) -> Array:
        """The two ends of each axis. All four edges of a raster are treated alike, so that none is cut off alone."""
        analysis, terrain = self._context.analysis, self._context.terrain
        ends = np.array([padded(sites, share=0.02) for sites in self.sites.T])
        if terrain is None or analysis.scale("x", 0) or analysis.scale("x", 1):
            return ends
        edges = np.array(
            [to_map(analysis, axis, own) for axis, own in enumerate(raster_edges(analysis, terrain))]
        )
        of_sites = np.column_stack([self.sites.min(axis=0), self.sites.max(axis=0)])
        beyond = (edges - of_sites) * [-1, 1]
        if (beyond > MOST_BEYOND_SITES * np.ptp(of_sites, axis=1, keepdims=True)).any():
            return ends
        return np.where(beyond >= 0, edges, ends)

    def _axis(self, axis: int, ends: Array, is_latitude: bool) -> Axis:
        context, sites = self._context, self.sites[:, axis]
        low, high = map(float, np.clip(ends, -90, 90) if is_latitude else ends)
        return context.steady("xy"[axis], context.axis((low, high), axis), sites)
