"""Every kind of fit has something in its Results table."""

import pytest

from splineviz.export.results import results_of_one
from splineviz.ui.state.compose import compose
from splineviz.ui.state.opening import opening
from splineviz.ui.state.workspace import request_for


@pytest.mark.parametrize(
    ("example", "label"),
    [("mcycle", "Peak 1"), ("longley", "Coefficient of"), ("diabetes", "Held out"), ("franke", "edf")],
)
def test_each_kind_has_its_answers(example, label):
    start, faults = opening(None, {"example": example})
    scene = compose(request_for(start), None, lambda *_: None)
    results = results_of_one(scene.table_fit, lambda *_: None)
    assert faults == []
    assert any(line[0].startswith(label) for line in results.lines)
