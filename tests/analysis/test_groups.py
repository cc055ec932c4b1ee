"""Numbers that name groups, and tables that plainly hold many series."""

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from splineviz.analysis import recipe_changes
from splineviz.analysis.saved import Saved, reopen, save
from splineviz.data.frames import dataset_of
from splineviz.export.script import python_script
from tests.engine.checks import CASES

CHICKS = sv.read_table(CASES / "chicks.csv")
WITH_DIET = {"model": "partial", "x": "Time", "y": "weight", "covariates": "Diet"}


def note_of(result, code):
    return next((note for note in result.summary["notes"] if note["code"] == code), None)


@pytest.mark.parametrize("asked", [WITH_DIET, {"model": "ridge", "x": ["Time", "Diet"], "y": "weight"}])
def test_numbers_taken_as_categories_fit_as_the_same_labels_in_text_do(asked):
    as_text = sv.analyse(CHICKS.astype({"Diet": int}).astype({"Diet": str}), **asked)
    result = sv.analyse(CHICKS, **asked, categories="diet")
    assert result.fit.coefficient_names[-3:] == ("Diet: 2", "Diet: 3", "Diet: 4")
    assert result.fit.fitted == pytest.approx(as_text.fit.fitted)
    predicted = result.predict({"Time": [5, 5], "Diet": [3, 1.0]})["predicted"]
    assert predicted[0] - predicted[1] == pytest.approx(result.fit.coefficients[-2])
    with pytest.raises(sv.InputError, match=r"never “2\.25”"):
        result.predict({"Time": [5], "Diet": [2.25]})


def test_categories_survive_saving_and_the_script_and_give_a_curve_each(tmp_path):
    result = sv.analyse(CASES / "chicks.csv", **WITH_DIET, categories="Diet", grid=tmp_path / "curves.csv")
    assert pd.read_csv(tmp_path / "curves.csv")["Diet (held)"].unique().tolist() == [1, 2, 3, 4]
    analysis = result.table_fit.analysis
    assert reopen(save(Saved(analysis.recipe), analysis.dataset), "a.json").recipe == analysis.recipe
    assert "categories=('Diet',)" in python_script(result.table_fit, analysis.recipe)


def test_one_slope_for_four_diets_is_a_warning_but_not_for_a_dose():
    note = note_of(sv.analyse(CHICKS, **WITH_DIET), "numeric_labels")
    assert note["warning"] and note["remedy"]["add"] == "--categories Diet"
    doses = sv.analyse(CHICKS.rename(columns={"Diet": "dose"}), **WITH_DIET | {"covariates": "dose"})
    assert note_of(doses, "numeric_labels") is None
    with pytest.raises(sv.InputError, match="needs amounts"):
        sv.analyse(CHICKS, x="Time", y="weight", categories="Time")


def test_the_guess_takes_the_diets_as_categories_and_never_the_chicks_number():
    dataset = dataset_of(CHICKS)
    first = recipe_changes.for_table(dataset)
    assert first.columns == {"y": ("weight",), "x": ("Time",)}
    partial = recipe_changes.with_model(first, dataset, "partial")
    assert (partial.columns["covariates"], partial.categories) == (("Diet",), ("Diet",))
    by_diet = recipe_changes.with_series_by(first, "Diet")
    assert "covariates" not in recipe_changes.with_model(by_diet, dataset, "partial").columns


def test_pooled_series_are_offered_by_the_finest_and_the_coarsest_column():
    result = sv.analyse(CHICKS, x="Time", y="weight")
    note = note_of(result, "pooled_series")
    assert not note["warning"] and "50 values of “Chick” and 4 values of “Diet”" in note["message"]
    assert "Add by='Chick'\n  Or else: Add by='Diet'" in repr(result)
    assert note_of(sv.analyse(CHICKS, x="Time", y="weight", by="Diet").series["1"], "pooled_series") is None


def test_no_series_are_offered_for_measurements_or_for_groups_that_follow_one_another():
    random, x = np.random.default_rng(0), np.repeat(np.arange(40.0), 4)
    table = pd.DataFrame(
        {"x": x, "y": np.sin(x / 6) + random.normal(0, 0.2, 160), "wind": random.integers(5, size=160)}
    )
    table["era"] = np.where(x < 20, "early", "late")
    assert note_of(sv.analyse(table, x="x", y="y"), "pooled_series") is None
