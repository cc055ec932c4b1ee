"""A periodic spline: across all its data, folded onto one period, and its slope."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.diagnostics.judged_turns import Turn
from engine.splines.periodic import Periodic
from splineviz.analysis.cycles import MAX_CYCLES_DRAWN, first_period, has_many_cycles
from splineviz.charts.chart import Frame, FrameState
from splineviz.charts.context import Context
from splineviz.charts.fit.curve import CurveChart
from splineviz.charts.fit.curve_grid import USUAL_POINTS
from splineviz.charts.fit.curve_span import Span, at_least_a_period
from splineviz.charts.fit.slope import SlopeChart
from splineviz.charts.marks import sentences
from splineviz.wording.numbers import number


def period_in_words(context: Context[Periodic]) -> str:
    """Returns the period with its unit, if that is known."""
    analysis, period = context.analysis, context.model.period
    if analysis.is_date("x"):
        unit = "day" if period == 1 else "days"
    else:
        unit = analysis.dataset.units.get(analysis.predictor().name, "")
    return f"{number(period, 6)} {unit}".strip()


class PeriodicCurveChart(CurveChart):
    _context: Context[Periodic]

    def span(self) -> Span:
        return at_least_a_period(self._context.analysis, self._context.model.period)

    def crowding(self, fit: Fit) -> tuple[str, str]:
        cycles = np.ptp(self.grid) / self._context.model.period
        if cycles <= MAX_CYCLES_DRAWN:
            return super().crowding(fit)
        remark = (
            f"The curve repeats every {period_in_words(self._context)}: {cycles:,.0f} cycles are in view."
        )
        return remark, "For their shape, zoom in, or see One cycle."


class CycleChart(CurveChart):
    title = "One cycle"
    help = f"Each row is moved back by a whole number of periods, so that all lie in the first. {CurveChart.help}"
    # A zoom would look for more rows at their own places, and they are not drawn there.
    zoom_axes = 0
    _context: Context[Periodic]

    def __init__(self, context: Context[Periodic], state: FrameState) -> None:
        super().__init__(context, state)
        self.x = replace(self.x, label=f"{self.x.label}, folded onto the first period")
        self.can_be_edited, self.edit_mode = False, None

    def span(self) -> Span:
        return first_period(self._context.analysis, self._context.model.period)

    def place_of(self, x: Array) -> Array:
        start, period = self.span()[0], self._context.model.period
        # Rounding keeps a row that is a whole number of periods from the start at the start.
        phases = np.round((x - start) / period, 9) % 1
        return start + period * phases

    def frame(self, state: FrameState) -> Frame:
        frame, context = super().frame(state), self._context
        cycles = np.ptp(context.analysis.values("x")[:, 0]) / context.model.period
        folded = f"The data span {cycles:,.0f} cycles of {period_in_words(context)}, drawn one over another."
        return replace(frame, caption=sentences(folded, frame.caption))


class PeriodicSlopeChart(SlopeChart):
    """With many cycles, only the first is drawn."""

    _context: Context[Periodic]

    def span(self) -> Span:
        analysis = self._context.analysis
        period = self._context.model.period
        if has_many_cycles(analysis):
            return first_period(analysis, period)
        return at_least_a_period(analysis, period)

    def wider_places(self) -> Array:
        cycle = np.linspace(0, self._context.model.period, USUAL_POINTS)
        return np.union1d(self.grid[0] - cycle, self.grid[-1] + cycle)

    def listing(self, turns: list[Turn]) -> str:
        """Lists the turns of the first period only, since the others are the same."""
        context = self._context
        first = [turn for turn in turns if turn.point.place < self.grid[0] + context.model.period]
        listing = super().listing(first)
        if len(first) == len(turns) and not has_many_cycles(context.analysis):
            return listing
        return f"{listing} That is the first period; all repeat every {period_in_words(context)}."
