"""Hancock's (2002) own MINGCV: a few SOR sweeps, then a Newton step on ln λ, from coarse grids to fine.

It is here to be watched and compared. SOR leaves the surface unconverged where there are no data.
With θ = ln ρ, K = G + ρS, v = Ga − b and Tr = n − edf, a prime meaning d/dθ:

    Ka' = v        RSS' = 2v·a'        Tr' = ρ p·Sp for a probe's solution p        V' = V(RSS'/RSS − 2Tr'/Tr)
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.linalg.lapack import dtbtrs

from engine.core.arrays import Array
from engine.multigrid.assembly import Equations
from engine.multigrid.grid import Grid
from engine.multigrid.grid_rows import GridRows
from engine.multigrid.reduced import SMALLEST_SHARE

PROBES, RELAXATION, SWEEPS = 10, 1.6, 5
FEWEST_UPDATES, MAX_UPDATES = 5, 16
# The start and bounds of ρ, in units of the mean weight times h^(4 − d).
START, BOUNDS = 0.1, (0.002, 50)
SETTLED, FINE_ENOUGH = 0.01, 0.5e-4


@dataclass(frozen=True)
class Scores:
    rss: float
    residual_df: float
    gcv: float
    gcv_slope: float


def scores(
    sample: GridRows, equations: Equations, nlam: float, solutions: Array, derivative: Array
) -> Scores:
    """Returns the scores from a (the first of ``solutions``), the probes' solutions (the rest) and a',
    converged or not.
    """
    a, probes = solutions[:, 0], solutions[:, 1:]
    right, total = equations.right, sample.products[0, 0]
    misfit = equations.data_matrix @ a - right[:, 0]
    rss = max(total + a @ (misfit - right[:, 0]), SMALLEST_SHARE * total, np.finfo(float).tiny)
    trace = np.einsum("ij,ij->j", right[:, sample.probes], probes).mean()
    spare = max(sample.n - sample.null_size - trace, 1e-3 * sample.n)
    spare_slope = nlam * np.einsum("ij,ij->j", probes, equations.penalty_matrix @ probes).mean()
    gcv = sample.n * rss / spare**2
    return Scores(rss, spare, gcv, gcv * (2 * misfit @ derivative / rss - 2 * spare_slope / spare))


@dataclass(frozen=True)
class Run:
    """This is the iteration on one grid. ``updates`` holds log10(nλ) at each update."""

    updates: list[float]
    scores: Scores
    solutions: Array = field(repr=False)
    derivative: Array = field(repr=False)
    grid: Grid
    curvature: float | None
    reason: str
    finished: bool

    @property
    def log10_nlam(self) -> float:
        return self.updates[-1]

    @property
    def has_settled(self) -> bool:
        return self.reason.startswith("λ settled")


def iterate(sample: GridRows, equations: Equations, coarser: Run | None) -> Run:
    grid = equations.grid
    unit = np.log(np.mean(sample.weights)) + (4 - grid.dimension) * np.log(grid.width)
    lowest, highest = unit + np.log(BOUNDS)
    right = equations.right[:, np.r_[0, sample.probes]]
    theta, curvature = unit + np.log(START), None
    solutions, derivative = np.zeros_like(right), np.zeros_like(right[:, 0])
    if coarser:
        lift = grid.prolongation(coarser.grid)
        theta, curvature = min(coarser.log10_nlam * np.log(10), highest), coarser.curvature
        solutions, derivative = lift @ coarser.solutions, lift @ coarser.derivative
    thetas: list[float] = []
    slopes: list[float] = []
    renewed_at, concave, reason = theta, 0, ""
    while not reason:
        nlam, sweeps = np.exp(theta), SWEEPS * (1 if thetas else 2)
        solutions = _sor(equations, nlam, right, solutions, sweeps)
        misfit = equations.data_matrix @ solutions[:, 0] - right[:, 0]
        derivative = _sor(equations, nlam, misfit[:, None], derivative[:, None], sweeps)[:, 0]
        now = scores(sample, equations, nlam, solutions, derivative)
        last_step = theta - thetas[-1] if thetas else 0.0
        if last_step and (abs(last_step) > 0.1 or abs(theta - renewed_at) > 0.2):
            estimate = (now.gcv_slope - slopes[-1]) / last_step
            renewed_at, concave = theta, concave + 1
            if estimate > 0:
                concave, curvature = 0, estimate
        thetas.append(theta)
        slopes.append(now.gcv_slope)
        step = _newton_step(now.gcv_slope, curvature, longest=0.25 if concave else 0.5)
        reason = _reason(thetas, concave, theta <= lowest and step < 0, theta >= highest and step > 0)
        if not reason:
            theta = float(np.clip(theta + step, lowest, highest))
            # The first-order correction, without which λ oscillates on fine grids.
            solutions[:, 0] += derivative * (theta - thetas[-1])
    finished = reason == "λ at its upper bound"
    if reason == "λ settled" and coarser and _detail(grid, coarser.grid, solutions[:, 0]) < FINE_ENOUGH:
        reason, finished = "λ settled, and the grid is fine enough", True
    updates = (np.array(thetas) / np.log(10)).tolist()
    return Run(
        updates, now, solutions, derivative, grid, curvature=curvature, reason=reason, finished=finished
    )


def _newton_step(slope: float, curvature: float | None, longest: float) -> float:
    if curvature:
        return float(np.clip(-slope / curvature, -longest, longest))
    return float(-longest * np.sign(slope))


def _reason(thetas: list[float], concave: int, at_lowest: bool, at_highest: bool) -> str:
    settled = len(thetas) >= FEWEST_UPDATES and np.abs(np.diff(thetas[-5:])).sum() < SETTLED
    reasons = {
        "λ at its lower bound": at_lowest,
        "λ at its upper bound": at_highest and len(thetas) >= FEWEST_UPDATES,
        "λ settled": settled,
        "V is not convex here": concave > 3,
        "λ did not settle": len(thetas) >= MAX_UPDATES,
    }
    return next((reason for reason, holds in reasons.items() if holds), "")


def _sor(equations: Equations, nlam: float, right: Array, start: Array, sweeps: int) -> Array:
    """Each sweep is one triangular solve: x += (D/ω + L)⁻¹(b − Kx)."""
    triangle = equations.grid.lower_storage(equations.bands(nlam))
    triangle[0] /= RELAXATION
    matrix = equations.grid.sparse(equations.bands(nlam))
    for _ in range(sweeps):
        start = start + dtbtrs(triangle, right - matrix @ start, uplo="L")[0]
    return start


def _detail(grid: Grid, coarser: Grid, coefficients: Array) -> float:
    """Returns the share of ∫f² that its L₂ projection on the coarser grid leaves out."""
    whole = projected = coefficients.reshape(grid.shape)
    weighted = whole
    for position, (axis, other) in enumerate(zip(grid.axes, coarser.axes, strict=True)):
        mass, lift = axis.gram(0).toarray(), axis.prolongation(other).toarray()
        projector = lift @ np.linalg.solve(lift.T @ mass @ lift, lift.T @ mass)
        projected, weighted = (
            np.moveaxis(np.tensordot(matrix, values, (1, position)), 0, position)
            for matrix, values in ((projector, projected), (mass, weighted))
        )
    return float(np.sum((whole - projected) * weighted) / (np.sum(whole * weighted) or 1))
