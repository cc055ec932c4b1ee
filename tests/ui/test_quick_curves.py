"""A curve that is solved in linear time builds its decomposition only when that is asked for."""

import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from engine.core.errors import Cancelled, no_progress
from engine.splines import spline_problem
from engine.splines.solver_holder import SolverHolder
from splineviz.analysis.recipe import Smoothing
from splineviz.analysis.saved import save
from splineviz.cli import main
from splineviz.examples.example import SimulationSettings
from splineviz.export.offline_page import _whole_path
from splineviz.export.script import python_script
from splineviz.export.summary import summary_text
from splineviz.settings import Settings
from splineviz.ui.runtime import pools
from splineviz.ui.state.compose import compose
from splineviz.ui.state.plan import make_plan
from tests.ui.scenes import scene_of

X = np.arange(200.0)
COLUMNS = {"x": X, "y": np.sin(X / 20) + 0.2 * np.random.default_rng(0).normal(size=len(X))}


@pytest.fixture(autouse=True)
def low_switch(monkeypatch):
    monkeypatch.setattr(spline_problem, "MAX_DECOMPOSED_SITES", 100)
    monkeypatch.setattr(spline_problem, "MAX_DECOMPOSED_ROWS", 100)


@pytest.fixture
def no_decomposition(monkeypatch):
    monkeypatch.setattr(SolverHolder, "ridge_form", lambda *_: pytest.fail("It decomposed unasked."))


@pytest.mark.parametrize("model", ["tps", "series"])
def test_the_ordinary_page_never_decomposes(model, no_decomposition):
    quotes = ("edf", "rank", "roughness", "corner_edf", "deleted_residual")
    scene = scene_of(COLUMNS, {}, model, selected=(7,), quotes=quotes)
    assert scene.cards["spectrum"].frame.caption.startswith("Approximate")
    assert _whole_path(scene.path, scene.fit.log10_nlam, no_progress)
    assert summary_text(scene.table_fit, scene.notes) and python_script(scene.table_fit, scene.saved.recipe)
    assert save(scene.saved, scene.analysis.dataset)
    for views in (
        {"fit": "slope", "spectrum": "l_curve"},
        {"fit": "residuals", "criterion": "autocorrelation", "spectrum": "diagnostic"},
        {"fit": "table"},
    ):
        shown = compose(replace(scene.request, views=views), scene, no_progress)
        assert {card: shown.cards[card].view for card in views} == views


def test_the_command_and_analyse_never_decompose(no_decomposition, tmp_path, capsys):
    table, rows = tmp_path / "curve.csv", tmp_path / "rows.csv"
    pd.DataFrame(COLUMNS).to_csv(table, index=False)
    main(["fit", str(table), "--x", "x", "--y", "y", "--out", str(rows)])
    assert "edf" in capsys.readouterr().out and len(pd.read_csv(rows)) == len(X)
    assert "edf" in repr(sv.analyse(table, x="x", y="y"))


def test_a_clicked_row_and_the_typical_error_are_as_for_a_decomposition(monkeypatch):
    quick = scene_of(COLUMNS, {}, selected=(7,))
    monkeypatch.setattr(spline_problem, "MAX_DECOMPOSED_SITES", 1000)
    dense = scene_of(COLUMNS, {}, selected=(7,))
    for card, layer in (("fit", "without"), ("leverage", "hat row")):
        drawn = [scene.cards[card].frame.data[layer]["y"] for scene in (quick, dense)]
        np.testing.assert_allclose(*drawn, atol=1e-4)
    assert quick.analysis.has_quick_leave_one_out
    assert quick.readings["error"].value == pytest.approx(dense.readings["error"].value, rel=1e-4)


ASKING = {
    "spectrum": lambda request: replace(request, views={"spectrum": "spectrum"}),
    "signal": lambda request: replace(request, views={"spectrum": "signal"}),
    "null test": lambda request: replace(request, views={"criterion": "null_test"}),
    "draws": lambda request: replace(request, settings=Settings.from_plain({"draws": True})),
    "lab": lambda request: replace(request, settings=Settings.from_plain({"lab": True})),
    "quote": lambda request: replace(request, quotes=("p_value",)),
    "tiny λ": lambda request: request.smoothed(Smoothing(lam=1e-30)),
}


@pytest.mark.parametrize(
    ("model", "what"), [*(("tps", what) for what in ASKING), ("series", "spectrum"), ("series", "draws")]
)
def test_what_needs_a_decomposition_is_a_build_that_can_be_cancelled(model, what):
    scene = scene_of(COLUMNS, {}, model)
    request = ASKING[what](scene.request)
    assert make_plan(request, scene).pool is pools.BUILDS

    def cancel_the_decomposition(stage, fraction):
        if stage.startswith("Decomposing"):
            raise Cancelled

    with pytest.raises(Cancelled):
        compose(request, scene, cancel_the_decomposition)
    assert not scene.analysis.model.is_decomposed
    shown = compose(request, scene, no_progress)
    assert shown.analysis.model.is_decomposed
    assert not make_plan(request.smoothed(Smoothing(edf=5)), shown).may_decompose


def test_moving_lambda_does_not_start_a_decomposition_again(visitor, monkeypatch):
    visit = visitor("wahba_wold", SimulationSettings(200, 0.2))
    started, may_go_on, calls = threading.Event(), threading.Event(), []
    decompose = spline_problem.SplineProblem.decomposed

    def held_up(problem, noise, progress):
        calls.append(problem)
        started.set()
        may_go_on.wait(30)
        return decompose(problem, noise, progress)

    monkeypatch.setattr(spline_problem.SplineProblem, "decomposed", held_up)
    visit.session.view.show_tab("spectrum", "spectrum")
    assert started.wait(30)
    visit.session.fitting.change_keeping_model(lambda request: request.smoothed(Smoothing(edf=9)))
    may_go_on.set()
    scene = visit.settle()
    assert len(calls) == 1 and scene.cards["spectrum"].view == "spectrum"
    assert scene.fit.edf == pytest.approx(9)


def test_a_view_that_is_named_is_the_true_spectrum():
    card = scene_of(COLUMNS, {"spectrum": "spectrum"}).cards["spectrum"]
    assert card.frame.caption == "Rank 198 of 198, diagnostic 1: not truncated."
    fit = sv.ThinPlate(X, COLUMNS["y"]).fit()
    assert sv.plot(fit, "spectrum") is not None and fit.model.is_decomposed
