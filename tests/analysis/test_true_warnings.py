"""A warning means that the fit is not yet to be trusted. Anything less is a remark."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from engine.core.wrapped_response import wrap_notes
from engine.likelihood import basis
from splineviz.analysis.build import build_analysis
from splineviz.analysis.notes.kinds import remedy_for
from splineviz.analysis.notes.remedies import NotedFit
from splineviz.analysis.recipe import Recipe
from splineviz.data.frames import dataset_of

CASES = Path(__file__).parents[1] / "cases"
X = np.linspace(0, 1, 200)
NOISE = np.random.RandomState(0).normal(size=200)


def gravities(result):
    return {note.code: note.warning for note in result.notes}


def remedied(table, x, y, code):
    """Returns the fit after the remedy of the note with this code."""
    dataset, recipe = dataset_of(table, "the table"), Recipe("tps", {"x": tuple(x), "y": (y,)})
    analysis = build_analysis(dataset, recipe)
    fit = analysis.fit(recipe.smoothing)
    note = next(note for note in fit.notes if note.code == code)
    remedy = remedy_for(NotedFit(note, recipe, analysis, fit))
    return remedy and build_analysis(dataset, remedy.recipe).fit(recipe.smoothing)


def test_three_years_of_daily_counts_are_not_truncated():
    days = pd.read_csv(CASES / "daily_counts.csv")
    fit = sv.Generalized(days["t"], days["count"]).fit()
    assert not fit.notes and fit.truncation.safe
    assert gravities(fit.model.fit(edf=180))["truncation"]


@pytest.mark.parametrize("predictors", [1, 2])
def test_directions_are_left_out_in_silence_only_where_they_change_little(monkeypatch, predictors):
    random = np.random.RandomState(1)
    x = random.uniform(size=(150, predictors))
    counts = random.poisson(20 * np.exp(np.sin(4 * x).sum(axis=1) / 2))
    whole = sv.Generalized(x, counts)
    monkeypatch.setattr(basis, "MAX_DIRECTIONS", 50)
    cut = sv.Generalized(x, counts)
    fits = [cut.fit(edf=edf) for edf in range(5, 50, 4)]
    silent = [fit for fit in fits if "truncation" not in gravities(fit)]
    assert 2 <= len(silent) < len(fits)
    for fit in silent:
        exact = whole.fit(log10_nlam=fit.log10_nlam)
        assert np.sqrt(np.mean(((fit.fitted - exact.fitted) / exact.standard_error(x)) ** 2)) < 0.25


def test_a_straight_line_gets_a_remark():
    assert gravities(sv.ThinPlate(X, 3 * X + 0.1 * (-1) ** np.arange(200)).fit("gml"))["upper_limit"] is False


@pytest.mark.parametrize(
    ("rows", "value", "scale", "is_warning"),
    [(5, np.nan, None, False), (150, np.nan, None, True), (5, np.nan, "log", False), (5, 0, "log", True)],
)
def test_rows_left_out_warn_if_they_are_most_or_the_lowest(rows, value, scale, is_warning):
    table = pd.DataFrame({"x": X, "y": 9 + NOISE})
    table.loc[: rows - 1, "y"] = value
    assert gravities(sv.analyse(table, x="x", y="y", transform_y=scale))["rows_left_out"] is is_warning


def test_a_dilution_series_is_offered_a_log_scale():
    assay = pd.read_csv(CASES / "assay.csv")
    assert "uneven_sites" not in gravities(remedied(assay, ["conc"], "density", "uneven_sites"))
    one_far_site = np.r_[np.arange(1.0, 30), 60]
    assert "uneven_sites" not in gravities(sv.ThinPlate(one_far_site, NOISE[:30]).fit())


def test_rainfall_on_metres_and_degrees_warns_everywhere():
    table, x = sv.example("rainfall")[::6], ["lon", "lat", "elevation"]
    assert gravities(sv.analyse(table, x=x, y="precip"))["unequal_ranges"]
    assert gravities(sv.ThinPlate(table[x], table["precip"]).fit())["unequal_ranges"]


def test_a_wind_direction_wraps_round_and_can_be_unwrapped():
    wind = pd.read_csv(CASES / "wind.csv")
    assert gravities(sv.analyse(wind, x="hour", y="wind_direction")) == {"wrapped_response": True}
    fit = remedied(wind, ["hour"], "wind_direction", "wrapped_response")
    assert np.abs((fit.fitted - wind["truth"] + 180) % 360 - 180).max() < 8
    assert not any(gravities(fit).values()) and fit.model.y.min() < 0
    assert (
        "take 360 from every value above"
        in sv.ThinPlate(wind["hour"], wind["wind_direction"]).fit().notes[0].message
    )


@pytest.mark.parametrize("turn", [360, 2 * np.pi, 24])
@pytest.mark.parametrize("start", [0, -0.5])
@pytest.mark.parametrize("turns", [0.2, 2.5])
def test_every_kind_of_circle_is_found_and_unwrapped(turn, start, turns):
    truth = turn * (start + 0.9 + turns * X)
    angles = (truth + 0.02 * turn * NOISE - start * turn) % turn + start * turn
    fit = remedied(pd.DataFrame({"x": X, "y": angles}).iloc[::-1], ["x"], "y", "wrapped_response")
    assert np.ptp(fit.fitted - truth[::-1]) < 0.05 * turn


def test_a_surface_that_goes_right_round_gets_advice_and_no_button():
    east, north = np.random.RandomState(2).uniform(-1, 1, (2, 200))
    table = pd.DataFrame({"a": east, "b": north, "y": np.degrees(np.arctan2(north, east))})
    assert remedied(table, ["a", "b"], "y", "wrapped_response") is None
    assert "sine and its cosine" in sv.ThinPlate(table[["a", "b"]], table["y"]).fit().notes[0].message


@pytest.mark.parametrize(
    "y",
    [
        np.where(X < 0.5, 20, 340) + 6 * NOISE,
        (np.where(X < 0.5, 1, 23) + NOISE / 2).clip(0, 24),
        np.where(np.sin(20 * X) > 0, 0.4, 5.9) + NOISE / 10,
        (100 * X + 20 * NOISE).clip(0, 100),
        np.where(NOISE > 0, 100 - NOISE, -NOISE),
        (360 * X + 10 * NOISE).clip(0, 360),
        np.where(NOISE > 0, 24.0, 0.0),
        np.random.RandomState(3).uniform(0, 24, 200),
        np.random.RandomState(3).exponential(5, 200).clip(0, 23.5),
    ],
)
def test_steps_percentages_and_noise_do_not_wrap(y):
    assert not wrap_notes(X[:, None], y, "y")
