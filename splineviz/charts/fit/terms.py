"""The terms of an additive spline."""

from abc import abstractmethod
from dataclasses import replace
from functools import partial

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import normal_multiple
from engine.core.model import Probe
from engine.likelihood.fit import GeneralizedFit
from engine.likelihood.model import Generalized
from engine.splines.anova import Anova, AnovaFit
from splineviz.charts.axis_room import clipped_band, has_room_for, runs_off
from splineviz.charts.chart import (
    ACCENT,
    GREY,
    SERIES,
    Axis,
    Columns,
    DrawnFit,
    Frame,
    FrameState,
    Layer,
)
from splineviz.charts.coefficient_remarks import slopes_remark
from splineviz.charts.context import Context
from splineviz.charts.fit.curve_grid import CurveGrid, through_the_middle
from splineviz.charts.marks import horizontal, padded, sentences
from splineviz.charts.view import View
from splineviz.settings.plots import LEVEL, TERM
from splineviz.wording.numbers import number

POINTS = 150
# Beyond this log10(nλ/θ), a term's curved part is nil.
STRAIGHT = 2.5


class TermsOfASum(View[DrawnFit]):
    title = "Terms"

    def __init__(self, context: Context[Anova | Generalized], state: FrameState[DrawnFit]) -> None:
        self._context = context
        self._level = state.settings.plots.level
        self._multiple = normal_multiple(self._level)
        self.formula = (
            f"f minimises {context.analysis.entry.objective}\n"
            f"band = term ± {self._multiple:.2f} × standard error"
        )
        choices = {"All main effects": None, **{name: name for name in context.model.terms}}
        picker = replace(TERM, choices=choices)
        self.controls = [picker, LEVEL]
        self._name = state.settings.value_of(picker)
        self._prepare_terms()
        heights = self._heights(state.fit)
        self.y = context.steady(
            "y", Axis(f"effect on {self.effect_on()}", padded(*heights, share=0.1)), *heights
        )
        self._marks = None
        if self._at_rows:
            self._marks = context.row_marks(self.row_heights(self._at_rows, state.fit), self.y)
        self.layers = self._layers()

    def suits(self, state: FrameState[DrawnFit]) -> bool:
        return has_room_for(self.y, padded(*self._heights(state.fit), share=0.1))

    def frame(self, state: FrameState[DrawnFit]) -> Frame:
        data: dict[str, Columns] = {}
        is_cut_off = False
        for j, probe in enumerate(self._probes.values()):
            lower, upper = self._limits(probe, state.fit)
            term = (lower + upper) / 2
            data[f"band{j}"] = clipped_band(lower, upper, self.y)
            data[f"term{j}"] = {"y": term}
            is_cut_off |= runs_off(term, self.y)
        if self._at_rows:
            heights = self.row_heights(self._at_rows, state.fit)
            data |= self._context.row_frames(state, self._sites, heights, {"y": heights}, self._marks)
        caption = f"{self._level:.0%} bands. {self.caption(state.fit)}"
        if is_cut_off:
            caption += " A term runs off the plot."
        return Frame(data, caption, hint="The slider moves all together.")

    def _prepare_terms(self) -> None:
        """Sets the axis across, and a probe for each curve. A lone term also has a probe at the drawn rows."""
        context, model = self._context, self._context.model
        self._probes: dict[str, Probe] = {}
        self._along: dict[str, Array] = {}
        self._at_rows: Probe | None = None
        if self._name is None:
            self.x = Axis("each predictor, from its least value (0) to its greatest (1)", (-0.02, 1.02))
            self._add_main_effects()
            return
        x, first = model.x.values, model.terms[self._name][0]
        self.x = context.axis(padded(x[:, first], share=0.02), first)
        self._add_term(self._name)
        if len(self._probes) == 1:
            self._at_rows = model.term_probe(self._name, x[context.drawn])
            self._sites = x[context.drawn, first]

    def _layers(self) -> list[Layer]:
        layers = [Layer("zero", "line", GREY, data=horizontal(0, self.x), size=1)]
        for j, (label, places) in enumerate(self._along.items()):
            color = ACCENT if len(self._along) == 1 else SERIES[j % len(SERIES)]
            layers.append(Layer(f"band{j}", "area", color, data={"x": places}, alpha=0.18))
            layers.append(Layer(f"term{j}", "line", color, data={"x": places}, label=label, size=3))
        if self._at_rows:
            layers += self._context.row_layers({"x": self._sites}, self._marks, alpha=0.7)
        return layers

    def _heights(self, fit: DrawnFit) -> list[Array]:
        """Returns all that the axis must show: the bands, and any rows."""
        heights = [limit for probe in self._probes.values() for limit in self._limits(probe, fit)]
        if self._at_rows:
            heights.append(self._context.within_reach(self.row_heights(self._at_rows, fit)))
        return heights

    def _add_main_effects(self) -> None:
        for name, axes in self._context.model.terms.items():
            if len(axes) == 1:
                self._add_term(name)
                places = self._along[name]
                self._along[name] = (places - places[0]) / (places[-1] - places[0])

    def _add_term(self, name: str) -> None:
        """An interaction has a curve for each of three values of its second predictor."""
        model = self._context.model
        x, (first, *others) = model.x.values, model.terms[name]
        grid = CurveGrid(self._context, axis=first, points=POINTS)
        slices: dict[str, float | None] = {name: None}
        if others:
            values = np.quantile(x[:, others[0]], [0.1, 0.5, 0.9])
            slices = {f"{model.x.names[others[0]]} = {number(value)}": value for value in values}

        def probe_at(held: float | None, places: Array) -> Probe:
            points = through_the_middle(x, first, places)
            if held is not None:
                points[:, others[0]] = held
            return model.term_probe(name, points)

        for label, held in slices.items():
            self._probes[label] = grid.probe(partial(probe_at, held))
            self._along[label] = grid.places

    def _limits(self, probe: Probe, fit: DrawnFit) -> tuple[Array, Array]:
        mean = probe.mean(fit)
        spread = self._multiple * probe.standard_error(fit)
        return mean - spread, mean + spread

    @abstractmethod
    def effect_on(self) -> str: ...

    @abstractmethod
    def caption(self, fit: DrawnFit) -> str: ...

    @abstractmethod
    def row_heights(self, term: Probe, fit: DrawnFit) -> Array:
        """Returns where to draw the rows, given the term at them."""


def _smoothing_in_words(log10_nlam: float) -> str:
    return "linear" if log10_nlam > STRAIGHT else number(round(log10_nlam, 1))


class TermChart(TermsOfASum[AnovaFit]):
    help = (
        "Each term's share of the fit, with its Bayesian band. A main effect alone comes with its partial "
        "residuals. An interaction is drawn along its first predictor, at three values of its second."
    )

    def effect_on(self) -> str:
        return self._context.fitted_label

    def caption(self, fit: AnovaFit) -> str:
        places = [
            f"{name} {', '.join(map(_smoothing_in_words, values))}"
            for name, values in fit.term_log10_nlam.items()
            if name == self._name or name in self._probes
        ]
        analysis = self._context.analysis
        covariates = [variable.title for variable in analysis.variables("covariates")]
        slopes = slopes_remark(analysis, fit, covariates) if covariates else ""
        return sentences(f"log₁₀(nλ/θ): {'; '.join(places)}; {fit.model.tuning.upper()} chose θ.", slopes)

    def row_heights(self, term: Probe, fit: AnovaFit) -> Array:
        return term.mean(fit) + fit.residuals_at(self._context.drawn)


class LikelihoodTermChart(TermsOfASum[GeneralizedFit]):
    help = (
        "Each predictor's share of the logit or log, with its approximate band. Each averages zero over the "
        "rows, and has its own smoothness, chosen by the Laplace criterion. A term alone comes with a dot for each "
        "row, on the zero line."
    )
    _context: Context[Generalized]

    def effect_on(self) -> str:
        return f"{self._context.model.family.link_name}({self._context.predicted_label})"

    def caption(self, fit: GeneralizedFit) -> str:
        edf = "; ".join(f"{name} {each:.1f}" for name, each in fit.term_edf.items() if name in self._probes)
        return sentences(f"edf: {edf}.", slopes_remark(self._context.analysis, fit, fit.coefficient_names))

    def row_heights(self, term: Probe, fit: GeneralizedFit) -> Array:
        # On the link's scale, the residuals of zeros and ones would dwarf the curve.
        return np.zeros(len(self._context.drawn))
