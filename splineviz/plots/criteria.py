"""Further charts for choosing λ: with truncation, for a likelihood, and the test of the null model."""

from dataclasses import replace

import numpy as np

from engine.core.choice import Rule
from splineviz.plots.chart import BLUE, GREY, PURPLE, TEAL, Axis, Chart, Frame, Layer, Moment
from splineviz.plots.criterion import CriterionChart, Series
from splineviz.plots.marks import number, padded, vertical
from splineviz.plots.subject import Subject

# In units of deviance: a difference beyond this is overwhelming.
DEVIANCE_SHOWN = 25


class TruncatedCriterionChart(CriterionChart):
    def series(self) -> list[Series]:
        model, series = self.subject.model, super().series()
        if not model.tolerance:
            return series
        whole, rule = model.untruncated(), Rule("gcv")
        best, *others = whole.minima(rule)
        shown = [each for each in others if each.log10_nlam >= self.curve.log10_nlam[0]]
        values = whole.score(rule, self.curve.log10_nlam)
        return [
            replace(series[0], label="V, truncated"),
            *series[1:],
            Series("V, untruncated", GREY, "solid", values, (best, *shown)),
        ]


class LaplaceChart(CriterionChart):
    help = (
        "Drag the line to move λ. The Laplace criterion is the analogue of GML; each curve is drawn above its own "
        "minimum, in units of deviance. V is not drawn: on 0/1 data it keeps falling as the classes separate."
    )
    formula = (
        "Laplace = deviance + nλJ + log det(X′WX + nλP) − rank(P) log nλ\nR = mean "
        "Kullback-Leibler divergence from the truth"
    )

    def series(self) -> list[Series]:
        curve, n = self.curve, self.subject.model.n
        series = [
            Series("Laplace", PURPLE, "solid", curve.gml, curve.minima["gml"], -curve.minima["gml"][0].value)
        ]
        if curve.risk is not None:
            least = curve.minima["risk"][0].value
            series.append(
                Series("2nR", TEAL, "dashed", curve.risk, curve.minima["risk"], -2 * n * least, 2 * n)
            )
        return series

    def height_axis(self, series: list[Series]) -> Axis:
        return Axis(
            "excess over the minimum",
            padded([0, min(DEVIANCE_SHOWN, max(each.heights.max() for each in series))]),
        )


class NullTestChart(Chart):
    title = "Is smoothing needed?"
    help = (
        "The grey histogram is what the statistic does when the unpenalised terms are the whole truth and the rest "
        "is independent normal noise. The p-value is the share of those draws at or beyond the data's line."
    )
    formula = "statistic = −log(min GML / GML at λ = ∞)"

    def __init__(self, subject: Subject, moment: Moment) -> None:
        test = subject.model.null_test()
        reach = max(float(test.simulated.max()), 1e-6)
        counts, edges = np.histogram(test.simulated, 30, (0, reach))
        place = min(test.statistic, 1.5 * reach)
        self.x, self.y = (
            Axis("test statistic", padded([0, reach, place])),
            Axis("draws", (0.7, 1.5 * counts.max()), log=True),
        )
        bars = {"x": np.repeat(edges, 2), "y": np.r_[0.5, np.repeat(np.maximum(counts, 0.5), 2), 0.5]}
        label = f"the data: {number(test.statistic)}" + " (off the scale)" * (place < test.statistic)
        self.layers = [
            Layer("noise", "area", GREY, bars, f"{len(test.simulated):,} draws of noise", alpha=0.5),
            Layer("observed", "line", BLUE, vertical(place, self.y), label, size=3),
        ]
        verdict = "No" if test.p_value < 0.05 else "It may be"
        relation = "≤" if test.statistic > reach else "="
        caveat = "" if subject.model.reuses_design else " (approximate)"
        self._caption = (
            f"Is {subject.model.smoothest} enough? {verdict}: p {relation} {number(test.p_value, 2)}{caveat}."
        )

    def frame(self, moment: Moment) -> Frame:
        return Frame({}, self._caption)
