"""Charts of a spline with bounds or a shape, and the diagnostics of any constrained model."""

from dataclasses import replace
from typing import Any

import numpy as np

from splineviz.plots.chart import BLUE, GREY, SELECTED, Columns, Frame, Layer, Moment
from splineviz.plots.criterion import CriterionChart
from splineviz.plots.curve import CurveChart
from splineviz.plots.maps import SurfaceChart
from splineviz.plots.marks import broken_lines, sentences
from splineviz.plots.spectrum import SpectrumChart
from splineviz.plots.subject import Subject

ACTIVE = Layer("active", "points", SELECTED, label="active constraint", marker="x", size=7, hollow=True)
ACTIVE_HELP = "A cross marks each active constraint: a point where the fit is being held back."


def active_on_map(fit: Any) -> Columns:
    return {"x": fit.active_points[:, 0], "y": fit.active_points[:, 1]}


class ConstrainedCurveChart(CurveChart):
    help = f"The constrained fit, and the ordinary spline at the same λ. {ACTIVE_HELP} There are no standard errors."
    has_band = False

    def __init__(self, subject: Subject, moment: Moment) -> None:
        super().__init__(subject, moment)
        values = [each for each in subject.model.requirements if each.order == 0]
        bounds = np.array(
            [[bound] * 2 for each in values for bound in (each.lower, each.upper) if np.isfinite(bound)]
        )
        lines = (
            [Layer("bounds", "line", GREY, broken_lines(np.array(self.x.range), bounds), "bound", size=1)]
            if values
            else []
        )
        self.layers = [
            *lines,
            Layer("free", "line", BLUE, {"x": self.grid}, "unconstrained", size=1.5),
            *self.layers,
            ACTIVE,
        ]

    def frame(self, moment: Moment) -> Frame:
        frame = super().frame(moment)
        fit: Any = moment.fit
        places = fit.active_points[:, 0]
        frame.data["free"] = {"y": self.probe.mean(fit.unconstrained)}
        frame.data["active"] = {"x": places, "y": np.interp(places, self.grid, frame.data["curve"]["y"])}
        return frame


class ConstrainedSurfaceChart(SurfaceChart):
    help = f"The constrained surface, over the range in which its constraints hold. {ACTIVE_HELP}"
    cells = 120
    within_data = True

    def __init__(self, subject: Subject, moment: Moment) -> None:
        super().__init__(subject, moment)
        self.layers = [*self.layers, ACTIVE]

    def frame(self, moment: Moment) -> Frame:
        frame = super().frame(moment)
        frame.data["active"] = active_on_map(moment.fit)
        return frame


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

    def __init__(self, subject: Subject, moment: Moment) -> None:
        super().__init__(subject, moment)
        places = self.curve.log10_nlam[self.curve.active_set_changed]
        heights = self.y.range[0] + np.ptp(self.y.range) * np.array([0, 0.035, np.nan])
        ticks = {"x": np.repeat(places, 3), "y": np.tile(heights, len(places))}
        self.layers = [*self.layers, Layer("changes", "line", GREY, ticks, "active set changes", size=1.5)]


class SmootherSpectrumChart(SpectrumChart):
    help = (
        "This describes the unconstrained smoother, which the constraints then correct. It keeps the directions "
        "whose eigenvalue lies above nλ and damps the rest."
    )

    def frame(self, moment: Moment) -> Frame:
        frame = super().frame(moment)
        return replace(frame, caption=sentences("Of the unconstrained smoother.", frame.caption))
