"""Curves with something of their own: a break, a blur, a link."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import Fit, normal_multiple
from engine.likelihood.fit import GeneralizedFit
from engine.likelihood.probe import GeneralizedProbe
from engine.linear.deconvolution import Deconvolution, DeconvolutionFit
from engine.splines.jump import Jump
from splineviz.charts.axis_room import clipped, clipped_band, runs_off
from splineviz.charts.chart import ACCENT, BLUE, PURPLE, TEAL, Axis, Columns, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.fit.curve import CurveChart
from splineviz.charts.marks import padded, sentences, vertical
from splineviz.settings.plots import LEVEL
from splineviz.wording.numbers import date_in_words, number


class BrokenCurveChart(CurveChart):
    help = f"Drag the upright line, or click, to move the break. {CurveChart.help}"
    sets_option = "at"

    def __init__(self, context: Context[Jump], state: FrameState) -> None:
        self._at = context.model.at
        super().__init__(context, state)
        self.layers = [
            *self.layers,
            Layer("option", "line", PURPLE, vertical(self._at, self.y), context.model.kind, dash="dashed"),
        ]

    def curves(self, fit: Fit, mean: Array) -> dict[str, Columns]:
        return super().curves(fit, np.where(self.curve_grid.gaps, np.nan, mean))

    def frame(self, state: FrameState) -> Frame:
        frame, fit, analysis = super().frame(state), state.fit, self._context.analysis
        place = float(analysis.predictor().to_table(self._at))
        where = date_in_words(place) if analysis.is_date("x") else number(place, 6)
        size = f"{number(fit.coefficients[0])} ± {number(fit.coefficient_errors[0], 2)}"
        if analysis.response.scale:
            size += f" in {analysis.names('y')[0]}"
        if analysis.predictor().scale and fit.coefficient_names[0] == "kink":
            size += f" per unit of {analysis.names('x')[0]}"
        return replace(
            frame,
            caption=sentences(f"The {fit.coefficient_names[0]} at {where} is {size} (s.e.).", frame.caption),
        )


class LikelihoodCurveChart(CurveChart[GeneralizedFit]):
    plain_probe: GeneralizedProbe
    help = (
        "The fitted probability or mean count; with an exposure, the rate. The band is approximate: "
        "Laplace's, on the link's scale, mapped back."
    )

    def __init__(self, context: Context, state: FrameState[GeneralizedFit]) -> None:
        super().__init__(context, state)
        multiple = "c" if self._is_simultaneous else f"{normal_multiple(self.level):.2f}"
        self.formula = (
            f"η minimises {context.analysis.entry.objective}\n"
            f"band = η ± {multiple} × standard error, mapped back"
        )

    def limits(self, state: FrameState[GeneralizedFit], mean: Array) -> dict[str, tuple[Array, Array]]:
        multiple = (
            self._simultaneous_multiple(state.fit) if self._is_simultaneous else normal_multiple(self.level)
        )
        lower, upper = self.plain_probe.interval(state.fit, multiple)
        # The curve holds the extremes between the grid's places, which the band must reach too.
        return {"band": (np.minimum(lower, mean), np.maximum(upper, mean))}


class DeconvolvedChart(CurveChart[DeconvolutionFit]):
    title = "Signal"
    help = (
        "The dots are the blurred, noisy data, and the thin line is their fit. The thick line is the signal "
        "recovered, with its Bayesian band. Fits that look alike can hide very different signals."
    )
    has_band = False
    spans_series = False

    def __init__(self, context: Context[Deconvolution], state: FrameState[DeconvolutionFit]) -> None:
        super().__init__(context, state)
        model = context.model
        self.controls = [*self.controls, LEVEL]
        self._signal = self.curve_grid.probe(model.signal_probe)
        layers = [each for each in self.layers if each.name not in ("curve", "truth")]
        self._truth = None
        if model.true_signal is not None:
            order = np.argsort(model.x.values[:, 0])
            self._truth = {"x": model.x.values[order, 0], "y": model.true_signal[order]}
            self._signal_at_sites = model.signal_probe(self._truth["x"])
            layers.append(Layer("true signal", "line", TEAL, self._truth, "true signal", dash="dashed"))
        recovered = np.clip(self._signal.mean(state.fit), *padded(self.y.range, share=3))
        heights = padded(self.y.range, recovered, self._truth["y"] if self._truth else recovered, share=0.1)
        self.y = context.steady("signal", Axis(self.y.label, heights), self.y.range)
        self.layers = [
            Layer("band", "area", ACCENT, {"x": self.grid}, f"{self.level:.0%} band", alpha=0.2),
            *layers,
            Layer("curve", "line", BLUE, {"x": self.grid}, "blurred fit", size=1.5),
            Layer("signal", "line", ACCENT, {"x": self.grid}, "recovered signal", size=3),
        ]

    def suits(self, state: FrameState[DeconvolutionFit]) -> bool:
        # A signal that leaves the plot is the lesson of too small a λ, and the data must stay in view.
        return True

    def frame(self, state: FrameState[DeconvolutionFit]) -> Frame:
        frame, fit = super().frame(state), state.fit
        signal = self._signal.mean(fit)
        widths = normal_multiple(self.level) * self._signal.standard_error(fit)
        frame.data.pop("truth", None)
        frame.data["signal"] = {"y": clipped(signal, self.y)}
        frame.data["band"] = clipped_band(signal - widths, signal + widths, self.y)
        remarks = [frame.caption]
        if runs_off(signal, self.y):
            remarks.insert(0, "The signal runs off the plot.")
        if self._truth is not None:
            error = np.mean((self._signal_at_sites.mean(fit) - self._truth["y"]) ** 2)
            remarks.append(
                f"The signal's mean squared error is {number(error)}. V and R see only the blurred fit's."
            )
        return replace(frame, caption=sentences(*remarks))
