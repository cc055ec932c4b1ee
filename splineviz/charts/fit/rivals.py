"""The classifiers with which a spline is compared: LDA, QDA and the logistic spline."""

from dataclasses import replace

from engine.constrained.discriminant import by_bayes_rule, log_densities
from engine.constrained.posterior import Posterior, PosteriorFit
from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.likelihood.log_ratio import log_ratio_estimate
from splineviz.charts.chart import (
    FrameState,
    Layer,
)
from splineviz.charts.context import Context
from splineviz.charts.marks import sentences

RIVAL_STYLES = {
    "LDA": ("#6b7480", "solid"),
    "QDA": ("#6b7480", "dashed"),
    "logistic spline": ("#c2255c", "solid"),
}


class Rivals:
    """It holds other classifiers at fixed points. One that these data cannot carry is left out, and named."""

    def __init__(self, context: Context[Posterior], points: Array, state: FrameState[PosteriorFit]) -> None:
        x, codes = context.analysis.values("x"), context.model.codes
        names = ("LDA", "QDA") if state.settings.plots.has_discriminants else ()
        found = {name: log_densities(x, codes, points, pooled=name == "LDA") for name in names}
        self._densities = {name: density for name, density in found.items() if density is not None}
        missing = [name for name in found if name not in self._densities]
        self.remark = f"No {' or '.join(missing)}: a class has too few distinct points." if missing else ""
        if state.settings.plots.has_logistic_spline:
            try:
                self._densities["logistic spline"] = log_ratio_estimate(context.model, points)
            except InputError:
                self.remark = sentences(
                    self.remark, "No logistic spline: a polynomial separates the classes."
                )

    def layers(self, like: Layer) -> list[Layer]:
        return [
            replace(
                like, name=name, label=name, color=RIVAL_STYLES[name][0], dash=RIVAL_STYLES[name][1], size=1.5
            )
            for name in self._densities
        ]

    def probabilities(self, priors: Array) -> dict[str, Array]:
        return {name: by_bayes_rule(density, priors) for name, density in self._densities.items()}
