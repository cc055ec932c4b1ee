"""The fitted surface in three dimensions."""

import numpy as np

from splineviz.charts.chart import ColorScale, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.fit.grid_chart import GridChart
from splineviz.charts.marks import padded, sentences

MAX_POINTS = 1500


class ReliefChart(GridChart):
    title = "3-D"
    help = "The fitted surface, on a coarse mesh, with the data. Drag it, or use the arrow keys, to turn it."
    cells = 36
    is_map = False
    zoom_axes = 0

    def __init__(self, context: Context, state: FrameState) -> None:
        super().__init__(context, state)
        self._heights = context.model.y[context.drawn]
        shown = self._heights + self.held.shift(state.fit), self.as_grid(self.probe.mean(state.fit))
        self.z = context.steady("z", context.response_axis(padded(*shown, share=0.02)))
        self._shown = np.linspace(0, len(context.drawn) - 1, min(MAX_POINTS, len(context.drawn))).astype(int)
        self.layers = [
            Layer("surface", "image", data=self.extent, color_scale=ColorScale(self.z)),
            Layer(
                "rows", "points", data={name: each[self._shown] for name, each in self.site_columns.items()}
            ),
        ]

    def frame(self, state: FrameState) -> Frame:
        data = {
            "surface": {"image": self.as_grid(self.probe.mean(state.fit))},
            "rows": {"z": (self._heights + self.held.shift(state.fit))[self._shown]},
        }
        caption = self.remark(state.fit)
        if len(self._shown) < len(self.context.drawn):
            caption = sentences(caption, f"{MAX_POINTS:,} of the points are drawn.")
        return Frame(data, caption, hint="Drag to turn it.")
