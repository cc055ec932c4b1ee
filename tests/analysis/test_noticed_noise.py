"""Each kind of noise in a table gets one warning, and its button leads to a fit that needs none."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from splineviz.analysis.build import build_analysis
from splineviz.analysis.notes.kinds import other_remedy_for, remedy_for
from splineviz.analysis.notes.remedies import NotedFit
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.table_fit import TableFit
from splineviz.data.dataset import Dataset
from splineviz.examples import EXAMPLES

CASES = Path(__file__).parents[1] / "cases"


def fitted(dataset, recipe):
    analysis = build_analysis(dataset, recipe)
    return TableFit(analysis, analysis.fit(recipe.smoothing))


def of_table(table, model="tps", **roles):
    """The first two columns are the predictor and the response, unless others are named."""
    roles = {"x": (table.columns[0],), "y": (table.columns[1],), **roles}
    return fitted(Dataset("table", table, np.arange(len(table)) + 2), Recipe(model, roles))


def of_case(name, model="tps", **roles):
    return of_table(sv.read_table(CASES / f"{name}.csv"), model, **roles)


def warnings(result):
    return [note.code for note in result.notes if note.warning]


def button(result, find=remedy_for):
    return find(NotedFit(result.notes[0], result.analysis.recipe, result.analysis, result.fit))


def pressed(result):
    return fitted(result.analysis.dataset, button(result).recipe)


@pytest.mark.parametrize(
    ("name", "code", "options"),
    [
        ("correlated_noise", "correlated_noise", {"noise": ("correlated",)}),
        ("huron", "correlated_noise", {"noise": ("correlated",)}),
        ("co2", "seasonal", {"season": ("year",), "noise": ("correlated",)}),
        ("daily_orders", "seasonal", {"season": ("week",)}),
        ("many_spikes", "outliers", {"noise": ("outliers",)}),
        ("adjacent_spikes", "outliers", {"noise": ("outliers",)}),
        ("long_spike", "outliers", {"noise": ("outliers",)}),
        ("spectrum", "outliers", {"noise": ("outliers", "changing")}),
    ],
)
def test_a_curve_gets_one_warning_and_none_after_its_button(name, code, options):
    result = of_case(name)
    assert warnings(result) == [code]
    assert dict(button(result).recipe.options) == options
    assert warnings(pressed(result)) == []


def test_the_crash_has_changing_noise_and_no_correlation():
    example = EXAMPLES["mcycle"]
    result = fitted(example.load(), Recipe.of_example(example))
    assert warnings(result) == ["changing_noise"]
    assert warnings(pressed(result)) == []


def test_trees_are_named_as_the_subjects():
    result = of_case("sitka", "partial", x=("Time",), y=("size",), covariates=("treat",))
    assert warnings(result) == ["repeated_subjects"]
    assert "Rows from the same “tree” agree" in result.notes[0].message
    assert pressed(result).fit.coefficient_errors[0] == pytest.approx(0.1486, abs=0.002)


def test_stations_are_named_though_the_surface_passes_through_each():
    result = of_case("repeated_stations", x=("x", "y"), y=("v",))
    assert (warnings(result), result.notes[0].column) == (["repeated_subjects"], "station")
    assert warnings(pressed(result)) == []


def test_a_few_outliers_can_still_be_left_out_and_many_cannot():
    few = of_case("adjacent_spikes")
    assert button(few).label == "Down-weight them"
    assert sorted(edit.row for edit in button(few, other_remedy_for).recipe.row_edits) == [102, 103, 104]
    assert button(of_case("many_spikes"), other_remedy_for) is None
    printed = str(sv.analyse(CASES / "adjacent_spikes.csv", x="x", y="y"))
    assert "noise=['outliers']" in printed and "drop_rows=" in printed


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("swing", "sd"), [(1.0, 0.5), (0.1, 0.8)])
def test_lognormal_noise_gets_the_offer_of_a_log_scale_alone(swing, sd, seed):
    x = np.linspace(0, 6, 400)
    y = np.exp(2 + swing * np.sin(x) + np.random.default_rng(seed).normal(0, sd, 400))
    result = of_table(pd.DataFrame({"x": x, "y": y}))
    assert warnings(result) == ["spread_suits_log"]
    assert not {"outliers", "changing_noise"} & {note.code for note in result.notes}
    assert warnings(pressed(result)) == []


def test_a_season_that_grows_with_the_level_is_fitted_on_a_log_scale():
    months = np.arange(144)
    logs = 5 + months / 100 + 0.2 * np.sin(np.pi * months / 6) + np.random.default_rng(0).normal(0, 0.03, 144)
    result = of_table(pd.DataFrame({"month": months, "passengers": np.exp(logs)}))
    assert warnings(result) == ["seasonal"] and button(result).recipe.transform_y == "log"
    assert warnings(pressed(result)) == []


def test_a_second_cause_comes_up_after_the_first_is_mended():
    random, x = np.random.default_rng(0), np.tile(np.linspace(0, 1, 12), 40)
    plot = np.repeat(np.arange(40), 12)
    y = np.sin(5 * x) + random.normal(0, 0.5, 40)[plot] + random.normal(0, 0.04 * 8**x)
    result = of_table(pd.DataFrame({"x": x, "y": y, "plot": plot}))
    assert warnings(result) == ["repeated_subjects"]
    assert warnings(second := pressed(result)) == ["changing_noise"]
    assert warnings(pressed(second)) == []


def test_ids_date_parts_and_measurements_are_not_subjects():
    random, x = np.random.default_rng(0), np.linspace(0, 1, 600)
    age, month = random.integers(20, 60, 600), random.integers(1, 13, 600)
    y = np.sin(5 * x) + age / 40 + 0.3 * random.normal(size=13)[month] + random.normal(0, 0.1, 600)
    table = pd.DataFrame({"x": x, "y": y, "id": np.arange(600), "age": age, "month": month, "sex": age % 2})
    assert "repeated_subjects" not in warnings(of_table(table))


def test_plates_in_a_row_are_told_from_correlated_noise():
    random, x, plate = np.random.default_rng(0), np.arange(480.0), np.arange(480) // 24
    offsets = np.sin(x / 80) + random.normal(0, 0.4, 20)[plate] + random.normal(0, 0.1, 480)
    assert warnings(of_table(pd.DataFrame({"x": x, "y": offsets, "plate": plate}))) == ["repeated_subjects"]
    blamed = []
    for _ in range(10):
        drift = np.sin(x / 80) + np.convolve(random.normal(0, 0.1, 529), 0.8 ** np.arange(50), "valid")
        blamed += warnings(of_table(pd.DataFrame({"x": x, "y": drift, "plate": plate})))
    assert blamed.count("correlated_noise") >= 9


def test_a_remedy_that_would_be_refused_is_put_in_words():
    table = sv.read_table(CASES / "correlated_noise.csv").assign(w=np.resize([1.0, 2.0], 365))
    result = of_table(table, weights=("w",))
    assert warnings(result) == ["correlated_noise"] and button(result) is None
    assert "has no option for correlated noise" in result.notes[0].message
