"""What was asked in the Results tab is asked again by a saved analysis and by its script."""

import pytest

import splineviz as sv
from splineviz.analysis.saved import save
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
