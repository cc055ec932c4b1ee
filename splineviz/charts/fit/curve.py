"""A fit in one predictor."""

import numpy as np

from engine.core.abilities import Ability
from engine.core.arrays import Array
from engine.core.fit import Fit, normal_multiple
from engine.core.model import Model, Probe
from engine.splines.periodic import Periodic
from splineviz.charts.chart import (
    ACCENT,
    BLUE,
    GREY,
    SELECTED,
    TEAL,
    Axis,
    Chart,
    Columns,
    DrawnFit,
    Frame,
    FrameState,
    Layer,
)
from splineviz.charts.comparisons import Pin, SelectedRow
from splineviz.charts.context import Context
from splineviz.charts.fit.curve_grid import CurveGrid
from splineviz.charts.fit.draws import DrawnCurves
from splineviz.charts.fit.groups import GroupCurves
from splineviz.charts.held_variables import FixedColumns
from splineviz.charts.marks import horizontal, padded, sentences
from splineviz.settings.plots import DRAWS, LEVEL, MISSES, PREDICTION

# In standard deviations: what new noise seldom exceeds.
NOISE_ROOM = 3.3
# The residuals' axis reaches at most this multiple of a good fit's largest.
RESIDUAL_ROOM = 2.5
OUTLINE_REMARK = "The curve turns too often to draw, so this is its outline; zoom in for the rest."


def periodic_margin(model: Periodic) -> float:
    """At least one whole period is drawn, so that the join shows."""
    return max(model.period - float(np.ptp(model.x.values)), 0) / 2


def curve_axis(context: Context, margin: float = 0.0) -> Axis:
    x = context.analysis.values("x")[:, 0]
    span = x.min() - margin, x.max() + margin
    return context.steady("x", context.axis(padded(span, share=0.02)), span)


def clipped_band(lower: Array, upper: Array, axis: Axis) -> Columns:
    """Far beyond the axis, a band's size would only cost the λ path its precision."""
    low, high = np.clip([lower, upper], *padded(axis.range, share=20))
    return {"low": low, "y": high}


class CurveChart(Chart[DrawnFit]):
    title = "Fit"
    help = (
        "The data, the fitted curve and its Bayesian band. The band is for the curve, and it covers its share "
        "on average over the points, not everywhere at once. More options has a band for new observations."
    )

    has_band = True
    moves_points = True
    zoom_axes = 1
    margin = 0.0  # how far the curve is drawn beyond the data

    def __init__(self, context: Context, state: FrameState[DrawnFit]) -> None:
        analysis = context.analysis
        self._context = context
        self.held = FixedColumns(context, state.settings, axes=1, splits=True)
        self.held_values = self.held.values
        has_misses = self.has_band and context.model.truth is not None
        may_predict = self.has_band and context.model.can(Ability.NEW_OBSERVATION_INTERVAL)
        linear = analysis.ridge_form if self.has_band else None
        self.controls = [
            *self.held.controls,
            *[MISSES] * has_misses,
            *[LEVEL] * self.has_band,
            *[PREDICTION] * may_predict,
            *[DRAWS] * bool(linear),
        ]
        self.level, self._predicts = (
            state.settings.plots.level,
            may_predict and state.settings.plots.has_prediction_band,
        )
        self._marks_misses = has_misses and state.settings.plots.marks_misses
        self.can_be_edited = context.can_be_edited and not self.sets_option
        self.edit_mode = state.settings.editing.mode if self.can_be_edited else None
        self.formula = (
            f"f minimises {analysis.entry.objective}"
            + f"\nband = f(x) ± {normal_multiple(self.level):.2f} × standard error" * self.has_band
            + "\nfor new observations, √(standard error² + σ̂²) takes its place" * self._predicts
            + f"\nall on the scale of {analysis.names('y')[0]}; the axis is in the original units"
            * bool(analysis.response.scale)
        )
        self._sites = context.drawn_values("x")[:, 0]
        self.curve_grid = CurveGrid(context, margin=self.margin)
        self.grid = self.curve_grid.places
        self.plain_probe = self.held.probe(self.grid[:, None])
        self.probe = self.curve_grid.probe(self._probe_at, self.plain_probe)
        self._response = context.model.y[context.drawn]
        self._order = np.argsort(self._sites)
        self.x = curve_axis(context, self.margin)
        shown = self._response + self.held.shift(state.fit), self.probe.mean(state.fit)
        if self._predicts:
            reach = state.fit.interval_half_width(np.zeros(1), self.level, new_observation=True)
            shown = shown[0], np.append(shown[1] - reach, shown[1] + reach)
        self._groups = groups = self.held.split and GroupCurves(context, self.held.split, self.grid)
        color, whose = (groups.color, groups.band_for) if groups else (ACCENT, "")
        if groups:
            shown = shown[0], np.append(shown[1], groups.heights(state.fit, self.probe.mean(state.fit)))
        self.y = context.steady("y", context.response_axis(self._heights(*shown)), *shown)
        self._draws = None
        if linear and state.settings.plots.has_draws:
            self._draws = DrawnCurves(linear, self.grid, self.held.covariates, whose)
        prediction = Layer(
            "prediction",
            "area",
            color,
            {"x": self.grid},
            f"{self.level:.0%} of new observations{whose}",
            alpha=0.09,
        )
        self.layers = [
            *[prediction] * self._predicts,
            *(
                [Layer("band", "area", color, {"x": self.grid}, f"{self.level:.0%} band{whose}", alpha=0.2)]
                if self.has_band
                else []
            ),
            *([self._draws.layer] if self._draws else []),
            *context.row_layers(
                {"x": self._sites, "y": shown[0], **({"color": groups.point_colors} if groups else {})},
                alpha=0.8,
            ),
            *(
                []
                if context.model.truth is None
                else [Layer("truth", "line", TEAL, label=f"truth{whose}", dash="dashed")]
            ),
            Layer("pull", "area", SELECTED, {"x": self.grid}, alpha=0.35),
            Layer(
                "without",
                "line",
                SELECTED,
                {"x": self.grid},
                "without a clicked point" * bool(analysis.smoother),
                size=3,
                dash="dashed",
            ),
            *(groups.layers if groups else [Layer("curve", "line", ACCENT, {"x": self.grid}, "fit", size=3)]),
            *context.knot_layers(height=padded(self.y.range, share=-0.02)[0]),
            *(
                [
                    Layer(
                        "misses",
                        "points",
                        SELECTED,
                        label="missed",
                        marker="x",
                        size=10,
                        hollow=True,
                        jumps=True,
                    )
                ]
                if self._marks_misses
                else []
            ),
        ]
        self._selected = SelectedRow(context.analysis, self._probe_of)
        if context.pin and (pinned := self._pinned_heights(context.pin)) is not None:
            self.layers.insert(
                1,
                Layer(
                    "pinned",
                    "line",
                    GREY if self.held.split else BLUE,
                    {"x": self.grid, "y": pinned},
                    context.pin.label,
                    size=3,
                    dash="dotted",
                ),
            )

    def _probe_at(self, places: Array) -> Probe:
        return self._context.model.probe(places[:, None], self.held.covariates)

    def _probe_of(self, model: Model[Fit]) -> Probe:
        """For another model of the same design."""
        return self.curve_grid.probe(lambda places: model.probe(places[:, None], self.held.covariates))

    def _pinned_heights(self, pin: Pin) -> Array | None:
        """None if the pinned fit cannot be drawn on this plot."""
        analysis, covariates = self._context.analysis, self.held.covariates
        if pin.values_at(analysis, self.grid[:, None], covariates) is None:
            return None
        return self.curve_grid.values(
            pin.fit, lambda places: np.asarray(pin.values_at(analysis, places[:, None], covariates))
        )

    def _heights(self, points: Array, curve: Array) -> tuple[float, float]:
        model = self._context.model
        if model.truth is None or not self._context.is_simulated:
            return padded(points, curve, share=0.1)
        reach = NOISE_ROOM * np.std(model.y - model.truth)
        return padded(points, curve, model.truth - reach, model.truth + reach, share=0.03)

    def _interpolated(self, values: Array) -> Array:
        return np.interp(self._sites, self.grid, values, left=np.nan, right=np.nan)

    def limits(self, state: FrameState[DrawnFit], mean: Array) -> dict[str, tuple[Array, Array]]:
        """The lower and upper limits of each band, by the name of its layer."""
        fit, errors = state.fit, self.probe.standard_error(state.fit)
        reaches = {"band": fit.interval_half_width(errors, self.level, new_observation=False)}
        if self._predicts:
            reaches["prediction"] = fit.interval_half_width(errors, self.level, new_observation=True)
        return {name: (mean - reach, mean + reach) for name, reach in reaches.items()}

    def curves(self, fit: DrawnFit, mean: Array) -> dict[str, Columns]:
        return {"curve": {"y": mean}, **(self._groups.frames(fit, mean) if self._groups else {})}

    def frame(self, state: FrameState[DrawnFit]) -> Frame:
        context, fit = self._context, state.fit
        mean = self.probe.mean(fit)
        points, adjusts = self._response + self.held.shift(fit), self.held.adjusts_points
        data = {
            **self.curves(fit, mean),
            **context.row_frames(
                state,
                self._sites,
                points,
                {"y": points} if adjusts else None,
            ),
        }
        limits = self.limits(state, mean) if self.has_band else {}
        for name, (lower, upper) in limits.items():
            data[name] = clipped_band(lower, upper, self.y)
        if self._draws:
            data["draws"] = self._draws.columns(fit, mean, self.y)
        if context.model.truth is not None:
            truth = context.model.truth[context.drawn] + self.held.shift(fit, context.model.truth)
            if state.resting or adjusts or self._groups:
                data["truth"] = {"x": self._sites[self._order], "y": truth[self._order]}
        if self._marks_misses:
            lower, upper = limits["band"]
            missed = (truth < self._interpolated(lower)) | (truth > self._interpolated(upper))
            data["misses"] = {"x": self._sites[missed], "y": truth[missed]}
        without = ""
        if (left_out := self._selected.without(fit, state.selected, mean)) is not None:
            data["without"], data["pull"] = {"y": left_out}, {"low": mean, "y": left_out}
            without = f"Pink dashes: the fit without {context.analysis.row_name(state.selected[0])}."
        adjusted = "The points are adjusted to match." if adjusts else ""
        coarse = OUTLINE_REMARK if self.curve_grid.is_outline_of(fit) else ""
        return Frame(
            data,
            sentences(
                context.median_remark, self.held.remark(fit), adjusted, without, context.sample_remark, coarse
            ),
        )


class ResidualChart(Chart):
    title = "Residuals"
    help = "What the fit leaves over. A pattern means too much smoothing; a funnel means uneven noise."
    formula = "residual = yᵢ − f(xᵢ)"
    zoom_axes = 1

    def __init__(self, context: Context, state: FrameState) -> None:
        self._context = context
        self._sites = context.drawn_values("x")[:, 0]
        self.x = curve_axis(context)
        model, curve = context.model, context.model.curve()
        fits = model.draft(curve.log10_nlam[-1]), model.draft(curve.minima["gml"][0].log10_nlam), state.fit
        smoothest, usual, present = (np.abs(fit.residuals_at(context.drawn)).max() for fit in fits)
        # Where a peak towers over the noise, room for the smoothest fit would flatten a good fit's residuals.
        reach = max(present, min(smoothest, max(RESIDUAL_ROOM * usual, 1e-3 * smoothest)))
        axis = Axis(f"residual of {context.fitted_label}", padded([-reach, reach]))
        self.y = context.steady("y", axis, state.fit.residuals_at(context.drawn))
        self.layers = [
            Layer("zero", "line", GREY, horizontal(0, self.x), size=1),
            *context.row_layers({"x": self._sites}, color=ACCENT, alpha=0.8),
        ]

    def frame(self, state: FrameState) -> Frame:
        residuals = state.fit.residuals_at(self._context.drawn)
        data = self._context.row_frames(state, self._sites, residuals, {"y": residuals})
        beyond = np.count_nonzero((residuals < self.y.range[0]) | (residuals > self.y.range[1]))
        remark = f"Beyond the axis: {beyond:,} of {len(residuals):,}." * bool(
            beyond and not self._context.zoom
        )
        return Frame(data, sentences(self._context.sample_remark, remark))
