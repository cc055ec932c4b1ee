"""A fit in one predictor."""

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import normal_multiple
from engine.splines.periodic import Periodic
from splineviz.catalog.entry import Field
from splineviz.charts.chart import (
    ACCENT,
    BLUE,
    EDIT_MODE,
    GREY,
    SELECTED,
    TEAL,
    Axis,
    Chart,
    Columns,
    DrawnFit,
    Frame,
    Layer,
    Moment,
)
from splineviz.charts.comparisons import SelectedRow
from splineviz.charts.context import Context
from splineviz.charts.fit.draws import DRAWS, DrawnCurves
from splineviz.charts.fit.groups import GroupCurves
from splineviz.charts.held_variables import Held
from splineviz.charts.marks import horizontal, padded, sentences
from splineviz.charts.sample import MOST_POINTS

CURVE_POINTS, LONG_CURVE_POINTS = 600, 2400
# With fewer points than this for each degree of freedom in view, a drawn curve skips some of the fit.
POINTS_AN_EDF = 2
POINTS_A_PERIOD, MOST_PERIODIC_POINTS = 40, 5000
# In standard deviations: what new noise seldom exceeds.
NOISE_ROOM = 3.3
# The residuals' axis reaches at most this multiple of a good fit's largest.
RESIDUAL_ROOM = 2.5
MISSES = Field(
    "misses", "Mark the band's misses", "Marks the true values that lie outside the band.", "flag", False
)
LEVEL = Field(
    "level",
    "Level of the bands",
    "The share of the true values, or of new observations, that a band should cover on average.",
    "choice",
    0.95,
    {f"{level:.0%}": level for level in (0.5, 0.8, 0.9, 0.95, 0.99)},
    rare=True,
)
PREDICTION = Field(
    "prediction_band",
    "Band for new observations",
    "A wider band, which adds the noise of an observation of weight 1 to the doubt about the curve.",
    "flag",
    False,
    rare=True,
)


def curve_grid(context: Context, least: int = CURVE_POINTS, margin: float = 0.0) -> Array:
    """Even steps across the view, plus its sites when they are few, so that a rough curve meets them."""
    x = context.analysis.values("x")[:, 0]
    low, high = context.in_view((x.min() - margin, x.max() + margin))
    sites = np.unique(x[(x >= low) & (x <= high)])
    if len(x) > MOST_POINTS:
        least = max(least, LONG_CURVE_POINTS)
    return np.union1d(np.linspace(low, high, least), sites if len(sites) < least else [])


def periodic_margin(model: Periodic) -> float:
    """At least one whole period is drawn, so that the join shows."""
    return max(model.period - float(np.ptp(model.x.values)), 0) / 2


def periodic_grid(context: Context, period: float, margin: float) -> Array:
    """Enough places for each period in view."""
    count = POINTS_A_PERIOD * np.ptp(curve_grid(context, 2)) / period
    return curve_grid(context, int(np.clip(count, CURVE_POINTS, MOST_PERIODIC_POINTS)), margin)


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

    def __init__(self, context: Context, moment: Moment[DrawnFit]) -> None:
        analysis = context.analysis
        self._context = context
        self.held = Held(context, moment.settings, axes=1, splits=True)
        self.held_values = self.held.values
        has_misses = self.has_band and context.model.truth is not None
        may_predict = self.has_band and not moment.fit.why_no_new_observation
        linear = analysis.entry.abilities.ridge_form(context.model) if self.has_band else None
        self.controls = [
            *self.held.controls,
            *[MISSES] * has_misses,
            *[LEVEL] * self.has_band,
            *[PREDICTION] * may_predict,
            *[DRAWS] * bool(linear),
        ]
        self.level, self._predicts = (
            LEVEL.value_in(moment.settings),
            may_predict and PREDICTION.value_in(moment.settings),
        )
        self._marks_misses = has_misses and moment.settings.get(MISSES.name)
        self.can_be_edited = context.can_be_edited and not self.sets_option
        self.edit_mode = EDIT_MODE.value_in(moment.settings) if self.can_be_edited else None
        self.formula = (
            f"f minimises {analysis.entry.objective}"
            + f"\nband = f(x) ± {normal_multiple(self.level):.2f} × standard error" * self.has_band
            + "\nfor new observations, √(standard error² + σ̂²) takes its place" * self._predicts
            + f"\nall on the scale of {analysis.names('y')[0]}; the axis is in the original units"
            * bool(analysis.scale("y"))
        )
        self._sites = context.drawn_values("x")[:, 0]
        self.grid = self.places()
        everywhere = analysis.values("x")[:, 0]
        self._share_in_view = float(np.mean((everywhere >= self.grid[0]) & (everywhere <= self.grid[-1])))
        self.probe = self.held.probe(self.grid[:, None])
        self._response = context.model.y[context.drawn]
        self._order = np.argsort(self._sites)
        self.x = curve_axis(context, self.margin)
        shown = self._response + self.held.shift(moment.fit), self.probe.mean(moment.fit)
        if self._predicts:
            reach = moment.fit.reach(np.zeros(1), self.level, new_observation=True)
            shown = shown[0], np.append(shown[1] - reach, shown[1] + reach)
        self._groups = groups = self.held.split and GroupCurves(context, self.held.split, self.grid)
        color, whose = (groups.color, groups.band_for) if groups else (ACCENT, "")
        if groups:
            shown = shown[0], np.append(shown[1], groups.heights(moment.fit, self.probe.mean(moment.fit)))
        self.y = context.steady("y", context.response_axis(self._heights(*shown)), *shown)
        self._draws = None
        if linear and DRAWS.value_in(moment.settings):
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
        self._selected = SelectedRow(context.analysis, self.grid[:, None], self.held.covariates)
        if (
            context.pin
            and (pinned := context.pin.values_at(analysis, self.grid[:, None], self.held.covariates))
            is not None
        ):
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

    def places(self) -> Array:
        return curve_grid(self._context)

    def _heights(self, points: Array, curve: Array) -> tuple[float, float]:
        model = self._context.model
        if model.truth is None or not self._context.is_simulated:
            return padded(points, curve, share=0.1)
        reach = NOISE_ROOM * np.std(model.y - model.truth)
        return padded(points, curve, model.truth - reach, model.truth + reach, share=0.03)

    def _interpolated(self, values: Array) -> Array:
        return np.interp(self._sites, self.grid, values, left=np.nan, right=np.nan)

    def limits(self, moment: Moment[DrawnFit], mean: Array) -> dict[str, tuple[Array, Array]]:
        """The lower and upper limits of each band, by the name of its layer."""
        fit, errors = moment.fit, self.probe.standard_error(moment.fit)
        reaches = {"band": fit.reach(errors, self.level, new_observation=False)}
        if self._predicts:
            reaches["prediction"] = fit.reach(errors, self.level, new_observation=True)
        return {name: (mean - reach, mean + reach) for name, reach in reaches.items()}

    def curves(self, fit: DrawnFit, mean: Array) -> dict[str, Columns]:
        return {"curve": {"y": mean}, **(self._groups.frames(fit, mean) if self._groups else {})}

    def frame(self, moment: Moment[DrawnFit]) -> Frame:
        context, fit = self._context, moment.fit
        mean = self.probe.mean(fit)
        points, adjusts = self._response + self.held.shift(fit), self.held.adjusts_points
        data = {
            **self.curves(fit, mean),
            **context.row_frames(
                moment,
                self._sites,
                points,
                {"y": points} if adjusts else None,
            ),
        }
        limits = self.limits(moment, mean) if self.has_band else {}
        for name, (lower, upper) in limits.items():
            data[name] = clipped_band(lower, upper, self.y)
        if self._draws:
            data["draws"] = self._draws.columns(fit, mean, self.y)
        if context.model.truth is not None:
            truth = context.model.truth[context.drawn] + self.held.shift(fit, context.model.truth)
            if moment.resting or adjusts or self._groups:
                data["truth"] = {"x": self._sites[self._order], "y": truth[self._order]}
        if self._marks_misses:
            lower, upper = limits["band"]
            missed = (truth < self._interpolated(lower)) | (truth > self._interpolated(upper))
            data["misses"] = {"x": self._sites[missed], "y": truth[missed]}
        without = ""
        if (left_out := self._selected.without(fit, moment.selected, mean)) is not None:
            data["without"], data["pull"] = {"y": left_out}, {"low": mean, "y": left_out}
            without = f"Pink dashes: the fit without {context.analysis.row_name(moment.selected[0])}."
        adjusted = "The points are adjusted to match." if adjusts else ""
        skips = POINTS_AN_EDF * fit.edf * self._share_in_view > len(self.grid)
        coarse = f"The curve is drawn at {len(self.grid):,} points; zoom in for the rest." * skips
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

    def __init__(self, context: Context, moment: Moment) -> None:
        self._context = context
        self._sites = context.drawn_values("x")[:, 0]
        self.x = curve_axis(context)
        model, curve = context.model, context.model.curve()
        fits = model.draft(curve.log10_nlam[-1]), model.draft(curve.minima["gml"][0].log10_nlam), moment.fit
        smoothest, usual, present = (np.abs(fit.residuals_at(context.drawn)).max() for fit in fits)
        # Where a peak towers over the noise, room for the smoothest fit would flatten a good fit's residuals.
        reach = max(present, min(smoothest, max(RESIDUAL_ROOM * usual, 1e-3 * smoothest)))
        axis = Axis(f"residual of {context.fitted_label}", padded([-reach, reach]))
        self.y = context.steady("y", axis, moment.fit.residuals_at(context.drawn))
        self.layers = [
            Layer("zero", "line", GREY, horizontal(0, self.x), size=1),
            *context.row_layers({"x": self._sites}, color=ACCENT, alpha=0.8),
        ]

    def frame(self, moment: Moment) -> Frame:
        residuals = moment.fit.residuals_at(self._context.drawn)
        data = self._context.row_frames(moment, self._sites, residuals, {"y": residuals})
        beyond = np.count_nonzero((residuals < self.y.range[0]) | (residuals > self.y.range[1]))
        remark = f"Beyond the axis: {beyond:,} of {len(residuals):,}." * bool(
            beyond and not self._context.zoom
        )
        return Frame(data, sentences(self._context.sample_remark, remark))
