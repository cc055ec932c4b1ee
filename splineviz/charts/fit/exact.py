"""How far the multigrid fit is from the exact thin plate spline at the same λ."""

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.multigrid.model import Multigrid
from splineviz.charts.axis_room import runs_off
from splineviz.charts.chart import ACCENT, GREY, Axis, ColorScale, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.fit.curve_grid import CurveGrid
from splineviz.charts.fit.curve_span import curve_axis
from splineviz.charts.fit.grid_chart import GridChart
from splineviz.charts.held_variables import FixedColumns
from splineviz.charts.marks import horizontal, padded, sentences
from splineviz.charts.view import View
from splineviz.wording.numbers import number

HELP = "The multigrid fit less the exact thin plate spline at the same λ. It shrinks as the grid is refined."


class Difference:
    def __init__(self, context: Context[Multigrid], held: FixedColumns, points: Array) -> None:
        model = context.model
        self._exact = model.exact(context.progress)
        self._probes = (
            held.probe(points),
            self._exact.probe(points / model.divisors, held.covariates, context.progress),
        )
        self.label = f"multigrid − exact, {context.analysis.label('y')}"

    def __call__(self, fit: Fit) -> tuple[Array, str]:
        exact = self._exact.fit(log10_nlam=fit.log10_nlam)
        values = self._probes[0].mean(fit) - self._probes[1].mean(exact)
        size = number(float(np.sqrt(np.mean(values**2))), 2)
        return (
            values,
            f"RMS difference {size} over the plot. edf {fit.edf:.1f}, against an exact {exact.edf:.1f}.",
        )


class ExactCurveChart(View):
    zoom_axes = 1
    title = "vs exact"
    help = HELP
    is_costly = True

    def __init__(self, context: Context[Multigrid], state: FrameState) -> None:
        self._is_zoomed_in = context.is_zoomed_in
        grid = CurveGrid(context).places
        self._difference = Difference(context, FixedColumns(context, state.settings, axes=1), grid[:, None])
        reach = 3 * np.abs(self._difference(state.fit)[0]).max()
        self.x = curve_axis(context)
        self.y = context.steady("y", Axis(self._difference.label, padded([-reach, reach])))
        self.layers = [
            Layer("zero", "line", GREY, data=horizontal(0, self.x), size=1),
            Layer("difference", "line", ACCENT, data={"x": grid}),
        ]

    def frame(self, state: FrameState) -> Frame:
        values, caption = self._difference(state.fit)
        if runs_off(values, self.y) and not self._is_zoomed_in:
            caption += " The difference runs off the plot."
        return Frame({"difference": {"y": values}}, caption)


class ExactMapChart(GridChart):
    title = "vs exact"
    help = HELP
    is_costly = True
    follows_rasters = False

    def __init__(self, context: Context[Multigrid], state: FrameState) -> None:
        super().__init__(context, state)
        self._difference = Difference(context, self.held, self.points)
        reach = self.reach(self._difference(state.fit)[0])
        axis = context.steady("colors", Axis(self._difference.label, (-reach, reach)))
        self._reach = axis.range[1]
        self.layers = [
            self.surface_layer(ColorScale(axis, "diverging")),
            *self.outlines(),
            *context.row_layers(self.site_columns, alpha=0.4, size=2),
        ]

    def frame(self, state: FrameState) -> Frame:
        values, caption = self._difference(state.fit)
        data = {"surface": {"image": self.as_grid(values)}, **self.context.row_frames(state, *self.sites)}
        if np.abs(values).max() > self._reach:
            caption += " Colours are clipped to the bar."
        return Frame(data, sentences(self.smooth_part_remark, caption))
