"""The simulation lab and single observations' effects."""

import numpy as np
import pytest

import splineviz as sv
from engine.core.choice import Rule
from engine.diagnostics.hat_row import Impulse
from engine.diagnostics.simulation import Noise, expected_risk, simulate
from tests.engine.checks import assert_close
from tests.engine.recipes import hump, surface

X, TRUTH = hump()
MODEL = sv.ThinPlate(X, TRUTH, truth=TRUTH)


def test_the_criteria_behave_as_an_independent_study_found():
    """Median inefficiency, share above 2 and coverage; both sets of figures have Monte Carlo error."""
    expected = {
        Rule("gcv"): (1.07, 0.03, 0.95),
        Rule("gml"): (1.09, 0.01, 0.94),
        Rule("ubr"): (1.06, 0.02, 0.95),
        Rule("discrepancy"): (1.55, 0.32, 0.89),
        Rule("gcv", cost=1.4): (1.12, 0.01, 0.94),
    }
    outcomes = simulate(MODEL, TRUTH, Noise(0.2), 4000, list(expected)).outcomes
    for rule, (median, share, coverage) in expected.items():
        found = outcomes[rule]
        # Three standard errors of a median of 1,000, and the rounding of the figure.
        assert (
            np.mean(found.inefficiency < median - 0.005) < 0.55
            and np.mean(found.inefficiency < median + 0.005) > 0.45
        )
        assert np.mean(found.inefficiency > 2) == pytest.approx(share, abs=3 * np.sqrt(share / 1000) + 0.005)
        assert found.covered.mean() == pytest.approx(coverage, abs=0.015)
    correlated = simulate(MODEL, TRUTH, Noise(0.2, correlation=0.6), 1000).outcomes[Rule("gcv")]
    assert (np.median(correlated.edf), correlated.covered.mean()) == pytest.approx((46, 0.55), rel=0.08)


def test_each_replicate_is_what_a_fit_of_its_own_gives():
    x, truth = surface(40)
    x, truth, weights = np.tile(x, (2, 1)), np.tile(truth, 2), np.linspace(0.5, 2, 80)
    model = sv.PartialSpline(x, truth, np.arange(80) % 3, weights=weights)
    experiment = simulate(model, truth, Noise(0.3, heavy_tailed=True), 10)
    for rule, outcomes in experiment.outcomes.items():
        fits = [model.with_response(y, truth).fit(rule.criterion) for y in experiment.responses]
        assert outcomes.log10_nlam == pytest.approx([fit.log10_nlam for fit in fits], abs=0.011)
        assert outcomes.inefficiency == pytest.approx(
            [fit.risk / fit.model.curve().minima["risk"][0].value for fit in fits], rel=0.01
        )
        held = [
            np.abs(fit.fitted - truth) < 1.96 * fit.sigma * np.sqrt(fit.leverage / weights) for fit in fits
        ]
        assert outcomes.covered.mean() == pytest.approx(np.mean(held), abs=0.005)


def test_bias_and_variance_sum_to_the_mean_risk():
    noise = Noise(0.2).draw(np.random.default_rng(0), 2000, np.arange(100))
    places = np.array([-4.0, -2.5, 0])
    risks = [MODEL.with_response(TRUTH + each, TRUTH).spectrum.risk(places) for each in noise]
    assert sum(expected_risk(MODEL, TRUTH, 0.2, places)) == pytest.approx(np.mean(risks, axis=0), rel=0.03)


def test_an_impulse_gives_the_hat_row_and_the_fit_without_the_row():
    x, y = surface(30)
    weights = np.linspace(0.5, 2, 30)
    model = sv.ThinPlate(x, y, weights=weights)
    fit, impulse = model.fit(log10_nlam=-2), Impulse(model, 4)
    assert impulse.hat_row(fit) @ y == pytest.approx(fit.fitted[4])
    rest = sv.ThinPlate(np.delete(x, 4, axis=0), np.delete(y, 4), weights=np.delete(weights, 4)).fit(
        log10_nlam=-2
    )
    assert_close(
        fit.fitted - impulse.deleted_residual(fit) * impulse.model.fit(log10_nlam=-2).fitted,
        rest.predict(x),
        1e-9,
    )
