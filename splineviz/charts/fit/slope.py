"""The slope of a curve."""

from dataclasses import replace

import numpy as np

from engine.core.abilities import Ability
from engine.core.arrays import Array
from engine.core.fit import Fit, normal_multiple
from engine.core.lazy import cached_property
from engine.core.model import Probe
from engine.diagnostics.judged_turns import Turn, judged_turns
from splineviz.analysis.build import Analysis
from splineviz.analysis.cycles import has_many_cycles
from splineviz.analysis.variables import InKilometres
from splineviz.charts.axis_room import clipped, clipped_band, has_room_for, runs_off
from splineviz.charts.chart import ACCENT, GREY, Axis, Columns, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.fit.curve_grid import USUAL_POINTS, CurveGrid, through_the_middle
from splineviz.charts.fit.curve_span import Span, curve_axis, data_span
from splineviz.charts.fit.series_overlay import SeriesOverlay
from splineviz.charts.fit.turns import TurnMarks
from splineviz.charts.held_variables import FixedColumns
from splineviz.charts.marks import horizontal, padded, sentences
from splineviz.charts.view import View
from splineviz.settings.plots import LEVEL, SLOPE_ALONG

# On each side of a zoom, so many places at growing distances show whether the curve goes on to rise or fall.
SIDE_POINTS = 150


def step_of(analysis: Analysis, column: int) -> str:
    """Names one unit of a predictor, on the scale that is smoothed, to follow "per"."""
    name = analysis.names("x")[column]
    if isinstance(analysis.predictor(column), InKilometres):
        return "km"
    if analysis.is_date("x", column):
        return "day"
    return analysis.dataset.units.get(name) or f"unit of {name}"


class SlopeAlong(View):
    """It draws the slope along one predictor, with its band. A subclass sets ``x`` and then calls ``draw``."""

    title = "Slope"
    x: Axis
    overlay: SeriesOverlay | None = None

    def draw(self, context: Context, state: FrameState, grid: CurveGrid, column: int = 0) -> None:
        self._context = context
        self.curve_grid = grid
        self.grid = grid.places
        self.level = state.settings.plots.level
        self.why_no_band = context.model.why_not(Ability.SLOPE_ERRORS)
        self._prepare_probes(column)
        slopes, _ = self.slopes(state.fit)
        name = "slope of the trend" if context.model.season else "slope"
        label = f"{name}: {self._response_label()} per {step_of(context.analysis, column)}"
        self.y = context.steady("y", Axis(label, self._range_for(state)), slopes)
        self.formula = "slope = f′(x)"
        line = Layer("slope", "line", ACCENT, data={"x": self.grid}, label=name, size=2.5)
        self.layers = [
            Layer("zero", "line", GREY, data=horizontal(0, self.x), size=1),
            *(self.overlay.line_layers(replace(line, size=3)) if self.overlay else [line]),
        ]
        if self.why_no_band:
            self.help = f"{self.help} There is no band: {self.why_no_band}"
        else:
            self.controls = [*self.controls, LEVEL]
            self.formula += f"\nband = f′(x) ± {normal_multiple(self.level):.2f} × standard error"
            color = self.overlay.look.color if self.overlay else ACCENT
            band = Layer(
                "band", "area", color, data={"x": self.grid}, label=f"{self.level:.0%} band", alpha=0.2
            )
            self.layers = [band, *self.layers]
        if self.overlay:
            self.layers = [*self.overlay.back_layers(), *self.layers]

    def suits(self, state: FrameState) -> bool:
        return has_room_for(self.y, self._range_for(state))

    def slopes(self, fit: Fit) -> tuple[Array, Array | None]:
        """Returns the slopes on the grid, and half the width of their band if they have one."""
        if self.why_no_band:
            return self._probe.mean(fit), None
        return self._probe.mean(fit), normal_multiple(self.level) * self._probe.standard_error(fit)

    def slope_frame(self, slopes: Array, widths: Array | None) -> Frame:
        data = {"slope": {"y": np.where(self.curve_grid.gaps, np.nan, clipped(slopes, self.y))}}
        if widths is not None:
            data["band"] = clipped_band(slopes - widths, slopes + widths, self.y)
        if runs_off(slopes, self.y) and not self._context.is_zoomed_in:
            return Frame(data, "The slope runs off the plot.")
        return Frame(data)

    def _prepare_probes(self, column: int) -> None:
        context = self._context
        model, x = context.model, context.analysis.values("x")
        self._plain_probe = model.derivative_probe(
            through_the_middle(x, column, self.grid), axis=column, progress=context.progress
        )
        self._probe = self.curve_grid.probe(
            lambda places: model.derivative_probe(through_the_middle(x, column, places), axis=column),
            self._plain_probe,
        )

    def _response_label(self) -> str:
        context, scale = self._context, self._context.analysis.response.scale
        several = context.label_of_responses if self.overlay else None
        if several is None:
            return context.predicted_label
        return f"{scale.name}({several})" if scale else several

    def _range_for(self, state: FrameState) -> tuple[float, float]:
        slopes, widths = self.slopes(state.fit)
        others = np.empty(0)
        if self.overlay:
            others = np.append(self.overlay.heights(state), self.overlay.usual_limits(state))
        # The band flares at the ends and in gaps, and must not flatten the rest.
        room = 0.0 if widths is None else np.minimum(widths, 2 * np.median(widths))
        # A line's slope is constant but for rounding, and a constant's is nothing else.
        least = 1e-9 * np.abs(self._context.model.y[self._context.drawn]).max() / np.ptp(self.x.range)
        return padded(slopes - room, slopes + room, others, [-least, least], share=0.1)


class SlopeChart(SlopeAlong):
    help = (
        "How fast the fitted curve rises, with its Bayesian band. The curve has a peak or a trough where this "
        "crosses zero. A triangle marks one that has the band clear of zero on both sides, rising on one and falling "
        "on the other. Hover over a mark for its place and height."
    )
    zoom_axes = 1
    spans_series = True

    def __init__(self, context: Context, state: FrameState) -> None:
        self._context = context
        self._held = FixedColumns(context, state.settings, axes=1)
        self.controls = self._held.controls
        span = self.span()
        grid = CurveGrid(context, span=span)
        view = grid.places[0], grid.places[-1]
        if context.series:
            level = state.settings.plots.level
            self.overlay = SeriesOverlay(
                context, span=span, held=self._held.in_the_table, level=level, is_slope=True
            )
            span = self.overlay.span
        self.x = curve_axis(context, span)
        if context.zoom and not context.is_zoomed_in:
            # The zoom is another tab's, so it is this chart's whole view.
            self.x = context.steady("x", context.axis(context.in_view(span)))
        self.draw(context, state, grid)
        self._marks = TurnMarks(context.analysis, view, has_band=not self.why_no_band)
        self.layers = [*self.layers, *self._marks.layers]
        self._is_part = self.x.range[0] > span[0] or self.x.range[1] < span[1]

    def span(self) -> Span:
        """Returns the stretch of the predictor over which the slope is drawn."""
        return data_span(self._context.analysis)

    def frame(self, state: FrameState) -> Frame:
        frame = self._own_frame(state)
        return self.overlay.added_to(frame, state, self.y) if self.overlay else frame

    def _own_frame(self, state: FrameState) -> Frame:
        fit = state.fit
        slopes, widths = self.slopes(fit)
        frame = self.slope_frame(slopes, widths)
        if not state.resting:
            no_marks: dict[str, Columns] = {layer.name: {"x": [], "y": []} for layer in self._marks.layers}
            hint = "Peaks and troughs are found when λ comes to rest."
            return Frame(frame.data | no_marks, frame.caption, hint=hint)
        turns = self._turns(fit, self._plain_probe.mean(fit), widths)
        remarks = [frame.caption, self.listing(turns), self._held.remark(fit)]
        if fit.model.season:
            remarks.insert(0, "This is the trend, without the season.")
        hints = []
        if self._is_part:
            tab = "One cycle" if has_many_cycles(self._context.analysis) else "Fit"
            hints.append(f"The range is that of the {tab} tab's zoom.")
        if self.curve_grid.is_outline_of(fit):
            remarks.append(f"Peaks are sought at {len(self.grid):,} points, which may miss some.")
            hints.append("Zoom in to find them all.")
        return Frame(frame.data | self._marks.columns(turns), sentences(*remarks), hint=sentences(*hints))

    def listing(self, turns: list[Turn]) -> str:
        return self._marks.listing(turns)

    def wider_places(self) -> Array:
        """Returns all the places that can show whether the curve goes on to rise or fall beyond the view."""
        return CurveGrid(replace(self._context, zoom=None)).places

    def _turns(self, fit: Fit, slopes: Array, widths: Array | None) -> list[Turn]:
        grid, view = self.grid, (self.grid[0], self.grid[-1])
        if widths is not None and self._surroundings:
            places, probe = self._surroundings
            at = np.searchsorted(grid, places)
            grid = np.insert(grid, at, places)
            slopes = np.insert(slopes, at, probe.mean(fit))
            widths = np.insert(widths, at, normal_multiple(self.level) * probe.standard_error(fit))
        return judged_turns(fit, grid, slopes, widths, view, self._held.covariates)

    @cached_property
    def _surroundings(self) -> tuple[Array, Probe] | None:
        """These are the places beyond the view, with their probe."""
        wider = self.wider_places()
        low, high = self.grid[[0, -1]]
        steps = np.geomspace((high - low) / USUAL_POINTS, wider[-1] - wider[0], SIDE_POINTS)
        places = np.union1d(wider, np.clip([low - steps, high + steps], wider[0], wider[-1]))
        places = places[(places < low) | (places > high)]
        if not places.size:
            return None
        return places, self._context.model.derivative_probe(places)


class TermSlopeChart(SlopeAlong):
    help = "How fast the fit rises along one predictor, with its Bayesian band. The sidebar chooses the predictor."

    def __init__(self, context: Context, state: FrameState) -> None:
        names = context.analysis.names("x")
        along = replace(SLOPE_ALONG, default=names[0], choices={name: name for name in names})
        self.controls = [along]
        column = names.index(state.settings.value_of(along))
        grid = CurveGrid(context, axis=column)
        self.x = context.axis(padded(grid.places, share=0.02), column)
        self.draw(context, state, grid, column)

    def frame(self, state: FrameState) -> Frame:
        frame = self.slope_frame(*self.slopes(state.fit))
        held = "The other predictors are held at their medians."
        return replace(frame, caption=sentences(frame.caption, held))
