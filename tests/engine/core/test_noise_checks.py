"""The checks of the noise, on models that are built from bare arrays."""

import numpy as np
import pytest
from scipy.signal import lfilter

import splineviz as sv
from engine.core.noise.checks.cycles import find_cycles
from engine.core.noise.checks.sequence import Sequence

CODES = {"outliers", "changing_noise", "correlated_noise", "repeated_subjects", "seasonal"}
N = 360
STEPS = np.arange(float(N))
TREND = np.sin(STEPS / 60)


def normal(size=N, seed=0):
    return np.random.default_rng(seed).normal(size=size)


def correlated(correlation, size=N, seed=0):
    return lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], normal(size + 100, seed))[100:]


def causes(fit):
    return [note.code for note in fit.notes if note.warning and note.code in CODES]


def periods(x, y, is_dated=False):
    cycles, _ = find_cycles(Sequence(x, y), is_dated=is_dated)
    return [cycle.name or cycle.period for cycle in cycles]


DATA = {
    None: (STEPS, TREND + 0.2 * normal()),
    "outliers": (STEPS, TREND + 0.2 * normal() + 3 * (normal(seed=1) > 1.7)),
    "changing_noise": (STEPS, TREND + 0.05 * 8 ** (STEPS / N) * normal()),
    "correlated_noise": (STEPS, TREND + 0.2 * correlated(0.7)),
    "repeated_subjects": (STEPS // 6, np.repeat(TREND[::6] + 0.3 * normal(60, 1), 6) + 0.1 * normal()),
    "seasonal": (STEPS, TREND + 0.4 * np.sin(np.pi * STEPS / 6) + 0.2 * normal()),
}


@pytest.mark.parametrize("code", DATA)
def test_the_cause_depends_on_neither_order_nor_units_nor_lambda(code):
    x, y = DATA[code]
    expected, order = [code] if code else [], np.random.default_rng(0).permutation(N)
    model = sv.ThinPlate(x, y)
    assert [note.code for note in model.fit().notes if note.warning] == expected
    assert causes(model.fit(edf=2.5)) == causes(model.fit(edf=50)) == expected
    assert causes(sv.ThinPlate(x[order], y[order]).fit()) == expected
    assert causes(sv.ThinPlate(5e6 - 1000 * x, 1e-6 * y).fit()) == expected
    assert causes(sv.ThinPlate(x / 1e4, 1e7 - 1e3 * y).fit()) == expected


@pytest.mark.parametrize("code", DATA)
def test_covariates_and_knots_hide_no_cause(code):
    (x, y), covariate = DATA[code], normal(seed=5)
    expected = [code] if code else []
    assert causes(sv.PartialSpline(x, y + 4 * covariate, covariate).fit()) == expected
    assert causes(sv.ThinPlate(x, y, knots=60).fit()) == expected


def test_a_new_response_is_checked_afresh():
    model = sv.ThinPlate(*DATA["correlated_noise"])
    assert causes(model.fit()) and not causes(model.with_response(DATA[None][1]).fit())


@pytest.mark.parametrize(
    "signal",
    [
        np.sin(8 * np.pi * STEPS / N),
        np.sin(40 * (STEPS / N) ** 2),
        np.sin(2 * np.pi * STEPS / 30),
        2.0 * (STEPS > 150),
        sum(3 * np.exp(-(((STEPS - centre) / 4) ** 2)) for centre in (50, 170, 300)),
    ],
    ids=["four waves", "chirp", "twelve waves", "step", "narrow peaks"],
)
def test_a_signal_is_not_taken_for_noise(signal):
    model = sv.ThinPlate(STEPS, signal)
    found = [causes(model.with_response(signal + 0.2 * normal(seed=seed)).fit()) for seed in range(10)]
    assert sum(map(bool, found)) <= 1


def test_uneven_steps_along_a_slope_are_not_correlation():
    x = np.random.default_rng(0).uniform(0, 6, N)
    assert not causes(sv.ThinPlate(x, np.sin(x) + 0.005 * normal()).fit())
    order = np.argsort(x)
    assert causes(sv.ThinPlate(x[order], np.sin(x[order]) + 0.1 * correlated(0.8)).fit()) == [
        "correlated_noise"
    ]


def test_a_series_is_checked_for_a_season_but_not_for_correlation():
    assert causes(sv.Series(*DATA["seasonal"]).fit()) == ["seasonal"]
    assert not causes(sv.Series(*DATA["correlated_noise"]).fit())


def test_surfaces_the_sphere_and_ridge_are_checked_for_changing_noise():
    x = np.random.default_rng(1).uniform(-1, 1, (300, 2))
    level = 2 * x[:, 0] + x[:, 1]
    for build in (sv.ThinPlate, sv.Ridge, lambda x, y: sv.Sphere(60 * x, y)):
        assert causes(build(x, level + 0.2 * np.exp(level / 2) * normal(300)).fit()) == ["changing_noise"]
        assert not causes(build(x, level + 0.2 * normal(300)).fit())


def test_hourly_data_have_a_day_and_a_week():
    days = 19_000 + np.arange(24 * 70) / 24
    daily = np.sin(2 * np.pi * days) + 0.5 * np.cos(4 * np.pi * days)
    for weekend in (0.8, 5.0):
        y = days / 30 + daily - weekend * (days % 7 >= 5) + 0.3 * normal(len(days))
        assert periods(days, y, is_dated=True) == ["day", "week"]
        assert periods(np.arange(len(days), dtype=float), y) == [24, 168]


def test_the_fundamental_is_found_under_a_stronger_harmonic_or_a_sharp_peak():
    angles = 2 * np.pi * STEPS / 20
    assert periods(STEPS, TREND + 0.25 * np.sin(angles) + np.sin(2 * angles) + 0.2 * normal()) == [20]
    december = TREND + 3.0 * (STEPS % 12 == 11) + 0.2 * normal()
    assert periods(STEPS, december) == [12]
    assert causes(sv.ThinPlate(STEPS, december).fit()) == ["seasonal"]


def test_an_odd_period_stays_in_phase_over_a_long_series():
    x, period = np.sort(np.random.default_rng(0).uniform(0, 5e4, 50_000)), 37.31789
    (found,) = periods(x, np.sin(x / 9000) + np.sin(2 * np.pi * x / period) + normal(len(x)))
    assert abs(5e4 / found - 5e4 / period) < 0.02


def test_three_years_make_a_season_only_on_a_calendar():
    days = 18_000 + np.arange(1100.0)
    y = days / 400 + np.sin(2 * np.pi * days / 365.25) + 0.3 * normal(1100)
    assert periods(days, y, is_dated=True) == ["year"]
    assert periods(1970 + days / 365.25, y) == [1]
    assert periods(days / 1000, y) == []


def test_weekdays_alone_and_a_random_walk_have_no_season():
    days = 18_000 + np.arange(1400.0)
    days = days[days % 7 < 5]
    walks = [np.cumsum(normal(len(days), seed)) for seed in range(20)]
    assert sum(bool(periods(days, walk, is_dated=True)) for walk in walks) <= 1


@pytest.mark.parametrize("y", [np.zeros(N), 3 * STEPS, TREND, 1.0 * (STEPS == 7), STEPS % 2, np.round(TREND)])
def test_responses_without_noise_are_checked_without_error(y):
    assert not {"correlated_noise", "repeated_subjects"} & set(causes(sv.ThinPlate(STEPS, y).fit()))


def test_criteria_that_disagree_warn_only_on_the_rougher_side():
    # These rows are too few for the check of correlation, which would replace the note.
    x = np.linspace(0, 6, 28)
    model, warned = sv.ThinPlate(x, x), set()
    for seed in range(60):
        draw = model.with_response(x + correlated(0.5, 28, seed))
        for criterion in ("gcv", "gml"):
            if any(note.warning and note.code == "criteria_disagree" for note in draw.fit(criterion).notes):
                warned.add(criterion)
    assert warned == {"gcv"}
