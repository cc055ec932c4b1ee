"""What was asked in the Results tab is asked again by a saved analysis and by its script."""

import json
from dataclasses import replace

import pandas as pd
import pytest

import splineviz as sv
from splineviz.analysis.answers.typed import text_to_keep
from splineviz.analysis.saved import save
from splineviz.data.frames import dataset_of
from splineviz.export.results import results_of_one
from splineviz.ui.controls.exports.export_menu import code_for
from splineviz.ui.state.compose import compose
from splineviz.ui.state.opening import opening
from splineviz.ui.state.workspace import request_for


def test_the_area_and_the_readings_are_kept(tmp_path):
    start, _ = opening(None, {"example": "mcycle", "settings": '{"area": "15 to 25", "solve": "-50"}'})
    scene = compose(request_for(start), None, lambda *_: None)
    (tmp_path / "analysis.json").write_bytes(save(scene.saved, scene.analysis.dataset))
    script = {}
    exec(code_for(scene), script)
    for result in (sv.analyse(tmp_path / "analysis.json"), script["analysis"]):
        assert result.table["area"][0] == pytest.approx(scene.fit.area(15, 25).value)
        assert len(result.solutions) == 2


def scene_of(example, **settings):
    start, faults = opening(None, {"example": example, "settings": json.dumps(settings)})
    assert faults == []
    return compose(request_for(start), None, lambda *_: None)


def test_a_table_of_readings_is_kept_whole(tmp_path):
    readings = pd.DataFrame({"sample": ["007", "blank", "c"], "reading": [-50, None, 900]})
    scene = scene_of("mcycle", solve=text_to_keep(dataset_of(readings, "readings.csv")))
    in_the_page = results_of_one(scene.table_fit, lambda *_: None).solutions
    assert in_the_page["sample"].tolist() == ["007", "007", "blank", "c"]
    (tmp_path / "analysis.json").write_bytes(save(scene.saved, scene.analysis.dataset))
    script = {}
    exec(code_for(scene), script)
    reported = sv.analyse(tmp_path / "analysis.json", report=tmp_path / "report.html")
    for result in (reported, script["analysis"]):
        pd.testing.assert_frame_equal(result.solutions, in_the_page)
    assert "007: " in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_saved_questions_never_refuse_a_fit_that_is_no_curve(tmp_path):
    scene = scene_of("mcycle", area="15 to 25", solve="-50")
    (tmp_path / "analysis.json").write_bytes(save(scene.saved, scene.analysis.dataset))
    ridge = {"model": "ridge", "x": scene.analysis.names("x"), "y": scene.analysis.response.name}
    assert "area" not in sv.analyse(tmp_path / "analysis.json", **ridge).table
    with pytest.raises(sv.InputError, match="is for a curve"):
        sv.analyse(tmp_path / "analysis.json", area=[15, 25], **ridge)


@pytest.mark.parametrize("readings", ["many", '{"rows": 3}'])
def test_a_question_that_does_not_suit_stops_no_other(readings):
    scene = scene_of("mcycle", area="15 to 25", solve=readings)
    results = results_of_one(scene.table_fit, lambda *_: None)
    assert results.passed_over.startswith("The readings are passed over.")
    assert results.table["value"][0] == pytest.approx(scene.fit.area(15, 25).value)


def test_the_code_repeats_the_results_and_the_band():
    scene = scene_of("mcycle", simultaneous_band=True)
    assert "'simultaneous_band': True" in code_for(scene)
    assert "answers=True" not in code_for(scene)
    on_show = compose(replace(scene.request, views={"spectrum": "results"}), scene, lambda *_: None)
    assert "answers=True" in code_for(on_show)
