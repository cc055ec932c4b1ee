"""The test of the null model."""

import numpy as np

from splineviz.charts.chart import BLUE, GREY, Axis, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.marks import padded, vertical
from splineviz.charts.view import View
from splineviz.wording.numbers import number


class NullTestChart(View):
    title = "Is smoothing needed?"
    help = (
        "The grey histogram is what the statistic does when the unpenalised terms are the whole truth and the rest "
        "is independent normal noise. The p-value is the share of those draws at or beyond the data's line."
    )
    formula = "statistic = −log(min GML / GML at λ = ∞)"
    needs_decomposition = True

    def __init__(self, context: Context, state: FrameState) -> None:
        test = context.ridge_form.null_test()
        reach = max(float(test.simulated.max()), 1e-6)
        counts, edges = np.histogram(test.simulated, 30, (0, reach))
        place = min(test.statistic, 1.5 * reach)
        self.x = Axis(
            "test statistic", padded([0, 1.5 * reach if context.is_simulated else max(reach, place)])
        )
        self.y = Axis("draws", (0.7, 1.5 * counts.max()), log=True)
        bars = {
            "x": np.repeat(edges, 2)[1:-1],
            "low": np.full(2 * len(counts), 0.5),
            "y": np.repeat(np.maximum(counts, 0.5), 2),
        }
        label = f"the data: {number(test.statistic)}"
        if place < test.statistic:
            label += " (off the scale)"
        self.layers = [
            Layer(
                "noise", "area", GREY, data=bars, label=f"{len(test.simulated):,} draws of noise", alpha=0.5
            ),
            Layer("observed", "line", BLUE, data=vertical(place, self.y), label=label, size=3),
        ]
        verdict = "No" if test.p_value < 0.05 else "It may be"
        relation = "≤" if test.statistic > reach else "="
        caveat = "" if context.analysis.smoother else " (approximate)"
        self._caption = (
            f"Is {context.model.smoothest} enough? {verdict}: p {relation} {number(test.p_value, 2)}{caveat}."
        )

    def frame(self, state: FrameState) -> Frame:
        return Frame({}, self._caption)
