"""Whatever state the controls lead to, what is saved gives back the fit on the screen."""

from dataclasses import replace
from urllib.parse import parse_qsl

import numpy as np
import pytest

from splineviz.analysis.recipe import Smoothing
from splineviz.analysis.saved import reopen, save, to_link
from splineviz.data.row_edits import MAX_EDITS, RowEdit
from splineviz.ui.controls.exports.export_menu import code_for
from splineviz.ui.state.compose import compose
from splineviz.ui.state.opening import opening
from splineviz.ui.state.request import Request
from tests.export.scripts import run


def check_round_trips(scene):
    from_file = reopen(save(scene.saved, scene.analysis.dataset), "saved")
    from_link, faults = opening(None, dict(parse_qsl(to_link(scene.saved))))
    assert faults == []
    fits = [
        compose(Request(saved.recipe, saved.dataset, saved.views, saved.settings), None, lambda *_: None).fit
        for saved in (from_file, from_link)
    ]
    for fit in (*fits, run(code_for(scene))):
        np.testing.assert_allclose(fit.fitted, scene.fit.fitted, rtol=1e-7)


@pytest.mark.parametrize(
    "then",
    [Smoothing("gcv"), Smoothing("gml"), Smoothing("ocv"), Smoothing("ubr", sigma=18), Smoothing(edf=9)],
    ids=lambda smoothing: smoothing.criterion,
)
def test_the_terms_that_gcv_tuned_are_kept_however_lambda_is_then_chosen(visitor, then):
    user = visitor("ozone_terms")
    for smoothing in (Smoothing("gcv"), then):
        user.session.editor.smooth(smoothing)
        scene = user.settle()
    assert scene.fit.model.tuning == ("gml" if then.criterion == "gml" else "gcv")
    check_round_trips(scene)


@pytest.mark.parametrize(
    ("row_edits", "message"),
    [
        ((RowEdit(101, {"x": 1.0, "y": np.nan}),), "finite"),
        ((RowEdit(101, {"x": np.inf, "y": 1.0}),), "finite"),
        ((RowEdit(3),) * (MAX_EDITS + 1), "1,000 edits"),
    ],
)
def test_an_edit_that_could_not_be_reopened_is_refused(visitor, row_edits, message):
    user = visitor("wahba_wold")
    user.session.editor.edit(replace(user.session.recipe, row_edits=row_edits))
    check_round_trips(user.settle())
    assert message in user.session.notices.problem.message
