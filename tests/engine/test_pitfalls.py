"""Inputs that commonly mislead smoothing software."""

import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest
from pytest import approx

from engine.core.errors import InputError, TooLargeError
from engine.linear.ridge import Ridge
from engine.splines.thin_plate import PartialSpline, ThinPlate
from tests.engine.checks import assert_close, notes_of
from tests.engine.recipes import noise, sine, surface


@contextmanager
def memory_below(megabytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("factor", [1e-6, 1e-2, 1e4, 1e6])
def test_the_range_of_lambda_follows_the_units(factor):
    x, y = sine()
    fit, model = ThinPlate(x, y).fit(), ThinPlate(factor * x, y)
    assert_close(model.fit().fitted, fit.fitted, 1e-6)
    assert_close(model.fit().edf, fit.edf, 1e-6)
    assert_close(model.fit().lam, fit.lam * factor**3, 1e-5)
    assert model.curve().edf[0] > 99 and model.curve().edf[-1] < 2.05


def test_a_minimum_far_up_or_at_the_upper_limit():
    random = np.random.default_rng(0)
    x = random.standard_normal((200, 100))
    model = Ridge(x, x @ random.normal(0, 0.05, 100) + random.standard_normal(200))
    assert model.fit().limit is None and 2.3 < model.fit().log10_nlam < 3.7
    fits = [model.with_response(noise(200, seed)).fit() for seed in range(10)]
    assert any(fit.limit == "upper" for fit in fits)
    for fit in fits:
        assert fit.gcv <= fit.model.fit(log10_nlam=15).gcv * (1 + 1e-5)
        assert ("null-space fit" in notes_of(fit).get("upper_limit", "")) == (fit.limit == "upper")


def test_the_lower_of_two_minima_is_chosen_and_the_other_listed():
    x = np.linspace(0, 1, 200)
    model = ThinPlate(x, np.sin(2 * np.pi * x) + 0.3 * np.sin(40 * np.pi * x) + 0.2 * noise(200))
    best, other = model.curve().minima["gcv"][:2]
    assert (best.log10_nlam, other.log10_nlam) == approx((-6.8, -2.6), abs=0.3)
    assert model.fit().log10_nlam == best.log10_nlam
    assert f"edf {model.edf_at(other.log10_nlam):.1f}" in notes_of(model.fit())["other_minima"]


def test_correlated_noise_draws_a_warning():
    x, y = sine()
    model, lags = ThinPlate(x, y), np.abs(np.arange(100)[:, None] - np.arange(100))
    mixer = 0.3 * np.linalg.cholesky(0.6**lags)
    draws = [model.with_response(np.sin(2 * np.pi * x) + mixer @ noise(100, seed)) for seed in range(20)]
    assert np.median([draw.fit("gcv").edf for draw in draws]) > 35
    assert np.median([draw.fit("gml").edf for draw in draws]) < 20
    assert sum("correlated_noise" in notes_of(draw.fit()) for draw in draws) > 10
    assert "correlated errors" in notes_of(model.fit(edf=91))["near_interpolation"]
    assert model.fit().notes == model.fit(edf=89).notes == ()


def test_the_intercept_counts_when_columns_outnumber_rows():
    x = np.random.default_rng(0).standard_normal((30, 100))
    y = x[:, 0] + noise(30)
    roughest = Ridge(x, y, scale="none").fit(log10_nlam=-12)
    left, values, _ = np.linalg.svd(x - x.mean(axis=0), full_matrices=False)
    rotated, eigenvalues = y @ left[:, :29], values[:29] ** 2
    assert roughest.edf == approx(30)
    assert roughest.gcv == approx(30 * np.sum((rotated / eigenvalues) ** 2) / np.sum(1 / eigenvalues) ** 2)


@pytest.mark.parametrize("criterion", ["gcv", "gml"])
def test_a_printed_lambda_reads_back(criterion):
    fit = ThinPlate(*sine()).fit(criterion)
    again = ThinPlate(*sine()).fit(lam=float(repr(fit.lam)))
    assert fit.log10_nlam == approx(np.log10(100 * fit.lam), abs=1e-12)
    assert (again.edf, again.gcv, again.sigma) == approx((fit.edf, fit.gcv, fit.sigma), rel=1e-12)


@pytest.mark.parametrize(
    ("x", "sites"),
    [(np.repeat(np.linspace(0, 1, 25), 4)[:, None], 25), (surface(30)[0][np.arange(33) % 30], 30)],
)
def test_repeated_sites_need_no_preparation(x, sites):
    n = len(x)
    fit = ThinPlate(x, np.sin(6 * x[:, 0]) + 0.3 * noise(n)).fit()
    assert notes_of(fit)["replicates"] == f"{n} observations at {sites} distinct sites."
    assert fit.fitted.shape == fit.residuals.shape == fit.leverage.shape == (n,)
    assert fit.gcv == approx(n * np.sum(fit.residuals**2) / (n - fit.leverage.sum()) ** 2)


@pytest.mark.parametrize(("slope", "offset"), [(0, 0), (0.3, 0), (0.3, 5e6)])
def test_sites_on_a_line_are_refused(slope, offset):
    x, y = sine()
    with pytest.raises(InputError, match=r"on a line.*1-D"):
        ThinPlate(np.c_[x, slope * x + 0.1] + offset, y)


def test_sites_nearly_on_a_line_draw_a_warning():
    x, y = sine()
    assert (
        "on a line" in notes_of(ThinPlate(np.c_[x, np.round(0.3 * x + 0.1, 5)], y).fit())["nearly_collinear"]
    )


@pytest.mark.parametrize(("sites", "estimate"), [(200_000, "320.0 GB"), (6001, "0.3 GB")])
def test_too_many_sites_are_refused_before_allocating(sites, estimate):
    x, y = surface(sites)
    with memory_below(60), pytest.raises(TooLargeError, match=f"{sites:,} distinct sites.*{estimate}"):
        ThinPlate(x, y)


def test_too_large_a_ridge_design_is_refused_before_it_is_copied():
    with memory_below(1), pytest.raises(TooLargeError, match="fewer rows"):
        Ridge(np.broadcast_to(1.0, (100_000, 2001)), np.broadcast_to(1.0, 100_000))


@pytest.mark.slow
def test_a_large_grid_is_evaluated_in_blocks():
    fit, axis = ThinPlate(*surface(300)).fit(), np.linspace(0, 1, 1000)
    grid = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    # The whole kernel would take 2,400 MB for the grid, and 240 MB for a tenth of it.
    with memory_below(120):
        values, errors = fit.predict(grid), fit.standard_error(grid[::10])
    assert_close(values[::9990], fit.predict(grid[::9990]), 1e-12)
    assert_close(errors[::999], fit.standard_error(grid[::9990]), 1e-9)


def test_a_map_holds_the_covariate_at_a_stated_value():
    (x, y), elevation = surface(100), noise(100)
    fit, grid = PartialSpline(x, y + 2 * elevation, elevation).fit(), surface(20, seed=1)[0]
    assert abs(fit.coefficients[0] - 2) < 3 * fit.coefficient_errors[0] < 0.05
    assert_close(
        fit.predict(grid, [[1.5]]) - fit.predict(grid, 0), np.full(20, 1.5 * fit.coefficients[0]), 1e-12
    )
    with pytest.raises(InputError, match="Give their values"):
        fit.predict(grid)
