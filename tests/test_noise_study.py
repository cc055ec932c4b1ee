"""A small version of the study in benchmarks/noise.py, held to the same targets."""

import pytest

from benchmarks import noise


@pytest.mark.parametrize("kind", noise.NOISE_CODES)
def test_each_kind_is_noticed_and_its_remedy_covers(kind):
    cases = noise.cases(noise.SIGNALS, {100: 2, 400: 2, 2000: 1})
    noticed, _, coverage = noise.summary([noise.outcome(signal, kind, n, draw) for signal, n, draw in cases])
    assert noticed >= 0.8 and coverage >= 0.88


def test_clean_noise_seldom_draws_any_warning():
    alarms = [noise.false_alarm(*case) for case in noise.cases(noise.SMOOTH, {100: 20, 400: 8, 2000: 2})]
    assert sum(alarm is not None for alarm in alarms) <= len(alarms) / 20


@pytest.mark.parametrize("signals", [noise.SMOOTH, noise.SHARP])
def test_down_weighting_costs_little_on_clean_noise(signals):
    assert noise.outlier_cost(noise.cases(signals, {100: 4, 400: 2})) < 1.1
