"""Where a map lies: its two axes and its shape."""

import numpy as np

from engine.core.arrays import Array
from engine.diagnostics.site_space import fits_to_scale
from splineviz.analysis.build import Analysis
from splineviz.analysis.clipping import chosen_box
from splineviz.analysis.maps import latitude_axis, raster_edges
from splineviz.charts.chart import Axis, stretch_at
from splineviz.charts.context import Context
from splineviz.charts.marks import padded
from splineviz.settings import Settings

# The frame takes in a whole raster, unless an edge is more than this many times the sites' span beyond them.
MAX_BEYOND_SITES = 1.0


def _sites_on_map_of(analysis: Analysis, other: Analysis) -> Array:
    """Returns another series' sites in this one's coordinates, since each is projected about its own middle."""
    sites = other.values("x")[:, :2]
    if other is analysis or not analysis.is_projected:
        return sites
    places = [other.predictor(axis).to_table(sites[:, axis]) for axis in (0, 1)]
    return np.column_stack([analysis.predictor(axis).to_model(places[axis]) for axis in (0, 1)])


class Plane:
    """This is the plane of the first two predictors."""

    def __init__(self, context: Context, settings: Settings) -> None:
        self._context = context
        analysis = context.analysis
        self.sites = analysis.values("x")[:, :2]
        # Many series share one extent.
        self._covered = np.vstack([_sites_on_map_of(analysis, each) for each in context.analyses])
        self.latitude_axis = latitude_axis(analysis)
        self.is_on_earth = self.latitude_axis is not None
        is_in_degrees = self.is_on_earth and not analysis.is_projected
        self.x, self.y = (
            self._axis(axis, ends, is_latitude=is_in_degrees and axis == self.latitude_axis)
            for axis, ends in enumerate(self._frame(settings))
        )
        self.spans = np.ptp([self.x.range, self.y.range], axis=1)
        lengths = self.spans.copy()
        if is_in_degrees and self.latitude_axis is not None:
            lengths[self.latitude_axis] *= stretch_at((self.x, self.y)[self.latitude_axis].range)
        same_units = self.is_on_earth or not np.ptp(context.model.divisors[:2])
        self.is_to_scale = same_units and not (self.x.dates or self.y.dates) and fits_to_scale(lengths)
        self.in_degrees = is_in_degrees and self.is_to_scale
        self.shape = float(lengths[0] / lengths[1]) if self.is_to_scale else 1.0

    def _frame(self, settings: Settings) -> Array:
        """Returns the two ends of each axis, which a boundary or a typed extent may set."""
        analysis, usual = self._context.analysis, self._usual_frame()
        if analysis.plane is None or not (settings.boundary or settings.grid.has_extent):
            return usual
        axes = [analysis.predictor(axis) for axis in (0, 1)]
        in_the_table = np.array([axis.to_table(ends) for axis, ends in zip(axes, usual, strict=True)])
        chosen = chosen_box(analysis, settings, in_the_table.T).T
        if any(
            axis.scale and axis.scale.refuses(ends).any() for axis, ends in zip(axes, chosen, strict=True)
        ):
            return usual
        return np.array([axis.to_model(ends) for axis, ends in zip(axes, chosen, strict=True)])

    def _usual_frame(self) -> Array:
        """Returns the ends that hold the sites, and any raster.

        All four edges of a raster are treated alike, so that none is cut off alone.
        """
        analysis, terrain = self._context.analysis, self._context.terrain
        ends = np.array([padded(sites, share=0.02) for sites in self._covered.T])
        if terrain is None or analysis.predictor(0).scale or analysis.predictor(1).scale:
            return ends
        edges = np.array(
            [
                analysis.predictor(axis).to_model(own)
                for axis, own in enumerate(raster_edges(analysis, terrain))
            ]
        )
        of_sites = np.column_stack([self._covered.min(axis=0), self._covered.max(axis=0)])
        beyond = (edges - of_sites) * [-1, 1]
        if (beyond > MAX_BEYOND_SITES * np.ptp(of_sites, axis=1, keepdims=True)).any():
            return ends
        return np.where(beyond >= 0, edges, ends)

    def _axis(self, axis: int, ends: Array, is_latitude: bool) -> Axis:
        context, sites = self._context, self.sites[:, axis]
        low, high = map(float, np.clip(ends, -90, 90) if is_latitude else ends)
        return context.steady("xy"[axis], context.axis((low, high), axis), sites)
