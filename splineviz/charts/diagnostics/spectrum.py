"""The spectrum, its filter factors, and what truncation leaves out."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from engine.constrained.fit import ConstrainedFit
from engine.constrained.model import ConstrainedModel
from engine.core.abilities import Ability
from engine.core.arrays import Indices
from engine.core.truncation import SAFE_DIAGNOSTIC, Truncation
from engine.likelihood.model import Generalized
from engine.linear.spectrum import Spectrum
from splineviz.charts.chart import ACCENT, BLUE, GREY, Axis, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.diagnostics.criterion import lambda_axis
from splineviz.charts.marks import horizontal, lambda_line, padded, sentences, vertical
from splineviz.charts.view import View

LINE_POINTS = 200


def spectrum_of(context: Context) -> Spectrum:
    """Returns the ridge form's spectrum. A constrained or likelihood model has no ridge form, and keeps its own."""
    if context.model.can(Ability.RIDGE_FORM):
        return context.ridge_form.spectrum
    return cast(ConstrainedModel[ConstrainedFit] | Generalized, context.model).spectrum


def verdict(truncation: Truncation) -> str:
    kept = f"Rank {truncation.rank:,} of {truncation.full_rank:,}"
    if truncation.rank == truncation.full_rank:
        return f"{kept}, diagnostic 1: not truncated."
    # Rounded down, so that a value just short of a threshold never reads as meeting it.
    figure = f"diagnostic {np.floor(truncation.diagnostic * 1e5) / 1e5:.5f}"
    return f"{kept}, {figure}: {'harmless at this λ' if truncation.safe else 'may alter the fit'}."


def direction_axis(count: int) -> Axis:
    ticks = (1, 2, 5, 10, 20) if count < 30 else (1, 10, 100, 1000)
    return Axis("direction j, strongest first", (0.9, 1.1 * max(count, 2)), log=True, ticks=ticks)


class SpectrumChart(View):
    title = "Spectrum"
    needs_decomposition = True
    shift = 0.0  # the log of a weight common to all rows that the eigenvalues lack
    help = (
        "The fit keeps the directions whose eigenvalue lies above nλ and damps the rest. Truncation "
        "drops the weakest outright, shaded grey. With a diagnostic above 0.999, that hardly changes V."
    )
    formula = (
        "filter factor = eⱼ / (eⱼ + nλ)\ndiagnostic = nλ / (nλ + ‖J − J̃‖²)   (Bates et al. 1986, eq. 5.7)"
    )

    def __init__(self, context: Context, state: FrameState) -> None:
        self._spectrum = spectrum_of(context)
        form = self._spectrum.form
        self._drawn: Indices = np.unique(np.geomspace(1, form.rank, LINE_POINTS).round().astype(int)) - 1
        self.x = direction_axis(form.full_rank)
        self.y = Axis("filter factor", (0, 1.04))
        decades = np.log10(form.eigenvalues[self._drawn])
        self.right = Axis("log₁₀ eigenvalue", padded(decades, [decades[0] + 0.3, decades[-1] - 0.3]))
        few = form.rank < 30
        values = {"x": self._drawn + 1.0, "y": self._height(decades)}
        self.layers = [
            Layer(
                "eigenvalues",
                "points" if few else "line",
                BLUE,
                data=values,
                label="eigenvalue",
                size=7 if few else 2,
            ),
            Layer("level", "line", ACCENT, label="nλ", size=1.5, dash="dashed"),
            Layer("filter", "line", ACCENT, data={"x": values["x"]}, label="filter", size=3),
        ]
        self._remark = ""
        if form.rank < form.full_rank and context.model.is_solved_in_linear_time:
            # The fit is not made from these eigenvalues, so it loses nothing by those that are missing.
            self._remark = f"The weakest {form.full_rank - form.rank:,} are too small to draw."
        elif form.rank < form.full_rank:
            cut = {
                "x": np.array([form.rank + 0.5, self.x.range[1]]),
                "low": np.zeros(2),
                "y": np.full(2, self.y.range[1]),
            }
            self.layers.insert(0, Layer("dropped", "area", GREY, data=cut, alpha=0.25))

    def frame(self, state: FrameState) -> Frame:
        fit = state.fit
        place = fit.log10_nlam - self.shift
        kept = self._spectrum.kept(np.array([place]))[0, self._drawn]
        data = {"filter": {"y": kept}, "level": horizontal(self._height(place), self.x)}
        return Frame(data, sentences(verdict(fit.truncation), self._remark), warning=not fit.truncation.safe)

    def _height(self, decades: Any) -> Any:
        assert self.right
        return (decades - self.right.range[0]) * (
            self.y.range[1] / (self.right.range[1] - self.right.range[0])
        )


class SignalChart(View):
    title = "Signal"
    needs_decomposition = True
    help = (
        "How much of the data lies in each direction. Pure noise scatters round σ̂²; what stands well above it is "
        "signal. A good λ puts the upright line, where the filter is ½, near the end of the signal."
    )
    formula = "z = G′y, with G the eigenvectors\nσ̂² = RSS / (n − edf)"

    def __init__(self, context: Context, state: FrameState) -> None:
        spectrum = spectrum_of(context)
        self._eigenvalues = spectrum.eigenvalues
        squares = spectrum.squares
        top = float(squares.max()) or 1.0
        bottom = max(float(np.median(squares)) * 1e-3, top * 1e-20)
        self.x = direction_axis(len(squares))
        self.y = context.steady("y", Axis("zⱼ²", (bottom, 3 * top), log=True), top)
        points = {"x": np.arange(1.0, len(squares) + 1), "y": np.maximum(squares, bottom / 10)}
        self.layers = [
            Layer("squares", "points", GREY, data=points, size=context.point_size, alpha=0.7),
            Layer("noise", "line", ACCENT, label="σ̂²", dash="dashed"),
            Layer("half", "line", ACCENT, label="filter = ½"),
        ]

    def frame(self, state: FrameState) -> Frame:
        fit = state.fit
        passed = int(np.count_nonzero(self._eigenvalues > 10**fit.log10_nlam))
        noise = horizontal(max(fit.sigma**2, self.y.range[0] / 10), self.x)
        data = {"noise": noise, "half": vertical(passed + 0.5, self.y)}
        return Frame(data, f"{passed:,} directions pass at more than half strength.")


class DiagnosticChart(View):
    title = "Diagnostic"
    help = "How much truncation matters at each λ. Above the dashed line, at 0.999, it hardly changes V."
    formula = "diagnostic = nλ / (nλ + ‖J − J̃‖²)   (Bates et al. 1986, eq. 5.7)"
    sets_lambda = True

    def __init__(self, context: Context, state: FrameState) -> None:
        grid = context.model.curve().log10_nlam
        if context.model.is_solved_in_linear_time:
            values = np.ones(len(grid))
        else:
            form = spectrum_of(context).form
            values = np.array([form.truncation(nlam).diagnostic for nlam in 10.0**grid])
        self.x = replace(lambda_axis(grid), label="log₁₀(nλ)")
        self.y = Axis("diagnostic", (0, 1.04))
        self.layers = [
            Layer("safe", "line", GREY, data=horizontal(SAFE_DIAGNOSTIC, self.x), size=1, dash="dashed"),
            Layer("diagnostic", "line", BLUE, data={"x": grid, "y": values}),
            lambda_line(),
        ]

    def frame(self, state: FrameState) -> Frame:
        fit = state.fit
        return Frame(
            {"lambda": vertical(fit.log10_nlam, self.y)},
            verdict(fit.truncation),
            warning=not fit.truncation.safe,
        )


class LikelihoodSpectrumChart(SpectrumChart):
    help = "An approximation: the spectrum as it would be if every row had the variance of the overall mean."

    def __init__(self, context: Context[Generalized], state: FrameState) -> None:
        super().__init__(context, state)
        self.shift = context.model.log10_variance

    def frame(self, state: FrameState) -> Frame:
        frame = super().frame(state)
        return replace(frame, caption=f"Approximate. {frame.caption}")


class SmootherSpectrumChart(SpectrumChart):
    help = (
        "This describes the unconstrained smoother, which the constraints then correct. It keeps the directions "
        "whose eigenvalue lies above nλ and damps the rest."
    )

    def frame(self, state: FrameState) -> Frame:
        frame = super().frame(state)
        return replace(frame, caption=sentences("Of the unconstrained smoother.", frame.caption))
