"""Splines with AR(1) errors, against dense algebra and simulation."""

import numpy as np
import pytest

import splineviz as sv
from splineviz.examples import simulated
from tests.engine import dense
from tests.engine.checks import CASES, assert_close, notes_of
from tests.engine.recipes import hump, noise


def test_ar1_errors_are_generalised_least_squares():
    x, truth = hump()
    rows = np.random.default_rng(0).permutation(100)[:70]
    x, y = x[rows], (truth + 0.2 * noise(100))[rows]
    fit, correlation = sv.Series(x, y, correlation=0.6).fit(lam=1e-4), 0.6 ** (np.abs(x[:, None] - x) / 0.03)
    rows = np.c_[dense.kernel(x[:, None], x[:, None], 2), np.ones(70), x]
    system = np.vstack(
        [rows + np.pad(7e-3 * correlation, ((0, 0), (0, 2))), np.pad(rows[:, 70:].T, ((0, 0), (0, 2)))]
    )
    hat = rows @ np.linalg.inv(system)[:, :70]
    for values in (fit.fitted, fit.predict(x)):
        assert_close(values, hat @ y, 1e-8)
    assert_close(fit.leverage, np.diag(hat), 1e-8)
    assert_close(fit.standard_error(x), fit.sigma * np.sqrt(np.diag(hat @ correlation)), 1e-7)


def test_gml_recovers_the_correlation():
    fits = [
        sv.Series(*simulated.correlated(100, 0.2, seed)[["x", "y"]].to_numpy().T).fit() for seed in range(30)
    ]
    assert np.median([fit.model.correlation for fit in fits]) == pytest.approx(0.65, abs=0.08)
    assert np.median([fit.edf for fit in fits]) < 8


def test_a_correlation_beyond_the_usual_is_found_and_one_at_a_limit_is_announced():
    sales = sv.read_table(CASES / "bjsales.csv")
    model = sv.Series(sales["t"], sales["y"])
    # mgcv's gamm, by ML and not REML, stops at 0.9985, where the mean standard error is 21.4.
    assert model.correlation > 0.998 and "correlation_limit" in notes_of(model.fit())
    there = sv.Series(sales["t"], sales["y"], correlation=0.9985).fit()
    assert there.standard_error(sales["t"]).mean() == pytest.approx(21.4, rel=0.05)
    x, shocks = np.arange(200.0), np.random.default_rng(0).normal(size=201)
    assert "correlation_limit" in notes_of(sv.Series(x, np.sin(x / 30) + np.diff(shocks) / 5).fit())
    assert "correlation_limit" not in notes_of(sv.Series(x, np.sin(x / 30) + shocks[1:] / 5).fit())


def test_of_two_likely_correlations_the_least_is_taken_and_the_other_is_named():
    table = sv.example("correlated")
    fit = sv.Series(table["x"], table["y"]).fit()
    assert fit.edf == pytest.approx(7.70, abs=0.01)
    assert np.sqrt(np.mean((fit.fitted - table["truth"]) ** 2)) == pytest.approx(0.10, abs=0.005)
    assert "0.97, with a curve of edf 2.0" in notes_of(fit)["other_correlation"]


def test_a_real_curve_is_seldom_passed_off_as_a_line_in_silence():
    tables = [simulated.correlated(100, 0.2, seed) for seed in range(30)]
    fits = [sv.Series(table["x"], table["y"]).fit() for table in tables]
    lines = [fit for fit in fits if fit.edf < 2.1]
    assert 0 < len(lines) < 8
    assert sum("other_correlation" not in notes_of(fit) for fit in lines) <= 1
