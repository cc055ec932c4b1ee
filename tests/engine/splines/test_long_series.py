import pickle

import numpy as np
import pytest
from scipy.signal import lfilter

import splineviz as sv
from engine.diagnostics.residual_checks import standard_residuals
from engine.splines import spline_problem
from engine.splines.series.dense import DenseSeries
from engine.splines.series.long import LongSeries


def series(count, correlation, seed=0, gaps=True):
    """Returns shuffled rows, with a tenth of the times and one long run of them missing."""
    random = np.random.default_rng(seed)
    total = int(count * 1.3) if gaps else count
    noise = lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], random.normal(size=total + 500))[500:]
    times = np.arange(total)
    if gaps:
        times = random.permutation(times[(times < 0.4 * total) | (times > 0.5 * total)])[:count]
    covariates = np.column_stack([random.normal(size=count), np.cos(times / 3)])
    truth = 2 * np.sin(9 * times / total) + covariates @ [0.5, -1]
    return {"x": 1990 + times / 12, "y": truth + 0.4 * noise[times], "covariates": covariates, "truth": truth}


def both(monkeypatch, **arguments):
    models = []
    for most in (0, 10_000):
        monkeypatch.setattr(spline_problem, "MAX_DECOMPOSED_ROWS", most)
        models.append(sv.Series(**arguments))
    assert isinstance(models[0].solver, LongSeries) and isinstance(models[1].solver, DenseSeries)
    return models


@pytest.mark.parametrize("correlation", [0, 0.6, 0.97, 0.9999])
@pytest.mark.parametrize("with_covariates", [False, True])
def test_the_long_fit_is_the_dense_one_at_any_lambda(monkeypatch, correlation, with_covariates):
    data = series(900, 0.6)
    x, held = np.linspace(1980, 2100, 200), [[0.3, -0.2]]
    if not with_covariates:
        data["covariates"] = held = None
    long, dense = both(monkeypatch, **data, correlation=correlation)
    for edf in (4.5, 15, 150, 800):
        exact = dense.fit(edf=edf)
        quick, close = long.fit(log10_nlam=exact.log10_nlam), {"rtol": 0, "atol": 1e-3 * exact.sigma}
        for name in ("edf", "rss", "gcv", "gml", "risk", "sigma", "coefficient_errors"):
            np.testing.assert_allclose(getattr(quick, name), getattr(exact, name), rtol=1e-3, err_msg=name)
        # Pieces of several rows leave out a share of the residuals' size, and a stiff fit's penalty is far smaller.
        assert 900 * quick.lam * abs(quick.roughness - exact.roughness) < 1e-6 * exact.rss
        np.testing.assert_allclose(quick.coefficients, exact.coefficients, **close)
        np.testing.assert_allclose(quick.fitted, exact.fitted, **close)
        # Far outside the data, the fit is far less sure than σ.
        sureness = np.maximum(exact.sigma, exact.standard_error(x, held))
        assert np.all(np.abs(quick.predict(x, held) - exact.predict(x, held)) < 1e-3 * sureness)
        np.testing.assert_allclose(quick.standard_error(x, held), exact.standard_error(x, held), rtol=1e-3)
        np.testing.assert_allclose(quick.leverage, exact.leverage, atol=1e-4)
        np.testing.assert_allclose(quick.studentized_residuals, exact.studentized_residuals, atol=1e-3)
        some = np.arange(0, 900, 7)
        np.testing.assert_allclose(
            standard_residuals(quick, some), standard_residuals(exact, some), atol=1e-3
        )
        np.testing.assert_allclose(quick.influence, exact.influence, rtol=1e-2, atol=1e-6)
        np.testing.assert_allclose(quick.derivative_error(x), exact.derivative_error(x), rtol=1e-3)


def test_it_solves_the_textbook_equations():
    data = series(500, 0.7)
    x, y = data["x"] - 2000, data["y"]
    fit = sv.Series(x, y, correlation=0.7).fit()
    assert isinstance(fit.solver, LongSeries)
    apart = np.abs(x[:, None] - x)
    kernel, line = apart**3 / 12, np.column_stack([np.ones(500), x])
    bordered = np.block([[kernel + 500 * fit.lam * 0.7 ** (12 * apart), line], [line.T, np.zeros((2, 2))]])
    expected = np.hstack([kernel, line]) @ np.linalg.solve(bordered, np.r_[y, 0, 0])
    np.testing.assert_allclose(fit.fitted, expected, rtol=0, atol=1e-3 * fit.sigma)


@pytest.mark.parametrize(("correlation", "seed"), [(0, 1), (0.3, 2), (0.8, 3), (0.95, 4), (-0.6, 5)])
def test_both_solvers_choose_alike_and_say_the_same(monkeypatch, correlation, seed):
    long, dense = both(monkeypatch, **series(350, correlation, seed))
    assert long.correlation == pytest.approx(dense.correlation, abs=2e-3)
    quick, exact = long.fit(), dense.fit()
    assert quick.edf == pytest.approx(exact.edf, rel=0.01)
    np.testing.assert_allclose(quick.fitted, exact.fitted, rtol=0, atol=0.01 * exact.sigma)
    assert [note.code for note in quick.notes] == [note.code for note in exact.notes]


def test_a_correlation_near_a_first_trial_is_not_its_own_rival():
    model = sv.Series(**series(350, 0.3, seed=2))
    assert model.correlation == pytest.approx(0.32, abs=0.005)
    assert "other_correlation" not in [note.code for note in model.fit().notes]


def test_a_long_series_finds_its_correlation_its_slopes_and_its_curve():
    data = series(10_000, 0.9)
    model = sv.Series(**data)
    fit = model.fit()
    assert model.correlation == pytest.approx(0.9, abs=0.01) and fit.sigma == pytest.approx(0.4, rel=0.05)
    assert np.all(np.abs(fit.coefficients - [0.5, -1]) < 3 * fit.coefficient_errors)
    errors = fit.standard_error(data["x"], data["covariates"])
    assert np.mean(np.abs(fit.fitted - data["truth"]) < 1.96 * errors) > 0.85
    assert fit.leverage.sum() == pytest.approx(fit.edf, rel=1e-6)
    assert not [note for note in fit.notes if note.warning]
    with pytest.raises(sv.InputError, match="Fit a part of the series"):
        model.null_test()


def test_what_needs_the_decomposition_still_works_and_it_pickles(monkeypatch):
    long, dense = both(monkeypatch, **series(500, 0.5), correlation=0.5)
    long = pickle.loads(pickle.dumps(long))
    assert long.null_test(draws=50).p_value == dense.null_test(draws=50).p_value
    x, held = np.linspace(1990, 2030, 20), [[0, 0]]
    draws = [model.fit(log10_nlam=2).posterior_draws(x, held) for model in (long, dense)]
    np.testing.assert_allclose(*draws, atol=1e-4)
    assert long.noise_variance == dense.noise_variance


def test_units_and_row_order_change_nothing():
    data = series(1000, 0.7)
    first = sv.Series(data["x"], data["y"], covariates=data["covariates"]).fit()
    second = sv.Series(
        86_400 * data["x"][::-1], 1e6 + 1e3 * data["y"][::-1], covariates=1e-4 * data["covariates"][::-1]
    ).fit()
    assert second.model.correlation == pytest.approx(first.model.correlation, abs=1e-3)
    np.testing.assert_allclose((second.fitted[::-1] - 1e6) / 1e3, first.fitted, atol=1e-3)


@pytest.mark.parametrize("y", [np.full(600, 3.0), np.arange(600.0), np.sin(np.arange(600) / 50)])
def test_a_series_with_no_noise_is_followed(y):
    fit = sv.Series(np.arange(600), y).fit()
    np.testing.assert_allclose(fit.fitted, y, atol=1e-3)
    assert np.isfinite(fit.studentized_residuals).all() and np.isfinite(fit.sigma)


def test_a_long_series_names_what_it_cannot_take():
    data = series(2500, 0.5)
    with pytest.raises(sv.InputError, match="Use order 2"):
        sv.Series(data["x"], data["y"], order=3)
    with pytest.raises(sv.InputError, match="repeats"):
        sv.Series(np.r_[data["x"][1:], data["x"][1]], data["y"])
    with pytest.raises(sv.InputError, match="collinear"):
        sv.Series(data["x"], data["y"], covariates=2 * data["x"])
