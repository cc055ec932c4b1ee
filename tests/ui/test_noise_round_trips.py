"""A noise model survives saving, links, undo and "Show the code", and the command gives the same fit."""

import json
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from splineviz.analysis import recipe_changes
from splineviz.analysis.noise_changes import with_noise, with_season, with_subject
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import reopen, save, to_link
from splineviz.analysis.serialise import with_plain
from splineviz.cli import main
from splineviz.examples import EXAMPLES, usual_table
from splineviz.ui.controls.exports.export_menu import code_for
from splineviz.ui.state.opening import opening
from tests.engine.checks import CASES


def milk_as_a_curve(recipe):
    curve = recipe_changes.with_model(recipe, usual_table("milk"), "tps")
    return with_subject(curve, recipe.columns["subject"][0])


def nile_with_a_cycle(recipe):
    curve = recipe_changes.with_model(recipe, usual_table("nile_jump"), "tps")
    return with_noise(with_season(curve, 11.0), "correlated")


CHANGES = {
    "mcycle": lambda recipe: with_noise(recipe, "changing", "outliers"),
    "milk": milk_as_a_curve,
    "nile_jump": nile_with_a_cycle,
    "longley": lambda recipe: with_noise(recipe, "outliers"),
    "globe": lambda recipe: with_noise(recipe, "changing"),
}


@pytest.mark.parametrize("example", CHANGES)
def test_the_noise_is_kept_everywhere(visitor, example, tmp_path, capsys):
    visit = visitor(example)
    session, before = visit.session, visit.session.recipe
    session.editor.edit(CHANGES[example](before))
    scene = visit.settle()
    assert not scene.fit.model.noise.is_plain and scene.fit.criterion == "gml"

    saved = save(scene.saved, scene.analysis.dataset)
    assert reopen(saved, "a.json").recipe == session.recipe
    assert opening(None, dict(parse_qsl(to_link(scene.saved).lstrip("?"))))[0].recipe == session.recipe
    names = {}
    exec(code_for(scene), names)
    assert names["fit"].fitted == pytest.approx(scene.fit.fitted)
    capsys.readouterr()
    (tmp_path / "a.json").write_bytes(saved if isinstance(saved, bytes) else saved.encode())
    assert main(["fit", str(tmp_path / "a.json"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["edf"] == pytest.approx(scene.fit.edf)

    session.navigation.undo()
    assert visit.settle().fit.model.noise.is_plain and session.recipe == before


def test_a_link_that_leaves_the_covariance_model_still_has_no_subject():
    recipe = with_plain(Recipe.of_example(EXAMPLES["milk"]), {"model": "tps"})
    assert "subject" not in recipe.columns


def test_the_command_says_what_was_learnt(capsys, tmp_path):
    out = tmp_path / "out.csv"
    flags = ["--x", "Month", "--y", "CO2", "--season", "year", "--noise", "correlated", "outliers"]
    assert main(["fit", str(CASES / "co2.csv"), *flags, "--json", "--out", str(out)]) == 0
    noise = json.loads(capsys.readouterr().out)["noise"]
    assert noise == {"correlation": pytest.approx(0.75, abs=0.01), "subject_sd": None, "outliers": 0}
    rows = pd.read_csv(out)
    assert rows["trend"][12] == pytest.approx(316.4, abs=0.15) and (rows["outlier_weight"] == 1).all()

    flags = ["--model", "partial", "--x", "Time", "--y", "size", "--covariates", "treat", "--subject", "tree"]
    assert main(["fit", str(CASES / "sitka.csv"), *flags, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["noise"] == {
        "correlation": None,
        "subject_sd": pytest.approx(0.61, abs=1e-3),
        "outliers": None,
    }
    assert result["coefficients"]["treat: ozone"]["se"] == pytest.approx(0.1486, abs=1e-4)


def test_a_trend_on_a_log_scale_comes_back_in_the_tables_units():
    random, month = np.random.default_rng(0), np.arange(120.0)
    trend = 100 * np.exp(month / 100)
    sales = trend * np.exp(0.3 * np.sin(np.pi * month / 6) + 0.01 * random.normal(size=120))
    analysis = sv.analyse(
        pd.DataFrame({"month": month, "sales": sales}), x="month", y="sales", season=12, transform_y="log"
    )
    assert analysis.rows["trend"].to_numpy() == pytest.approx(trend, rel=0.01)
    ahead = analysis.predict({"month": [111, 117]})
    assert ahead["trend"].to_numpy() == pytest.approx(trend[[111, 117]], rel=0.01)
    assert ahead["predicted"].to_numpy() == pytest.approx(sales[[111, 117]], rel=0.03)


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        (["--noise", "pink"], "invalid choice"),
        (["--season", "fortnight"], "day, week or year"),
        (["--season", "year"], "does not hold dates"),
        (["--model", "generalized", "--noise", "outliers"], "takes no --noise"),
    ],
)
def test_the_command_refuses_with_the_reason(flags, reason, capsys):
    assert main(["fit", str(CASES / "huron.csv"), "--x", "t", "--y", "y", *flags]) == 2
    assert reason in capsys.readouterr().err
