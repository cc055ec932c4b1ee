"""A fit in one predictor."""

import numpy as np

from engine.core.arrays import Array
from splineviz.plots.chart import ACCENT, GREY, TEAL, Axis, Chart, Columns, Frame, Layer, Moment
from splineviz.plots.held import Held
from splineviz.plots.marks import band, horizontal, padded, sentences
from splineviz.plots.subject import Subject

CURVE_POINTS = 600
NORMAL_95 = 1.96


def curve_grid(x: Array) -> Array:
    """Even steps, plus the sites themselves when they are few, so that a rough curve meets them."""
    sites = np.unique(x)
    return np.union1d(
        np.linspace(sites[0], sites[-1], CURVE_POINTS), sites if len(sites) < CURVE_POINTS else []
    )


def clipped_band(x: Array, lower: Array, upper: Array, axis: Axis) -> Columns:
    """A canvas misdraws shapes that reach millions of pixels beyond it."""
    return band(x, *np.clip([lower, upper], *padded(axis.range, share=50)))


class CurveChart(Chart):
    title = "Fit"
    help = (
        "The data, the fitted curve and its 95% Bayesian band. The band is for the curve, not for a new "
        "observation, and it covers 95% on average over the points, not everywhere at once."
    )

    has_band = True

    def __init__(self, subject: Subject, moment: Moment) -> None:
        analysis = subject.analysis
        self._subject = subject
        self._held = Held(subject, moment.settings, axes=1)
        self.controls = self._held.controls
        self.formula = (
            f"f minimises {analysis.entry.objective}"
            + "\nband = f(x) ± 1.96 × standard error" * self.has_band
        )
        self._sites = subject.drawn_values("x")[:, 0]
        self.grid = self.places(analysis.values("x")[:, 0])
        self.probe = self._held.probe(self.grid[:, None])
        self._response = subject.model.y[subject.drawn]
        self._order = np.argsort(self._sites)
        self.x = subject.axis(padded(self.grid, share=0.02))
        heights = padded(
            self._response + self._held.shift(moment.fit), self.probe.mean(moment.fit), share=0.1
        )
        self.y = Axis(analysis.label("y"), heights)
        self.layers = [
            *([Layer("band", "area", ACCENT, alpha=0.2, label="95% band")] if self.has_band else []),
            *subject.row_layers({"x": self._sites}, alpha=0.8),
            *(
                []
                if subject.model.truth is None
                else [Layer("truth", "line", TEAL, label="truth", dash="dashed")]
            ),
            Layer("curve", "line", ACCENT, size=3, label="fit"),
            *subject.knot_layers(height=padded(heights, share=-0.02)[0]),
        ]

    def places(self, x: Array) -> Array:
        return curve_grid(x)

    def limits(self, moment: Moment, mean: Array) -> tuple[Array, Array]:
        spread = NORMAL_95 * self.probe.standard_error(moment.fit)
        return mean - spread, mean + spread

    def frame(self, moment: Moment) -> Frame:
        subject, fit = self._subject, moment.fit
        mean = self.probe.mean(fit)
        shift = self._held.shift(fit)
        points, adjusts = self._response + shift, self._held.covariates is not None
        data = {
            "curve": {"x": self.grid, "y": mean},
            **subject.row_frames(
                moment,
                self._sites,
                points,
                {"y": points} if moment.resting or adjusts else None,
            ),
        }
        if self.has_band:
            data["band"] = clipped_band(self.grid, *self.limits(moment, mean), self.y)
        if subject.model.truth is not None:
            truth = subject.model.truth[subject.drawn] + shift
            data["truth"] = {"x": self._sites[self._order], "y": truth[self._order]}
        adjusted = "The points are adjusted to match." if adjusts else ""
        return Frame(data, sentences(self._held.remark(fit), adjusted, subject.sample_remark))


class ResidualChart(Chart):
    title = "Residuals"
    help = "What the fit leaves over. A pattern means too much smoothing; a funnel means uneven noise."
    formula = "residual = yᵢ − f(xᵢ)"

    def __init__(self, subject: Subject, moment: Moment) -> None:
        self._subject = subject
        self._sites = subject.drawn_values("x")[:, 0]
        self.x = subject.axis(padded(self._sites, share=0.02))
        smoothest = subject.model.draft(subject.model.curve().log10_nlam[-1])
        reach = max(np.abs(fit.residuals_at(subject.drawn)).max() for fit in (smoothest, moment.fit))
        self.y = Axis(f"residual of {subject.analysis.label('y')}", padded([-reach, reach]))
        self.layers = [
            Layer("zero", "line", GREY, horizontal(0, self.x), size=1),
            *subject.row_layers({"x": self._sites}, color=ACCENT, alpha=0.8),
        ]

    def frame(self, moment: Moment) -> Frame:
        residuals = moment.fit.residuals_at(self._subject.drawn)
        data = self._subject.row_frames(moment, self._sites, residuals, {"y": residuals})
        return Frame(data, self._subject.sample_remark)
