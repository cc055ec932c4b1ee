"""The fitted surface in three dimensions."""

import numpy as np

from splineviz.charts.chart import ColorScale, Frame, Layer, Moment
from splineviz.charts.context import Context
from splineviz.charts.fit.maps import GridChart
from splineviz.charts.marks import padded, sentences

MOST_POINTS = 1500


class ReliefChart(GridChart):
    title = "3-D"
    help = "The fitted surface, on a coarse mesh, with the data. Drag it, or use the arrow keys, to turn it."
    cells = 36
    is_map = False
    zoom_axes = 0

    def __init__(self, context: Context, moment: Moment) -> None:
        super().__init__(context, moment)
        self._heights = context.model.y[context.drawn]
        shown = self._heights + self.held.shift(moment.fit), self.as_grid(self.probe.mean(moment.fit))
        self.z = context.steady("z", context.response_axis(padded(*shown, share=0.02)))
        self._shown = np.linspace(0, len(context.drawn) - 1, min(MOST_POINTS, len(context.drawn))).astype(int)
        self.layers = [
            Layer("surface", "image", data=self.extent, scale=ColorScale(self.z)),
            Layer(
                "rows", "points", data={name: each[self._shown] for name, each in self.site_columns.items()}
            ),
        ]

    def frame(self, moment: Moment) -> Frame:
        data = {
            "surface": {"image": self.as_grid(self.probe.mean(moment.fit))},
            "rows": {"z": (self._heights + self.held.shift(moment.fit))[self._shown]},
        }
        thinned = f"{MOST_POINTS:,} of the points are drawn." * (len(self._shown) < len(self.context.drawn))
        return Frame(data, sentences(self.remark(moment.fit), thinned), hint="Drag to turn it.")
