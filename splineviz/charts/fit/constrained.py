"""Charts of a spline with bounds or a shape."""

import numpy as np

from engine.constrained.fit import ConstrainedFit
from engine.constrained.model import ConstrainedModel
from engine.core.arrays import Array
from splineviz.charts.chart import BLUE, GREY, SELECTED, Columns, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.fit.curve import CurveChart
from splineviz.charts.fit.maps import SurfaceChart
from splineviz.charts.marks import broken_lines

ACTIVE = Layer(
    "active", "points", SELECTED, label="active constraint", marker="x", size=7, hollow=True, jumps=True
)
ACTIVE_HELP = "A cross marks each active constraint: a point where the fit is being held back."


def active_on_curve(fit: ConstrainedFit, grid: Array, curve: Array) -> Columns:
    places = fit.active_points[:, 0]
    return {"x": places, "y": np.interp(places, grid, curve, left=np.nan, right=np.nan)}


def active_on_map(fit: ConstrainedFit) -> Columns:
    return {"x": fit.active_points[:, 0], "y": fit.active_points[:, 1]}


class ConstrainedCurveChart(CurveChart[ConstrainedFit]):
    help = f"The constrained fit, and the ordinary spline at the same λ. {ACTIVE_HELP} There are no standard errors."
    has_band = False

    def __init__(
        self, context: Context[ConstrainedModel[ConstrainedFit]], state: FrameState[ConstrainedFit]
    ) -> None:
        super().__init__(context, state)
        free = Layer("free", "line", BLUE, data={"x": self.grid}, label="unconstrained", size=1.5)
        self.layers = [free, *self.layers, ACTIVE]
        on_values = [each for each in context.model.requirements if each.order == 0]
        if on_values:
            bounds = [bound for each in on_values for bound in (each.lower, each.upper) if np.isfinite(bound)]
            lines = broken_lines(np.array(self.x.range), np.column_stack([bounds, bounds]))
            self.layers = [Layer("bounds", "line", GREY, data=lines, label="bound", size=1), *self.layers]

    def frame(self, state: FrameState[ConstrainedFit]) -> Frame:
        frame = super().frame(state)
        fit = state.fit
        frame.data["free"] = {"y": self.probe.mean(fit.unconstrained)}
        frame.data["active"] = active_on_curve(fit, self.grid, frame.data["curve"]["y"])
        return frame


class ConstrainedSurfaceChart(SurfaceChart[ConstrainedFit]):
    help = f"The constrained surface, over the range in which its constraints hold. {ACTIVE_HELP}"
    cells = 120
    within_data = True

    def __init__(
        self, context: Context[ConstrainedModel[ConstrainedFit]], state: FrameState[ConstrainedFit]
    ) -> None:
        super().__init__(context, state)
        self.layers = [*self.layers, ACTIVE]

    def frame(self, state: FrameState[ConstrainedFit]) -> Frame:
        frame = super().frame(state)
        frame.data["active"] = active_on_map(state.fit)
        return frame
