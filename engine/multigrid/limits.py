"""What to tell the user when the grid, the solver or the arithmetic, and not the data, decided the fit."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from engine.core.errors import InputError, Note
from engine.core.fit import Fit
from engine.core.residual_pattern import CLEAR
from engine.multigrid.grid_rows import GridRows
from engine.multigrid.ladder import Ladder, Rung
from engine.multigrid.level import LEAST_RESIDUAL_SHARE, Level, MultigridCurve
from engine.splines.thin_plate import ThinPlate

EXACT_SPLINE = "the thin plate spline model"
# Refining looks at the GCV fit, and vouches for others to this many decades below its λ.
VOUCHED_DECADES = 0.5
# MINGCV has missed when V at its λ, or its own RSS, is this share above the exact value on its grid.
MINGCV_MISS = 0.02
# On so few rows the exact spline costs next to nothing, and can have a least V that no grid reaches.
FEW_ROWS, EXACT_MISS = 600, 0.04


class GridModel(Protocol):
    """These are the members of ``Multigrid`` that the notes need."""

    n: int
    cells: int
    notes: tuple[Note, ...]
    sample: GridRows
    ladder: Ladder
    rung: Rung
    level: Level

    @property
    def finest_cells(self) -> int: ...

    def curve(self) -> MultigridCurve: ...

    def exact(self) -> ThinPlate: ...


def of_grid(model: GridModel, is_last: bool, is_automatic: bool) -> Note:
    grid = f"a grid {model.cells} cells long"
    if model.rung.finished:
        return Note("grid", f"Approximated on {grid}, where refining stopped: {model.rung.report.reason}.")
    if is_last and model.level.pattern > CLEAR:
        message = (
            f"Neighbouring residuals show a pattern that is too fine for {grid}, so the fit misses detail or the "
            f"errors are correlated. {_finer(model)}"
        )
        return Note("grid_cap", message, warning=True)
    if is_last and is_automatic:
        message = f"The fit was still changing on {grid}, the finest tried unasked. {_finer(model)}"
        return Note("grid_cap", message, warning=True)
    return Note("grid", f"Approximated on {grid}. A finer one may change the fit.")


def of_fit(model: GridModel, fit: Fit, level: Level) -> Iterator[Note]:
    if not level.converged:
        message = (
            "The multigrid solver stopped at its limit of iterations, so the fit may be inaccurate. "
            "Choose a larger λ, or 64 cells, which are solved directly."
        )
        yield Note("solver_limit", message, warning=True)
    if model.sample.products[0, 0] and level.is_lost_in_rounding(fit.log10_nlam):
        message = (
            "The residuals are too small for multigrid to measure, so σ̂ and V are upper bounds and the best fit "
            f"may be rougher. For data without noise, use {EXACT_SPLINE}."
        )
        yield Note("solver_limit", message, warning=True)
    live = np.count_nonzero(level.equations.data_bands[0])
    is_warned = fit.limit == "lower" or any(note.code == "grid_cap" for note in model.notes)
    if fit.edf > live / 2 and fit.log10_nlam < model.level.best - VOUCHED_DECADES and not is_warned:
        message = (
            f"edf is over half of what {model.cells} cells allow, so the grid limits the fit at this λ. "
            f"{_finer(model)}"
        )
        yield Note("grid_cap", message, warning=True)


def of_mingcv_iterate(model: GridModel, fit: Fit, level: Level) -> Iterator[Note]:
    if why := _why_mingcv_missed(model, fit, level):
        message = f"MINGCV stopped short of the minimum of V: {why}. Choose the multigrid solver."
        yield Note("solver_limit", message, warning=True)


def of_exact_spline(model: GridModel, fit: Fit) -> Iterator[Note]:
    """Compares a fit by plain GCV with the exact spline's, on a grid where refining stopped by itself."""
    if model.n > FEW_ROWS or model.ladder.uses_mingcv or not model.rung.finished or fit.limit == "lower":
        return
    if fit.criterion != "gcv" or fit.log10_nlam != model.level.best or not model.sample.products[0, 0]:
        return
    try:
        exact = model.exact().fit()
    except InputError:
        return
    if abs(fit.gcv - exact.gcv) > EXACT_MISS * exact.gcv:
        message = (
            f"The exact spline's least V is {exact.gcv:.3g} at edf {exact.edf:.1f}, and this grid's is {fit.gcv:.3g}: "
            f"a grid cannot tell close sites apart. With so few rows, use {EXACT_SPLINE}."
        )
        yield Note("solver_limit", message, warning=True)


def why_no_rougher(model: GridModel) -> str:
    curve, level = model.curve(), model.level
    if curve.edf[0] > (1 - 2 * LEAST_RESIDUAL_SHARE) * model.n or curve.log10_nlam[0] > level.lowest:
        return f"Nearer to interpolation, multigrid's edf is too inexact. Use {EXACT_SPLINE} to go further."
    return f"A grid {model.cells} cells long can follow the data no more closely. {_finer(model)}"


def _finer(model: GridModel) -> str:
    if model.cells < model.finest_cells:
        return "Choose more grid cells."
    if model.ladder.uses_mingcv:
        return "Choose the multigrid solver, which has finer grids."
    return f"There is no finer grid: fit a smaller region, or use {EXACT_SPLINE}."


def _why_mingcv_missed(model: GridModel, fit: Fit, level: Level) -> str | None:
    run = model.rung.run
    assert run
    own, least = level.gcv(np.array([fit.log10_nlam, level.best]))
    if not run.has_settled and least and abs(fit.log10_nlam - level.best) > VOUCHED_DECADES:
        return run.reason
    if own > (1 + MINGCV_MISS) * least:
        return "λ settled elsewhere" if run.has_settled else run.reason
    is_relaxed = not least or fit.rss <= (1 + MINGCV_MISS) * level.rss(np.array([fit.log10_nlam]))[0]
    return None if is_relaxed else "its sweeps had not converged"
