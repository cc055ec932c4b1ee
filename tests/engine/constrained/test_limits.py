"""The constrained models where their own grids and floors could show."""

import numpy as np
import pytest

import splineviz as sv
from splineviz.export.tables import curve_table
from tests.engine.checks import CASES, notes_of


def ripples(seed):
    random = np.random.default_rng(seed)
    x = np.sort(random.random(500))
    return x, np.sin(4 * x) + np.sin(400 * x) / 2 + 0.05 * random.normal(size=500)


@pytest.mark.parametrize("criterion", ["gcv", "gml"])
@pytest.mark.parametrize("data", ["lynx", "mcycle", "ripples", "line"])
def test_a_bound_that_never_binds_changes_nothing(data, criterion):
    x, y = {
        "lynx": lambda: sv.read_table(CASES / "lynx.csv").to_numpy().T,
        "mcycle": lambda: sv.example("mcycle")[["time", "accel"]].to_numpy().T,
        "ripples": lambda: ripples(0),
        "line": lambda: (np.arange(30.0), np.arange(30) + np.cos(np.pi * np.arange(30))),
    }[data]()
    free, bounded = sv.ThinPlate(x, y).fit(criterion), sv.Constrained(x, y, lower=-1e6).fit(criterion)
    assert (bounded.lam, bounded.limit) == (pytest.approx(free.lam), free.limit)
    assert bounded.fitted == pytest.approx(free.fitted, abs=1e-6 * np.ptp(y))


def test_a_bound_that_binds_does_not_stop_the_search_short():
    x, y = ripples(1)
    fit = sv.Constrained(x, y, upper=1.45).fit()
    assert len(fit.active_points) and fit.limit is None
    assert fit.edf == pytest.approx(sv.ThinPlate(x, y).fit().edf, rel=0.15)


def test_the_end_of_the_path_is_not_passed_off_as_a_limit_of_lambda():
    x = np.linspace(0, 1, 300)
    fit = sv.Constrained(x, np.floor(10 * x), shape="increasing").fit()
    assert "stopped at a limit of splineviz" in next(n.message for n in fit.notes if n.code == "lower_limit")


def test_a_shape_holds_on_doses_that_span_six_decades():
    table = sv.read_table(CASES / "monotone_dilution_series.csv")
    fit = sv.Constrained(table["conc"], table["signal"], shape="increasing", truth=table["truth"]).fit()
    assert np.sqrt(fit.risk) < 0.011  # that of the unconstrained spline
    curve = fit.predict(np.geomspace(1e-3, 1e3, 3000))
    assert np.max(np.maximum.accumulate(curve) - curve) < 1e-3 * np.ptp(curve)
    assert "uneven_sites" in notes_of(fit)
    on_logs = sv.Constrained(np.log10(table["conc"]), table["signal"], shape="increasing").fit()
    assert "uneven_sites" not in notes_of(on_logs)


def test_the_fit_the_curve_and_the_export_give_one_v():
    table = sv.example("classes_flanked")
    fit = sv.Posterior(table[["x1", "x2"]], table["class"]).fit(log10_nlam=-4)
    exported = curve_table(fit).to_numpy()
    row = exported[np.argmin(np.abs(fit.model.curve().log10_nlam + 4))]
    assert np.isclose(row.astype(float), fit.gcv, rtol=1e-9).any()
    other = fit.n * fit.rss / (fit.n - fit.edf) ** 2
    assert f"{other:.3g}" in next(note.message for note in fit.notes if note.code == "added_constraints")


def test_shapes_may_be_listed_in_one_string():
    x = np.linspace(0, 1, 30)
    fits = [
        sv.Constrained(x, np.sin(3 * x), shape=shape).fit(lam=1e-6)
        for shape in ("increasing, concave", ["increasing", "concave"])
    ]
    assert fits[0].fitted == pytest.approx(fits[1].fitted)
