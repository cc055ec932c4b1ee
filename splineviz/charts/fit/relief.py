"""The fitted surface in three dimensions."""

import numpy as np

from splineviz.charts.chart import Axis, ColorScale, Frame, Moment
from splineviz.charts.context import Context
from splineviz.charts.fit.maps import GridChart
from splineviz.charts.marks import number, padded, round_levels, sentences
from splineviz.charts.palettes import colors_of

MOST_POINTS = 1500


class ReliefChart(GridChart):
    title = "3-D"
    help = "The fitted surface, on a coarse mesh, with the data. Drag it, or use the arrow keys, to turn it."
    cells = 40

    def __init__(self, context: Context, moment: Moment) -> None:
        super().__init__(context, moment)
        self._heights = context.model.y[context.drawn]
        surface = self.as_grid(self.probe.mean(moment.fit))
        self._z = Axis(
            context.analysis.label("y"),
            padded(self._heights + self.held.shift(moment.fit), surface, share=0.02),
        )
        self._shown = np.linspace(0, len(context.drawn) - 1, min(MOST_POINTS, len(context.drawn))).astype(int)
        self._fixed = {
            "axes": [{"label": axis.label, "ticks": _ticks(axis)} for axis in (self.x, self.y, self._z)],
            "columns": _shares(self.columns, self.x),
            "rows": _shares(self.rows, self.y),
            "sites": [
                _shares(each[self._shown], axis)
                for each, axis in zip(self.sites, (self.x, self.y), strict=True)
            ],
            "colors": colors_of(ColorScale(self._z))[::4],
        }

    def frame(self, moment: Moment) -> Frame:
        surface = self.as_grid(self.probe.mean(moment.fit))
        points = (self._heights + self.held.shift(moment.fit))[self._shown]
        relief = {
            **self._fixed,
            "surface": _shares(surface.ravel(), self._z),
            "points": _shares(points, self._z),
        }
        thinned = f"{MOST_POINTS:,} of the points are drawn." * (len(self._shown) < len(self.context.drawn))
        return Frame({}, sentences(self.remark(moment.fit), thinned), hint="Drag to turn it.", relief=relief)


def _shares(values: np.ndarray, axis: Axis) -> list[int | None]:
    """Thousandths of the axis, which travel compactly; None where the surface is blank."""
    scaled = np.clip(1000 * (values - axis.range[0]) / np.ptp(axis.range), -5000, 5000)
    return [None if np.isnan(each) else round(each) for each in scaled.tolist()]


def _ticks(axis: Axis) -> list[tuple[int | None, str]]:
    levels = round_levels(*axis.range, count=4)
    labels = [
        str(np.datetime64(round(level), "D")) if axis.dates else number(level + 0.0, 6) for level in levels
    ]
    return list(zip(_shares(levels, axis), labels, strict=True))
