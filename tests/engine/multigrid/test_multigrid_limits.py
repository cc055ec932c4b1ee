"""Each of multigrid's stopping rules and caps reaches the exact spline's answer, or warns."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from engine.multigrid import cycle
from tests import examples
from tests.engine.multigrid import signals

OZONE = pd.read_csv(Path(__file__).parents[2] / "cases" / "ozone2.csv")
NOTTINGHAM = examples.table("nottingham")
SEASONS = NOTTINGHAM["year"] + (NOTTINGHAM["month"] - 1) / 12, NOTTINGHAM["temp"]


def limits_met(fit):
    return {note.code for note in fit.notes if note.warning} & {"grid_cap", "lower_limit", "solver_limit"}


def rippled(n, dimension, waves, height=1.0):
    random = np.random.default_rng(1)
    x = random.random((n, dimension))
    truth = x[:, -1] + height * np.sin(2 * np.pi * waves * x[:, 0])
    return x, truth + 0.3 * random.standard_normal(n), truth


@pytest.fixture(scope="module")
def ozone():
    return sv.Multigrid(OZONE[["lon", "lat"]], OZONE["y"], cells=128)


def test_twenty_years_of_seasons_are_followed():
    fit = sv.Multigrid(*SEASONS).fit()
    assert fit.edf == pytest.approx(110.8, abs=0.5)
    assert fit.gcv == pytest.approx(6.372, abs=0.002)
    assert not any(note.warning for note in fit.notes)


@pytest.mark.parametrize("cells", [16, 32])
def test_a_given_grid_that_misses_the_seasons_warns(cells):
    assert limits_met(sv.Multigrid(*SEASONS, cells=cells).fit()) == {"grid_cap"}


def test_a_wave_four_sites_long_is_followed_though_neighbours_are_unrelated():
    x = np.arange(400.0)
    y = np.sin(np.pi * x / 2) + 0.5 * np.random.default_rng(0).standard_normal(400)
    assert sv.Multigrid(x, y).fit().gcv == pytest.approx(sv.ThinPlate(x, y).fit().gcv, rel=0.05)


def test_a_faint_ripple_is_found_among_many_rows():
    x, y, truth = rippled(200_000, 1, 300, height=0.04)
    assert np.std(sv.Multigrid(x, y).fit().fitted - truth) < 0.7 * 0.04 / np.sqrt(2)


@pytest.mark.slow
def test_a_ripple_that_only_the_iterative_grids_can_hold_is_found():
    x, y, truth = rippled(100_000, 2, 64)
    model = sv.Multigrid(x, y)
    assert min(grid.gcv for grid in model.grids[:3]) > 0.5  # the ripple's whole variance
    assert np.std(model.fit().fitted - truth) < 0.2


@pytest.mark.parametrize(("dimension", "waves"), [(1, 9000), pytest.param(2, 180, marks=pytest.mark.slow)])
def test_a_ripple_beyond_the_finest_grid_warns(dimension, waves):
    assert limits_met(sv.Multigrid(*rippled(100_000, dimension, waves)[:2]).fit()) == {"grid_cap"}


@pytest.mark.slow
def test_ozone_has_no_false_minimum_near_interpolation(ozone):
    for model in (ozone.with_cells(None), ozone.with_cells(512)):
        fit = model.fit()
        # From fields.
        assert [fit.edf, fit.sigma] == pytest.approx([86.3, 8.25], rel=0.015)
        assert not limits_met(fit)


def test_the_random_trace_is_close_even_near_interpolation(ozone):
    for place in ozone.curve().log10_nlam[:100:20]:
        fit = ozone.fit(log10_nlam=place)
        assert fit.n - fit.edf == pytest.approx(fit.n - fit.leverage.sum(), rel=0.05)


def test_a_given_edf_or_rss_is_met_below_the_solved_range(ozone):
    fit = ozone.fit(edf=135)
    assert fit.log10_nlam < ozone.level.solved[0]
    assert fit.edf == pytest.approx(135, rel=1e-3)
    assert np.sum(ozone.fit(rss=fit.rss).residuals ** 2) == pytest.approx(fit.rss, rel=1e-3)


def test_the_grid_is_named_when_it_puts_a_fit_out_of_reach():
    model = sv.Multigrid(*SEASONS, cells=64)
    for way in ({"edf": 100}, {"rss": 100}):
        with pytest.raises(sv.InputError, match=r"out of reach.*more grid cells"):
            model.fit(**way)
    assert model.fit("discrepancy", sigma=0.1).limit == "lower"
    assert model.why_no_rougher


def test_a_lambda_too_small_for_the_chosen_grid_warns():
    x, y, _ = rippled(500, 1, 1)
    model = sv.Multigrid(x, y)
    rough = model.fit(lam=sv.ThinPlate(x, y).fit(edf=100).lam)
    assert rough.edf < 80
    assert (limits_met(model.fit()), limits_met(rough)) == (set(), {"grid_cap"})


def test_the_cost_factor_counts():
    fit, exact = (model(*SEASONS).fit(cost=1.4) for model in (sv.Multigrid, sv.ThinPlate))
    assert fit.edf == pytest.approx(exact.edf, rel=0.01)


def test_the_cap_on_iterations_warns(monkeypatch):
    monkeypatch.setattr(cycle, "MAX_ITERATIONS", 1)
    assert "solver_limit" in limits_met(sv.Multigrid(OZONE[["lon", "lat"]], OZONE["y"], cells=128).fit())


def test_the_floor_on_rss_warns():
    x = np.linspace(0, 1, 3000)
    assert "solver_limit" in limits_met(sv.Multigrid(x, x**2).fit())


def test_mingcv_warns_only_when_it_misses():
    assert limits_met(sv.Multigrid(*SEASONS, solver="mingcv").fit()) == {"solver_limit"}
    assert not limits_met(sv.Multigrid(*rippled(500, 1, 1)[:2], solver="mingcv").fit())


@pytest.mark.parametrize(("dimension", "n"), [(1, 300), pytest.param(2, 500, marks=pytest.mark.slow)])
def test_v_is_the_exact_splines_or_a_warning_says_why_not(dimension, n):
    warned = []
    for kinds in product(signals.SITES, signals.SIGNALS):
        x, y = signals.draw(*kinds, n, dimension, seed=0)
        fit = sv.Multigrid(x, y).fit()
        if limits_met(fit):
            warned.append(kinds)
        else:
            assert fit.gcv == pytest.approx(sv.ThinPlate(x, y).fit().gcv, rel=0.05), kinds
    assert len(warned) <= 3
    assert all(signal != "smooth" for _, signal in warned)


def test_a_least_v_that_only_the_exact_spline_reaches_is_announced():
    random = np.random.default_rng(0)
    x = np.append(random.random(59), 0.5)
    y = np.sin(6 * x) + 0.2 * random.normal(size=60)
    x[0], y[0] = 0.5 + 1e-6, y[-1]
    fit = sv.Multigrid(x, y).fit()
    assert sv.ThinPlate(x, y).fit().gcv < 0.9 * fit.gcv and limits_met(fit)
