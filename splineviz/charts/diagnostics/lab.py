"""The simulation lab's charts: GCV against GML over many repeats."""

from typing import ClassVar, Literal

import numpy as np

from engine.core.arrays import Array
from engine.core.choice import Rule
from engine.core.fit import Fit
from engine.diagnostics.outcome_summary import summarise
from engine.diagnostics.simulation import OUTLIER_SIZE, Noise, Outcomes, expected_risk
from splineviz.analysis.lab import assumed_truth
from splineviz.charts.chart import (
    ACCENT,
    BLUE,
    GREY,
    PURPLE,
    TEAL,
    Axis,
    Frame,
    FrameState,
    Layer,
    Sheet,
)
from splineviz.charts.context import Context
from splineviz.charts.diagnostics.criterion import lambda_axis
from splineviz.charts.fit.curve_grid import CurveGrid, through_the_middle
from splineviz.charts.marks import broken_lines, horizontal, lambda_line, padded, sentences, vertical
from splineviz.charts.view import View
from splineviz.settings.lab import LabSettings
from splineviz.settings.plots import FAN
from splineviz.wording.numbers import number

STYLES = {"GCV": (BLUE, "solid"), "GML": (PURPLE, "dashed")}
FAN_POINTS = 200
WORST_LOSS = 5.0


def outcomes(context: Context) -> dict[str, Outcomes]:
    assert context.experiment
    return {name: context.experiment.outcomes[Rule(name.lower())] for name in STYLES}


def _source_remark(context: Context) -> str:
    real = "These are real data, so the fit that was on show stands in for the truth: R and coverage refer to that fit."
    return real if context.model.truth is None else ""


def _noise_in_words(noise: Noise) -> str:
    words = "heavy-tailed noise" if noise.heavy_tailed else "normal noise"
    if noise.correlation:
        return f"{words} with correlation {noise.correlation:g}"
    if noise.outlier_share:
        return f"{words}, with about {noise.outlier_share:.0%} of rows moved by {OUTLIER_SIZE} sd"
    if noise.spread_ratio > 1:
        return f"{words} whose sd grows {noise.spread_ratio:g}-fold"
    if noise.subject_sd and noise.subjects is not None:
        return f"{words}, and an offset for each of {noise.subjects.max() + 1:,} subjects"
    return f"independent {words} of one size"


def _experiment_remark(context: Context, settings: LabSettings) -> str:
    """Says what noise was drawn, and whether the repeats were fitted with a noise model."""
    assert context.experiment
    drawn, own = f"Each repeat has {_noise_in_words(context.experiment.noise)}.", context.model.noise
    if reason := context.experiment.why_no_remedy:
        return f"{drawn} The fits cannot allow for it. {reason}"
    if settings.has_remedy:
        return f"{drawn} Each fit learns the matching noise model."
    if own.kinds or own.subjects:
        return f"{drawn} Each fit learns your noise model afresh."
    return drawn


class FanChart(View):
    title = "Fan of fits"
    help = (
        "The same experiment with fresh noise, each repeat choosing its own λ. The thick "
        "line is the fit to the data you have."
    )

    def __init__(self, context: Context, state: FrameState) -> None:
        assert context.experiment
        self._context, self._experiment = context, context.experiment
        self.controls = [FAN]
        analysis = context.analysis
        criterion = state.settings.plots.fan_criterion.upper()
        self._x = analysis.values("x")
        self._covariates = (
            analysis.values("covariates").mean(axis=0)[None] if analysis.names("covariates") else None
        )
        self._grid = CurveGrid(context, points=FAN_POINTS)
        self._probe = self._grid.probe(
            lambda places: context.model.probe(self._points(places), self._covariates)
        )
        along, curves = self._grid.places, self._repeats(criterion)
        self.x = context.axis(padded(along, share=0.02))
        self.y = context.steady("y", context.response_axis(padded(curves, share=0.1)))
        label = f"{len(curves)} repeats, by {criterion}"
        self.layers = [
            Layer(
                "fan",
                "line",
                STYLES[criterion][0],
                data=broken_lines(along, curves),
                label=label,
                size=1,
                alpha=0.45,
            ),
            Layer("curve", "line", ACCENT, data={"x": along}, label="this fit", size=3),
        ]
        self._caption = sentences(_experiment_remark(context, state.settings.lab), _source_remark(context))
        if self._x.shape[1] == 1 and self._covariates is None:
            self.layers.append(self._truth_layer())
        else:
            self._caption = sentences("A slice, with the other variables at their middle.", self._caption)

    def _points(self, places: Array) -> Array:
        return through_the_middle(self._x, 0, places)

    def _repeats(self, criterion: str) -> Array:
        """Returns a row of heights for each of the first few repeats, at the λ that the criterion chose for it."""
        if (places := self._experiment.fan_places) is not None:
            fan, period = self._experiment.fans[Rule(criterion.lower())], self._context.model.period
            return np.array([np.interp(self._grid.places, places, each, period=period) for each in fan])
        model = self._context.ridge_form
        choices = outcomes(self._context)[criterion].log10_nlam
        pairs = zip(self._experiment.responses, choices, strict=False)
        return np.array([self._heights(model.with_response(y).fit(log10_nlam=choice)) for y, choice in pairs])

    def _heights(self, fit: Fit) -> Array:
        return self._grid.values(fit, lambda places: fit.predict(self._points(places), self._covariates))

    def _truth_layer(self) -> Layer:
        order = np.argsort(self._x[:, 0])
        data = {"x": self._x[order, 0], "y": self._experiment.truth[order]}
        return Layer("truth", "line", TEAL, data=data, label="truth, at the sites", size=3, dash="dashed")

    def frame(self, state: FrameState) -> Frame:
        return Frame(
            {"curve": {"y": self._probe.mean(state.fit)}},
            self._caption,
            warning=bool(self._experiment.why_no_remedy),
        )


class SummarySheet(View):
    title = "Summary"
    help = (
        "Inefficiency is R at the chosen λ over the least R at any λ. Coverage is that of the "
        "95% intervals, averaged over the rows."
    )

    def __init__(self, context: Context, state: FrameState) -> None:
        rows = []
        for name, each in outcomes(context).items():
            summary = summarise(each, context.model.n)
            rows.append(
                [
                    name,
                    f"{summary.median_edf:.1f}",
                    f"{summary.share_interpolating:.1%}",
                    f"{summary.median_inefficiency:.2f}",
                    f"{summary.share_poor:.1%}",
                    number(summary.median_risk, 2),
                    f"{summary.mean_coverage:.1%}",
                ]
            )
        header = [
            "",
            "median edf",
            "edf over 0.9 n",
            "median inefficiency",
            "inefficiency over 2",
            "median R",
            "coverage",
        ]
        count = len(outcomes(context)["GCV"].edf)
        self._frame = Frame(
            {},
            sentences(
                f"From {count:,} repeats, so with Monte Carlo error.",
                _experiment_remark(context, state.settings.lab),
                _source_remark(context),
            ),
            sheet=Sheet(header, rows),
        )

    def frame(self, state: FrameState) -> Frame:
        return self._frame


class BiasVarianceChart(View):
    title = "Bias and variance"
    help = "More smoothing trades variance for bias. Their sum is what R averages over repeats with independent noise."
    formula = "bias² = (1/n) Σ (1 − filterⱼ)² truthⱼ²\nvariance = (σ²/n) (h + Σ filterⱼ²)"
    needs_decomposition = True
    sets_lambda = True

    def __init__(self, context: Context, state: FrameState) -> None:
        experiment, model = context.experiment, context.ridge_form
        self._model = model
        if experiment:
            self._truth = experiment.truth
            self._sigma = experiment.noise.sigma
        else:
            self._truth, self._sigma = assumed_truth(state.fit, context.analysis.recipe)
        grid = model.curve().log10_nlam
        bias, variance = expected_risk(model, self._truth, self._sigma, grid)
        total = bias + variance
        self.x = lambda_axis(grid)
        self.y = Axis("mean squared error", (0, min(8 * total.min(), 1.05 * total.max()) or 1.0))
        curves = [
            ("squared bias", PURPLE, "dotted", bias),
            ("variance", BLUE, "dashed", variance),
            ("their sum: mean R", TEAL, "solid", total),
        ]
        self.layers = []
        for label, color, dash, values in curves:
            data = {"x": grid, "y": np.minimum(values, 100 * self.y.range[1])}
            self.layers.append(Layer(label, "line", color, data=data, label=label, size=2.5, dash=dash))
        self.layers.append(lambda_line())

    def frame(self, state: FrameState) -> Frame:
        fit = state.fit
        bias, variance = expected_risk(self._model, self._truth, self._sigma, np.array([fit.log10_nlam]))
        caption = (
            f"Here, squared bias {number(bias[0], 2)} and variance "
            f"{number(variance[0], 2)}, for independent noise."
        )
        return Frame({"lambda": vertical(fit.log10_nlam, self.y)}, caption)


class CoverageChart(View):
    title = "Coverage"
    help = (
        "For each row, the share of repeats whose 95% interval held the truth. The "
        "promise is only for their average."
    )

    def __init__(self, context: Context, state: FrameState) -> None:
        x = context.analysis.values("x")
        order = np.argsort(x[:, 0])
        kind: Literal["line", "points"] = "line" if x.shape[1] == 1 else "points"
        self.x = context.axis(padded(x[:, 0], share=0.02))
        self.y = Axis("share covered", (0, 1.03))
        self.layers = [Layer("nominal", "line", GREY, data=horizontal(0.95, self.x), label="95%", size=1)]
        for name, each in outcomes(context).items():
            color, dash = STYLES[name]
            self.layers.append(
                Layer(
                    name,
                    kind,
                    color,
                    data={"x": x[order, 0], "y": each.covered[order]},
                    label=name,
                    size=2.5,
                    dash=dash,
                )
            )
        self._caption = " ".join(
            f"{name}: {each.covered.mean():.0%} on average, {each.covered.min():.0%} at worst."
            for name, each in outcomes(context).items()
        )

    def frame(self, state: FrameState) -> Frame:
        return Frame({}, self._caption)


class SpreadChart(View):
    """It draws a histogram for each criterion of one of its outcomes."""

    outcome: ClassVar[str]
    label: ClassVar[str]
    most = np.inf

    def __init__(self, context: Context, state: FrameState) -> None:
        values: dict[str, Array] = {
            name: getattr(each, self.outcome) for name, each in outcomes(context).items()
        }
        clipped = {name: np.minimum(each, self.most) for name, each in values.items()}
        edges = np.linspace(*padded(*clipped.values(), share=0.02), 26)
        counts = {name: np.histogram(each, edges)[0] for name, each in clipped.items()}
        self.x = Axis(self.label, padded(edges, share=0.02))
        self.y = Axis("repeats", (0, 1.08 * max(each.max() for each in counts.values())))
        self.layers = [
            Layer(
                name,
                "line",
                STYLES[name][0],
                data={"x": np.repeat(edges, 2), "y": np.r_[0, np.repeat(each, 2), 0]},
                label=name,
                dash=STYLES[name][1],
            )
            for name, each in counts.items()
        ]
        medians = ", ".join(f"{name} {number(float(np.median(each)))}" for name, each in values.items())
        self._caption = f"Medians: {medians}."
        if any(each.max() > self.most for each in values.values()):
            self._caption += f" Clipped at {self.most:g}."

    def frame(self, state: FrameState) -> Frame:
        return Frame({}, self._caption)


class EdfSpread(SpreadChart):
    title = "edf"
    help = "The degrees of freedom that each criterion chose, over the repeats."
    outcome, label = "edf", "edf chosen"


class LambdaSpread(SpreadChart):
    title = "λ"
    help = "The λ that each criterion chose, over the repeats."
    outcome, label = "log10_nlam", "log₁₀(nλ) chosen"


class LossSpread(SpreadChart):
    title = "Inefficiency"
    help = "How much worse the chosen λ was than the best one in hindsight. 1 is perfect."
    outcome = "inefficiency"
    label = "R(chosen λ) / min R"
    most = WORST_LOSS
