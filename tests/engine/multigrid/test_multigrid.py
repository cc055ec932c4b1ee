"""The multigrid model, against the exact spline and published figures."""

import numpy as np
import pytest
from scipy.interpolate import make_smoothing_spline

import splineviz as sv
from engine.core.errors import Cancelled
from splineviz.examples import simulated
from tests import examples
from tests.engine.checks import assert_close, notes_of

RAIN = examples.table("rainfall")
STATIONS = RAIN[["lon", "lat"]]
SAMPLE = simulated.franke(2000, 0.1, 0)
X, Y = SAMPLE[["x1", "x2"]].to_numpy(), SAMPLE["y"].to_numpy()


def rms(values):
    return np.sqrt(np.mean(values**2))


@pytest.mark.parametrize(
    ("n", "side", "nlam", "edf"),
    [(121, 6, 0.0134, 56.6), (100, 1, 0.0616, 7.2), (100, 1, 9.56e-4, 36.3), (100, 1, 7.02e-5, 73.8)],
)
def test_hancocks_lambda_is_our_n_lambda(n, side, nlam, edf):
    designs = side * np.random.default_rng(0).random((100, n, 2))
    assert np.median([sv.ThinPlate(x, x[:, 0]).fit(lam=nlam / n).edf for x in designs]) == pytest.approx(
        edf, rel=0.03
    )


def test_a_curve_converges_to_the_smoothing_spline():
    x = 3.6 * np.arange(101)
    y = np.sin(np.radians(x)) + 0.2 * np.random.default_rng(0).standard_normal(101)
    exact = make_smoothing_spline(x, y, lam=25500)(x)
    fits = [sv.Multigrid(x, y, cells=cells).fit(lam=25500 / 101) for cells in (8, 16, 32, 64, 128)]
    assert [fit.edf for fit in fits] == pytest.approx([7.133, 7.925, 8.238, 8.341, 8.371], abs=1e-3)
    distances = np.array([rms(fit.fitted - exact) for fit in fits])
    assert distances[-1] < 1e-4
    assert (distances[0] / distances[-1]) ** (1 / 4) == pytest.approx(4, abs=0.5)
    dense, outside = sv.ThinPlate(x, y).fit(lam=25500 / 101), [-100, 180, 400]
    assert_close(fits[-1].predict(outside), dense.predict(outside), 1e-3)
    assert_close(fits[-1].standard_error(outside), dense.standard_error(outside), 1e-2)


def test_the_finest_line_grid_keeps_its_digits():
    x = np.random.default_rng(0).random(1000)
    y = np.sin(6 * x) + 0.2 * np.random.default_rng(1).standard_normal(1000)
    model, dense = sv.Multigrid(x, y, cells=4096), sv.ThinPlate(x, y)
    for way in ({"criterion": "gcv"}, {"criterion": "gml"}, {"edf": 2.5}, {"edf": 200}):
        fit, exact = model.fit(**way), dense.fit(**way)
        assert fit.log10_nlam == pytest.approx(exact.log10_nlam, abs=0.01)
        assert_close(fit.fitted, exact.fitted, 2e-3)


@pytest.mark.slow
def test_rainfall():
    model = sv.Multigrid(STATIONS, RAIN["precip"])
    fit, exact = model.fit(), model.exact().fit()
    assert (fit.cells, [grid.solver for grid in model.grids][-3:]) == (
        256,
        ["Cholesky", "V-cycle CG", "V-cycle CG"],
    )
    assert fit.log10_nlam == pytest.approx(-1.155, abs=0.05)
    assert 570 < fit.edf < 610
    assert fit.gcv == pytest.approx(exact.gcv, rel=0.005)
    assert model.fit("gml").log10_nlam == pytest.approx(-0.96, abs=0.05)
    box = np.random.default_rng(0).uniform(STATIONS.min(), STATIONS.max(), (3000, 2))
    assert rms(model.fit(lam=exact.lam).predict(box) - exact.predict(box)) < 0.01 * RAIN["precip"].std()
    assert "128-cell grid" in notes_of(fit)["coarse_leverage"]

    low = model.level.solved[0] - 1
    assert model.curve().approximate[model.curve().log10_nlam < low].all()
    assert "extrapolated" in notes_of(model.draft(low))
    rested = model.fit(log10_nlam=low)
    assert "extrapolated" not in notes_of(rested)
    assert rested.rss < model.draft(low).rss
    assert model.fit(rss=rested.rss).log10_nlam == pytest.approx(low, abs=0.02)
    assert model.fit().lam == fit.lam


@pytest.mark.parametrize(
    ("weighted", "log10_nlam", "slope", "share"),
    [(False, -1.195, 0.04205, 0.01), (True, -2.17, 0.04089, 0.02)],
)
@pytest.mark.slow
def test_rainfall_with_elevation(weighted, log10_nlam, slope, share):
    weights = RAIN["weight"] / RAIN["weight"].mean() if weighted else None
    model = sv.Multigrid(STATIONS, RAIN["precip"], covariates=RAIN["elevation"], weights=weights, cells=256)
    assert model.fit(log10_nlam=log10_nlam).coefficients == pytest.approx([slope], rel=share)


@pytest.fixture(scope="module")
def model():
    return sv.Multigrid(X, Y, truth=SAMPLE["truth"])


def test_every_way_of_choosing_lambda_is_near_the_exact_splines(model):
    model, dense = model.with_cells(64), sv.ThinPlate(X, Y, truth=SAMPLE["truth"])
    for way in (
        {},
        {"criterion": "gml"},
        {"edf": 30},
        {"rss": 20},
        {"criterion": "discrepancy", "sigma": 0.1},
    ):
        fit, exact = model.fit(**way), dense.fit(**way)
        assert fit.log10_nlam == pytest.approx(exact.log10_nlam, abs=0.1)
        assert fit.risk == pytest.approx(exact.risk, rel=0.05)
    assert model.fit(rss=20).rss == pytest.approx(20)
    with pytest.raises(sv.InputError, match="out of reach"):
        model.fit(rss=1e9)


@pytest.mark.slow
def test_the_same_data_give_the_same_answer_in_any_order_or_units(model):
    first, again = (sv.Multigrid(X, Y, cells=128).fit() for _ in range(2))
    assert_close(again.fitted, first.fitted, 0)
    order = np.random.default_rng(0).permutation(2000)
    assert_close(sv.Multigrid(X[order], Y[order], cells=128).fit().fitted, first.fitted[order], 1e-5)
    moved = sv.Multigrid(1e4 * X[:, ::-1] + 5e5, 1e-3 * Y + 1e6, weights=np.full(2000, 7)).fit()
    assert moved.lam == pytest.approx(7e8 * model.fit().lam, rel=1e-3)
    assert_close(1e3 * (moved.fitted - 1e6), model.fit().fitted, 1e-4)


@pytest.mark.slow
def test_any_grid_can_be_viewed_and_each_is_previewed(model):
    seen = []
    finer = sv.Multigrid(X, Y, cells=64, preview=lambda each: seen.append((each.cells, each.fit().edf)))
    assert seen == [(grid.cells, pytest.approx(grid.edf)) for grid in finer.grids[:2]]
    assert finer.with_cells(16).fit().edf == seen[0][1]
    assert len(finer.with_cells(16).grids) == 3
    assert model.with_cells(128).fit().edf == pytest.approx(sv.Multigrid(X, Y, cells=128).fit().edf, rel=1e-6)
    assert model.cells < 128

    def cancel(stage, fraction):
        if "32 cells" in stage:
            raise Cancelled

    with pytest.raises(Cancelled):
        sv.Multigrid(X, Y, progress=cancel)


@pytest.mark.parametrize("dimension", [1, 2])
def test_mingcv_finds_the_minimum_of_v(dimension):
    y = Y if dimension == 2 else np.sin(7 * X[:, 0]) + Y - SAMPLE["truth"]
    model = sv.Multigrid(X[:500, :dimension], y[:500], solver="mingcv")
    fit, best = model.fit(), model.fit(log10_nlam=model.level.best)
    assert model.grids[-1].solver == "MINGCV"
    assert fit.log10_nlam == pytest.approx(best.log10_nlam, abs=0.3)
    assert rms(fit.fitted - best.fitted) < 0.01
    assert fit.rss == pytest.approx(np.sum(fit.residuals**2))


@pytest.mark.parametrize("dimension", [1, 2])
@pytest.mark.parametrize("solver", ["multigrid", "mingcv"])
def test_flat_responses_end_at_once(dimension, solver):
    x = X[:, :dimension]
    for y in (np.full(2000, 3.0), 2 - x[:, 0]):
        model = sv.Multigrid(x, y, solver=solver)
        assert len(model.grids) <= 2
        assert_close(model.fit().predict(x), y, 1e-12)
        assert model.fit().sigma < 1e-100


@pytest.mark.parametrize("dimension", [1, 2])
def test_noise_free_data_are_all_but_interpolated(dimension):
    x = X[:500, :dimension]
    y = simulated.franke_function(x[:, 0], x[:, -1])
    fit = sv.Multigrid(x, y).fit()
    assert rms(fit.residuals) < 1e-4
    assert np.isfinite([fit.gcv, fit.gml, fit.sigma, *fit.leverage]).all()


def test_a_narrow_box_is_fitted_until_it_is_too_narrow():
    x = X[:400] * [1, 0.01]
    fit = sv.Multigrid(x, Y[:400]).fit()
    assert rms(fit.fitted - sv.ThinPlate(x, Y[:400]).fit(lam=fit.lam).fitted) < 0.05 * Y.std()


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (X * [1, 1e-6], {}, "too narrow.*scale them"),
        (np.c_[X[:, 0], 0.3 * X[:, 0] + 0.1], {}, "lie on a line"),
        (np.c_[X, Y], {}, "one or two predictors"),
        (X, {"cells": 100}, "8, 16, 32, 64, 128, 256, 512"),
        (X, {"solver": "mingcv", "cells": 128}, "8, 16, 32, 64\\."),
        (X, {"solver": "mingcv", "covariates": Y}, "no covariates"),
        (X, {"covariates": X.sum(axis=1)}, "collinear"),
    ],
)
def test_bad_input_is_refused(x, options, message):
    with pytest.raises(sv.InputError, match=message):
        sv.Multigrid(x, Y, **options)
