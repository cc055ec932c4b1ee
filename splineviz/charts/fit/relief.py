"""The fitted surface in three dimensions."""

import numpy as np

from splineviz.charts.chart import Frame, FrameState, Layer
from splineviz.charts.chosen_colors import chosen_colors, why_unusable
from splineviz.charts.context import Context
from splineviz.charts.fit.grid_chart import GridChart
from splineviz.charts.fit.maps import range_of_series
from splineviz.charts.marks import padded, sentences
from splineviz.charts.row_marks import RowMarks

MAX_POINTS = 1500


class ReliefChart(GridChart):
    title = "3-D"
    help = "The fitted surface, on a coarse mesh, with the data. Drag it, or use the arrow keys, to turn it."
    cells = 36
    is_map = False
    zoom_axes = 0
    spans_series = True

    def __init__(self, context: Context, state: FrameState) -> None:
        super().__init__(context, state)
        self._heights = context.model.y[context.drawn]
        heights = self._heights + self.held.shift(state.fit)
        shown = [context.within_reach(heights), self.as_grid(self.probe.mean(state.fit))]
        if context.series:
            shown.append(np.array(range_of_series(context, state.settings)))
        self.z = context.steady("z", context.response_axis(padded(*shown, share=0.02)))
        even = np.linspace(0, len(context.drawn) - 1, min(MAX_POINTS, len(context.drawn))).astype(int)
        self._shown = np.union1d(even, np.flatnonzero(context.is_down_weighted))
        self._marks = RowMarks(context.is_down_weighted[self._shown], heights[self._shown], self.z.range, "z")
        sites = {name: each[self._shown] for name, each in self.site_columns.items()}
        self.color_fault = why_unusable(self.z, state.settings.colors)
        self.layers = [
            Layer(
                "surface", "image", data=self.extent, color_scale=chosen_colors(self.z, state.settings.colors)
            ),
            *self._marks.layers(Layer("rows", "points", data=sites)),
        ]

    def frame(self, state: FrameState) -> Frame:
        data = {
            "surface": {"image": self.as_grid(self.probe.mean(state.fit))},
            **self._marks.split({"z": (self._heights + self.held.shift(state.fit))[self._shown]}),
        }
        caption = self.remark(state.fit)
        if len(self._shown) < len(self.context.drawn):
            caption = sentences(caption, f"{len(self._shown):,} of the points are drawn.")
        return Frame(data, caption, hint="Drag to turn it.")
