"""Roughness against misfit, as λ runs from rough to smooth."""

import numpy as np

from splineviz.charts.chart import ACCENT, BLUE, PURPLE, Axis, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.marks import padded, sentences
from splineviz.charts.view import View

# Both ends run off to −∞ and would squeeze the corner. So the view stops where the fit keeps this share of its
# directions, and where it keeps only this many; but it holds these decades of λ on each side of a corner.
MAX_KEPT, LEAST_EDF, CORNER_ROOM = 0.8, 0.3, 1.0


class LCurveChart(View):
    title = "L-curve"
    help = (
        "Each λ is one point: how far the fit misses the data, against how rough it is. Up the steep arm, roughness "
        "buys little; along the flat arm, smoothness costs much. The corner is the point of greatest curvature when "
        "both axes have one scale, which here they do not. Choose it under Other."
    )
    formula = "misfit = √RSS, the norm of the weighted residuals\nroughness = √J(f), with J the penalty"

    def __init__(self, context: Context, state: FrameState) -> None:
        model = context.model
        self._curve, curve, corner = model.l_curve, model.curve(), model.l_curve.corner
        grid, kept = curve.log10_nlam, curve.edf - self._curve.null_size
        is_shown = (kept <= MAX_KEPT * self._curve.rank) & (kept >= LEAST_EDF)
        is_shown |= np.abs(grid - (corner or curve.minima["gcv"][0]).log10_nlam) <= CORNER_ROOM
        shown = np.r_[grid[is_shown], corner.log10_nlam if corner else []]
        self._ends = shown.min(), shown.max()
        misfit, roughness = self._curve.points(np.linspace(*self._ends, 300))
        self.x = context.steady("x", Axis("log₁₀ misfit", padded(misfit)), misfit)
        self.y = context.steady("y", Axis("log₁₀ roughness", padded(roughness, share=0.08)), roughness)
        self.layers = [Layer("curve", "line", BLUE, data={"x": misfit, "y": roughness}, size=2.5)]
        if corner:
            x, y = self._curve.points(np.array([corner.log10_nlam]))
            name = "corner" if self._curve.is_clear else "sharpest bend"
            mark = Layer(
                "corner",
                "points",
                PURPLE,
                data={"x": x, "y": y},
                label=name,
                size=18,
                marker="diamond",
                hollow=True,
            )
            self.layers.append(mark)
            self._remark = sentences(
                "" if self._curve.is_clear else "No clear corner.",
                f"The {name} is at edf {model.edf_at(corner.log10_nlam):.1f}.",
            )
        elif self._curve.exists:
            self._remark = "There is no corner."
        else:
            self.layers, self._remark = [], "There is no L-curve: every λ gives the same fit."
        self.layers += [Layer("lambda", "points", ACCENT, label="this λ", size=10)]

    def frame(self, state: FrameState) -> Frame:
        place = np.clip([state.fit.log10_nlam], *self._ends)
        x, y = self._curve.points(place if self._curve.exists else place[:0])
        is_beyond = x.size and abs(place[0] - state.fit.log10_nlam) > 0.01
        beyond = "λ lies beyond this end." if is_beyond else ""
        return Frame({"lambda": {"x": x, "y": y}}, sentences(self._remark, beyond))
