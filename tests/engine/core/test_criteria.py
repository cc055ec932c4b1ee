"""The criteria on standard problems. The fixed figures agree with the R packages gss and mgcv."""

import numpy as np
import pytest
from pytest import approx

from engine.core.choice import Rule
from engine.core.errors import InputError
from engine.core.search import find_minima
from engine.splines.thin_plate import PartialSpline, ThinPlate
from tests.engine.checks import notes_of
from tests.engine.recipes import franke, hump, noise


@pytest.fixture(scope="module")
def model():
    x, truth = hump()
    return ThinPlate(x, truth + 0.2 * noise(100), truth=truth)


def covered(fit):
    """Whether each row's 95% interval holds the truth."""
    return np.abs(fit.fitted - fit.model.truth) <= 1.96 * fit.sigma * np.sqrt(fit.leverage)


@pytest.mark.parametrize(
    ("criterion", "log10_nlam", "edf", "score", "variance", "value", "error"),
    [
        ("gcv", -2.53884, 11.9819, 0.038239, 0.033657, -0.4075, 0.060821),
        ("gml", -2.31421, 10.6508, 0.043741, 0.034306, -0.4189, 0.057560),
        ("ubr", -2.39658, 11.1190, 0.039152, None, -0.4144, 0.063645),
    ],
)
def test_choices_on_the_hump(model, criterion, log10_nlam, edf, score, variance, value, error):
    fit = model.fit(criterion, sigma=0.2)
    assert model.y[:3] == approx([0.0913, -0.5488, -0.6893], abs=1e-4)
    assert (fit.log10_nlam, fit.edf) == approx((log10_nlam, edf), abs=1e-3)
    assert model.score(Rule(criterion, sigma=0.2), np.array([fit.log10_nlam]))[0] == approx(score, abs=1e-6)
    assert fit.sigma**2 == approx(variance or 0.2**2, abs=1e-4)
    assert fit.predict(0.777)[0] == approx(value, abs=1e-4)
    assert fit.standard_error(0.777)[0] == approx(error, abs=1e-4)


def test_other_figures_on_the_hump(model):
    assert model.fit("ocv").log10_nlam == approx(-2.5299, abs=1e-3)
    assert model.curve().minima["risk"][0].log10_nlam == approx(-2.5122, abs=1e-3)
    discrepancy = model.fit("discrepancy", sigma=0.2)
    assert discrepancy.log10_nlam == approx(-1.0874, abs=1e-3)
    assert round(discrepancy.edf, 2) == 5.76
    assert discrepancy.rss / 100 == approx(0.2**2, rel=1e-9)
    assert model.fit(log10_nlam=-20).gcv == approx(0.089703, abs=1e-6)
    assert model.fit(log10_nlam=20).gcv == approx(0.106857, abs=1e-6)
    assert model.fit().leverage[[0, 49]] == approx([0.3557, 0.1099], abs=1e-4)


def test_choices_on_frankes_surface():
    x, truth = franke()
    y = truth + 0.03 * noise(169)
    model = ThinPlate(x, y, truth=truth)
    gcv, gml, smoother = model.fit("gcv"), model.fit("gml"), ThinPlate(x, y, order=3).fit()
    assert (gcv.log10_nlam, gml.log10_nlam) == approx((-3.5337, -4.2068), abs=1e-3)
    assert [round(fit.edf, 2) for fit in (gcv, gml, smoother)] == [87.47, 133.24, 55.17]
    assert (gcv.gcv, smoother.gcv) == approx((0.00117631, 0.00117248), abs=1e-8)
    assert (covered(gcv).sum(), covered(gml).sum()) == (165, 139)


@pytest.mark.slow
def test_efficiency_and_coverage_over_many_draws(model):
    random, outcomes = np.random.default_rng(0), []
    for _ in range(1000):
        draw = model.with_response(model.truth + 0.2 * random.standard_normal(100), model.truth)
        least, gcv = draw.curve().minima["risk"][0].value, draw.fit()
        outcomes.append(
            (gcv.risk / least, draw.fit("discrepancy", sigma=0.2).risk / least, covered(gcv).mean())
        )
    by_gcv, by_discrepancy, coverage = np.transpose(outcomes)
    assert 1 <= np.median(by_gcv) < 1.15
    assert np.median(by_discrepancy) > 1.35
    assert 0.93 < coverage.mean() < 0.97


@pytest.mark.slow
def test_how_often_gcv_finds_nothing_in_pure_noise():
    draws = np.random.default_rng(0).standard_normal((4000, 100))
    model = ThinPlate(np.arange(1, 101) / 100, draws[0])
    limits = [model.with_response(y).minima(Rule("gcv"))[0].limit for y in draws]
    assert limits.count("upper") / len(draws) == approx(0.585, abs=0.03)


def test_a_cost_factor_minimises_the_inflated_score(model):
    fit, curve = model.fit(cost=1.4), model.curve()
    usable = 1.4 * curve.edf < 100
    inflated = curve.gcv[usable] * ((100 - curve.edf[usable]) / (100 - 1.4 * curve.edf[usable])) ** 2
    assert fit.log10_nlam == approx(curve.log10_nlam[usable][np.argmin(inflated)], abs=0.04)
    assert fit.edf < model.fit().edf
    assert np.isinf(model.score(Rule("gcv", cost=1.4), curve.log10_nlam[~usable])).all()


@pytest.mark.parametrize("edf", [2, 2.5, 30, 99.9, 100])
def test_a_fit_by_edf(model, edf):
    assert model.fit(edf=edf).edf == approx(edf, abs=1e-4 if edf in (2, 100) else 1e-9)


@pytest.mark.parametrize(("sigma", "limit"), [(5, "upper"), (0.01, "lower")])
def test_discrepancy_without_a_root_stops_at_a_limit(model, sigma, limit):
    fit = ThinPlate(np.round(hump()[0], 1), model.y).fit("discrepancy", sigma=sigma)
    assert fit.limit == limit
    assert "Discrepancy" in notes_of(fit)[f"{limit}_limit"]


def test_leave_one_out_is_refused_when_a_row_has_a_term_to_itself(model):
    partial = PartialSpline(hump()[0], model.y, np.arange(100) == 7)
    with pytest.raises(InputError, match="Choose GCV or GML"):
        partial.fit("ocv")
    assert partial.fit().studentized_residuals[7] == partial.fit().influence[7] == 0


def test_the_search_lists_every_dip_lowest_first():
    minima = find_minima(lambda t: 3 + np.cos(t) - 0.01 * t, 0, 15)
    assert [minimum.limit for minimum in minima] == [None, None, "upper"]
    assert [minimum.log10_nlam for minimum in minima[:2]] == approx(
        np.pi * np.array([3, 1]) + np.arcsin(0.01)
    )


def test_a_flat_criterion_chooses_the_smoothest_fit():
    assert [minimum.limit for minimum in find_minima(np.ones_like, -5, 5)] == ["upper"]
