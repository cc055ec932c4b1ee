import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import splineviz as sv
from engine.splines.long_curve import solution
from engine.splines.long_curve.model import LongCurve
from tests.engine.splines.kalman import kalman_spline

NOISE = 0.2


def sites_of(kind, n, random):
    even = np.arange(n) / n
    clusters = random.random(8)[random.integers(8, size=n)] + random.normal(size=n) * 10 ** random.choice(
        [-7, -4, -2.0], n
    )
    return np.sort(
        {
            "even": even,
            "random": random.random(n),
            "clustered": clusters,
            "decades": 10 ** (6 * even - 6),
            "far_point": np.append(even[1:] / 1000, 1),
            "replicates": random.integers(n // 3, size=n) / (n // 3),
        }[kind]
    )


def codes(fit):
    return {note.code for note in fit.notes}


@pytest.fixture(scope="module")
def both():
    """Replicates, weights, a large offset, and covariates that vary within sites."""
    random = np.random.default_rng(0)
    x = 1000 + np.round(30 * random.random(700), 2)
    covariates = random.normal(size=(700, 2)) + np.sin(x)[:, None]
    truth = np.sin(x) + covariates @ [1, -2]
    given = x, truth + NOISE * random.normal(size=700), covariates
    options = {"weights": random.uniform(0.3, 3, 700), "truth": truth}
    return sv.PartialSpline(*given, **options), LongCurve(*given, **options)


@pytest.mark.parametrize("place", [-4, -1.5, 0.5, 3, 7])
@pytest.mark.parametrize("stretch", [100, solution.STRETCH])
def test_it_is_the_dense_spline(both, place, stretch, monkeypatch):
    monkeypatch.setattr(solution, "STRETCH", stretch)
    dense, long = (model.fit(log10_nlam=place) for model in both)
    for name in ("edf", "rss", "gcv", "gml", "risk", "roughness", "coefficients", "coefficient_errors"):
        assert_allclose(getattr(long, name), getattr(dense, name), rtol=1e-4, err_msg=name)
    assert_allclose(long.leverage, dense.leverage, rtol=1e-3)
    assert_allclose(long.fitted, dense.fitted, atol=1e-3 * NOISE, rtol=0)
    new = np.linspace(998, 1032, 77), [[1, 1]]
    assert_allclose(long.predict(*new), dense.predict(*new), atol=1e-3 * NOISE, rtol=0)
    assert_allclose(long.standard_error(*new), dense.standard_error(*new), rtol=1e-4)


@pytest.mark.parametrize(
    "way",
    [
        *({"criterion": name, "sigma": 0.25} for name in LongCurve.criteria),
        {"cost": 1.4},
        {"edf": 40},
        {"rss": 50},
    ],
    ids=str,
)
def test_it_chooses_as_the_dense_spline_does(both, way):
    dense, long = (model.fit(**way) for model in both)
    assert long.log10_nlam == pytest.approx(dense.log10_nlam, abs=0.01)
    assert long.sigma == pytest.approx(dense.sigma, rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "n"),
    [
        pytest.param("random", 200_000, marks=pytest.mark.slow),
        *((kind, 15_000) for kind in ("even", "clustered", "decades", "far_point")),
        ("replicates", 24_000),
    ],
)
def test_it_agrees_with_a_kalman_smoother_at_small_middling_and_large_lambda(kind, n):
    random = np.random.default_rng(1)
    x, weights = sites_of(kind, n, random), random.uniform(0.5, 2, n)
    y = np.sin(12 * x) + np.sin(900 * x) / 2 + NOISE * random.normal(size=n) / np.sqrt(weights)
    shuffled = random.permutation(n)
    model = sv.ThinPlate(x[shuffled], y[shuffled], weights=weights[shuffled])
    assert isinstance(model.solver, LongCurve) and isinstance(model, sv.ThinPlate)
    for place in (-14, -7, 0):
        fit, (fitted, leverage) = model.fit(log10_nlam=place), kalman_spline(x, y, weights, 10.0**place)
        assert_allclose(fit.fitted, fitted[shuffled], atol=1e-3 * NOISE, rtol=0)
        assert fit.edf == pytest.approx(leverage.sum(), rel=2e-4)
        assert fit.rss == pytest.approx(weights @ (y - fitted) ** 2, rel=1e-4)
        assert_allclose(fit.leverage, leverage[shuffled], rtol=5e-3, atol=1e-8)


@pytest.mark.parametrize("period", [4, 9, 60])
def test_a_scan_that_ends_early_misses_no_fine_signal(period):
    random, x = np.random.default_rng(period), np.arange(52_000.0)
    truth = np.sin(x / 5000) + 0.5 * np.sin(2 * np.pi * x / period)
    fit = sv.ThinPlate(x, truth + 0.05 * random.normal(size=len(x))).fit()
    assert np.std(fit.fitted - truth) < 0.055


def test_units_and_weights_only_move_lambda():
    random = np.random.default_rng(2)
    x = random.random(7000)
    y = np.sin(9 * x) + NOISE * random.normal(size=7000)
    plain = sv.ThinPlate(x, y).fit()
    moved = sv.ThinPlate(1e9 + 3e7 * x, 1e5 + y / 1e3, weights=np.full(7000, 40.0)).fit()
    assert moved.lam == pytest.approx(plain.lam * 40 * 3e7**3, rel=0.01)
    assert_allclose(1e3 * (moved.fitted - 1e5), plain.fitted, atol=1e-3 * NOISE)
    assert_allclose(pickle.loads(pickle.dumps(plain)).predict([0.5]), plain.predict([0.5]))


def test_the_limits_are_announced():
    x = np.linspace(0, 1, 7000)
    model = sv.ThinPlate(x, 3 + 2 * x)
    assert "upper_limit" in codes(model.fit())
    assert_allclose(model.fit().predict([2.0]), 7)
    exact = model.with_response(np.sin(300 * x)).fit()
    assert {"lower_limit", "near_interpolation"} <= codes(exact)
    assert_allclose(exact.predict([0.50001]), np.sin(300 * 0.50001), atol=1e-6)


def test_only_a_cubic_curve_past_the_dense_limit_is_long():
    x = np.linspace(0, 1, 7000)
    y, covariate = np.cos(1e6 * x), np.sin(1e5 * x)
    assert not isinstance(sv.ThinPlate(np.round(x, 2), y).solver, LongCurve)
    assert not isinstance(sv.ThinPlate(x, y, knots=20).solver, LongCurve)
    partial = sv.PartialSpline(x=x, y=y + 3 * covariate, covariates=covariate, order=2, scale="range")
    assert isinstance(partial, sv.PartialSpline) and partial.fit().coefficients == pytest.approx(
        [3], abs=0.02
    )
    with pytest.raises(sv.InputError, match="Use order 2"):
        sv.ThinPlate(x, y, order=3)
    with pytest.raises(sv.InputError, match="on knots"):
        partial.null_test()
    with pytest.raises(sv.InputError, match="limit is 5,000,000"):
        sv.ThinPlate(np.arange(5_000_001.0), np.zeros(5_000_001))


def test_the_quick_search_on_many_sites_finds_the_true_minimum():
    random = np.random.default_rng(3)
    x = random.random(120_000)
    model = sv.ThinPlate(x, np.sin(3000 * x**2) + NOISE * random.normal(size=len(x)))
    for criterion in ("gcv", "gml"):
        chosen = model.fit(criterion)
        for step in (-0.1, 0.1):
            assert getattr(model.fit(log10_nlam=chosen.log10_nlam + step), criterion) > getattr(
                chosen, criterion
            )


def test_one_far_site_does_not_merge_the_others_and_clean_data_draw_no_warning():
    random = np.random.default_rng(4)
    x = np.append(random.random(50_000), 9999)
    fit = sv.ThinPlate(x, np.sin(6 * x) + NOISE * random.normal(size=len(x))).fit()
    assert np.std(fit.fitted - np.sin(6 * x)) < 0.01 and not any(note.warning for note in fit.notes)
