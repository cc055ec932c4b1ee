"""The multigrid spline."""

from dataclasses import replace

from engine.core.errors import Progress
from engine.multigrid.model import Multigrid
from splineviz.catalog import common
from splineviz.catalog.entry import ModelEntry, Views
from splineviz.catalog.noise import NOISE
from splineviz.field import Field

# The exact spline is offered for comparison while it takes about a second.
MAX_ROWS_TO_COMPARE = 2000

CELLS = Field(
    "cells",
    "Grid cells",
    "Cells along the longer side: a power of two, up to 512 (4,096 for a curve). "
    "Automatic refines until the fit settles and leaves no fine pattern.",
    "choice",
    choices={"Automatic": None, **{f"{8 << k:,}": 8 << k for k in range(10)}},
    parse=int,
)
SOLVER = Field(
    "solver",
    "Solver",
    "multigrid, or mingcv: Hancock's own iteration, which moves λ while it relaxes, on small grids.",
    "choice",
    default="multigrid",
    choices={"Multigrid": "multigrid", "Hancock's MINGCV": "mingcv"},
    parse=str,
    rare=True,
)


def _views(model: Multigrid) -> Views:
    curve = len(model.divisors) == 1
    exact = ("exact_curve" if curve else "exact_map",) if model.n <= MAX_ROWS_TO_COMPARE else ()
    return {
        "fit": (*common.smooth_views(model)["fit"], *exact, "grids"),
        "criterion": ("multigrid_criterion",),
        "leverage": ("multigrid_leverage",),
        "spectrum": ("updates", "change") if model.ladder.uses_mingcv else ("change", "convergence", "trace"),
    }


def _with_cells(model: Multigrid, cells: int | None, progress: Progress) -> Multigrid | None:
    """Noise that was learnt on another grid must be learnt again, or the script would not repeat the fit."""
    return model.with_cells(cells, progress) if model.noise.is_plain else None


MULTIGRID = ModelEntry(
    name="multigrid",
    label="Multigrid spline",
    summary="The thin plate spline on a grid, for up to millions of points.",
    objective="(1/n) Σ wᵢ(yᵢ − f(xᵢ) − zᵢ′β)² + λ J₂(f), over quadratic B-splines",
    constructor=Multigrid,
    roles=(
        common.RESPONSE,
        common.PREDICTORS,
        replace(common.COVARIATES, required=False),
        common.WEIGHTS,
        common.TRUTH,
    ),
    options=(CELLS, SOLVER, common.SCALE, NOISE),
    views=_views,
    example="chirp",
    most_predictors=2,
    previews=True,
    is_dense=False,
    revisions={CELLS.name: _with_cells},
)
