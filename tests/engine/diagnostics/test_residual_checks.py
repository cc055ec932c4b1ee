"""Reference values are R's ``rstandard``, ``acf`` and ``qqnorm``, for straight lines: splines at a very large λ."""

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

import splineviz as sv
from engine.diagnostics import residual_checks as checks
from tests import examples


def straight(model):
    return model.fit(log10_nlam=model.curve().log10_nlam[-1] + 8)


def every_residual(fit):
    return checks.standard_residuals(fit, np.arange(fit.n))


def correlations(x, residuals):
    series = checks.Lags(x)
    return series.correlations(residuals[series.rows])


def test_weighted_residuals_and_their_autocorrelation_are_those_of_r():
    nile = examples.table("nile")
    year = nile["year"].to_numpy(float)
    weighted = straight(sv.ThinPlate(year, nile["flow"], weights=1 + np.arange(1, 101) % 4))
    expected = [0.5082359159, 0.9370093890, -0.5580093637, 0.7602176168]
    assert every_residual(weighted)[:4] == pytest.approx(expected, abs=1e-7)
    found = correlations(year, every_residual(straight(sv.ThinPlate(year, nile["flow"]))))
    assert len(found) == 20
    assert found[[0, 1, 2, 19]] == pytest.approx([0.37418767, 0.24859806, 0.18536455, 0.00054366], abs=1e-7)


def test_a_quasi_family_has_the_deviance_residuals_of_r():
    counts = examples.table("discoveries")
    fit = straight(sv.Generalized(counts["year"], counts["count"], "quasipoisson"))
    assert checks.residual_kind(fit) == "deviance"
    # R's dispersion is Pearson's, without Fletcher's correction.
    found = every_residual(fit) * np.sqrt(fit.dispersion / 1.541412716)
    assert found[:4] == pytest.approx([0.3990266, -0.4201462, -2.3127988, -0.8847308], abs=1e-5)


@pytest.mark.parametrize("model", [sv.ThinPlate, sv.Multigrid])
def test_a_few_rows_of_a_large_fit_are_studentised_as_all_are(model):
    random = np.random.default_rng(0)
    x, weights = random.random(8000), random.uniform(0.1, 10, 8000)
    fit = model(x, np.sin(6 * x) + random.normal(size=8000) / np.sqrt(weights), weights=weights).fit()
    rows = np.arange(0, 8000, 7)
    found = checks.standard_residuals(fit, rows)
    assert "residuals" not in vars(fit)
    assert found == pytest.approx(fit.studentized_residuals[rows])
    assert stats.kstest(found, "norm").pvalue > 0.05


@pytest.mark.parametrize("family", ["0/1", "successes", "counts"])
def test_quantile_residuals_lie_in_their_own_step_of_the_distribution_and_are_normal(family):
    random = np.random.default_rng(1)
    x, sizes = np.arange(1500) % 60 / 10, random.integers(1, 6, 1500)
    if family == "counts":
        y = random.poisson(sizes * np.exp(np.sin(x) - 1))
        fit = sv.Generalized(x, y, exposure=sizes).fit()
        law = stats.poisson(fit.fitted)
    else:
        trials = sizes if family == "successes" else None
        y = random.binomial(1 if trials is None else trials, 0.5 + 0.4 * np.sin(x))
        fit = sv.Generalized(x, y, trials=trials).fit()
        law = stats.binom(1 if trials is None else trials, fit.fitted)
    found = every_residual(fit)
    assert np.all((law.cdf(y - 1) <= stats.norm.cdf(found)) & (stats.norm.cdf(found) <= law.cdf(y)))
    assert stats.kstest(found, "norm").pvalue > 0.05
    assert checks.standard_residuals(fit, np.array([9, 4])) == pytest.approx(found[[9, 4]])


def test_a_count_far_in_either_tail_has_a_finite_residual():
    y = np.random.default_rng(0).poisson(900, 200)
    y[[50, 150]] = 0, 5000
    assert every_residual(straight(sv.Generalized(np.arange(200), y)))[[50, 150]] == pytest.approx(
        [-8, 8], abs=0.1
    )


def test_whitening_removes_the_correlation_of_a_series():
    x, noise = np.arange(400.0), lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=400))
    fit = sv.Series(x, x / 100 + noise, correlation=0.8).fit()
    assert checks.residual_kind(fit) == "whitened"
    assert correlations(x, fit.residuals)[0] == pytest.approx(0.8, abs=0.07)
    assert abs(correlations(x, every_residual(fit))[0]) < checks.Lags(x).limit(0.95)


def test_normal_scores_are_those_of_r():
    assert checks.normal_scores(5)[:3] == pytest.approx([-1.1797611176, -0.4972005707, 0])
    assert checks.normal_scores(100)[:2] == pytest.approx([-2.575829304, -2.170090378])


@pytest.mark.parametrize("level", [0.5, 0.95])
def test_the_envelope_and_the_limits_hold_their_share_of_normal_noise(level):
    samples = np.random.default_rng(0).normal(size=(4000, 300))
    (lower, upper), ordered = checks.normal_envelope(300, level), np.sort(samples)
    assert np.mean((lower < ordered) & (ordered < upper), axis=0) == pytest.approx(level, abs=0.03)
    series = checks.Lags(np.arange(300.0))
    found = np.array([series.correlations(sample)[:3] for sample in samples[:1000]])
    assert np.mean(np.abs(found) < series.limit(level)) == pytest.approx(level, abs=0.03)


@pytest.mark.parametrize("edf", [3, 20, 80])
@pytest.mark.parametrize("is_even", [True, False])
def test_limits_about_the_expected_correlations_hold_their_share_of_smoothed_noise(edf, is_even):
    random = np.random.default_rng(0)
    x = np.arange(200.0) if is_even else np.sort(random.random(200))
    model, series = sv.ThinPlate(x, random.normal(size=200)), checks.Lags(x)
    place = model.fit(edf=edf).log10_nlam
    fits = [model.with_response(random.normal(size=200)).fit(log10_nlam=place) for _ in range(100)]
    gaps = np.array([series.correlations(every_residual(fit)) for fit in fits]) - series.expected(edf)
    assert np.abs(gaps.mean(axis=0)).max() < series.limit(0.95) * (0.2 if is_even else 0.6)
    assert 0.88 < np.mean(np.abs(gaps) < series.limit(0.95)) < 0.98


def test_the_order_of_the_rows_and_of_tied_ones_does_not_matter():
    random = np.random.default_rng(0)
    x, residuals = random.integers(0, 200, 1000) * 1.0, random.normal(size=1000)
    by_response = np.argsort(residuals)
    found = correlations(x[by_response], residuals[by_response])
    assert found == pytest.approx(correlations(1e3 * x + 5, residuals))
    assert np.abs(found).max() < checks.Lags(x).limit(0.999)


@pytest.mark.parametrize("repeats", [1, 3, 200])
def test_a_long_series_is_sampled_in_runs_that_keep_its_correlation(repeats):
    random, sites = np.random.default_rng(0), 300_000 // repeats
    order = random.permutation(300_000)
    x = np.repeat(np.arange(sites), repeats)[order] * 1.0
    residuals = lfilter([1], [1, -0.6], random.normal(size=sites))[x.astype(int)]
    series = checks.Lags(x)
    assert 0.9 * checks.MAX_SERIES_ROWS < len(series.rows) <= checks.MAX_SERIES_ROWS
    assert correlations(x, residuals)[:2] == pytest.approx([0.6, 0.36], abs=2 * series.limit(0.95))


def test_months_are_even_steps_and_a_gap_is_not():
    days = np.arange("2000-01", "2004-01", dtype="M8[M]").astype("M8[D]").astype(float)
    assert checks.Lags(days).steps.are_even
    assert not checks.Lags(np.delete(days, 7)).steps.are_even
