"""The page's advice leads to a fit that works."""

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import InputError
from splineviz.analysis import recipe_changes
from splineviz.data.filters import conditions_on
from splineviz.export.grids.curve import curve_grid_table
from splineviz.ui.controls.lessons.lesson_writer import LessonWriter
from splineviz.ui.state.remedies import remedy_for
from tests import examples
from tests.ui.test_work import opened

_doses, _drugs = (
    np.tile(np.repeat([0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100], 3), 3),
    np.repeat(["A", "B", "C"], 27),
)
_noise = np.random.default_rng(1).normal(0, 0.1, 81)
DOSES = pd.DataFrame(
    {"dose": _doses, "drug": _drugs, "effect": np.tanh(np.log(_doses)) + (_drugs == "B") + _noise}
)


def uploaded(visitor, table):
    user = visitor("nile")
    return user, opened(user, table.to_csv(index=False).encode(), "table.csv")


def accept_first(user):
    scene = user.session.scene
    remedy_for(scene.notes[0], scene, user.session).accept()
    return user.settle()


def with_drugs(visitor):
    user, _ = uploaded(visitor, DOSES)
    user.session.editor.choose_model("partial")
    user.session.editor.edit(recipe_changes.with_columns(user.session.recipe, "covariates", ("drug",)))
    return user, user.settle()


def test_a_single_row_entered_twice_is_named(visitor):
    topo = examples.table("topo")
    user, scene = uploaded(visitor, pd.concat([topo, topo.iloc[[3]]]))
    assert "exact copy of another: row 54" in scene.notes[0].message
    assert accept_first(user).fit.n == 52


def test_skewed_noise_is_offered_a_scale_before_any_row_is_accused(visitor):
    days = np.arange(500)
    sales = np.exp(4 + np.sin(days / 50) + np.random.default_rng(2).normal(0, 0.3, 500))
    user, scene = uploaded(
        visitor, pd.DataFrame({"date": np.datetime64("2022-01-01") + days, "sales": sales})
    )
    assert [note.code for note in scene.notes if note.warning] == ["spread_suits_log"]
    assert "outliers" not in [note.code for note in accept_first(user).notes]
    with pytest.raises(InputError, match="whole days"):
        conditions_on(scene.analysis.dataset, {"date": ("2022-02",)})


def test_doses_over_decades_are_offered_a_log_scale_and_every_drug_is_downloaded(visitor):
    user, scene = with_drugs(visitor)
    assert scene.notes[0].code == "uneven_sites"
    scene = accept_first(user)
    curves = dict(list(curve_grid_table(scene.table_fit).groupby("drug (held)")))
    np.testing.assert_allclose(
        curves["B"]["predicted"].to_numpy() - curves["A"]["predicted"], scene.fit.coefficients[0]
    )
    np.testing.assert_allclose(
        curves["C"]["slope"] * curves["C"]["dose"], curves["C"]["slope of effect along log(dose)"]
    )


def test_a_filter_on_the_covariate_fits_that_group_alone(visitor):
    user, _ = with_drugs(visitor)
    user.session.editor.edit(recipe_changes.with_filter(user.session.recipe, "drug", ("B",)))
    assert (user.settle().fit.n, user.session.recipe.model) == (27, "tps")
    assert "no longer a covariate" in user.session.notices.problem.message


def test_too_many_predictors_for_a_spline_are_offered_to_ridge(visitor):
    table = pd.DataFrame(np.random.default_rng(0).random((60, 41))).add_prefix("v")
    user, _ = uploaded(visitor, table)
    user.session.editor.edit(recipe_changes.with_columns(user.session.recipe, "x", tuple(table.columns[:40])))
    user.settle()
    assert "at least a million" in user.session.notices.problem.message
    user.session.notices.problem.offers[0].accept()
    assert len(user.settle().fit.coefficients) == 40


def test_stations_that_a_surface_cannot_follow_are_offered_their_elevation(visitor):
    user, scene = uploaded(visitor, examples.table("colorado"))
    offers = [remedy_for(note, scene, user.session) for note in scene.notes]
    next(offer for offer in offers if offer and offer.label == "Add elevation as a covariate").accept()
    assert user.settle().fit.edf == pytest.approx(examples.colorado().fit().edf)


@pytest.mark.parametrize(
    ("text", "reveal", "words"),
    [
        ("{edf}", True, "no step before"),
        ("{guess_edf}", False, "Only an answer"),
        ("{size}", False, "no figure {size}"),
        ("{risk}", False, "no {risk}"),
    ],
)
def test_a_step_that_would_not_work_is_not_added(visitor, text, reveal, words):
    session = visitor("mcycle").session
    writer = LessonWriter(session, is_kept=False)
    writer.receive({"tag": "add", "text": text, "outline": "", "enlarge": "", "reveal": reveal})
    assert words in session.notices.problem.message and writer.state["steps"] == []


def test_a_stations_height_is_not_taken_for_its_measurement(visitor):
    table = examples.table("colorado")[["lat", "lon", "temp", "elevation"]].rename(
        columns={"elevation": "alt_m"}
    )
    assert uploaded(visitor, table)[1].analysis.names("y") == ("temp",)
    assert uploaded(visitor, table.drop(columns="temp"))[1].analysis.names("y") == ("alt_m",)
