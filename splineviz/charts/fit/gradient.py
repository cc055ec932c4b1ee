"""How steep a surface is."""

import numpy as np

from engine.core.abilities import Ability
from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.diagnostics.steepness import degree_of_arc, steepness
from splineviz.charts.axis_room import has_room_for
from splineviz.charts.chart import Axis, ColorScale, FrameState
from splineviz.charts.context import Context
from splineviz.charts.fit.maps import ContourChart
from splineviz.charts.fit.slope import step_of
from splineviz.charts.marks import sentences
from splineviz.data.geography import find_degrees
from splineviz.wording.numbers import number


class GradientChart(ContourChart):
    title = "Slope"
    help = (
        "How fast the fitted surface rises in its steepest direction across this map: the size of its gradient. "
        "It is zero on hilltops, in hollows and at passes. Noise adds to it, so a rough fit looks steep everywhere."
    )
    cells = 120
    follows_rasters = False

    def __init__(self, context: Context, state: FrameState) -> None:
        super().__init__(context, state)
        self._probes = [
            context.model.derivative_probe(self.predictors, axis=axis, progress=context.progress)
            for axis in (0, 1)
        ]
        self._lengths, step, self._units = self._distance()
        self.formula = "slope = √((∂f/∂u)² + (∂f/∂v)²),\nwhere u and v are distances along the two axes"
        # A level surface has slopes of rounding error alone.
        self._least = (
            1e-9 * np.abs(context.model.y[context.drawn]).max() * np.max(self._lengths.T / self.spans)
        )
        first = self.values(state.fit)
        axis = Axis(f"{context.predicted_label} per {step}", self._range_for(first))
        self.draw(ColorScale(axis, "plasma"), first)

    def suits(self, state: FrameState) -> bool:
        return has_room_for(self.color_axis, self._range_for(self.values(state.fit)))

    def _range_for(self, slopes: Array) -> tuple[float, float]:
        return 0, 1.2 * max(self.reach(slopes, 0.99), self._least)

    def values(self, fit: Fit) -> Array:
        return steepness(np.array([probe.mean(fit) for probe in self._probes]), self._lengths)

    def remark(self, fit: Fit) -> str:
        return sentences(self.smooth_part_remark, self._units, super().remark(fit))

    def _distance(self) -> tuple[Array, str, str]:
        """Returns the steps in the two predictors that make one unit of distance, its name, and a sentence on it."""
        analysis = self.context.analysis
        names = analysis.names("x")[:2]
        if analysis.model.can(Ability.GLOBE):
            degrees: tuple[str, ...] | None = names
        else:
            degrees = find_degrees(analysis.rows.by_role["x"][list(names)])
        if degrees:
            order = [degrees.index(name) for name in names]
            lengths = degree_of_arc(self.points[:, names.index(degrees[1])])[order]
            return lengths, "degree of arc", "A degree of arc is one of latitude: 111 km on the Earth."
        steps = step_of(analysis, 0), step_of(analysis, 1)
        if steps[0] == steps[1]:
            return np.ones((2, 1)), steps[0], ""
        have_no_units = all(step.endswith(f" of {name}") for step, name in zip(steps, names, strict=True))
        if have_no_units and self.equal_aspect:
            return np.ones((2, 1)), "unit", "A unit of {} counts as one of {}.".format(*names)
        ranges = np.ptp(self.all_sites, axis=0)
        each = (f"{number(size)} in {name}" for size, name in zip(ranges, names, strict=True))
        return ranges[:, None], "range", "Each predictor is measured by its range: {} and {}.".format(*each)
