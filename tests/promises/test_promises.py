"""What was written against a release, or saved with one, still works.

Each ``release-*`` folder was made by running that release, and is never edited: a new release adds a folder.
"""

import inspect
import json
import shutil
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from splineviz.analysis.saved import Saved, reopen
from splineviz.assets import asset
from splineviz.cli import _open_parser, main
from splineviz.cli.fit import _parser as fit_parser
from splineviz.teaching.lessons import all_lessons, read_folder
from splineviz.ui.state.compose import compose
from splineviz.ui.state.opening import opening
from splineviz.ui.state.workspace import request_for
from tests.export.scripts import run
from tests.teaching.quoting import quoted

RELEASES = sorted(Path(__file__).parent.glob("release-*"))
# Results that a release had wrong.
CORRECTED = {
    # This V counted the added constraints, and so left its own curve.
    ("release-7fc5967", "fits"): {"posterior": {"gcv": 0.1495703}},
    # This was a straight line. Release 7fc5967 had it right, with an edf of 7.70.
    ("release-552aae7", "fits"): {
        "correlated": {
            "lam": 6.75891e-05,
            "edf": 7.69584,
            "gcv": 0.0578934,
            "first_fitted": [-0.439747, -0.504347, -0.567557, -0.628579, -0.686261],
            "last_row": {"row": 100, "fitted": -0.0221254},
        }
    },
}


def recorded(release, name):
    record = json.loads((release / f"{name}.json").read_text(encoding="utf-8"))
    for model, figures in CORRECTED.get((release.name, name), {}).items():
        record[model].update(figures)
    return record


def each_case(is_wanted):
    cases = [(release, case) for release in RELEASES for case in recorded(release, "fits")]
    return pytest.mark.parametrize(
        ("release", "case"),
        [each for each in cases if is_wanted(*each)],
        ids=lambda each: getattr(each, "name", each),
    )


every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
every_link = each_case(lambda release, case: "link" in recorded(release, "fits")[case])
every_saved_analysis = each_case(lambda release, case: (release / "saved" / f"{case}.json").exists())
every_script = each_case(lambda release, case: (release / "scripts" / f"{case}.txt").exists())


def shown(saved, selected=()):
    return compose(replace(request_for(saved), selected=selected), None, lambda *_: None)


def check_fit(fit, then):
    assert [fit.n, fit.lam, fit.edf, fit.gcv] == pytest.approx(
        [then[name] for name in ("n", "lam", "edf", "gcv")], rel=1e-4
    )
    assert np.ravel(fit.fitted)[:5] == pytest.approx(then["first_fitted"], rel=1e-4, abs=1e-6)


def check_scene(scene, then):
    check_fit(scene.fit, then)
    assert {card: each.view for card, each in scene.cards.items()} == then["views"]
    assert all(set(tabs) <= set(scene.cards[card].tabs) for card, tabs in then["tabs"].items())
    controls = {control.name: scene.request.settings.value_of(control) for control in scene.controls}
    assert {name: controls[name] for name in then["controls"]} == pytest.approx(then["controls"])
    assert [pin.figures["edf"] for pin in scene.request.pins] == pytest.approx(then.get("pins", []))
    if "pins" in then:
        assert scene.overlay.fit.edf == pytest.approx(then["pins"][-1], rel=1e-4)
    heights = {column: np.nanmean(each.values, dtype=float) for column, each in scene.request.rasters.items()}
    assert heights == pytest.approx(then.get("rasters", {}))


def check_signature(function, then):
    """The old parameters keep their order, kinds and defaults, and any new one has a default."""
    now = inspect.signature(function).parameters
    positional = [name for name, kind, *_ in then if kind == "POSITIONAL_OR_KEYWORD"]
    assert list(now)[: len(positional)] == positional
    for name, kind, *default in then:
        if not kind.startswith("VAR_"):
            assert now[name].kind.name in (kind, "POSITIONAL_OR_KEYWORD")
            assert not default or json.loads(json.dumps(now[name].default)) == default[0]
    required = {name for name, each in now.items() if each.default is each.empty}
    assert required <= {name for name, _, *default in then if not default}


@every_saved_analysis
def test_a_saved_analysis_opens_whole_in_the_page_the_command_and_the_api(release, case, capsys, tmp_path):
    path, then = release / "saved" / f"{case}.json", recorded(release, "fits")[case]
    check_scene(shown(reopen(path.read_bytes(), path.name)), then)

    assert main(["fit", str(path), "--json", "--out", str(tmp_path / "rows.csv")]) == 0
    assert json.loads(capsys.readouterr().out)["edf"] == pytest.approx(then["edf"], rel=1e-4)
    if "last_row" in then:
        row = pd.read_csv(tmp_path / "rows.csv").iloc[-1]
        for name, value in then["last_row"].items():
            assert row[name] == (
                value if isinstance(value, str) else pytest.approx(value, rel=1e-3, abs=1e-6)
            )
    if "grid_means" in then:
        assert main(["fit", str(path), "--grid", str(tmp_path / "grid.csv")]) == 0
        means = pd.read_csv(tmp_path / "grid.csv")[list(then["grid_means"])].mean()
        assert means.to_dict() == pytest.approx(then["grid_means"], rel=1e-4)

    table = sv.read_table(path)
    stored = json.loads(path.read_bytes())["table"]["columns"]
    assert list(table) == [column["name"] for column in stored]
    for column in stored:
        values = pd.Series(column["values"], name=column["name"])
        if column["kind"] == "date":
            values = pd.to_datetime(values)
        pd.testing.assert_series_equal(table[column["name"]], values, check_dtype=False, check_exact=True)


@every_link
def test_a_link_opens_the_same_view_and_its_fit_keeps_its_members(release, case):
    then, members = recorded(release, "fits")[case], recorded(release, "members")
    saved, faults = opening(None, dict(parse_qsl(then["link"])))
    assert faults == []
    check_scene(scene := shown(saved), then)
    fit = scene.fit
    for part, owner in (("fit", fit), ("model", fit.model), ("curve", fit.model.curve())):
        # Members were recorded for one case of each model.
        for name, signature in members.get(f"{case} {part}", {}).items():
            member = getattr(owner, name)
            if signature is not None:
                check_signature(member, signature)


@every_script
def test_an_exported_script_still_gives_its_fit(release, case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if (saved := release / "saved" / f"{case}.json").exists():
        shutil.copy(saved, "analysis.json")
    shutil.copy(asset("data", "colorado_elevation.asc"), "heights.asc")
    script = (release / "scripts" / f"{case}.txt").read_text(encoding="utf-8")
    check_fit(run(script), recorded(release, "fits")[case])


@every_release
def test_a_lesson_file_sets_the_same_views_and_quotes_the_same_figures(release):
    (lesson,) = read_folder(release / "lessons").values()
    for step, then in zip(lesson.steps, recorded(release, "lesson").values(), strict=True):
        scene = shown(Saved(step.recipe, step.dataset, step.views, step.settings), step.selected)
        assert "".join(piece for piece, _ in quoted(step.text, scene.quotable)) == then["text"]
        assert {card: each.view for card, each in scene.cards.items()} == then["views"]
        assert scene.fit.edf == pytest.approx(then["edf"], rel=1e-4)


@every_release
def test_the_public_functions_and_classes_take_the_same_arguments(release):
    for name, signature in recorded(release, "signatures").items():
        assert name in sv.__all__
        check_signature(getattr(sv, name), signature)
    assert issubclass(sv.InputError, ValueError)


@every_release
def test_the_command_keeps_its_flags_and_its_output(release, capsys, tmp_path):
    then = recorded(release, "command")
    for command, parser in (("open", _open_parser()), ("fit", fit_parser())):
        for flag, (count, choices) in then[command].items():
            action = parser._option_string_actions[flag]
            # A flag that took one value may now take several, as long as the file can still follow it.
            assert action.nargs == count or (flag, count, action.nargs) == ("--y", 1, "+")
            assert action.choices is None or set(choices) <= set(action.choices)
    out = tmp_path / "out.csv"
    file = release / then.get("file", "saved/partial.json")
    assert main(["fit", str(file), "--json", "--test-null", "--out", str(out)]) == 0
    assert set(then["json"]) <= set(json.loads(capsys.readouterr().out))
    assert list(pd.read_csv(out))[: len(then["out"])] == then["out"]


@every_release
def test_every_example_and_lesson_keeps_the_name_that_links_use(release):
    then = recorded(release, "command")
    assert all(len(sv.example(name)) for name in then["examples"])
    assert set(then["lessons"]) <= set(all_lessons())
