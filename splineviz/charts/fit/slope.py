"""The slope of a curve."""

from dataclasses import replace

import numpy as np

from engine.core.abilities import Ability
from engine.core.arrays import Array
from engine.core.fit import Fit, normal_multiple
from engine.core.lazy import cached_property
from engine.core.model import Probe
from engine.diagnostics.judged_turns import Turn, judged_turns
from engine.splines.periodic import Periodic
from splineviz.analysis.build import Analysis
from splineviz.analysis.variables import InKilometres
from splineviz.charts.chart import ACCENT, GREY, Axis, Chart, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.fit.curve import clipped_band, curve_axis, periodic_margin
from splineviz.charts.fit.curve_grid import USUAL_POINTS, CurveGrid, through_the_middle
from splineviz.charts.fit.turns import TurnMarks
from splineviz.charts.held_variables import FixedColumns
from splineviz.charts.marks import horizontal, padded, sentences
from splineviz.settings.plots import LEVEL, SLOPE_ALONG
from splineviz.wording.numbers import number

# On each side of a zoom, so many places at growing distances show whether the curve goes on to rise or fall.
SIDE_POINTS = 150


def step_of(analysis: Analysis, column: int) -> str:
    """One unit of a predictor, on the scale that is smoothed, to follow "per"."""
    name = analysis.names("x")[column]
    if isinstance(analysis.predictor(column), InKilometres):
        return "km"
    return "day" if analysis.is_date("x", column) else analysis.dataset.units.get(name) or f"unit of {name}"


class SlopeAlong(Chart):
    """The slope along one predictor, with its band."""

    title = "Slope"
    x: Axis

    def draw(self, context: Context, state: FrameState, grid: CurveGrid, column: int = 0) -> None:
        model, fit = context.model, state.fit
        self.curve_grid, self.grid, self.level = grid, grid.places, state.settings.plots.level
        self.why_no_band = model.why_not(Ability.SLOPE_ERRORS)
        self.controls = [*self.controls, *[LEVEL] * (not self.why_no_band)]
        self.help = sentences(self.help, self.why_no_band or "")
        self.formula = "slope = f′(x)" + (
            "" if self.why_no_band else f"\nband = f′(x) ± {normal_multiple(self.level):.2f} × standard error"
        )
        x = context.analysis.values("x")
        self._plain_probe = model.derivative_probe(
            through_the_middle(x, column, self.grid), axis=column, progress=context.progress
        )
        self._probe = grid.probe(
            lambda places: model.derivative_probe(through_the_middle(x, column, places), axis=column),
            self._plain_probe,
        )
        slopes, reach = self.slopes(self._probe, fit)
        # The band flares at the ends and in gaps, and must not flatten the rest.
        room = 0.0 if reach is None else np.minimum(reach, 2 * np.median(reach))
        # A line's slope is constant but for rounding, and a constant's is nothing else.
        least = 1e-9 * np.abs(model.y[context.drawn]).max() / np.ptp(self.x.range)
        heights = padded(slopes - room, slopes + room, [-least, least], share=0.1)
        label = f"slope: {context.predicted_label} per {step_of(context.analysis, column)}"
        self.y = context.steady("y", Axis(label, heights), slopes)
        band = Layer("band", "area", ACCENT, {"x": self.grid}, f"{self.level:.0%} band", alpha=0.2)
        self.layers = [
            *[band] * (reach is not None),
            Layer("zero", "line", GREY, horizontal(0, self.x), size=1),
            Layer("slope", "line", ACCENT, {"x": self.grid}, "slope", size=2.5),
        ]

    def slopes(self, probe: Probe, fit: Fit) -> tuple[Array, Array | None]:
        """With half the width of their band, if they have one."""
        if self.why_no_band:
            return probe.mean(fit), None
        return probe.mean(fit), normal_multiple(self.level) * probe.standard_error(fit)

    def frame(self, state: FrameState) -> Frame:
        return self.slope_frame(*self.slopes(self._probe, state.fit))

    def slope_frame(self, slopes: Array, reach: Array | None) -> Frame:
        shown = np.clip(slopes, *padded(self.y.range, share=20))
        data = {"slope": {"y": np.where(self.curve_grid.gaps, np.nan, shown)}}
        if reach is not None:
            data["band"] = clipped_band(slopes - reach, slopes + reach, self.y)
        return Frame(data)


class SlopeChart(SlopeAlong):
    help = (
        "How fast the fitted curve rises, with its Bayesian band. The curve has a peak or a trough where this "
        "crosses zero. A triangle marks one that has the band clear of zero on both sides, rising on one and falling "
        "on the other. Hover over a mark for its place and height."
    )
    zoom_axes = 1
    margin = 0.0  # how far the slope is drawn beyond the data

    def __init__(self, context: Context, state: FrameState) -> None:
        self._context, self._held = context, FixedColumns(context, state.settings, axes=1)
        self.controls, self.x = self._held.controls, curve_axis(context, self.margin)
        curve_grid = CurveGrid(context, margin=self.margin)
        grid = curve_grid.places
        if context.zoom and "x" not in context.earlier:
            # The zoom is another tab's, so it is this chart's whole view.
            self.x = context.steady("x", context.axis((grid[0], grid[-1])))
        self.draw(context, state, curve_grid)
        x = context.analysis.values("x")[:, 0]
        self._marks = TurnMarks(context.analysis, (grid[0], grid[-1]), not self.why_no_band)
        self.layers = [*self.layers, *self._marks.layers]
        self._is_part = self.x.range[0] > x.min() or self.x.range[1] < x.max()

    def frame(self, state: FrameState) -> Frame:
        fit = state.fit
        slopes, reach = self.slopes(self._probe, fit)
        data = self.slope_frame(slopes, reach).data
        if not state.resting:
            data |= {layer.name: {"x": [], "y": []} for layer in self._marks.layers}
            return Frame(data, hint="Peaks and troughs are found when λ comes to rest.")
        turns = self._turns(fit, self._plain_probe.mean(fit), reach)
        doubt = f"Peaks are sought at {len(self.grid):,} points, which may miss some; zoom in."
        caption = sentences(
            self.listing(turns),
            self._held.remark(fit),
            doubt if self.curve_grid.is_outline_of(fit) else "",
        )
        hint = "The range is that of the Fit tab's zoom." * bool(self._is_part)
        return Frame(data | self._marks.columns(turns), caption, hint=hint)

    def listing(self, turns: list[Turn]) -> str:
        return self._marks.listing(turns)

    def _turns(self, fit: Fit, slopes: Array, reach: Array | None) -> list[Turn]:
        grid, view = self.grid, (self.grid[0], self.grid[-1])
        if reach is not None and self._surroundings:
            places, probe = self._surroundings
            at = np.searchsorted(grid, places)
            grid, slopes = np.insert(grid, at, places), np.insert(slopes, at, probe.mean(fit))
            reach = np.insert(reach, at, normal_multiple(self.level) * probe.standard_error(fit))
        return judged_turns(fit, grid, slopes, reach, view, self._held.covariates)

    def wider_places(self) -> Array:
        """All that can show whether the curve goes on to rise or fall beyond the view."""
        return CurveGrid(replace(self._context, zoom=None)).places

    @cached_property
    def _surroundings(self) -> tuple[Array, Probe] | None:
        """The places beyond the view, and their probe."""
        wider, (low, high) = self.wider_places(), self.grid[[0, -1]]
        steps = np.geomspace((high - low) / USUAL_POINTS, wider[-1] - wider[0], SIDE_POINTS)
        places = np.union1d(wider, np.clip([low - steps, high + steps], wider[0], wider[-1]))
        places = places[(places < low) | (places > high)]
        return (places, self._context.model.derivative_probe(places)) if places.size else None


class PeriodicSlopeChart(SlopeChart):
    def __init__(self, context: Context[Periodic], state: FrameState) -> None:
        self._period = context.model.period
        self.margin = periodic_margin(context.model)
        super().__init__(context, state)

    def wider_places(self) -> Array:
        cycle = np.linspace(0, self._period, USUAL_POINTS)
        return np.union1d(self.grid[0] - cycle, self.grid[-1] + cycle)

    def listing(self, turns: list[Turn]) -> str:
        """Of the first period, since the others are the same."""
        first = [turn for turn in turns if turn.point.place < self.grid[0] + self._period]
        repeats = f"That is the first period; all repeat every {number(self._period, 6)}."
        return sentences(super().listing(first), repeats * (len(first) < len(turns)))


class TermSlopeChart(SlopeAlong):
    help = "How fast the fit rises along one predictor, with its Bayesian band. The sidebar chooses the predictor."

    def __init__(self, context: Context, state: FrameState) -> None:
        names = context.analysis.names("x")
        choices = {name: name for name in names}
        along = replace(SLOPE_ALONG, default=names[0], choices=choices)
        self.controls, column = [along], names.index(state.settings.value_of(along))
        grid = CurveGrid(context, axis=column)
        self.x = context.axis(padded(grid.places, share=0.02), column)
        self.draw(context, state, grid, column)

    def frame(self, state: FrameState) -> Frame:
        return replace(super().frame(state), caption="The other predictors are held at their medians.")
