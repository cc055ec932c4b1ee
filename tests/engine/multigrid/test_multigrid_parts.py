"""The multigrid machinery, against dense algebra and the stencils of Hancock (2002)."""

import numpy as np
import pytest
from scipy.linalg import eigh

import splineviz as sv
from engine.core.errors import no_progress
from engine.multigrid import mingcv
from engine.multigrid.assembly import Moments
from engine.multigrid.axis import SplineAxis
from engine.multigrid.cycle import VCycle, conjugate_gradients
from engine.multigrid.grid import BandCholesky, Grid
from engine.multigrid.grid_rows import GridRows
from engine.multigrid.inversion import inverse_bands
from splineviz.examples import simulated
from tests import examples
from tests.engine.checks import assert_close

RANDOM = np.random.default_rng(0)
POINTS, WEIGHTS, COVARIATE, NOISE = (
    RANDOM.random((300, 2)) * [1, 0.6],
    RANDOM.uniform(0.5, 2, 300),
    *RANDOM.standard_normal((2, 300)),
)
Y = simulated.franke_function(*POINTS.T) + 0.5 * COVARIATE + 0.1 * NOISE


def test_the_stencils():
    axis = SplineAxis(8, 0.5)
    for derivative, factor, rows in [
        (0, 120 / 0.5, [[6, 13, 1, 0, 0], [13, 60, 26, 1, 0], [1, 26, 66, 26, 1]]),
        (1, 6 * 0.5, [[2, -1, -1, 0, 0], [-1, 4, -2, -1, 0], [-1, -2, 6, -2, -1]]),
        (2, 0.5**3, [[1, -2, 1, 0, 0], [-2, 5, -4, 1, 0], [1, -4, 6, -4, 1]]),
    ]:
        assert_close(factor * axis.gram(derivative).toarray()[:3, :5], np.array(rows), 1e-12)
    grid = Grid(np.array([4.0, 4.0]), 8, padded=False)
    penalty = 360 * 0.5**2 * grid.sparse(grid.penalty).toarray().reshape(10, 10, 10, 10)
    half = [[26, 106, 96, 106, 26], [106, -544, -564, -544, 106], [96, -564, 3096, -564, 96]]
    assert_close(penalty[4, 4, 2:7, 2:7], np.array(half + half[1::-1]), 1e-12)
    assert_close(penalty[0, 0, :3, :3], np.array([[116, -37, -19], [-37, -136, 53], [-19, 53, 26]]), 1e-12)


@pytest.mark.parametrize(("dimension", "padded"), [(1, False), (2, False), (2, True)])
def test_moments_give_the_normal_equations_and_the_grids_nest(dimension, padded):
    points = np.vstack([POINTS[1:], [1, 0.6]])[:, :dimension]
    moments = Moments.gather(Grid(points.max(axis=0), 16, padded), points, WEIGHTS, Y[None], no_progress)
    fine, coarse = moments.equations(), moments.coarser().equations()
    for equations in (fine, coarse):
        design = equations.grid.design(points).toarray()
        assert_close(equations.data_matrix.toarray(), design.T @ (WEIGHTS[:, None] * design), 1e-12)
        assert_close(equations.right[:, 0], design.T @ (WEIGHTS * Y), 1e-12)
    lift = fine.grid.prolongation(coarse.grid)
    for name in ("data_matrix", "penalty_matrix"):
        assert_close((lift.T @ getattr(fine, name) @ lift).toarray(), getattr(coarse, name).toarray(), 1e-12)


def test_the_fit_is_the_dense_solution_with_weights_and_a_covariate():
    model = sv.Multigrid(POINTS, Y, covariates=COVARIATE, weights=WEIGHTS, cells=16, truth=Y - 0.1 * NOISE)
    equations, place = model.level.equations, model.level.solved[8]
    design = np.c_[equations.grid.design(model.sample.points).toarray(), COVARIATE]
    inverse = np.linalg.inv(
        design.T @ (WEIGHTS[:, None] * design)
        + 10**place * np.pad(equations.penalty_matrix.toarray(), (0, 1))
    )
    hat = design @ inverse @ design.T * WEIGHTS
    fit = model.fit(log10_nlam=place)
    assert 10 < fit.edf < 200
    assert_close(fit.leverage, np.diag(hat), 1e-10)
    assert_close(fit.fitted, hat @ Y, 1e-9)
    assert_close(fit.predict(POINTS, COVARIATE), hat @ Y, 1e-9)
    assert_close(fit.rss, WEIGHTS @ (Y - hat @ Y) ** 2, 1e-9)
    assert_close(fit.risk, np.mean(WEIGHTS * (hat @ Y - model.truth) ** 2), 1e-9)
    assert_close(fit.coefficient_errors, fit.sigma * np.sqrt(inverse[-1:, -1]), 1e-9)
    assert_close(fit.standard_error(POINTS, COVARIATE), fit.sigma * np.sqrt(np.diag(hat) / WEIGHTS), 1e-9)
    removed = np.sort(1 - np.linalg.eigvals(hat).real)[4:]
    assert model.level.log_determinant(np.array([place])) == pytest.approx(np.log(removed).sum(), abs=0.1)


@pytest.mark.parametrize(("dimension", "cells"), [(1, 1024), (2, 16), (2, 32)])
def test_edf_from_determinants_agrees_with_selected_inversion(dimension, cells):
    model = sv.Multigrid(POINTS[:, :dimension], Y, weights=WEIGHTS, cells=cells)
    curve = model.curve()
    for place in curve.log10_nlam[curve.edf > dimension + 1.1][::25]:
        fit = model.fit(log10_nlam=place)
        assert fit.edf == pytest.approx(fit.leverage.sum(), rel=1e-3)


def test_leverages_sum_to_the_trace():
    model = sv.Multigrid(POINTS, Y, weights=WEIGHTS, cells=16)
    equations = model.level.equations
    data, system = equations.data_matrix.toarray(), equations.grid.sparse(equations.bands(0.01)).toarray()
    leverage = WEIGHTS * equations.grid.quadratic_form(
        inverse_bands(equations.grid, equations.bands(0.01)), model.sample.points
    )
    assert leverage.sum() == pytest.approx(eigh(data, system, eigvals_only=True).sum(), rel=1e-9)


def test_mingcvs_slope_of_v_matches_central_differences():
    model = sv.Multigrid(POINTS, Y, solver="mingcv", cells=16)
    sample, equations = model.sample, model.level.equations

    def converged(theta):
        factor = BandCholesky(equations.grid.lower_storage(equations.bands(np.exp(theta))))
        solutions = factor.solve(equations.right[:, np.r_[0, sample.probes]])
        derivative = factor.solve(equations.data_matrix @ solutions[:, 0] - equations.right[:, 0])
        return (
            mingcv.scores(sample, equations, np.exp(theta), solutions, derivative),
            solutions[:, 0],
            derivative,
        )

    for theta in (-8, -3):
        (before, early, _), (now, _, derivative), (after, late, _) = (
            converged(theta + h) for h in (-1e-3, 0, 1e-3)
        )
        assert now.gcv_slope == pytest.approx((after.gcv - before.gcv) / 2e-3, rel=1e-5)
        assert_close(derivative, (late - early) / 2e-3, 1e-5)


def rainfall(n, noise, seed):
    return examples.table("rainfall").rename(columns={"lon": "x1", "lat": "x2", "precip": "y"})


@pytest.mark.parametrize(
    ("generate", "n", "noise", "nlam", "finest"),
    [
        (simulated.franke, 100_000, 0.1, 0.1, 128),
        (simulated.franke, 100_000, 0.1, 1000, 128),
        (simulated.clustered, 100_000, 0.1, 3e-4, 128),
        (rainfall, 0, 0, 0.1, 128),
        (simulated.franke, 100, 0, 1e-8, 128),
        (simulated.clustered, 100_000, 0, 1e-8, 128),
        (simulated.ocean, 100_000, 0.1, 3e-4, 512),
        (simulated.ocean, 5000, 0, 1e-9, 512),
    ],
)
@pytest.mark.slow
def test_cg_needs_few_iterations_on_any_grid(generate, n, noise, nlam, finest):
    table = generate(n, noise, 0)
    x = table[["x1", "x2"]].to_numpy()
    sample = GridRows(x, table["y"].to_numpy(), np.ones(len(x)), np.empty((len(x), 0)), None, 0)
    moments = [
        Moments.gather(Grid(sample.sides, finest), sample.points, sample.weights, sample.columns, no_progress)
    ]
    while moments[0].grid.cells > 32:
        moments.insert(0, moments[0].coarser())
    ladder = [each.equations() for each in moments]
    for top in range(2, len(ladder) + 1):
        cycle, right = VCycle(ladder[:top], nlam), ladder[top - 1].right
        # A step this small, in energy, bounds the relative error left before it by 1e-6.
        tolerance = 1e-12 * np.sum(right * cycle(right), axis=0)
        solution, history = conjugate_gradients(cycle, right, 0 * right, tolerance)
        assert len(history) <= 8
        if top == 2:
            grid = ladder[1].grid
            exact = BandCholesky(grid.lower_storage(ladder[1].bands(nlam))).solve(right)
            assert np.sum((solution - exact) * (cycle.matrix @ (solution - exact))) < 1e-12 * np.sum(
                exact * right
            )
