"""The coefficients of a design, in the order of its columns."""

import numpy as np

from engine.core.fit import normal_multiple
from splineviz.charts.axis_room import clipped_band
from splineviz.charts.chart import (
    ACCENT,
    GREY,
    Axis,
    Frame,
    FrameState,
    Layer,
)
from splineviz.charts.context import Context
from splineviz.charts.marks import horizontal, padded, whole_ticks
from splineviz.charts.view import View
from splineviz.settings.plots import LEVEL


class ProfileChart(View):
    title = "Coefficients"
    help = "Each column's coefficient, in the order chosen, with its Bayesian band. No intercept is added."

    def __init__(self, context: Context, state: FrameState) -> None:
        fit = state.fit
        self.formula = f"θ minimises {context.analysis.entry.objective}"
        self._places = np.arange(len(fit.coefficient_names)) + 1.0
        self.x = Axis("design column", padded(self._places), ticks=whole_ticks(len(self._places)))
        self.controls, level = [LEVEL], state.settings.plots.level
        self._multiple = normal_multiple(level)
        spread = self._multiple * fit.coefficient_errors
        heights = padded(fit.coefficients - spread, fit.coefficients + spread, [0], share=0.4)
        self.y = context.steady("y", Axis("coefficient", heights), fit.coefficients)
        dots = {"x": self._places, "name": list(fit.coefficient_names)}
        self.layers = [
            Layer("zero", "line", GREY, data=horizontal(0, self.x), size=1),
            Layer("band", "area", ACCENT, data={"x": self._places}, label=f"{level:.0%} band", alpha=0.2),
            Layer(
                "coefficients",
                "points",
                ACCENT,
                data=dots,
                label="coefficient",
                size=8,
                tooltips=[("column", "name"), ("coefficient", "y")],
            ),
        ]

    def frame(self, state: FrameState) -> Frame:
        values = state.fit.coefficients
        spread = self._multiple * state.fit.coefficient_errors
        return Frame(
            {
                "coefficients": {"y": values},
                "band": clipped_band(values - spread, values + spread, self.y),
            }
        )
