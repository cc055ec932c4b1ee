from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import PPoly, make_smoothing_spline

import splineviz as sv
from engine.core.answers.turning_points import turning_points

X = np.linspace(0, 1, 150)
NOISE = np.random.default_rng(0).standard_normal(150)
WAVE = np.sin(2 * np.pi * X) + 0.1 * NOISE


def found(fit, grid=X, **options):
    return turning_points(fit, grid, fit.model.derivative_probe(grid).mean(fit), **options)


def test_they_are_the_roots_of_scipy_s_derivative():
    spline = make_smoothing_spline(X, NOISE, lam=1e-4)
    roots = PPoly.from_spline(spline.derivative()).roots(extrapolate=False)
    points = found(sv.ThinPlate(X, NOISE).fit(log10_nlam=-4), np.linspace(0, 1, 700))
    assert len(roots) > 8
    assert_allclose([each.place for each in points], roots, atol=1e-9)
    assert_allclose([each.height for each in points], spline(roots), atol=1e-8)
    assert [each.is_peak for each in points] == list(spline(roots, 2) < 0)


def test_the_hundreds_of_peaks_of_a_long_spectrum():
    x = np.linspace(0, 200, 20_000)
    y = np.sin(2 * np.pi * x) + 0.05 * np.random.default_rng(1).standard_normal(len(x))
    points = found(sv.ThinPlate(x, y).fit(), np.linspace(0, 200, 2000))
    misses = np.array([each.place for each in points]) - (0.25 + np.arange(400) / 2)
    assert np.abs(misses).max() < 0.03
    assert np.mean(np.abs(misses) < 1.96 * np.array([each.place_error for each in points])) > 0.93


def test_multigrid_has_the_exact_spline_s_places_and_errors():
    exact, gridded = (found(each(X, WAVE).fit(log10_nlam=-3)) for each in (sv.ThinPlate, sv.Multigrid))
    assert_allclose([each.place for each in gridded], [each.place for each in exact], atol=1e-3)
    assert_allclose([each.place_error for each in gridded], [each.place_error for each in exact], rtol=0.05)


def test_heights_are_at_the_covariates_given_or_at_their_means():
    covariate = 5 + np.cos(90 * X)
    fit = sv.PartialSpline(X, WAVE + 2 * covariate, covariate).fit()
    assert_allclose([each.height for each in found(fit)], [11, 9], atol=0.1)
    assert_allclose([each.height for each in found(fit, covariates=[[0]])], [1, -1], atol=0.2)


def test_a_break_is_not_a_peak_but_a_peak_beside_it_is():
    assert found(sv.Jump(X, 0.01 * NOISE - np.abs(X - 0.5), kind="kink", at=0.5).fit()) == []
    stepped = sv.Jump(X, WAVE - 3 * (X > 0.3), at=0.3).fit()
    assert_allclose([each.place for each in found(stepped, np.linspace(0, 1, 6))], [0.25, 0.75], atol=0.04)


def test_a_stretch_that_a_constraint_holds_flat_has_none():
    monotone = sv.Constrained(X, WAVE, shape="decreasing").fit(log10_nlam=-4)
    assert found(monotone) == []
    assert len(found(monotone.unconstrained)) >= 2
    (trough,) = found(sv.Constrained(X, WAVE, upper=0.5).fit(log10_nlam=-3))
    assert (trough.is_peak, trough.place_error) == (False, None)
    assert trough.place == pytest.approx(0.75, abs=0.03)


@pytest.mark.parametrize(
    "constructor",
    [sv.ThinPlate, sv.Multigrid, partial(sv.Periodic, period=1.1), partial(sv.Generalized, family="poisson")],
)
@pytest.mark.parametrize("place", [-6, -2])
def test_a_constant_has_none(constructor, place):
    assert found(constructor(X, np.full(150, 7.0)).fit(log10_nlam=place)) == []


def test_what_is_not_a_curve_on_a_sorted_grid_is_refused():
    with pytest.raises(sv.InputError, match="increasing order"):
        found(sv.ThinPlate(X, WAVE).fit(), X[::-1])
    with pytest.raises(sv.InputError, match="one predictor"):
        turning_points(sv.ThinPlate(np.c_[X, NOISE], WAVE).fit(), X, X)
