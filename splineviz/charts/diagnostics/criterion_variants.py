"""The criterion chart as some models need it: with truncation, under constraints, or for a likelihood."""

from dataclasses import replace

import numpy as np

from engine.constrained.fit import ConstrainedFit
from engine.constrained.model import ConstrainedModel
from engine.core.choice import Rule
from engine.likelihood.model import Generalized
from engine.linear.seminorm import Seminorm
from splineviz.charts.chart import GREY, PURPLE, TEAL, Axis, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.diagnostics.criterion import CriterionChart, Series
from splineviz.charts.marks import padded

# In units of deviance: a difference beyond this is overwhelming.
DEVIANCE_SHOWN = 25


class TruncatedCriterionChart(CriterionChart):
    context: Context[Seminorm]

    def series(self) -> list[Series]:
        model, series = self.context.model, super().series()
        if not model.tolerance:
            return series
        whole, rule = model.untruncated(), Rule("gcv")
        best, *others = whole.minima(rule)
        shown = [each for each in others if each.log10_nlam >= self.curve.log10_nlam[0]]
        values = whole.score(rule, self.curve.log10_nlam)
        return [
            replace(series[0], label="V, truncated"),
            *series[1:],
            Series("V, untruncated", color=GREY, dash="solid", values=values, minima=(best, *shown)),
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

    meaning = ""

    context: Context[Generalized]

    def __init__(self, context: Context[Generalized], state: FrameState) -> None:
        super().__init__(context, state)
        if context.model.family.is_quasi:
            self.formula = self.formula.replace("deviance + nλJ", "(deviance + nλJ)/φ + (n − h) log φ")
            self.formula += "\nφ is the dispersion that minimises it at each λ"

    def series(self) -> list[Series]:
        curve, n = self.curve, self.context.model.n
        series = [
            Series(
                "Laplace",
                color=PURPLE,
                dash="solid",
                values=curve.gml,
                minima=curve.minima["gml"],
                offset=-curve.minima["gml"][0].value,
            )
        ]
        if curve.risk is not None:
            least = curve.minima["risk"][0].value
            series.append(
                Series(
                    "2nR",
                    color=TEAL,
                    dash="dashed",
                    values=curve.risk,
                    minima=curve.minima["risk"],
                    offset=-2 * n * least,
                    factor=2 * n,
                )
            )
        return series

    def height_axis(self, series: list[Series]) -> Axis:
        return Axis(
            "excess over the minimum",
            padded([0, min(DEVIANCE_SHOWN, max(each.heights.max() for each in series))]),
        )


class ConstrainedCriterionChart(CriterionChart):
    help = (
        "Drag the line to move λ. V is Villalobos's constrained GCV. It jumps wherever the set of active "
        "constraints changes (the ticks), so it has many local minima. The working GML, rescaled to V's minimum, is "
        "splineviz's own criterion and not a likelihood. Both use the starting constraint points only."
    )
    formula = (
        "V = n RSS / (n − edf)², with the constrained fit's RSS and edf\n"
        "working GML = (RSS + nλJ) / (n det⁺(I − A)^(1/(n − h))), with A unconstrained"
    )
    gml_label = "working GML, rescaled"

    def __init__(self, context: Context[ConstrainedModel[ConstrainedFit]], state: FrameState) -> None:
        super().__init__(context, state)
        places = self.curve.log10_nlam[context.model.curve().active_set_changed]
        heights = self.y.range[0] + np.ptp(self.y.range) * np.array([0, 0.035, np.nan])
        ticks = {"x": np.repeat(places, 3), "y": np.tile(heights, len(places))}
        self.layers = [
            *self.layers,
            Layer("changes", "line", GREY, data=ticks, label="active set changes", size=1.5),
        ]
