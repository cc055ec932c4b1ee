"""The base of every chart that is drawn on a map."""

from splineviz.charts.chart import (
    Columns,
    DrawnFit,
    FrameState,
    Layer,
)
from splineviz.charts.context import Context
from splineviz.charts.marks import sentences
from splineviz.charts.outlines import CREDIT, outline_layers
from splineviz.charts.plane import Plane
from splineviz.charts.transposed import turned
from splineviz.charts.view import View
from splineviz.settings.plots import OUTLINES


class PlaneChart(View[DrawnFit]):
    """This is the plane of the first two predictors."""

    is_map = True
    zoom_axes = 2

    def __init__(self, context: Context, state: FrameState[DrawnFit]) -> None:
        self.context = context
        self.plane = plane = Plane(context)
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
    def shape_for(cls, context: Context) -> float:
        return Plane(context).shape

    def outlines(self, on_colors: bool = True) -> list[Layer]:
        """Returns the coasts and borders in view. If there are any, the help gains their credit."""
        if not self._is_outlined:
            return []
        view = [self.context.in_view(each.range, axis) for axis, each in enumerate((self.x, self.y))]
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
