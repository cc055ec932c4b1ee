"""Class probabilities: a map or curves, with LDA and QDA beside them, and a table of errors."""

from dataclasses import astuple, replace

import numpy as np

from engine.constrained.discriminant import DOUBT, ErrorCounts, lead
from engine.constrained.fit import ConstrainedProbe
from engine.constrained.posterior import Posterior, PosteriorFit
from engine.core.arrays import Array
from splineviz.charts.chart import (
    ACCENT,
    GREY,
    SERIES,
    TEAL,
    Axis,
    ColorScale,
    Columns,
    Frame,
    FrameState,
    Layer,
    Sheet,
)
from splineviz.charts.context import Context
from splineviz.charts.fit.constrained import ACTIVE, ACTIVE_HELP, active_on_curve, active_on_map
from splineviz.charts.fit.curve_grid import CurveGrid
from splineviz.charts.fit.curve_span import curve_axis
from splineviz.charts.fit.grid_chart import GridChart
from splineviz.charts.fit.rivals import Rivals
from splineviz.charts.marks import broken_lines, sentences
from splineviz.charts.view import View
from splineviz.settings.plots import LOGISTIC, RIVALS, SHOWN_CLASS

MARKERS = ("circle", "triangle", "square", "diamond", "inverted_triangle")
# Smaller excursions than this are not marked.
OUTSIDE = 1e-3


class ClassView:
    """This is what the map and the curves share: one class in focus, and a style for each class's points."""

    def __init__(self, context: Context[Posterior], state: FrameState[PosteriorFit]) -> None:
        self._context = context
        self.names = [str(label) for label in context.model.classes]
        last = len(self.names) - 1
        choices = {name: code for code, name in enumerate(self.names)}
        picker = replace(SHOWN_CLASS, default=last, choices=choices)
        self.controls = [RIVALS, LOGISTIC]
        if len(self.names) > 2:
            self.controls.insert(0, picker)
        self.shown = state.settings.value_of(picker)
        self.axis_label = f"P({self.names[self.shown]})"
        self.formula = f"f minimises {context.analysis.entry.objective}\nP(k) ∝ fₖ × priorₖ / sample shareₖ"

    def color(self, code: int) -> str:
        return SERIES[code % len(SERIES)]

    def point_layers(self, x: Array, y: Array) -> list[Layer]:
        context = self._context
        codes = context.model.codes[context.drawn]
        size = context.point_size + 2
        classes = [
            Layer(
                f"class{code}",
                "points",
                self.color(code),
                data={"x": x[codes == code], "y": y[codes == code]},
                label=name,
                size=size,
                marker=MARKERS[code % len(MARKERS)],
                outline="#20262c",
            )
            for code, name in enumerate(self.names)
        ]
        return [*classes, *context.row_layers({"x": x, "y": y}, alpha=0)]

    def remark(self, fit: PosteriorFit, values: Array) -> str:
        if not fit.is_constrained:
            return f"Unconstrained, it runs from {values.min():.2f} to {values.max():.2f}.".replace("-", "−")
        return sentences(f"Clipped to [0, 1] by at most {max(1e-4, -values.min()):.4f}.", _priors_remark(fit))


class ProbabilityMapChart(GridChart[PosteriorFit]):
    title = "Probability"
    help = (
        "The thick line is the decision boundary: with two classes, probability 0.5. Between the dotted lines, at "
        f"0.1 and 0.9, lies the band of doubt. {ACTIVE_HELP}"
    )
    probe: ConstrainedProbe
    cells = 120
    within_data = True

    def __init__(self, context: Context[Posterior], state: FrameState[PosteriorFit]) -> None:
        super().__init__(context, state)
        fit = state.fit
        self._view = view = ClassView(context, state)
        self._rivals = Rivals(context, self.predictors, state)
        self.controls, self.formula = [*view.controls, *self.controls], view.formula
        tints = [_tint(view.color(code)) for code in (0, view.shown)]
        palette = (tints[0], "#f7f7f7", tints[1]) if len(view.names) == 2 else ("#f7f7f7", tints[1])
        outside = Layer("outside", "image", "#c2255c", data=self.extent, label="outside [0, 1]", alpha=0.3)
        boundary = Layer(
            "boundary", "contours", ACCENT, data=self.extent, label="boundary", size=3, levels=[0]
        )
        backdrop = [self.surface_layer(ColorScale(Axis(view.axis_label, (0, 1)), palette))]
        if not fit.is_constrained:
            backdrop.append(outside)
        self.layers = [
            *backdrop,
            *self.outlines(),
            replace(ACTIVE, color="#6b7480", size=5),
            *view.point_layers(*self.sites),
            boundary,
            Layer(
                "doubt",
                "contours",
                ACCENT,
                label="0.1 and 0.9",
                dash="dotted",
                levels=[1 - DOUBT, DOUBT],
                of="surface",
            ),
            *self._rivals.layers(boundary),
        ]

    def frame(self, state: FrameState[PosteriorFit]) -> Frame:
        fit = state.fit
        values = self.probe.evaluate(fit.solution)
        probabilities = fit.present(values)
        surface = self.as_grid(probabilities[:, self._view.shown])
        data = {
            "surface": {"image": surface},
            "boundary": self._boundary(probabilities),
            "active": active_on_map(fit),
            **self.context.row_frames(state, *self.sites),
        }
        if state.resting:
            data |= {
                name: self._boundary(each) for name, each in self._rivals.probabilities(fit.priors).items()
            }
        if not fit.is_constrained:
            data["outside"] = {"image": self.as_grid(-values.min(axis=1) - OUTSIDE)}
        is_blank = np.isnan(surface.ravel())
        visible = values if is_blank.all() else values[~is_blank]
        remarks = self._view.remark(fit, visible), self._rivals.remark, self.remark(fit)
        return Frame(data, sentences(*remarks))

    def _boundary(self, probabilities: Array) -> Columns:
        return {"image": np.array([self.as_grid(each) for each in lead(probabilities).T[1:]])}


class ClassCurve:
    """This is a probe of one class's probability, as it is drawn."""

    def __init__(self, probe: ConstrainedProbe, shown: int) -> None:
        self._probe, self._shown = probe, shown

    def mean(self, fit: PosteriorFit) -> Array:
        values = self._probe.evaluate(fit.solution)
        return (fit.present(values) if fit.is_constrained else values)[:, self._shown]

    def standard_error(self, fit: PosteriorFit) -> Array:
        return self._probe.standard_error(fit)


class ProbabilityCurveChart(View[PosteriorFit]):
    title = "Probability"
    help = (
        f"Rows of the class shown sit at 1, the others at 0. The band of doubt is 0.1 to 0.9. {ACTIVE_HELP}"
    )

    zoom_axes = 1

    def __init__(self, context: Context[Posterior], state: FrameState[PosteriorFit]) -> None:
        fit = state.fit
        self._context, model = context, context.model
        self._view = view = ClassView(context, state)
        self.controls, self.formula = view.controls, view.formula
        grid = CurveGrid(context)
        self._grid, self._probe = grid.places, model.probe(grid.places)
        self._curve = grid.probe(
            lambda places: ClassCurve(model.probe(places), view.shown), ClassCurve(self._probe, view.shown)
        )
        self._rivals = Rivals(context, self._grid[:, None], state)
        self._points = context.drawn_values("x")[:, 0], model.y[context.drawn, view.shown]
        self.x = curve_axis(context)
        self.y = Axis(view.axis_label, (-0.06, 1.06) if fit.is_constrained else (-0.4, 1.4))
        self.layers = self._layers()

    def _layers(self) -> list[Layer]:
        across = np.array(self.x.range)
        doubt = {"x": across, "low": np.full(2, 1 - DOUBT), "y": np.full(2, DOUBT)}
        curve = Layer("curve", "line", ACCENT, data={"x": self._grid}, label="fit", size=3)
        layers = [
            Layer("doubt", "area", GREY, data=doubt, label="doubt", alpha=0.12),
            Layer("levels", "line", GREY, data=broken_lines(across, np.outer([0, 0.5, 1], [1, 1])), size=0.7),
            *self._view.point_layers(*self._points),
            *self._rivals.layers(curve),
            curve,
            ACTIVE,
        ]
        if self._context.model.truth is not None:
            layers.insert(2, Layer("truth", "line", TEAL, label="truth", dash="dashed"))
        return layers

    def frame(self, state: FrameState[PosteriorFit]) -> Frame:
        fit = state.fit
        shown = self._view.shown
        values = self._probe.evaluate(fit.solution)
        curve = self._curve.mean(fit)
        data = {
            "curve": {"y": curve},
            "active": active_on_curve(fit, self._grid, curve),
            **{name: {"y": each[:, shown]} for name, each in self._rivals.probabilities(fit.priors).items()},
            **self._context.row_frames(state, *self._points),
        }
        if fit.model.truth is not None:
            order = np.argsort(self._points[0])
            data["truth"] = {
                "x": self._points[0][order],
                "y": fit.present(fit.model.truth[self._context.drawn[order]])[:, shown],
            }
        unweighted = "" if fit.is_constrained else "It is drawn unclipped, at the sample's shares."
        return Frame(data, sentences(self._view.remark(fit, values), unweighted, self._rivals.remark))


class ErrorSheet(View[PosteriorFit]):
    title = "Errors"
    help = (
        "The forced rule picks the likeliest class. The doubt rule picks a class only if its probability is above "
        "0.9. Training errors flatter a rough fit: drag λ to the left, and the spline's all but vanish."
    )

    def __init__(self, context: Context[Posterior], state: FrameState[PosteriorFit]) -> None:
        self._rivals = Rivals(context, context.analysis.values("x"), state)
        self.controls = [RIVALS, LOGISTIC]

    def frame(self, state: FrameState[PosteriorFit]) -> Frame:
        fit = state.fit
        methods = {
            "Spline" if fit.is_constrained else "Unconstrained": fit.present(fit.fitted),
            **self._rivals.probabilities(fit.priors),
        }
        rows = []
        for name, probabilities in methods.items():
            counts = astuple(ErrorCounts.of(probabilities, fit.model.codes))
            rows.append([name, *(f"{count:,} ({count / fit.n:.1%})" for count in counts)])
        header = ["", "Forced rule: wrong", "Doubt rule: right", "Doubt rule: wrong", "Doubt rule: undecided"]
        caption = f"Training errors, not held-out ones: they are counted on the same {fit.n:,} rows that were fitted."
        return Frame(
            {}, sentences(caption, _priors_remark(fit), self._rivals.remark), sheet=Sheet(header, rows)
        )


def _priors_remark(fit: PosteriorFit) -> str:
    """With over two classes the sliders need not sum to 1, so the priors in use are spelt out."""
    if len(fit.priors) == 2 or np.allclose(fit.priors, fit.model.priors):
        return ""
    shares = ", ".join(f"{label} {prior:.2f}" for label, prior in zip(fit.classes, fit.priors, strict=True))
    return f"Priors, rescaled to sum to 1: {shares}."


def _tint(color: str) -> str:
    """Returns the colour made lighter, so that points of the same colour show on it."""
    return "#" + "".join(f"{round(0.6 * int(color[at : at + 2], 16) + 0.4 * 255):02x}" for at in (1, 3, 5))
