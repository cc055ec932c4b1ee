"""V(λ), R(λ) and the other criteria, with their minima."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.choice import Rule
from engine.core.search import Minimum
from splineviz.charts.chart import BLUE, GREY, PURPLE, TEAL, Axis, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.marks import horizontal, lambda_line, padded, sentences, vertical
from splineviz.charts.view import View
from splineviz.wording.numbers import number

# The view reaches this multiple of the minima, or less, so that their dips stay visible.
HEIGHT_RATIO = 2.5

# An edit may shrink the criterion so far that the earlier axis would give its curve only this share of the height.
FLATTENED = 0.05

LAMBDA_LABEL = "← rougher     log₁₀(nλ)     smoother →"


def lambda_axis(grid: Array) -> Axis:
    return Axis(LAMBDA_LABEL, padded(grid, share=0.015))


@dataclass(frozen=True)
class Series:
    """This is a criterion, drawn as ``offset + factor × values``."""

    label: str
    color: str
    dash: str
    values: Array
    minima: tuple[Minimum, ...]
    offset: float = 0.0
    factor: float = 1.0
    sets_range: bool = True  # GML can run to many times V, and would flatten it

    @property
    def heights(self) -> Array:
        return self.offset + self.factor * self.values

    @property
    def dips(self) -> Array:
        return self.offset + self.factor * np.array([minimum.value for minimum in self.minima])


class CriterionChart(View):
    title = "Choosing λ"
    help = (
        "Drag the line to move λ. V estimates R + σ², the error in predicting new data, without knowing the "
        "truth. A filled dot is a curve's lowest point and a hollow one a local minimum; at the edge, it is a "
        "limit. GML is multiplied by a constant so that its minimum is level with V's."
    )
    formula = (
        "V = n RSS / (n − edf)²\n"
        "R = (1/n) Σ wᵢ(f(xᵢ) − truthᵢ)²,   σ² = (1/n) Σ wᵢ(yᵢ − truthᵢ)²\n"
        "GML = y′W(I − A)y / (n det⁺(I − A)^(1/(n − h))),   h unpenalised terms"
    )
    sets_lambda = True
    gml_label = "GML, rescaled"
    meaning = "V: estimated error."

    def __init__(self, context: Context, state: FrameState) -> None:
        self.context = context
        self.curve = context.model.curve()
        grid = self.curve.log10_nlam
        self._ends = grid[0], grid[-1]
        series = self.series()
        self.x = lambda_axis(grid)
        own_axis = self.height_axis(series)
        self.y = context.steady("y", own_axis, [each.dips[0] for each in series])
        if not context.zoom and np.ptp(own_axis.range) < FLATTENED * np.ptp(self.y.range):
            self.y, context.landmarks["y"] = own_axis, own_axis.range
        self.layers = [
            *self._guide_lines(),
            *(layer for index, each in enumerate(series) for layer in self.series_layers(index, each)),
            self._minima_layer(series, lowest=False),
            self._minima_layer(series, lowest=True),
            lambda_line(),
        ]

    def _guide_lines(self) -> list[Layer]:
        """Returns lines for the discrepancy's target, the L-curve's corner and a pinned λ, where there are any."""
        rule, pin, lines = self.context.rule, self.context.pin, []
        if rule and rule.criterion == "discrepancy":
            lines.append(Layer("target", "line", GREY, data=horizontal(rule.sigma**2, self.x), size=1))
        if rule == Rule("lcurve") and (corner := self.context.model.l_curve.corner):
            place = vertical(corner.log10_nlam, self.y)
            lines.append(Layer("corner", "line", GREY, data=place, label="L-curve's corner", dash="dashdot"))
        if pin and pin.fit.model is self.context.model:
            lines.append(
                Layer(
                    "pinned",
                    "line",
                    GREY,
                    data=vertical(pin.fit.log10_nlam, self.y),
                    label="pinned",
                    dash="dotted",
                )
            )
        return lines

    def height_axis(self, series: list[Series]) -> Axis:
        low, high = _heights(series)
        if draw := self.context.analysis.recipe.draw:
            # Room for new noise, whose mean square has a standard deviation of σ²√(2/n).
            least = (draw.noise**2 or series[0].dips[0]) * max(1 - 3 * np.sqrt(2 / draw.n), 0)
            low = float(np.clip(least, low - (high - low) / 2, low))
        return Axis("mean squared error", (low, high))

    def series_layers(self, index: int, series: Series) -> list[Layer]:
        data = {
            "x": self.curve.log10_nlam,
            "y": np.minimum(series.heights, padded(self.y.range, share=200)[1]),
        }
        return [
            Layer(
                f"series{index}",
                "line",
                series.color,
                data=data,
                label=series.label,
                size=2.5,
                dash=series.dash,
            )
        ]

    def frame(self, state: FrameState) -> Frame:
        fit = state.fit
        place = float(np.clip(fit.log10_nlam, *self._ends))
        beyond = "" if abs(place - fit.log10_nlam) < 0.01 else "λ lies beyond this end of the plot."
        if fit.risk is None:
            remark = "R: true error, unknown."
        elif (least := self.curve.minima["risk"][0].value) > 0:
            remark = f"R: true error, {fit.risk / least:,.2f} × its least."
        else:
            remark = f"R: true error, {number(fit.risk)}."
        hint = "Try the Lab." if fit.risk is None and self.context.analysis.smoother else ""
        return Frame(
            {"lambda": vertical(place, self.y)}, sentences(beyond or self._meaning(), remark), hint=hint
        )

    def _meaning(self) -> str:
        """Says what V is under this noise."""
        noise = self.context.model.noise
        if noise.subjects or noise.correlation is not None:
            return "V is not the error on a new row here."
        if noise.spread:
            return "V: estimated error at typical σ̂."
        if noise.outlier_weights is not None:
            return "V: estimated error, outliers aside."
        return self.meaning

    def series(self) -> list[Series]:
        curve = self.curve
        model = self.context.model
        rule = self.context.rule
        lowest = {name: minima[0].value for name, minima in curve.minima.items()}
        level = lowest["gcv"] / lowest["gml"] if lowest["gml"] > 0 else 1.0
        series = [
            Series("V (GCV)", color=BLUE, dash="solid", values=curve.gcv, minima=curve.minima["gcv"]),
            Series(
                self.gml_label,
                color=PURPLE,
                dash="dotted",
                values=curve.gml,
                minima=curve.minima["gml"],
                factor=level,
                sets_range=False,
            ),
        ]
        if curve.risk is not None:
            series.append(
                Series(
                    "R + σ²",
                    color=TEAL,
                    dash="dashed",
                    values=curve.risk,
                    minima=curve.minima["risk"],
                    offset=model.noise_variance or 0,
                )
            )
        # The L-curve's curvature is not an error, so it has no place on this axis.
        if rule and rule != Rule("lcurve"):
            series.append(self._series_of(rule))
        return series

    def _series_of(self, rule: Rule) -> Series:
        model = self.context.model
        label = "RSS/n, to meet σ²" if rule.criterion == "discrepancy" else rule.label(model.criterion_labels)
        values = model.score(rule, self.curve.log10_nlam)
        return Series(label, color=GREY, dash="dashdot", values=values, minima=model.minima(rule))

    def _minima_layer(self, series: list[Series], lowest: bool) -> Layer:
        part = slice(0, 1) if lowest else slice(1, None)
        marks = [
            (each, *pair) for each in series for pair in zip(each.minima[part], each.dips[part], strict=True)
        ]
        data = {
            "x": np.clip([minimum.log10_nlam for _, minimum, _ in marks], *self._ends),
            # A minimum above the view is marked at its top edge.
            "y": np.minimum([height for _, _, height in marks], self.y.range[1]),
            "color": [each.color for each, _, _ in marks],
            "name": [each.label for each, _, _ in marks],
            "edf": np.array([self.context.model.edf_at(minimum.log10_nlam) for _, minimum, _ in marks]),
        }
        tooltips = [("minimum of", "name"), ("log₁₀(nλ)", "x"), ("edf", "edf")]
        name = "lowest" if lowest else "local"
        return Layer(name, "points", "color", data=data, size=10, hollow=not lowest, tooltips=tooltips)


def _heights(series: list[Series]) -> tuple[float, float]:
    best = [float(each.dips[0]) for each in series]
    highest = max(float(each.heights[np.isfinite(each.heights)].max()) for each in series if each.sets_range)
    local = [dip for each in series for dip in each.dips if dip < 2 * HEIGHT_RATIO * max(best)]
    # With no noise the minima are near zero, and a multiple of them would show nothing.
    top = max(HEIGHT_RATIO * max(best), 1.1 * max(local, default=0), 1e-4 * highest)
    return padded([min(best), min(top, highest)], share=0.08)
