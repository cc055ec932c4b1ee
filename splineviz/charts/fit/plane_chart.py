"""The base of every chart that is drawn on a map."""

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array
from splineviz.analysis.clipping import usable_clip
from splineviz.charts.chart import (
    Columns,
    DrawnFit,
    FrameState,
    Layer,
)
from splineviz.charts.context import Context
from splineviz.charts.marks import sentences
from splineviz.charts.outlines import CREDIT, boundary_layers, outline_layers
from splineviz.charts.plane import Plane
from splineviz.charts.transposed import turned
from splineviz.charts.view import View
from splineviz.settings import Settings
from splineviz.settings.plots import OUTLINES


class PlaneChart(View[DrawnFit]):
    """This is the plane of the first two predictors."""

    is_map = True
    zoom_axes = 2

    def __init__(self, context: Context, state: FrameState[DrawnFit]) -> None:
        self.context = context
        self.plane = plane = Plane(context, state.settings)
        self.clip = usable_clip(context.analysis, state.settings)
        self.all_sites = plane.sites
        self.sites = plane.sites[context.drawn].T
        self.x, self.y, self.spans = plane.x, plane.y, plane.spans
        self.equal_aspect = plane.is_to_scale
        self.in_degrees = plane.in_degrees
        self._is_outlined = False
        if plane.is_on_earth and self.is_map:
            self.controls = [OUTLINES]
            self._is_outlined = state.settings.plots.has_outlines

    @classmethod
    def shape_for(cls, context: Context, settings: Settings) -> float:
        return Plane(context, settings).shape

    def is_clipped(self, points: Array) -> NDArray[np.bool_]:
        """Says which points of the map lie outside its boundary, or at sea if that is hidden."""
        if not self.clip.is_active:
            return np.zeros(len(points), dtype=bool)
        analysis = self.context.analysis
        return self.clip.is_outside(*(analysis.predictor(axis).to_table(points[:, axis]) for axis in (0, 1)))

    def outlines(self, on_colors: bool = True) -> list[Layer]:
        """Returns the coasts, the borders and the user's boundary, as far as they are in view."""
        view = [self.context.in_view(each.range, axis) for axis, each in enumerate((self.x, self.y))]
        layers = self._coasts_and_borders(view, on_colors) if self._is_outlined else []
        if boundary := self.clip.boundary:
            layers += boundary_layers(
                self.context.analysis, boundary, view, self.clip.is_in_degrees, on_colors
            )
        return layers

    def _coasts_and_borders(self, view: list[tuple[float, float]], on_colors: bool) -> list[Layer]:
        """If there are any, the help gains their credit."""
        if self.plane.latitude_axis == 0:
            layers = [turned(each) for each in outline_layers(self.context.analysis, view[::-1], on_colors)]
        else:
            layers = outline_layers(self.context.analysis, view, on_colors)
        if layers:
            self.help = sentences(self.help, CREDIT)
        return layers

    @property
    def site_columns(self) -> Columns:
        return {"x": self.sites[0], "y": self.sites[1]}
