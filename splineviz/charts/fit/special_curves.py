"""Curves with something of their own: a break, a period, a blur, a link."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.likelihood.fit import GeneralizedFit, GeneralizedProbe
from engine.linear.deconvolution import Deconvolution, DeconvolutionFit
from engine.splines.jump import Jump
from engine.splines.periodic import Periodic
from splineviz.charts.chart import ACCENT, BLUE, PURPLE, TEAL, Axis, Frame, Layer, Moment
from splineviz.charts.context import Context
from splineviz.charts.fit.curve import CURVE_POINTS, NORMAL_95, CurveChart, clipped_band
from splineviz.charts.marks import number, padded, sentences, vertical


class BrokenCurveChart(CurveChart):
    help = f"Drag the upright line, or click, to move the break. {CurveChart.help}"
    sets_option = "at"

    def __init__(self, context: Context[Jump], moment: Moment) -> None:
        self._at = context.model.at
        super().__init__(context, moment)
        self.layers = [
            *self.layers,
            Layer("option", "line", PURPLE, vertical(self._at, self.y), context.model.kind, dash="dashed"),
        ]

    def places(self, x: Array) -> Array:
        return np.union1d(super().places(x), [self._at, np.nextafter(self._at, np.inf)])

    def frame(self, moment: Moment) -> Frame:
        frame, fit = super().frame(moment), moment.fit
        after = np.searchsorted(self.grid, self._at, side="right")
        frame.data["curve"] = {
            axis: np.insert(values, after, np.nan) for axis, values in frame.data["curve"].items()
        }
        size = f"{number(fit.coefficients[0])} ± {number(fit.coefficient_errors[0], 2)}"
        return replace(
            frame,
            caption=sentences(
                f"The {fit.coefficient_names[0]} at {number(self._at, 6)} is {size} (s.e.).", frame.caption
            ),
        )


class PeriodicCurveChart(CurveChart):
    def __init__(self, context: Context[Periodic], moment: Moment) -> None:
        self._period = context.model.period
        super().__init__(context, moment)

    def places(self, x: Array) -> Array:
        """At least one whole period, so that the join shows, and enough points for each."""
        margin = max(self._period - float(np.ptp(x)), 0) / 2
        count = int(np.clip(40 * np.ptp(x) / self._period, CURVE_POINTS, 5000))
        return np.linspace(x.min() - margin, x.max() + margin, count)


class LikelihoodCurveChart(CurveChart[GeneralizedFit]):
    probe: GeneralizedProbe
    help = (
        "The fitted probability or mean count. The 95% band is approximate: Laplace's, "
        "on the link's scale, mapped back."
    )

    def limits(self, moment: Moment[GeneralizedFit], mean: Array) -> tuple[Array, Array]:
        return self.probe.interval(moment.fit, NORMAL_95)


class DeconvolvedChart(CurveChart[DeconvolutionFit]):
    title = "Signal"
    help = (
        "The dots are the blurred, noisy data, and the thin line is their fit. The thick line is the signal "
        "recovered, with its 95% Bayesian band. Fits that look alike can hide very different signals."
    )
    has_band = False

    def __init__(self, context: Context[Deconvolution], moment: Moment[DeconvolutionFit]) -> None:
        super().__init__(context, moment)
        model = context.model
        self._signal = model.signal_probe(self.grid)
        layers = [each for each in self.layers if each.name not in ("curve", "truth")]
        self._truth = None
        if model.true_signal is not None:
            order = np.argsort(model.x.values[:, 0])
            self._truth = {"x": model.x.values[order, 0], "y": model.true_signal[order]}
            layers.append(Layer("true signal", "line", TEAL, self._truth, "true signal", dash="dashed"))
        recovered = np.clip(self._signal.mean(moment.fit), *padded(self.y.range, share=3))
        self.y = Axis(
            self.y.label,
            padded(self.y.range, recovered, self._truth["y"] if self._truth else recovered, share=0.1),
        )
        self.layers = [
            Layer("band", "area", ACCENT, alpha=0.2, label="95% band"),
            *layers,
            Layer("curve", "line", BLUE, label="blurred fit", size=1.5),
            Layer("signal", "line", ACCENT, {"x": self.grid}, "recovered signal", size=3),
        ]

    def frame(self, moment: Moment[DeconvolutionFit]) -> Frame:
        frame = super().frame(moment)
        signal, spread = self._signal.mean(moment.fit), NORMAL_95 * self._signal.standard_error(moment.fit)
        frame.data.pop("truth", None)
        frame.data["signal"] = {"y": np.clip(signal, *padded(self.y.range, share=50))}
        frame.data["band"] = clipped_band(self.grid, signal - spread, signal + spread, self.y)
        if self._truth is None:
            return frame
        error = np.mean((np.interp(self._truth["x"], self.grid, signal) - self._truth["y"]) ** 2)
        return replace(
            frame,
            caption=f"The signal's mean squared error is {number(error)}. V and R see only the blurred fit's.",
        )
