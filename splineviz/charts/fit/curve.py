"""A fit in one predictor."""

import numpy as np

from engine.core.arrays import Array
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
from splineviz.charts.held_variables import Held
from splineviz.charts.marks import band, horizontal, padded, sentences

CURVE_POINTS = 600
NORMAL_95 = 1.96
MISSES = Field(
    "misses", "Mark the band's misses", "Marks the true values that lie outside the band.", "flag", False
)


def curve_grid(x: Array) -> Array:
    """Even steps, plus the sites themselves when they are few, so that a rough curve meets them."""
    sites = np.unique(x)
    return np.union1d(
        np.linspace(sites[0], sites[-1], CURVE_POINTS), sites if len(sites) < CURVE_POINTS else []
    )


def clipped_band(x: Array, lower: Array, upper: Array, axis: Axis) -> Columns:
    """A canvas misdraws shapes that reach millions of pixels beyond it."""
    return band(x, *np.clip([lower, upper], *padded(axis.range, share=50)))


class CurveChart(Chart[DrawnFit]):
    title = "Fit"
    help = (
        "The data, the fitted curve and its 95% Bayesian band. The band is for the curve, not for a new "
        "observation, and it covers 95% on average over the points, not everywhere at once."
    )

    has_band = True
    moves_points = True

    def __init__(self, context: Context, moment: Moment[DrawnFit]) -> None:
        analysis = context.analysis
        self._context = context
        self.held = Held(context, moment.settings, axes=1)
        has_misses = self.has_band and context.model.truth is not None
        self.controls = [*self.held.controls, *[MISSES] * has_misses]
        self._marks_misses = has_misses and moment.settings.get(MISSES.name)
        self.can_be_edited = context.can_be_edited and not self.sets_option
        self.edit_mode = EDIT_MODE.value_in(moment.settings) if self.can_be_edited else None
        self.formula = (
            f"f minimises {analysis.entry.objective}"
            + "\nband = f(x) ± 1.96 × standard error" * self.has_band
        )
        self._sites = context.drawn_values("x")[:, 0]
        self.grid = self.places(analysis.values("x")[:, 0])
        self.probe = self.held.probe(self.grid[:, None])
        self._response = context.model.y[context.drawn]
        self._order = np.argsort(self._sites)
        self.x = context.axis(padded(self.grid, share=0.02))
        heights = padded(self._response + self.held.shift(moment.fit), self.probe.mean(moment.fit), share=0.1)
        self.y = Axis(analysis.label("y"), heights)
        self.layers = [
            *([Layer("band", "area", ACCENT, alpha=0.2, label="95% band")] if self.has_band else []),
            *context.row_layers({"x": self._sites}, alpha=0.8),
            *(
                []
                if context.model.truth is None
                else [Layer("truth", "line", TEAL, label="truth", dash="dashed")]
            ),
            Layer("curve", "line", ACCENT, size=3, label="fit"),
            *context.knot_layers(height=padded(heights, share=-0.02)[0]),
            Layer("without", "line", SELECTED, dash="dashed"),
            *(
                [Layer("misses", "points", SELECTED, label="missed", marker="x", size=10, hollow=True)]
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
                    BLUE,
                    {"x": self.grid, "y": pinned},
                    context.pin.label,
                    size=3,
                    dash="dotted",
                ),
            )

    def places(self, x: Array) -> Array:
        return curve_grid(x)

    def limits(self, moment: Moment[DrawnFit], mean: Array) -> tuple[Array, Array]:
        spread = NORMAL_95 * self.probe.standard_error(moment.fit)
        return mean - spread, mean + spread

    def frame(self, moment: Moment[DrawnFit]) -> Frame:
        context, fit = self._context, moment.fit
        mean = self.probe.mean(fit)
        shift = self.held.shift(fit)
        points, adjusts = self._response + shift, self.held.covariates is not None
        data = {
            "curve": {"x": self.grid, "y": mean},
            **context.row_frames(
                moment,
                self._sites,
                points,
                {"y": points} if moment.resting or adjusts else None,
            ),
        }
        if self.has_band:
            lower, upper = self.limits(moment, mean)
            data["band"] = clipped_band(self.grid, lower, upper, self.y)
        if context.model.truth is not None:
            truth = context.model.truth[context.drawn] + shift
            data["truth"] = {"x": self._sites[self._order], "y": truth[self._order]}
        if self._marks_misses:
            missed = (truth < np.interp(self._sites, self.grid, lower)) | (
                truth > np.interp(self._sites, self.grid, upper)
            )
            data["misses"] = {"x": self._sites[missed], "y": truth[missed]}
        left_out = self._selected.impulse(moment.selected)
        if moment.resting or left_out:
            data["without"] = {"x": self.grid, "y": self._selected.without(fit, moment.selected, mean)}
        without = f"Pink dashes: the fit without row {context.row_number(left_out.row)}." if left_out else ""
        adjusted = "The points are adjusted to match." if adjusts else ""
        return Frame(data, sentences(self.held.remark(fit), adjusted, without, context.sample_remark))


class ResidualChart(Chart):
    title = "Residuals"
    help = "What the fit leaves over. A pattern means too much smoothing; a funnel means uneven noise."
    formula = "residual = yᵢ − f(xᵢ)"

    def __init__(self, context: Context, moment: Moment) -> None:
        self._context = context
        self._sites = context.drawn_values("x")[:, 0]
        self.x = context.axis(padded(self._sites, share=0.02))
        smoothest = context.model.draft(context.model.curve().log10_nlam[-1])
        reach = max(np.abs(fit.residuals_at(context.drawn)).max() for fit in (smoothest, moment.fit))
        self.y = Axis(f"residual of {context.analysis.label('y')}", padded([-reach, reach]))
        self.layers = [
            Layer("zero", "line", GREY, horizontal(0, self.x), size=1),
            *context.row_layers({"x": self._sites}, color=ACCENT, alpha=0.8),
        ]

    def frame(self, moment: Moment) -> Frame:
        residuals = moment.fit.residuals_at(self._context.drawn)
        data = self._context.row_frames(moment, self._sites, residuals, {"y": residuals})
        return Frame(data, self._context.sample_remark)
