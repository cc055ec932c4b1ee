"""The spectrum of a long curve, sketched without a decomposition."""

from typing import cast

import numpy as np

from engine.core.abilities import Ability
from engine.splines.long_curve.model import LongCurve
from engine.splines.sites import MAX_SITES
from engine.splines.solver_holder import SolverHolder
from splineviz.charts.chart import ACCENT, Axis, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.diagnostics.spectrum import LINE_POINTS
from splineviz.charts.view import View


class EvenSpectrumChart(View):
    title = "Sketch"
    help = (
        "A long curve is solved without its spectrum, so this is a sketch: the share of each direction that the fit "
        "would keep if the sites and weights were even. Direction j makes about j/2 waves across the data. Nothing "
        f"is truncated. Up to {MAX_SITES:,} sites, the Spectrum tab computes the exact one, which can take a while."
    )
    formula = "filter factor = eⱼ / (eⱼ + nλ)\neⱼ ≈ W L³ / (π(j + ½))⁴, for total weight W and length L"

    def __init__(self, context: Context[SolverHolder], state: FrameState) -> None:
        rows = cast(LongCurve, context.model.solver).sample
        count = rows.site_count - 2
        directions = np.geomspace(1, count, LINE_POINTS)
        self._eigenvalues = rows.even_eigenvalues(directions)
        self.x = Axis("direction j, strongest first", (0.9, 1.1 * count), log=True)
        self.y = Axis("filter factor", (0, 1.04))
        self.layers = [Layer("filter", "line", ACCENT, data={"x": directions}, size=3)]
        if context.model.can(Ability.SPECTRUM):
            self._caption = "Approximate spectrum, as if the sites were even."
        else:
            self._caption = (
                f"Approximate, as if the sites were even: "
                f"past {MAX_SITES:,} sites the exact one is not computed."
            )
        if context.model.can(Ability.CORRELATION):
            self.formula += ",\ntimes what the correlation makes of the weight at that direction's frequency"

    def frame(self, state: FrameState) -> Frame:
        kept = self._eigenvalues / (self._eigenvalues + 10.0**state.fit.log10_nlam)
        return Frame({"filter": {"y": kept}}, self._caption)
