"""The main plots of residuals: along a curve, on a map, or against the fitted values."""

from dataclasses import replace

import numpy as np

from splineviz.charts.chart import ACCENT, GREY, Axis, ColorScale, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.diagnostics.residual_checks import AgainstFittedChart
from splineviz.charts.fit.curve_span import curve_axis, data_span
from splineviz.charts.fit.noise_lines import NoiseLines
from splineviz.charts.fit.plane_chart import PlaneChart
from splineviz.charts.marks import horizontal, padded, sentences
from splineviz.charts.view import View

HINT = "The next card has checks of these residuals."
# The residuals' axis reaches at most this multiple of a good fit's largest.
RESIDUAL_ROOM = 2.5
NOISE_PLACES = 400


class CurveResiduals(View):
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
        shown = [context.within_reach(fit.residuals_at(context.drawn)) for fit in fits]
        smoothest, usual, present = (np.abs(residuals).max() for residuals in shown)
        # Where a peak towers over the noise, room for the smoothest fit would flatten a good fit's residuals.
        reach = max(present, min(smoothest, max(RESIDUAL_ROOM * usual, 1e-3 * smoothest)))
        axis = Axis(f"residual of {context.fitted_label}", padded([-reach, reach]))
        self.y = context.steady("y", axis, shown[-1])
        self._marks = context.row_marks(state.fit.residuals_at(context.drawn), self.y)
        self.layers = [
            Layer("zero", "line", GREY, data=horizontal(0, self.x), size=1),
            *context.row_layers({"x": self._sites}, self._marks, color=ACCENT, alpha=0.8),
        ]
        self._noise_lines = None
        if model.noise.spread:
            grid = np.linspace(*context.in_view(data_span(context.analysis)), NOISE_PLACES)
            self._noise_lines = NoiseLines(model, grid)
            self.layers.append(self._noise_lines.layer)

    def frame(self, state: FrameState) -> Frame:
        residuals = state.fit.residuals_at(self._context.drawn)
        data = self._context.row_frames(state, self._sites, residuals, {"y": residuals}, self._marks)
        if self._noise_lines:
            data["noise"] = self._noise_lines.columns(state.fit, 0.0)
        caption = self._context.sample_remark
        if self._context.model.noise.subjects:
            caption = sentences("Each residual includes its subject's offset.", caption)
        residuals = self._marks.as_drawn(residuals)
        beyond = np.count_nonzero((residuals < self.y.range[0]) | (residuals > self.y.range[1]))
        if beyond and not self._context.zoom:
            caption = sentences(caption, f"Beyond the axis: {beyond:,} of {len(residuals):,}.")
        return Frame(data, caption, hint=HINT)


class MapResiduals(PlaneChart):
    title = "Residuals"
    help = "What the fit leaves over at each site. Patches of one colour mean too much smoothing."
    formula = "residual = yᵢ − f(xᵢ)"

    def __init__(self, context: Context, state: FrameState) -> None:
        super().__init__(context, state)
        fits = (state.fit, context.model.draft(context.model.curve().minima["gml"][0].log10_nlam))
        colored = context.drawn[~context.is_down_weighted]
        reach = max(float(np.quantile(np.abs(fit.residuals_at(colored)), 0.98)) for fit in fits) or 1.0
        axis = context.steady("colors", Axis(f"residual of {context.fitted_label}", (-reach, reach)))
        self._reach = axis.range[1]
        colors = ColorScale(axis, "diverging")
        self.layers = [
            *self.outlines(on_colors=False),
            *context.row_layers(
                self.site_columns, color_scale=colors, outline=GREY, size=2.2 * context.point_size
            ),
        ]

    def frame(self, state: FrameState) -> Frame:
        residuals = state.fit.residuals_at(self.context.drawn)
        data = self.context.row_frames(state, self.sites[0], self.sites[1], {"color": residuals})
        largest = np.abs(residuals[~self.context.is_down_weighted]).max()
        clipped = "Colours are clipped to the bar." if largest > self._reach else ""
        return Frame(data, sentences(clipped, self.context.sample_remark), hint=HINT)


class FittedResiduals(AgainstFittedChart):
    """A model that has no curve or map shows its residuals against its fitted values."""

    title = "Residuals"

    def frame(self, state: FrameState) -> Frame:
        return replace(super().frame(state), hint=HINT)
