"""Checks of the residuals: against the fitted values, the normal distribution, and their neighbours."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import Fit, normal_multiple
from engine.diagnostics import residual_checks as checks
from splineviz.charts.chart import ACCENT, BLUE, GREY, Axis, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.marks import horizontal, padded, sentences, whole_ticks
from splineviz.charts.view import View
from splineviz.settings.plots import LEVEL
from splineviz.wording.numbers import decimals, number

# In standard deviations: the least that an axis shows.
LEAST_REACH = 3.0
# The axis of correlations is at least this many times their usual limit.
LIMITS_SHOWN = 5
# Residuals below this share of the response are only rounding error.
ROUNDING = 1e-11
STUDENTISED = "√wᵢ (yᵢ − fᵢ) / (σ̂ √(1 − aᵢᵢ))"
# Each kind of residual's name, its formula, and why it is the one to use.
KINDS: dict[checks.Kind, tuple[str, str, str]] = {
    "studentised": (
        "studentised residual",
        STUDENTISED,
        "Each residual is divided by its own standard deviation, which allows for its weight and leverage.",
    ),
    "whitened": (
        "whitened residual",
        "(eᵢ − ρ eᵢ₋₁) / √(1 − ρ²), studentised,\nwhere e = y − f, and ρ is the correlation over that step",
        "Each residual is whitened: what the one before it predicts is taken away, and the rest is studentised.",
    ),
    "decorrelated": (
        "whitened residual",
        "C^(−1/2) (y − f), studentised,\nwhere C is the covariance of a subject's rows",
        "A subject's rows share an offset, so they are whitened: most of the subject's mean residual is taken away, "
        "which leaves them independent, and the rest is studentised.",
    ),
    "quantile": (
        "quantile residual",
        "Φ⁻¹(u), with u drawn evenly\nbetween P(Y < yᵢ) and P(Y ≤ yᵢ)",
        "Counts and classes are not normal, so these are randomised quantile residuals, which are normal if the "
        "family is right. Each row's random draw is fixed.",
    ),
    "deviance": (
        "deviance residual",
        "±√(devianceᵢ / (dispersion × (1 − aᵢᵢ)))",
        "A quasi family has no distribution, so these are studentised deviance residuals. They are near normal "
        "only where the counts are large.",
    ),
}


class ResidualCheck(View):
    about: str  # the start of its help

    def __init__(self, context: Context, state: FrameState) -> None:
        self.context, self.kind = context.without_rows_set_aside(), checks.residual_kind(state.fit)
        name, formula, reason = KINDS[self.kind]
        scale = context.analysis.response.scale
        self.residual_name = f"{name} ({scale.name} scale)" if scale else name
        self.help = f"{self.about} {reason}"
        self.formula = f"{name} = {formula}"
        noise = context.model.noise
        if noise.spread:
            self.help += " The weights include the changing spread, so no funnel should be left."
        count = len(noise.set_aside)
        self.left_out = f"Outliers left out: {count:,}." if count else ""

    def exactness(self, fit: Fit) -> str:
        rows = self.context.drawn
        is_exact = np.abs(fit.residuals_at(rows)).max() <= ROUNDING * np.abs(fit.model.y[rows]).max()
        return "The fit is exact, so these show only rounding error." if is_exact else ""


class RowCheck(ResidualCheck):
    """It draws a point for each row, at the height of its residual."""

    def __init__(self, context: Context, state: FrameState) -> None:
        super().__init__(context, state)
        residuals = self.residuals(state.fit)
        heights = padded(residuals, [-LEAST_REACH, LEAST_REACH], share=0.1)
        self.y = context.steady("y", Axis(self.residual_name, heights), residuals)

    def residuals(self, fit: Fit) -> Array:
        return checks.standard_residuals(fit, self.context.drawn)

    def points(self) -> list[Layer]:
        *rows, selected = self.context.row_layers({}, color=ACCENT, alpha=0.8)
        rows = [replace(each, tooltips=[*each.tooltips, (self.residual_name, "y")]) for each in rows]
        return [*rows, selected]

    def points_frame(self, state: FrameState, x: Array, y: Array, finding: str) -> Frame:
        (left, right), (low, high) = self.x.range, self.y.range
        hidden = np.count_nonzero((x < left) | (x > right) | (y < low) | (y > high))
        caption = sentences(
            self.exactness(state.fit) or finding,
            f"Beyond the axes: {hidden:,}." if hidden else "",
            self.left_out,
            self.context.sample_remark,
        )
        return Frame(self.context.row_frames(state, x, y, {"x": x, "y": y}), caption)


class AgainstFittedChart(RowCheck):
    title = "Against fitted"
    about = (
        "Each row's residual against its fitted value. An even cloud is good. A funnel means that the noise "
        "changes with the level, and a bend that the fit misses something."
    )

    def __init__(self, context: Context, state: FrameState) -> None:
        super().__init__(context, state)
        fitted = self._fitted(state.fit)
        # A rougher fit reaches towards the data, but one far row must not squeeze the rest.
        bulk = np.quantile(context.model.y[self.context.drawn], [0.05, 0.95])
        axis = context.response_axis(padded(fitted, bulk), context.fitted_label)
        self.x = context.steady("x", replace(axis, label=f"fitted {axis.label}"), fitted)
        self.layers = [Layer("zero", "line", GREY, data=horizontal(0, self.x), size=1), *self.points()]

    def frame(self, state: FrameState) -> Frame:
        fitted = self._fitted(state.fit)
        residuals = self.residuals(state.fit)
        finding = ""
        if (spreads := checks.spread_by_thirds(fitted, residuals)) is not None:
            finding = "Spread in the low, middle and high thirds: {}, {}, {}.".format(*map(decimals, spreads))
        return self.points_frame(state, fitted, residuals, finding)

    def _fitted(self, fit: Fit) -> Array:
        return fit.model.y[self.context.drawn] - fit.residuals_at(self.context.drawn)


class NormalQuantileChart(RowCheck):
    title = "Normal quantiles"
    about = (
        "The residuals in rising order, against where a normal sample would lie. A bow means skewed noise, and "
        "ends that peel away mean heavy tails or outliers. The envelope holds for each point alone, so a few "
        "just outside it are usual."
    )

    def __init__(self, context: Context, state: FrameState) -> None:
        super().__init__(context, state)
        self.controls, level = [LEVEL], state.settings.plots.level
        self._scores = scores = checks.normal_scores(len(self.context.drawn))
        self._lower, self._upper = checks.normal_envelope(len(scores), level)
        self.x = Axis("standard normal quantile", padded(scores))
        envelope = {"x": scores, "low": self._lower, "y": self._upper}
        ends = np.array(self.x.range)
        self.layers = [
            Layer(
                "envelope",
                "area",
                BLUE,
                data=envelope,
                label=f"{level:.0%} envelope, point by point",
                alpha=0.2,
            ),
            Layer("normal", "line", BLUE, data={"x": ends, "y": ends}, label="normal", size=1.5),
            *self.points(),
        ]

    def frame(self, state: FrameState) -> Frame:
        residuals = self.residuals(state.fit)
        ranks = checks.ranks_of(residuals)
        outside = np.count_nonzero((residuals < self._lower[ranks]) | (residuals > self._upper[ranks]))
        finding = f"Outside the envelope: {outside:,} of {len(ranks):,}."
        return self.points_frame(state, self._scores[ranks], residuals, finding)


class AutocorrelationChart(ResidualCheck):
    title = "Autocorrelation"
    about = (
        "The correlation of each residual with the one so many steps along the predictor. Tall bars at short lags "
        "mean too much smoothing, or correlated noise; a wave means a missed cycle. The limits are for independent "
        "noise, at each lag alone. They dip at short lags, because smoothing itself leaves neighbours opposed. "
        "A rough fit absorbs correlated noise, so look at a smoother one too."
    )

    def __init__(self, context: Context, state: FrameState) -> None:
        super().__init__(context, state)
        self.controls, level = [LEVEL], state.settings.plots.level
        self._series = series = checks.Lags(context.analysis.values("x")[:, 0])
        self._limit, lags = series.limit(level), series.lags.astype(float)
        self.formula += (
            f"\nlimits = what smoothing leaves ± {normal_multiple(level):.2f} / √{series.site_count:,}"
        )
        self.x = Axis("lag, in steps", (0, lags[-1] + 1), ticks=whole_ticks(len(lags)))
        now = list(self._correlations(state.fit).values())
        reach = min(max(1.3 * np.abs(now).max(), LIMITS_SHOWN * series.limit(LEVEL.default)), 1.05)
        self.y = context.steady("y", Axis("autocorrelation", (-reach, reach)), now)
        self._ends = np.r_[0, np.arange(len(lags)), len(lags) - 1]
        self.layers = self._layers(lags, level)

    def _layers(self, lags: Array, level: float) -> list[Layer]:
        tooltips = [("lag", "x"), ("correlation", "y")]
        raw = Layer(
            "raw",
            "points",
            GREY,
            data={"x": lags},
            label="before whitening",
            size=6,
            hollow=True,
            tooltips=tooltips,
        )
        layers = [
            Layer(
                "limits",
                "area",
                BLUE,
                data={"x": np.r_[0.5, lags, lags[-1] + 0.5]},
                label=f"≈ {level:.0%} limits",
                alpha=0.2,
            ),
            Layer("zero", "line", GREY, data=horizontal(0, self.x), size=1),
            Layer("stems", "stems", ACCENT, data={"x": lags}, size=2.5),
            Layer(
                "tips",
                "points",
                ACCENT,
                data={"x": lags},
                label=self.residual_name,
                size=6,
                tooltips=tooltips,
            ),
        ]
        if self.kind == "whitened":
            layers.insert(2, raw)
        return layers

    def frame(self, state: FrameState) -> Frame:
        fit, series = state.fit, self._series
        data = {name: {"y": values} for name, values in self._correlations(fit).items()}
        data["stems"], values = data["tips"], data["tips"]["y"]
        expected = series.expected(fit.edf)
        data["limits"] = {"low": expected[self._ends] - self._limit, "y": expected[self._ends] + self._limit}
        outside = np.count_nonzero(np.abs(values - expected) > self._limit)
        first = "Lag 1, whitened" if self.kind == "whitened" else "Lag 1"
        finding = f"{first}: {decimals(values[0])}. Outside the limits: {outside} of {len(values)}."
        if np.abs(values).max() > self.y.range[1]:
            finding += " Bars run off the axis."
        finding = self.exactness(fit) or finding
        return Frame(data, sentences(finding, self.left_out, self._spacing(), self._sampling(fit)))

    def _correlations(self, fit: Fit) -> dict[str, Array]:
        """Returns the correlations at each lag, by the name of their layer."""
        rows = self._series.rows
        residuals = {"tips": checks.standard_residuals(fit, rows)}
        if self.kind == "whitened":
            residuals["raw"] = np.where(fit.model.weights[rows] > 0, fit.residuals_at(rows), 0)
        return {name: self._series.correlations(each) for name, each in residuals.items()}

    def _spacing(self) -> str:
        steps, analysis = self._series.steps, self.context.analysis
        name = analysis.names("x")[0]
        unit = "days" if analysis.is_date("x") else analysis.dataset.units.get(name, f"in {name}")
        pooled = "; tied rows are pooled." if self._series.has_ties else "."
        if steps.are_even:
            return f"A step is {number(steps.usual)} {unit}{pooled}"
        return (
            f"Steps are uneven, from {number(steps.least, 2)} to {number(steps.greatest, 2)} {unit}{pooled}"
        )

    def _sampling(self, fit: Fit) -> str:
        series = self._series
        if len(series.rows) >= fit.n:
            return ""
        runs = f", in {series.run_count} runs" if series.run_count > 1 else ""
        return f"A sample of {len(series.rows):,} of {fit.n:,} rows{runs}."
