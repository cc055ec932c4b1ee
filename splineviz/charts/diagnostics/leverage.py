"""The hat diagonal."""

import re
from functools import cache

import numpy as np

from engine.core.fit import Fit
from engine.diagnostics.data_extent import distance_from_centre
from engine.diagnostics.hat_row import Impulse
from splineviz.charts.chart import ACCENT, GREY, SELECTED, Axis, Columns, DrawnFit, Frame, FrameState, Layer
from splineviz.charts.comparisons import SelectedRow
from splineviz.charts.context import Context
from splineviz.charts.marks import horizontal, padded, sentences
from splineviz.charts.view import View
from splineviz.wording.numbers import number

# With more rows than this, several stems share each pixel, and only the tallest of a run can be seen.
MAX_STEMS = 400
# With no more rows than this, each stem has a dot at its tip.
FEW_ROWS = 200
# A row of the hat matrix is low beside the axis, so a copy is magnified until its peak has this share of the height.
MAGNIFIED_PEAK = 0.7
# Bars that touch would fill any gap between rows, so they are kept apart if one is more slots wide than this.
WIDEST_BAR = 4


def _noise_help(context: Context) -> list[str]:
    noise, remarks = context.model.noise, []
    if noise.subjects or noise.correlation is not None:
        remarks.append("They are those of the whitened rows, whose errors are independent.")
    if noise.spread:
        remarks.append("A row has more leverage where the noise is less.")
    if len(noise.set_aside):
        remarks.append("A row that is set aside has none, and is left out of the mean.")
    return remarks


class LeverageChart(View[DrawnFit]):
    title = "Hat diagonal"
    help = (
        "How far each fitted value follows its own observation: raise yᵢ by 1 and the fit there rises by aᵢᵢ. "
        "The leverages sum to edf; the dashed line is their mean. Click a stem's top to mark its row everywhere."
    )
    formula = "fitted = A y,   leverage = aᵢᵢ,   edf = Σ aᵢᵢ"

    def __init__(self, context: Context, state: FrameState[DrawnFit]) -> None:
        self.context = context
        x = context.drawn_values("x")
        if x.shape[1] == 1:
            self._places = x[:, 0]
            self.x = context.axis(padded(self._places, share=0.02))
        else:
            self._places = np.argsort(np.argsort(distance_from_centre(x))) + 1.0
            self.x = Axis("rows, from the centre to the edge", padded(self._places, share=0.02))
        top = self.highest(state)
        self._has_row_curve = x.shape[1] == 1 and context.analysis.smoother is not None
        bottom = -0.16 if self._has_row_curve else -0.06
        self.y = context.steady("y", Axis("leverage", (bottom * top, 1.05 * top)))
        self._order = np.argsort(self._places)
        slots = np.floor((self._places[self._order] - self.x.range[0]) / np.ptp(self.x.range) * MAX_STEMS)
        filled, self._starts = np.unique(slots, return_index=True)
        self._has_gap = bool(np.any(np.diff(filled) > WIDEST_BAR))
        self._has_few_rows = len(x) <= FEW_ROWS
        self.layers = self._layers()
        self.help = sentences(self.help, *_noise_help(context))
        self._selected = SelectedRow(context.analysis)
        self._name = cache(context.analysis.row_name)  # each stop of the λ path asks

    def _layers(self) -> list[Layer]:
        few = self._has_few_rows
        is_dense = len(self._starts) > MAX_STEMS * 3 // 4 and not self._has_gap
        stems = {"x": self._places[self._order][self._starts]}
        layers = [
            Layer(
                "stems",
                "stems",
                ACCENT,
                data=stems,
                size=1.5 if few else 1,
                tiled=is_dense,
                alpha=0.75 if is_dense else 1,
            ),
            Layer("mean", "line", GREY, dash="dashed", size=1.5),
            *self.context.row_layers({"x": self._places}, color=ACCENT, size=5, alpha=1.0 if few else 0.0),
        ]
        if self._has_row_curve:
            layers.append(Layer("hat row", "line", SELECTED, label="a clicked point's hat row", size=2.5))
            layers.append(Layer("magnified", "area", SELECTED, label="magnified", alpha=0.3))
        else:
            layers.append(Layer("hat row", "points", SELECTED, size=4))
        return layers

    def highest(self, state: FrameState[DrawnFit]) -> float:
        model = self.context.model
        return float(model.draft(model.curve().log10_nlam[0]).leverage.max())

    def frame(self, state: FrameState[DrawnFit]) -> Frame:
        fit = state.fit
        leverage = fit.leverage_at(self.context.drawn)
        tallest = np.maximum.reduceat(leverage[self._order], self._starts)
        tips = {"y": leverage} if state.resting or self._has_few_rows else None
        mean = fit.edf / fit.model.counted_rows
        data = {
            "stems": {"y": tallest},
            "mean": horizontal(mean, self.x),
            **self.context.row_frames(state, self._places, leverage, tips),
        }
        if impulse := self._selected.impulse(state.selected):
            hat_row, caption = self._hat_row(impulse, fit)
            data |= hat_row
        elif reason := self._selected.why_no_effect(state.selected):
            row = re.sub("^row ", "Row ", self._name(state.selected[0]))
            own = fit.leverage_at(np.array(state.selected[:1]))[0]
            caption = f"{row}: {number(own, 2)}. Its hat row is not drawn, {reason}"
        else:
            row = self._name(int(self.context.drawn[np.argmax(leverage)]))
            caption = f"Mean {number(mean, 2)}; highest {number(leverage.max(), 2)}, {row}."
        if len(leverage) > MAX_STEMS:
            caption += " Bars: the tallest nearby."
        if self.context.sample_remark:
            caption += " A sample."
        return Frame(data, caption)

    def _hat_row(self, impulse: Impulse, fit: Fit) -> tuple[dict[str, Columns], str]:
        """Returns the columns that draw the selected row of the hat matrix, and their caption."""
        weights = impulse.hat_row(fit)[self.context.drawn]
        curve = {"x": self._places[self._order], "y": weights[self._order]}
        name = re.sub("^row ", "Row ", self._name(impulse.row))
        caption = f"{name}: {number(fit.leverage[impulse.row], 2)}. Pink: its row of the hat matrix"
        if not self._has_row_curve:
            return {"hat row": curve}, f"{caption}."
        peak = np.abs(weights).max()
        factor = max(MAGNIFIED_PEAK * self.y.range[1] / peak, 1.0) if peak else 1.0
        magnified = {"x": curve["x"], "low": np.zeros(len(weights)), "y": factor * curve["y"]}
        return {"hat row": curve, "magnified": magnified}, f"{caption}, shaded ×{number(factor, 2)}."
