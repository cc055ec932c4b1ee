"""What the multigrid model leaves out: its grids, its solver's convergence and its random trace."""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.multigrid.fit import MultigridFit
from engine.multigrid.ladder import SMALL_CHANGE
from engine.multigrid.model import Multigrid
from splineviz.charts.chart import (
    BLUE,
    GREY,
    PURPLE,
    SERIES,
    Axis,
    Frame,
    FrameState,
    Layer,
    Sheet,
)
from splineviz.charts.context import Context
from splineviz.charts.diagnostics.criterion import CriterionChart, Series, lambda_axis
from splineviz.charts.diagnostics.leverage import LeverageChart
from splineviz.charts.marks import horizontal, lambda_line, padded, sentences, vertical
from splineviz.charts.view import View
from splineviz.wording.numbers import number


class MultigridCriterionChart(CriterionChart):
    context: Context[Multigrid]
    help = f"{CriterionChart.help} Faint curves are extrapolated from the values of λ that were solved."

    def series_layers(self, index: int, series: Series) -> list[Layer]:
        (layer,) = super().series_layers(index, series)
        first = int(np.count_nonzero(self.context.model.curve().approximate))
        solved, guessed = (
            {axis: values[part] for axis, values in layer.data.items()}
            for part in (slice(first, None), slice(first + 1))
        )
        faint = replace(
            layer,
            name=f"faint{index}",
            data=guessed,
            label="" if index else "extrapolated",
            alpha=0.4,
            size=1.5,
            dash="dashed",
        )
        layers = [replace(layer, data=solved)]
        if first:
            layers.append(faint)
        return layers


class MultigridLeverageChart(LeverageChart[MultigridFit]):
    help = (
        f"{LeverageChart.help} They come from inverting a grid's equations, and a coarse grid gives them low."
    )

    def highest(self, state: FrameState[MultigridFit]) -> float:
        return min(1.0, 4 * float(state.fit.leverage_at(self.context.drawn).max()))

    def frame(self, state: FrameState[MultigridFit]) -> Frame:
        frame = super().frame(state)
        fit = state.fit
        grid = f"{fit.leverage_cells}-cell grid."
        if fit.is_draft and fit.leverage_cells < fit.cells:
            grid = f"Too low until λ rests: from the {grid}"
        return replace(frame, caption=sentences(grid, frame.caption))


class GridSheet(View):
    title = "Grids"
    help = (
        "Each grid at its own GCV choice. A coarse grid can have the lower V, because it smooths too: that does "
        "not mean that it is nearer the thin plate spline."
    )

    def __init__(self, context: Context[Multigrid], state: FrameState) -> None:
        model = context.model
        rows = [
            [
                f"{grid.cells:,}",
                number(grid.spacing, 2),
                f"{grid.unknowns:,}",
                str(grid.iterations or "direct"),
                f"{grid.lam:.1e}",
                f"{grid.edf:,.1f}",
                number(grid.gcv, 4),
                number(grid.sigma),
                f"{grid.seconds:.2f}",
                grid.reason,
            ]
            for grid in model.grids
        ]
        cells = [grid.cells for grid in model.grids]
        if cells[-1] < model.finest_cells:
            cells.append(2 * cells[-1])
            rows.append([f"Refine further, to {cells[-1]:,} cells"])
        header = [
            "cells",
            "spacing",
            "unknowns",
            "iterations",
            "λ",
            "edf",
            "V",
            "σ̂",
            "seconds",
            "why it was left",
        ]
        self._sheet = Sheet(header, rows, option="cells", values=cells, chosen=cells.index(model.cells))

    def frame(self, state: FrameState) -> Frame:
        return Frame({}, hint="Click a row to view that grid's fit.", sheet=self._sheet)


class StillChart(View):
    """This is a chart that does not follow λ."""

    caption: str

    def frame(self, state: FrameState) -> Frame:
        return Frame({}, self.caption)


def _dotted_line(name: str, color: str, x: Any, y: Any, label: str = "") -> list[Layer]:
    data = {"x": np.asarray(x, dtype=float), "y": np.asarray(y, dtype=float)}
    return [
        Layer(name, "line", color, data=data, label=label),
        Layer(f"{name} dots", "points", color, data=data, size=6),
    ]


class ChangeChart(StillChart):
    title = "Change"
    help = (
        "How far each grid's GCV fit moved from the coarser one's, beside the fit's own statistical error. Refining "
        "stops below the dashed line, unless edf is still rising or the residuals show a finer pattern."
    )
    formula = "change = √(Σ wᵢ(f(xᵢ) − coarser(xᵢ))² / (σ̂² edf))"

    def __init__(self, context: Context[Multigrid], state: FrameState) -> None:
        model = context.model
        cells = [grid.cells for grid in model.grids]
        changes = np.maximum([grid.change or 0 for grid in model.grids[1:]], 1e-4)
        self.x = Axis("cells", (cells[0] / 1.3, cells[-1] * 1.3), log=True, ticks=tuple(cells))
        self.y = Axis("change", (changes.min(initial=SMALL_CHANGE) / 3, changes.max(initial=1) * 2), log=True)
        self.layers = [
            Layer("enough", "line", GREY, data=horizontal(SMALL_CHANGE, self.x), size=1.5, dash="dashed"),
            Layer("shown", "line", GREY, data=vertical(model.cells, self.y), size=8, alpha=0.25),
            *_dotted_line("change", BLUE, cells[1:], changes),
        ]
        change = model.rung.report.change
        moved = "the first grid." if change is None else f"{number(change, 2)} standard errors from the last."
        self.caption = f"Showing {model.cells:,} cells: {moved}"


class ConvergenceChart(StillChart):
    title = "Solver"
    help = (
        "Each line is one solve by conjugate gradients with a V-cycle, started from the coarser grids' answers. "
        "It stops once a step is below the dashed line, when what is left is under a hundredth of the fit's "
        "statistical error, in energy."
    )

    def __init__(self, context: Context[Multigrid], state: FrameState) -> None:
        histories = [np.maximum(each, 1e-6) for each in context.model.level.step_sizes]
        longest = max(map(len, histories), default=2)
        sizes = np.concatenate([[1.0], *histories])
        self.x = Axis("iteration", (0.5, longest + 0.5), ticks=tuple(range(1, longest + 1, 1 + longest // 8)))
        self.y = Axis("step / tolerance", (sizes.min() / 5, sizes.max() * 5), log=True)
        self.layers = [
            Layer("tolerance", "line", GREY, data=horizontal(1, self.x), size=1.5, dash="dashed"),
            *(
                layer
                for j, each in enumerate(histories)
                for layer in _dotted_line(f"solve{j}", BLUE, 1 + np.arange(len(each)), each)
            ),
        ]
        if histories:
            iterations = "1 iteration" if longest == 1 else f"{longest} iterations"
            self.caption = f"{len(histories)} values of λ, each in at most {iterations}."
        else:
            self.caption = "This grid is solved directly, with no iterations to show."


class TraceChart(View[MultigridFit]):
    title = "Trace"
    help = (
        "Up to 64 cells, edf comes from determinants and has no random error. A finer grid adds its difference "
        "from that one, estimated with random ±1 probes. The curve is a bound on that estimate's standard deviation."
    )
    formula = "sd(edf) ≤ √(2 (edf − edf on 64 cells) / probes)"
    sets_lambda = True

    def __init__(self, context: Context[Multigrid], state: FrameState[MultigridFit]) -> None:
        level = context.model.level
        grid = context.model.curve().log10_nlam
        bound = level.trace_error(grid)
        self.x = replace(lambda_axis(grid), label="log₁₀(nλ)")
        self.y = Axis("sd of edf, at most", padded(bound, [0, 1]))
        self.layers = [
            Layer("bound", "line", BLUE, data={"x": grid, "y": bound}),
            lambda_line(),
        ]

    def frame(self, state: FrameState[MultigridFit]) -> Frame:
        fit = state.fit
        caption = (
            f"edf {fit.edf:,.1f}, with an sd of at most {fit.edf_error:.1f}."
            if fit.edf_error
            else "edf has no random error here."
        )
        return Frame({"lambda": vertical(fit.log10_nlam, self.y)}, caption)


class UpdateChart(View):
    title = "MINGCV"
    help = (
        "Hancock's iteration takes five SOR sweeps and then a Newton step on λ, again and again, from coarse grids "
        "to fine; each colour is a grid. The dashed line is the exact minimum of V on the grid shown."
    )
    formula = "ln λ ← ln λ − V′/V″,   with edf from ten random probes"

    def __init__(self, context: Context[Multigrid], state: FrameState) -> None:
        model = context.model
        runs = [rung.run for rung in model.ladder.rungs if rung.run]
        ends = np.cumsum([len(run.updates) for run in runs])
        self.x = Axis("update", (0, float(ends[-1] + 1)))
        self.y = Axis("log₁₀(nλ)", padded(*(run.updates for run in runs), [model.level.best], share=0.15))
        self.layers = [
            Layer(
                "exact", "line", PURPLE, data=horizontal(model.level.best, self.x), size=1.5, dash="dashed"
            ),
            lambda_line(size=1.5),
        ]
        for j, (run, end) in enumerate(zip(runs, ends, strict=True)):
            updates = np.arange(end - len(run.updates), end) + 1
            self.layers += _dotted_line(
                f"grid{j}", SERIES[j], updates, run.updates, f"{run.grid.cells} cells"
            )
        self._caption = f"{ends[-1]} updates; {runs[-1].reason}."

    def frame(self, state: FrameState) -> Frame:
        return Frame({"lambda": horizontal(state.fit.log10_nlam, self.x)}, self._caption)
