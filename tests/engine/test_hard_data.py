"""Data at the edge of what floating point allows. A RuntimeWarning fails any test here."""

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import make_smoothing_spline

from engine.linear.ridge import Ridge
from engine.splines.thin_plate import PartialSpline, ThinPlate
from tests.engine.checks import assert_close, assert_sound, notes_of
from tests.engine.recipes import noise, sine, surface

X, Y = sine()
SITES, HEIGHTS = surface(100)
ROW_30 = np.arange(100) == 30

HARD = {
    "zero response": (ThinPlate, X, 0 * Y, {}),
    "no noise": (ThinPlate, X, np.sin(6 * X), {}),
    "no noise, replicates": (ThinPlate, X.round(1), np.sin(6 * X.round(1)), {}),
    "no noise, ridge": (Ridge, SITES, SITES @ [1, 2], {}),
    "highest order": (ThinPlate, X, Y, {"order": 8}),
    "far-off site": (ThinPlate, np.where(ROW_30, 9999, X), Y, {}),
    "six decades of x": (ThinPlate, 10 ** (6 * X), Y, {}),
    "unequal axes": (ThinPlate, SITES * [1, 1e6], HEIGHTS, {}),
    "close pairs": (ThinPlate, np.r_[X, X + 1e-6], np.r_[Y, -Y], {}),
    "one heavy row": (ThinPlate, X, Y, {"weights": np.where(ROW_30, 1e8, 1)}),
    "one light row": (ThinPlate, X, Y, {"weights": np.where(ROW_30, 1e-15, 1)}),
    "all tiny": (ThinPlate, SITES * 1e-38, HEIGHTS * 1e-49, {"weights": np.full(100, 1e-49)}),
    "all huge": (ThinPlate, SITES * 1e39, HEIGHTS * 1e49, {"weights": np.full(100, 1e49)}),
    "all tiny, ridge": (
        Ridge,
        SITES * 1e-49,
        HEIGHTS * 1e-49,
        {"weights": np.full(100, 1e-49), "scale": "none"},
    ),
    "all huge, ridge": (
        Ridge,
        SITES * 1e49,
        HEIGHTS * 1e49,
        {"weights": np.full(100, 1e49), "scale": "none"},
    ),
    "three rows, ridge": (Ridge, SITES[:3], Y[:3], {}),
    "three rows": (ThinPlate, X[:3], Y[:3], {"order": 1}),
    "four rows": (ThinPlate, X[:4], Y[:4], {}),
    "five rows, surface": (ThinPlate, SITES[:5], Y[:5], {}),
    "four predictors": (ThinPlate, *surface(100, 4), {}),
    "five predictors": (ThinPlate, *surface(100, 5), {}),
}


@pytest.mark.parametrize("name", HARD)
def test_every_choice_of_lambda_gives_a_sound_fit(name):
    constructor, x, y, options = HARD[name]
    model = constructor(x, y, truth=y, **options)
    curve = model.curve()
    assert np.isfinite([curve.edf, curve.gcv, curve.gml, curve.risk]).all()
    fits = [model.fit(criterion, sigma=0.1) for criterion in model.criteria] + [model.fit(cost=1.4)]
    fits += [model.fit(log10_nlam=t + shift) for t in curve.log10_nlam[[0, -1]] for shift in (-50, 0, 50)]
    for fit in fits:
        assert_sound(fit, np.r_[x, 1.1 * x])


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.slow
def test_two_thousand_random_points_on_a_line(order):
    x = np.sort(np.random.default_rng(0).random(2000))
    truth = np.sin(2 * np.pi * x)
    model = ThinPlate(x, truth + 0.3 * noise(2000), order=order, truth=truth)
    for fit in (model.fit("gcv"), model.fit("gml")):
        assert fit.limit is None and fit.truncation.safe and fit.risk < 0.002
        assert_close(fit.predict(x), fit.fitted, 1e-6)
        assert_close(fit.standard_error(x), fit.sigma * np.sqrt(fit.leverage), 1e-5)
    assert_sound(model.fit(log10_nlam=model.curve().log10_nlam[0]), x[:50])


def test_the_cubic_spline_agrees_with_scipy():
    x, y = sine(500)
    fit = ThinPlate(x, y).fit()
    assert_close(fit.fitted, make_smoothing_spline(x, y, lam=500 * fit.lam)(x), 1e-7)


@pytest.mark.parametrize("offset", [1.7e9, 1.7e12])
def test_an_offset_the_size_of_unix_time_costs_no_accuracy(offset):
    ticks, other = np.arange(100.0), np.round(100 * noise(100, seed=2))
    for build in (
        lambda shift: ThinPlate(ticks + shift, Y),
        lambda shift: ThinPlate(np.c_[ticks, other] + shift, Y, order=3),
        lambda shift: PartialSpline(ticks + shift, Y, other + shift),
        lambda shift: Ridge(np.c_[ticks, other] + shift, Y),
    ):
        assert_close(build(offset).fit().fitted, build(0).fit().fitted, 1e-6)
    assert ThinPlate(X, Y + 1.7e9).fit().edf == approx(ThinPlate(X, Y).fit().edf, abs=1e-3)


def test_a_million_rows_on_a_hundred_sites():
    random = np.random.default_rng(0)
    index = random.integers(100, size=1_000_000)
    y = HEIGHTS[index] + random.standard_normal(len(index))
    model, counts = ThinPlate(SITES[index], y), np.bincount(index)
    fit = model.fit()
    means = ThinPlate(SITES, np.bincount(index, y) / counts, weights=counts).fit(log10_nlam=fit.log10_nlam)
    assert_close(fit.fitted, means.fitted[index], 1e-9)
    assert_close(fit.leverage, (means.leverage / counts)[index], 1e-9)
    assert fit.sigma == approx(1, abs=0.005)
    for plane in (np.full(100, 0.1), SITES @ [0.3, 0.7]):
        assert model.with_response(plane[index]).fit().limit == "upper"


def test_noise_free_data_are_interpolated_and_the_user_is_told():
    fit = ThinPlate(X, np.sin(6 * X)).fit()
    assert notes_of(fit)["lower_limit"].endswith("interpolation.")
    assert_close(fit.predict(X[:-1] + 0.005), np.sin(6 * (X[:-1] + 0.005)), 1e-4)


def test_a_search_cut_short_by_rounding_says_so():
    notes = notes_of(ThinPlate(np.where(ROW_30, 9999, X), Y).fit())
    assert "rounding error" in notes["lower_limit"] and "far-off" in notes["lower_limit"]


def test_standard_errors_at_the_sites_survive_a_vanishing_lambda():
    x = np.repeat(SITES, 2, axis=0)
    fit = ThinPlate(x, noise(200)).fit(lam=1e-30)
    assert_close(fit.standard_error(x), np.full(200, fit.sigma / np.sqrt(2)), 1e-8)


def test_near_replicates_merge_whatever_sorts_between_them():
    exact = np.r_[SITES, [[0.5, 0.2], [0.5, 0.9], [0.5, 0.2]]]
    near = exact + np.r_[np.zeros((101, 2)), [[1e-9, 0], [2e-9, 0]]]
    y = np.r_[HEIGHTS, 0, 1, 2]
    fit = ThinPlate(near, y).fit()
    assert "102 distinct sites. Points closer than" in notes_of(fit)["replicates"]
    assert_close(fit.fitted, ThinPlate(exact, y).fit().fitted, 1e-6)


@pytest.mark.parametrize(("gap", "sites"), [(1e-7, 100), (2e-7, 101)])
def test_the_threshold_for_near_replicates(gap, sites):
    assert len(ThinPlate(np.r_[X, X[50] + gap], np.r_[Y, 0]).solver.sites.points) == sites


def test_ridge_names_the_columns_it_cannot_use():
    constant = Ridge(np.c_[SITES, np.full(100, 0.1)], HEIGHTS).fit()
    assert "x3" in notes_of(constant)["constant_column"]
    assert_close(constant.coefficients, np.r_[Ridge(SITES, HEIGHTS).fit().coefficients, 0], 1e-6)
    assert "x1" in notes_of(Ridge(SITES * [1e-9, 1e9], HEIGHTS, scale="none").fit())["unequal_scales"]
    assert "unequal_scales" not in notes_of(Ridge(SITES * [1e-9, 1e9], HEIGHTS).fit())
