"""Ridge regression's coefficient paths, and its fitted values against the data."""

from dataclasses import replace

import numpy as np

from engine.linear.ridge import Ridge
from splineviz.charts.chart import ACCENT, GREY, SERIES, Axis, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.diagnostics.criterion import lambda_axis
from splineviz.charts.marks import broken_lines, horizontal, lambda_line, padded, sentences, vertical
from splineviz.charts.row_marks import RowMarks
from splineviz.charts.view import View

MAX_PATHS = 60
NAMED_STYLES = [(color, dash) for dash in ("solid", "dashed") for color in SERIES[:4]]


class PathChart(View):
    title = "Coefficients"
    help = "Each slope as λ grows, times its column's sd so that they compare. Hover over a dot for the slope itself."
    sets_lambda = True

    def __init__(self, context: Context[Ridge], state: FrameState) -> None:
        self._model = model = context.model
        self.formula = f"α and β minimise {context.analysis.entry.objective}"
        grid = model.curve().log10_nlam
        paths = model.coefficient_paths(grid)
        largest = np.argsort(-np.abs(paths).max(axis=1), kind="stable")[:MAX_PATHS].tolist()
        # In the table's order, and as they were before new noise, so that each keeps its colour.
        chosen = [*sorted(largest[: len(NAMED_STYLES)]), *largest[len(NAMED_STYLES) :]]
        self._shown = context.earlier.get("paths", chosen)
        context.landmarks["paths"] = self._shown
        names = [model.coefficient_names[j] for j in self._shown]
        paths = paths[self._shown]
        self.x = lambda_axis(grid)
        heights = padded(paths, [0], share=0.2 if context.is_simulated else 0.05)
        now = model.coefficient_paths(np.array([state.fit.log10_nlam]))[self._shown]
        self.y = context.steady("y", Axis(f"change in {context.analysis.label('y')} per sd", heights), now)
        named = [
            Layer(f"path{j}", "line", color, data={"x": grid, "y": paths[j]}, label=name, size=2.5, dash=dash)
            for j, (name, (color, dash)) in enumerate(zip(names, NAMED_STYLES, strict=False))
        ]
        tooltips = [("column", "name"), ("slope", "slope"), ("std. error", "error")]
        self.layers = [
            Layer("zero", "line", GREY, data=horizontal(0, self.x), size=1),
            Layer("others", "line", GREY, data=broken_lines(grid, paths[len(named) :]), size=1, alpha=0.6),
            *named,
            lambda_line(),
            Layer("now", "points", ACCENT, data={"name": names}, size=8, tooltips=tooltips),
        ]

    def frame(self, state: FrameState) -> Frame:
        fit, shown = state.fit, self._shown
        heights = self._model.coefficient_paths(np.array([fit.log10_nlam]))[shown, 0]
        now = {"x": np.full(len(shown), fit.log10_nlam), "y": heights}
        if state.resting:
            now.update(slope=fit.coefficients[shown], error=fit.coefficient_errors[shown])
        count = len(fit.coefficient_names)
        caption = hint = ""
        if len(shown) < count:
            caption = f"{len(shown)} of {count:,} paths are drawn, chosen by their size."
        if count > len(NAMED_STYLES):
            caption = sentences(caption, f"{len(NAMED_STYLES)} large ones are named.")
            hint = "Hover over a dot for the others."
        return Frame({"lambda": vertical(fit.log10_nlam, self.y), "now": now}, caption, hint=hint)


class ObservedChart(View):
    title = "Fitted vs observed"
    help = "Each row's fitted value against its observed one. More shrinkage flattens the cloud towards the mean."

    def __init__(self, context: Context, state: FrameState) -> None:
        self._context = context
        self._observed = context.model.y[context.drawn]
        shown = context.within_reach(self._observed), state.fit.fitted[context.drawn]
        span = padded(*shown, share=0.15 if context.is_simulated else 0.05)
        axis = context.steady("both", context.response_axis(span, context.fitted_label), *shown)
        reach = axis.range
        self.x, self.y = (replace(axis, label=f"{which} {axis.label}") for which in ("observed", "fitted"))
        self._marks = RowMarks(context.is_down_weighted, self._observed, reach, "x")
        self.layers = [
            Layer(
                "equal",
                "line",
                GREY,
                data={"x": np.array(reach), "y": np.array(reach)},
                size=1,
                dash="dashed",
            ),
            *context.row_layers({"x": self._observed}, self._marks, color=ACCENT, alpha=0.8),
        ]

    def frame(self, state: FrameState) -> Frame:
        fitted = state.fit.fitted[self._context.drawn]
        data = self._context.row_frames(state, self._observed, fitted, {"y": fitted}, self._marks)
        return Frame(data, self._context.sample_remark)
