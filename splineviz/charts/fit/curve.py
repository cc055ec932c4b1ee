"""A fit in one predictor."""

import numpy as np

from engine.core.abilities import Ability
from engine.core.arrays import Array
from engine.core.fit import Fit, normal_multiple
from engine.core.model import Model, Probe
from engine.core.simultaneous import simultaneous_multiple
from splineviz.charts.axis_room import LEAST_FILLED, clipped_band, has_room_for, runs_off
from splineviz.charts.chart import (
    ACCENT,
    BLUE,
    GREY,
    SELECTED,
    TEAL,
    Columns,
    DrawnFit,
    Frame,
    FrameState,
    Layer,
)
from splineviz.charts.comparisons import SelectedRow
from splineviz.charts.context import Context
from splineviz.charts.fit.curve_grid import CurveGrid
from splineviz.charts.fit.curve_span import Span, curve_axis, data_span
from splineviz.charts.fit.draws import DrawnCurves
from splineviz.charts.fit.groups import GroupCurves
from splineviz.charts.fit.noise_lines import NoiseLines
from splineviz.charts.fit.seasonal import SeasonMarks
from splineviz.charts.fit.series_overlay import SeriesOverlay
from splineviz.charts.held_variables import FixedColumns
from splineviz.charts.marks import padded, sentences
from splineviz.charts.view import View
from splineviz.settings.plots import DRAWS, LEVEL, MISSES, PREDICTION, SIMULTANEOUS, PlotSettings

# New noise seldom exceeds this many standard deviations.
NOISE_ROOM = 3.3
MISSED = Layer("misses", "points", SELECTED, label="missed", marker="x", size=10, hollow=True, jumps=True)

LEAST_FILLED_BY_A_TABLE = 0.6
SIMULTANEOUS_HELP = (
    "The data, the fitted curve and a Bayesian band that holds all of the curve in view at once."
)
SEASON_HELP = "The thick curve and its band are the trend's. The season is added to it in blue."


class CurveChart(View[DrawnFit]):
    title = "Fit"
    help = (
        "The data, the fitted curve and its Bayesian band. The band is for the curve, and it covers its share "
        "on average over the points, not everywhere at once. More options has a band for new observations."
    )

    has_band = True
    moves_points = True
    zoom_axes = 1
    spans_series = True

    def __init__(self, context: Context, state: FrameState[DrawnFit]) -> None:
        self._context = context
        self.held = FixedColumns(context, state.settings, axes=1, splits=context.series is None)
        self.held_values = self.held.values
        self.can_be_edited = context.can_be_edited and not self.sets_option
        self.edit_mode = state.settings.editing.mode if self.can_be_edited else None
        self._offer_controls(state.settings.plots)
        self._prepare_curves()
        self.formula = self._formula()
        self._overlay = self._overlay_of_series()
        self.x = curve_axis(context, self._overlay.span if self._overlay else self.span())
        points, curves = self._heights(state)
        axis_for = context.axis_of_responses if self._overlay else context.response_axis
        self.y = context.steady("y", axis_for(self._range_for(points, curves)), points, curves)
        self._marks = context.row_marks(self._points(state.fit), self.y)
        self.layers = self._layers(self._points(state.fit))
        if self._is_simultaneous:
            self.help = SIMULTANEOUS_HELP
        if self._season:
            self.help = sentences(self.help, SEASON_HELP)

    def span(self) -> Span:
        """Returns the stretch of the predictor over which the curve is drawn."""
        return data_span(self._context.analysis)

    def sites(self) -> Array:
        """Returns the place of each drawn row along the axis."""
        return self.place_of(self._context.drawn_values("x")[:, 0])

    def place_of(self, x: Array) -> Array:
        """Returns where these values of the predictor are drawn."""
        return x

    def suits(self, state: FrameState[DrawnFit]) -> bool:
        # The axes must not move under a mouse that is editing the points.
        if self.edit_mode:
            return True
        # A rough fit can stretch the axis. A simulation keeps the room, so that less noise is seen to be less.
        least_filled = LEAST_FILLED if self._context.analysis.recipe.draw else LEAST_FILLED_BY_A_TABLE
        return has_room_for(self.y, self._range_for(*self._heights(state)), least_filled)

    def frame(self, state: FrameState[DrawnFit]) -> Frame:
        context, fit = self._context, state.fit
        mean, points = self.probe.mean(fit), self._points(fit)
        moving = {"y": points} if self.held.adjusts_points else None
        data = self.curves(fit, mean) | context.row_frames(state, self._sites, points, moving, self._marks)
        limits = self.limits(state, mean) if self.has_band else {}
        for name, (lower, upper) in limits.items():
            data[name] = clipped_band(lower, upper, self.y)
        if self._draws:
            data["draws"] = self._draws.columns(fit, mean, self.y)
        if self._noise_lines:
            data["noise"] = self._noise_lines.columns(fit, mean)
        data |= self._truth_frames(state, limits)

        remarks = [context.median_remark, self.held.remark(fit)]
        if self.held.adjusts_points:
            remarks.append("The points are adjusted to match.")
        left_out = self._selected.without(fit, state.selected, mean)
        if left_out is not None:
            data["without"] = {"y": left_out}
            data["pull"] = {"low": mean, "y": left_out}
            remarks.append(f"Pink dashes: the fit without {context.analysis.row_name(state.selected[0])}.")
        remarks.append(context.sample_remark)
        if runs_off(mean, self.y) and not context.is_zoomed_in:
            remarks.append("The curve runs off the plot.")
        crowding, hint = self.crowding(fit)
        if reason := self._selected.why_no_effect(state.selected):
            hint = sentences(hint, f"The fit without this point is not drawn, {reason}")
        frame = Frame(data, sentences(*remarks, crowding), hint=hint)
        return self._overlay.added_to(frame, state, self.y) if self._overlay else frame

    def crowding(self, fit: DrawnFit) -> tuple[str, str]:
        """Returns a remark and a hint, which are empty unless the curve has more detail than can be drawn."""
        if not self.curve_grid.is_outline_of(fit):
            return self._season.crowding if self._season else ("", "")
        return (
            "The curve has wiggles too fine to draw; the line keeps their highs and lows.",
            "Zoom in to see them.",
        )

    def limits(self, state: FrameState[DrawnFit], mean: Array) -> dict[str, tuple[Array, Array]]:
        """Returns the lower and upper limits of each band, by the name of its layer."""
        fit, errors = state.fit, self.probe.standard_error(state.fit)
        width = fit.interval_half_width(errors, self.level, new_observation=False)
        if self._is_simultaneous:
            width = errors * self._simultaneous_multiple(fit)
        limits: dict[str, tuple[Array, Array]] = {"band": (mean - width, mean + width)}
        if self._predicts:
            if self._probe_with_season:
                errors = self._probe_with_season.standard_error(fit)
            limits["prediction"] = self._new_observation_limits(fit, mean, errors)
        return limits

    def _simultaneous_multiple(self, fit: Fit) -> float:
        return simultaneous_multiple(fit, self.grid[:, None], self.held.covariates, self.level)

    def _new_observation_limits(self, fit: Fit, mean: Array, errors: Array) -> tuple[Array, Array]:
        width = fit.interval_half_width(errors, self.level, new_observation=True, scatter=self._scatter)
        if self._season:
            return self._season.limits(fit, mean, width)
        return mean - width, mean + width

    def curves(self, fit: DrawnFit, mean: Array) -> dict[str, Columns]:
        curves = {"curve": {"y": mean}}
        if self._groups:
            curves |= self._groups.frames(fit, mean)
        if self._season:
            curves |= self._season.frames(fit, mean)
        return curves

    def _offer_controls(self, plots: PlotSettings) -> None:
        """Offers the controls that suit the model, and reads their settings."""
        model, controls = self._context.model, list(self.held.controls)
        self.level = plots.level
        self._marks_misses = self._predicts = self._has_draws = self._is_simultaneous = False
        if self.has_band:
            # The band is then the trend's, which is not meant to hold a truth that has the season in it.
            if model.truth is not None and not model.season:
                controls.append(MISSES)
                self._marks_misses = plots.marks_misses
            controls.append(LEVEL)
            # With a season the band is the trend's, and the engine's multiple is for the whole fit.
            if model.can(Ability.PLACES) and not model.season:
                controls.append(SIMULTANEOUS)
                self._is_simultaneous = plots.has_simultaneous_band
            if model.can(Ability.NEW_OBSERVATION_INTERVAL):
                controls.append(PREDICTION)
                self._predicts = plots.has_prediction_band
            if model.can(Ability.RIDGE_FORM):
                controls.append(DRAWS)
                self._has_draws = plots.has_draws
        self.controls = controls

    def _prepare_curves(self) -> None:
        """Does the work that is the same at every λ."""
        context = self._context
        self._sites = self.sites()
        self._order = np.argsort(self._sites)
        self.curve_grid = CurveGrid(context, span=self.span())
        self.grid = self.curve_grid.places
        if context.model.season:
            self.plain_probe = self._probe_at(self.grid)
        else:
            self.plain_probe = self.held.probe(self.grid[:, None])
        self.probe = self.curve_grid.probe(self._probe_at, self.plain_probe)
        self._selected = SelectedRow(context.analysis, self._probe_of)
        self._groups = GroupCurves(context, self.held.split, self.grid) if self.held.split else None
        # With several curves, the labels say which one the band and the like are for.
        self._whose = self._groups.band_for if self._groups else ""
        self._draws = None
        if self._has_draws:
            trend_model = context.ridge_form.without_season()
            self._draws = DrawnCurves(trend_model, self.grid, self.held.covariates, self._whose)
        self._prepare_noise()

    def _overlay_of_series(self) -> SeriesOverlay | None:
        if self._context.series is None or not self.spans_series:
            return None
        level = self.level if self.has_band else None
        return SeriesOverlay(self._context, span=self.span(), held=self.held.in_the_table, level=level)

    @property
    def _has_plain_points(self) -> bool:
        """Says whether the points are the responses as they are, so that other series' can be drawn with them."""
        return not any(self._context.analysis.names(role) for role in ("covariates", "exposure"))

    def _prepare_noise(self) -> None:
        """Does the same for the season, and for the scatter of a new observation."""
        model, places, covariates = self._context.model, self.grid[:, None], self.held.covariates
        self._season = SeasonMarks(model.season, self.grid, self._whose) if model.season else None
        self._scatter: Array | float = 1.0
        self._probe_with_season = None
        self._noise_lines = None
        if self._predicts:
            self._scatter = model.relative_scatter(places, covariates)
            if model.season:
                self._probe_with_season = self.held.probe(places)
        elif model.noise.spread and not (model.season or self._groups):
            self._noise_lines = NoiseLines(model, self.grid, covariates)

    def _formula(self) -> str:
        analysis = self._context.analysis
        lines = [f"f minimises {analysis.entry.objective}"]
        if self._is_simultaneous:
            lines.append("band = f(x) ± c × standard error, where c makes it hold at every x at once")
        elif self.has_band:
            lines.append(f"band = f(x) ± {normal_multiple(self.level):.2f} × standard error")
        if self._predicts:
            variance = "(noise's sd at x)²" if analysis.model.noise.spread else "σ̂²"
            if analysis.model.noise.subjects:
                variance += " + (subjects' sd)²"
            lines.append(f"for new observations, √(standard error² + {variance}) takes its place")
        if analysis.response.scale:
            lines.append(f"all on the scale of {analysis.names('y')[0]}; the axis is in the original units")
        return "\n".join(lines)

    def _points(self, fit: Fit) -> Array:
        return self._context.model.y[self._context.drawn] + self.held.shift(fit)

    def _heights(self, state: FrameState[DrawnFit]) -> tuple[Array, Array]:
        """Returns the heights that the axis must show: those of the points, and those of the curves."""
        fit = state.fit
        mean = self.probe.mean(fit)
        curves = mean
        if self._predicts:
            curves = np.append(*self._new_observation_limits(fit, mean, np.zeros(len(mean))))
        elif self._season:
            curves = np.append(*self._season.limits(fit, mean))
        elif self._noise_lines:
            curves = self._noise_lines.heights(fit, mean).ravel()
        if self._groups:
            curves = np.append(curves, self._groups.heights(fit, mean))
        if self._overlay:
            curves = np.append(curves, self._overlay.heights(state))
            if self._has_plain_points:
                curves = np.append(curves, self._overlay.response_range)
        # A point that is being dragged must be drawn where it is.
        points = self._points(fit)
        return points if self.edit_mode else self._context.within_reach(points), curves

    def _range_for(self, points: Array, curves: Array) -> tuple[float, float]:
        model = self._context.model
        if model.truth is None or not self._context.is_simulated:
            return padded(points, curves, share=0.1)
        room = NOISE_ROOM * np.std((model.y - model.truth)[model.noise.counted])
        return padded(points, curves, model.truth - room, model.truth + room, share=0.03)

    def _layers(self, points: Array) -> list[Layer]:
        """Returns the layers from the back to the front."""
        context, along = self._context, {"x": self.grid}
        layers = self._band_layers()
        rows: Columns = {"x": self._sites, "y": points}
        if self._groups:
            rows["color"] = self._groups.point_colors
        layers += self._point_layers(rows)
        if self._season:
            layers += self._season.layers
        if self._noise_lines:
            layers.append(self._noise_lines.layer)
        if context.model.truth is not None:
            layers.append(Layer("truth", "line", TEAL, label=f"truth{self._whose}", dash="dashed"))
        without = "without a clicked point" if context.analysis.smoother else ""
        layers.append(Layer("pull", "area", SELECTED, data=along, alpha=0.35))
        layers.append(Layer("without", "line", SELECTED, data=along, label=without, size=3, dash="dashed"))
        if self._groups:
            layers += self._groups.layers
        else:
            label = "trend" if self._season else "fit"
            curve = Layer("curve", "line", ACCENT, data=along, label=label, size=3)
            layers += self._overlay.line_layers(curve) if self._overlay else [curve]
        layers += context.knot_layers(height=padded(self.y.range, share=-0.02)[0])
        if self._marks_misses:
            layers.append(MISSED)
        if pinned := self._pinned_layer():
            layers.insert(1, pinned)
        return layers

    def _point_layers(self, rows: Columns) -> list[Layer]:
        context, overlay = self._context, self._overlay
        if overlay is None:
            return context.row_layers(rows, self._marks, alpha=0.8)
        others = overlay.point_layers(self.place_of) if self._has_plain_points else []
        own = context.row_layers(
            rows, self._marks, alpha=0.8, color=overlay.look.color, marker=overlay.look.marker
        )
        return [*others, *own]

    def _band_layers(self) -> list[Layer]:
        color = self._groups.color if self._groups else ACCENT
        along, layers = {"x": self.grid}, []
        if self._overlay:
            color, layers = self._overlay.look.color, self._overlay.back_layers()
        if self._predicts:
            label = f"{self.level:.0%} of new observations{self._whose}"
            if self._context.model.noise.subjects:
                label += ", on new subjects"
            data = {"x": self._season.places} if self._season else along
            layers.append(Layer("prediction", "area", color, data=data, label=label, alpha=0.09))
        if self.has_band:
            band = "band of the trend" if self._season else "band"
            if self._context.model.noise.subjects:
                band = f"population {band}"
            if self._is_simultaneous:
                band = f"simultaneous {band}"
            label = f"{self.level:.0%} {band}{self._whose}"
            if self._is_simultaneous and self._overlay and self._overlay.are_few:
                label += " (the others' are pointwise)"
            layers.append(Layer("band", "area", color, data=along, label=label, alpha=0.2))
        if self._draws:
            layers.append(self._draws.layer)
        return layers

    def _pinned_layer(self) -> Layer | None:
        """Returns None unless there is a pinned fit that can be drawn on this plot."""
        pin = self._context.pin
        analysis = self._context.analysis
        covariates = self.held.covariates
        if pin is None or pin.values_at(analysis, self.grid[:, None], covariates) is None:
            return None
        heights = self.curve_grid.values(
            pin.fit, lambda places: np.asarray(pin.values_at(analysis, places[:, None], covariates))
        )
        color = GREY if self.held.split or (self._overlay and self._overlay.are_few) else BLUE
        data = {"x": self.grid, "y": heights}
        return Layer("pinned", "line", color, data=data, label=pin.label, size=3, dash="dotted")

    def _truth_frames(
        self, state: FrameState[DrawnFit], limits: dict[str, tuple[Array, Array]]
    ) -> dict[str, Columns]:
        """Returns the columns of the true curve, and of the true values that the band misses."""
        context, frames = self._context, {}
        if context.model.truth is None:
            return {}
        truth = context.model.truth[context.drawn] + self.held.shift(state.fit, context.model.truth)
        if state.resting or self.held.adjusts_points or self._groups:
            frames["truth"] = {"x": self._sites[self._order], "y": truth[self._order]}
        if self._marks_misses:
            lower, upper = limits["band"]
            is_missed = (truth < self._at_sites(lower)) | (truth > self._at_sites(upper))
            frames["misses"] = {"x": self._sites[is_missed], "y": truth[is_missed]}
        return frames

    def _at_sites(self, on_grid: Array) -> Array:
        return np.interp(self._sites, self.grid, on_grid, left=np.nan, right=np.nan)

    def _probe_at(self, places: Array) -> Probe:
        return self._context.model.trend_probe(places[:, None], self.held.covariates)

    def _probe_of(self, model: Model[Fit]) -> Probe:
        """Returns the probe, on this grid, of another model of the same design."""
        return self.curve_grid.probe(lambda places: model.probe(places[:, None], self.held.covariates))
