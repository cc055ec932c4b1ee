"""The longitudinal model: φ on its triangle, the innovation variances, and the correlations."""

import numpy as np

from engine.covariance.model import Covariance, CovarianceFit
from engine.diagnostics.correlations import correlations_of, smallest_eigenvalue
from splineviz.charts.chart import BLUE, GREY, Axis, ColorScale, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.marks import padded, whole_ticks
from splineviz.charts.view import View
from splineviz.settings import Settings
from splineviz.wording.numbers import number, round_levels

CELLS = 120


class PhiChart(View[CovarianceFit]):
    title = "φ"
    help = (
        "Each value is regressed on its subject's earlier ones, and φ is the coefficient. It is drawn on the "
        "triangle of possible lags and midpoints, with a dot for each pair of times seen."
    )
    is_map = True
    zoom_axes = 2

    @classmethod
    def shape_for(cls, context: Context, settings: Settings) -> float:
        return 1.0

    def __init__(self, context: Context[Covariance], state: FrameState[CovarianceFit]) -> None:
        records, name = context.model.records, context.analysis.label("x")
        self.formula = f"φ minimises {context.analysis.entry.objective}"
        self.x = Axis(f"lag ({name})", (0, records.extent))
        self.y = Axis(f"midpoint of the two times, {name}", (records.start, records.start + records.extent))
        ranges = [context.in_view(axis.range, j) for j, axis in enumerate((self.x, self.y))]
        centres = (np.arange(CELLS) + 0.5) / CELLS
        lag, middle = np.meshgrid(*(low + (high - low) * centres for low, high in ranges))
        self._inside = np.abs(middle - np.mean(self.y.range)) <= (records.extent - lag) / 2
        self._probe = context.model.probe(np.column_stack([lag[self._inside], middle[self._inside]]))
        reach = float(np.abs(self._probe.mean(state.fit)).max(initial=0)) or 1.0
        colors = context.steady("colors", Axis("φ", (-reach, reach)))
        self._reach, extent = colors.range[1], {"extent": [float(edge) for span in ranges for edge in span]}
        pairs = {
            "x": records.extent * records.pairs[:, 0],
            "y": records.start + records.extent * records.pairs[:, 1],
        }
        self.layers = [
            Layer("surface", "image", data=extent, color_scale=ColorScale(colors, "diverging")),
            Layer(
                "contours",
                "contours",
                GREY,
                size=1,
                levels=round_levels(*colors.range).tolist(),
                of="surface",
            ),
            Layer("pairs", "points", "#101418", data=pairs, size=3, alpha=0.6),
        ]

    def frame(self, state: FrameState[CovarianceFit]) -> Frame:
        surface = np.full(self._inside.shape, np.nan)
        values = self._probe.mean(state.fit)
        surface[self._inside] = values
        data = {"surface": {"image": surface}}
        clipped = "Colours are clipped to the bar." if np.abs(values).max(initial=0) > self._reach else ""
        return Frame(data, clipped, hint="The variances stay as they are while λ is dragged.")


class VarianceChart(View[CovarianceFit]):
    title = "Variances"
    help = (
        "The variance of what the earlier values fail to predict, and each row's squared innovation. The first "
        "time has no earlier values, so its variance is the whole variance."
    )
    formula = "innovation = yⱼ − Σₖ φ yₖ,   log σ²(t) is a cubic spline"

    def __init__(self, context: Context[Covariance], state: FrameState[CovarianceFit]) -> None:
        fit = state.fit
        self._context = context
        self._times = context.drawn_values("x")[:, 0]
        line = {"x": fit.times, "y": fit.innovation_variances}
        self.x = context.axis(padded(fit.times, self._times))
        self.y = Axis(
            "innovation variance", (0, max(1.2 * line["y"].max(), float(np.quantile(fit.residuals**2, 0.9))))
        )
        self.layers = [
            *context.row_layers({"x": self._times}, alpha=0.4, label="squared innovation"),
            Layer("variances", "line", BLUE, data=line, label="σ²(t)", size=3),
        ]

    def frame(self, state: FrameState[CovarianceFit]) -> Frame:
        squares = state.fit.residuals_at(self._context.drawn) ** 2
        data = self._context.row_frames(state, self._times, squares, {"y": squares})
        caption = f"{np.mean(squares > self.y.range[1]):.0%} of the dots lie above the plot."
        return Frame(data, caption, hint="σ²(t) stays as it is while λ is dragged.")


class CorrelationChart(View[CovarianceFit]):
    title = "Correlation"
    help = (
        "Below the diagonal is the fitted correlation, and above it the sample's, from the subjects seen at both "
        "times. A negative eigenvalue means that a matrix cannot be a covariance; the fitted one never has any."
    )
    formula = "Σ = U⁻¹ D U⁻ᵀ,   U = I − φ,   D = diag σ²(t)"
    equal_aspect = is_map = True

    def __init__(self, context: Context[Covariance], state: FrameState[CovarianceFit]) -> None:
        self._sample = context.model.records.sample_covariance()
        span = (0.5, len(self._sample) + 0.5)
        ticks = whole_ticks(len(self._sample))
        self.x = Axis("occasion (fitted, below the diagonal)", span, ticks=ticks)
        self.y = Axis("occasion (sample, above)", span, ticks=ticks)
        colors = ColorScale(Axis("correlation", (-1, 1)), "diverging")
        self.layers = [
            Layer("matrix", "image", data={"extent": [*span, *span]}, color_scale=colors, tiled=True)
        ]

    def frame(self, state: FrameState[CovarianceFit]) -> Frame:
        fit = state.fit
        fitted = fit.covariance()
        # Row 0 of an image is at the bottom, so the matrix's upper triangle lies below the diagonal.
        matrix = np.triu(correlations_of(fitted)) + np.tril(correlations_of(self._sample), -1)
        of_fit = number(smallest_eigenvalue(fitted), 2)
        of_sample = (
            "has gaps" if np.isnan(self._sample).any() else number(smallest_eigenvalue(self._sample), 2)
        )
        caption = f"Smallest eigenvalue of the covariance: fitted {of_fit}, sample {of_sample}."
        if np.nanmax(np.abs(matrix)) > 1 + 1e-9:
            caption += " The sample's is clipped to ±1."
        return Frame({"matrix": {"image": matrix}}, caption)
