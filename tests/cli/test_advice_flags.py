"""The command tells warnings from remarks, and names the flags that apply a remedy."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from engine.core.errors import no_progress
from splineviz.analysis.notes.kinds import remedy_for
from splineviz.analysis.notes.remedies import NotedFit
from splineviz.batch.advice import Advice
from splineviz.batch.run import run
from splineviz.cli.arguments import given_flags
from splineviz.cli.fit import _parser, run_fit

CASES = Path(__file__).parents[1] / "cases"
COUNTS = [str(CASES / "epidemic.csv"), "--model", "generalized", "--x", "t", "--y", "count"]
HEIGHT = "elevation (m; it's $HOME)"


def result_of(words):
    arguments = _parser().parse_args(words)
    return run(arguments.file, given_flags(arguments), no_progress)


def check_flags(words, code):
    """Runs the flags that the note names, sees the remedy's own recipe, and returns the advice."""
    result = result_of(words)
    analysis = result.table_fit.analysis
    note = next(note for note in result.notes if note.code == code)
    wanted = remedy_for(NotedFit(note, analysis.recipe, analysis, result.fit)).recipe
    advice = next(note["remedy"] for note in result.summary["notes"] if note["code"] == code)
    kept = list(words)
    for flag in advice["leave_out"]:
        del kept[kept.index(flag) : kept.index(flag) + 2]
    found = result_of([*kept, *shlex.split(advice["add"])]).table_fit.analysis.recipe
    options = {name: value for name, value in wanted.options.items() if value is not None}
    assert vars(found) == vars(wanted) | {"options": options}
    assert advice["add"] in repr(result)
    return advice


def test_the_text_and_the_json_tell_warnings_from_remarks(capsys):
    run_fit(COUNTS)
    assert "\nWarning: The counts' variance" in (text := capsys.readouterr().out)
    assert "\n  Add --family negative_binomial\n" in text
    run_fit([*COUNTS, "--family", "negative_binomial"])
    assert (
        "\nNote: The negative binomial's shape" in (text := capsys.readouterr().out) and "Warning" not in text
    )
    run_fit([*COUNTS, "--family", "negative_binomial", "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert printed["count_shape"] == pytest.approx(10.9, abs=0.01)
    assert [(note["warning"], note["remedy"]) for note in printed["notes"]] == [(False, None)]


def test_python_is_told_the_keyword():
    result = sv.analyse(COUNTS[0], model="generalized", x="t", y="count")
    assert "Add family='negative_binomial'" in repr(result)
    assert result.summary == result_of(COUNTS).summary


def test_an_infinite_shape_is_null():
    table = pd.DataFrame({"x": np.arange(20), "y": np.arange(20) + 5})
    result = sv.analyse(table, model="generalized", x="x", y="y", family="negative_binomial")
    assert result.summary["count_shape"] is None


def test_the_flags_give_the_remedys_recipe():
    check_flags([*COUNTS, "--family", "quasipoisson"], "overdispersion")
    assert check_flags([*COUNTS, "--lam", "1"], "overdispersion")["leave_out"] == ["--lam"]
    assay = [str(CASES / "assay.csv"), "--x", "conc", "--y", "density"]
    assert check_flags(assay, "uneven_sites")["add"] == "--transform-x log"
    assert check_flags([*assay, "--truncate", "0.1"], "truncation")["leave_out"] == ["--truncate"]


def test_rows_already_left_out_stay_out(tmp_path):
    x = np.linspace(0, 1, 40)
    table = pd.DataFrame({"x": x, "y": np.sin(6 * x) + np.random.RandomState(0).normal(0, 0.1, 40)})
    pd.concat([table, table]).to_csv(tmp_path / "twice.csv", index=False)
    check_flags([str(tmp_path / "twice.csv"), "--x", "x", "--y", "y", "--drop-rows", "81"], "duplicate_rows")


def test_a_name_that_starts_with_a_dash_is_not_taken_for_a_flag():
    flags = Advice(label="", added={"covariates": ["-z"]}, removed=()).flags
    assert _parser().parse_args(["table.csv", *shlex.split(flags)]).covariates == ["-z"]


def test_a_columns_name_is_quoted_for_the_shell(tmp_path):
    lon, lat = np.random.RandomState(0).uniform(size=(2, 40))
    hills = 1000 + 500 * np.sin(5 * lon) * np.cos(4 * lat)
    table = pd.DataFrame({"lon": lon, "lat": lat, HEIGHT: hills, "temp": -hills / 150})
    table.to_csv(tmp_path / "hills.csv", index=False)
    check_flags([str(tmp_path / "hills.csv"), "--x", "lon", "lat", "--y", "temp"], "unused_height")


def test_a_remedy_that_no_flag_can_apply_names_none():
    result = result_of([str(CASES / "wind.csv"), "--x", "hour", "--y", "wind_direction"])
    assert [(note["code"], note["remedy"]) for note in result.summary["notes"]] == [
        ("wrapped_response", None)
    ]
