"""What was asked for, what is being computed and what is on show stay apart, whatever the order of the clicks."""

import json
import threading
from dataclasses import replace

import numpy as np
import pytest

from engine.core.errors import Cancelled
from engine.splines.anova import Anova
from splineviz.analysis.recipe import Smoothing
from splineviz.catalog import MODELS
from splineviz.data.row_edits import RowEdit
from splineviz.examples import EXAMPLES
from splineviz.settings import Settings
from splineviz.ui.controls.exports.export_menu import export_menu
from splineviz.ui.controls.plots.stage import Stage
from splineviz.ui.controls.sidebar.sidebar import Sidebar
from splineviz.ui.runtime import pools
from splineviz.ui.runtime.shared import SHARED
from splineviz.ui.state.fitting import Phase
from splineviz.ui.state.opening import opening
from splineviz.ui.state.plan import make_plan


@pytest.mark.parametrize(
    "meanwhile",
    [
        lambda session: session.view.show_tab("fit", "residuals"),
        lambda session: session.editor.smooth(Smoothing(edf=5)),
    ],
    ids=["a tab", "a move of λ"],
)
def test_an_upload_being_read_survives(visitor, meanwhile):
    user, may_finish = visitor("mcycle"), threading.Event()
    user.session.files.load(lambda: may_finish.wait(30) and EXAMPLES["topo"].load())
    meanwhile(user.session)
    while user.session.fitting.is_busy:
        user.turn()
    assert user.session.notices.reading.stage == "Reading the table"
    may_finish.set()
    assert user.settle().fit.n == 52


def test_after_a_refusal_nothing_is_exported_until_the_controls_and_the_fit_agree(visitor):
    user = visitor("mcycle")
    user.session.files.open(b"x,z\n1,1\n1,2\n1,3\n1,4\n1,5\n", "flat.csv")
    user.settle()
    assert user.session.fitting.phase is Phase.REFUSED
    assert [choice.act for choice in export_menu(user.session)] == [None]
    user.session.editor.go_back()
    assert user.session.dataset.title == "Motorcycle crash"
    assert all(choice.act for choice in export_menu(user.session))


JUNK = [None, True, -1, 1e308, 0.5, "", "lat", [], ["lat", "lon"], [["lat"]], {}, {"a": 1}, [None]]
KEYS = {
    "columns": ["x", "y", "covariates", "weights", "truth", "subject"],
    "options": sorted({option.name for entry in MODELS.values() for option in entry.options}),
    "smoothing": ["criterion", "lam", "edf", "log10_nlam", "rss", "sigma", "cost"],
    "draw": ["n", "noise", "seed", "height"],
    "views": ["fit", "criterion"],
    "settings": [
        "lab",
        "touch",
        "blank",
        "hold elevation",
        "class",
        "term",
        "replicates",
        "new_value",
        "prior B",
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize(
    "example", ["colorado", "wahba_wold", "nile_jump", "classes_shifted_1d", "ozone_terms"]
)
def test_no_link_crashes_the_page(visitor, caplog, example):
    user, random = visitor(example), np.random.default_rng(0)
    session, columns = user.session, dict(EXAMPLES[example].columns)
    Sidebar(session), Stage(session)
    own = [option.name for option in MODELS[session.recipe.model].options]
    links = [{part: each} for part in (*KEYS, "touches", "project") for each in JUNK[::3]]
    for part, names in {**KEYS, "options": own}.items():
        for name in names:
            links += [
                {part: ({**columns} if part == "columns" else {}) | {name: JUNK[at]}}
                for at in random.choice(len(JUNK), 5, replace=False)
            ]
    links += [{"touches": [{"row": each, "values": {columns["y"][0]: each}}]} for each in JUNK]
    for link in links:
        saved, faults = opening(
            None, {"example": example, **{part: json.dumps(each) for part, each in link.items()}}
        )
        session.editor.restore(saved)
        user.settle()
        assert session.current or session.notices.problem, link
        assert not caplog.records, link
        assert all(fault.endswith(".") for fault in faults)


def test_slow_work_stays_off_the_threads_that_a_drag_needs(visitor):
    def pool_after(user, **changes):
        scene = user.session.scene
        return make_plan(replace(scene.request, **changes), scene).pool

    user = visitor("topo")
    recipe = user.session.recipe
    assert pool_after(user, recipe=replace(recipe, smoothing=Smoothing(edf=9))) is pools.STEPS
    assert pool_after(user, views={"fit": "error_map"}) is pools.DRAWING
    assert pool_after(user, settings=Settings.from_plain({"lab": True})) is pools.BUILDS
    user.session.editor.edit(replace(recipe, model="multigrid", options={"cells": 16}))
    user.settle()
    assert pool_after(user, views={"fit": "exact_map"}) is pools.BUILDS
    user = visitor("ozone_terms")
    assert pool_after(user, recipe=replace(user.session.recipe, smoothing=Smoothing("gcv"))) is pools.BUILDS


def test_retuning_can_be_cancelled(visitor, monkeypatch):
    user, tune = visitor("ozone_terms"), Anova._tune
    before, started, cancelled, stopped = user.session.scene, *(threading.Event() for _ in range(3))

    def slowly(model, progress):
        started.set()
        cancelled.wait(30)
        try:
            tune(model, progress)
        except Cancelled:
            stopped.set()
            raise

    monkeypatch.setattr(Anova, "_tune", slowly)
    user.session.editor.smooth(Smoothing("gcv"))
    assert started.wait(30) and user.session.fitting.report
    user.session.cancel()
    cancelled.set()
    assert stopped.wait(30)
    assert user.settle() is before and user.session.recipe.smoothing == Smoothing()


def test_a_lessons_monte_carlo_test_is_run_once_and_off_the_event_loop(visitor, monkeypatch):
    from engine.linear import model

    threads, null_test = [], model.null_test
    monkeypatch.setattr(
        model, "null_test", lambda *given: threads.append(threading.current_thread()) or null_test(*given)
    )
    user = visitor("bump")
    user.session.view.change(quotes=("p_value",))
    user.settle()  # or a cancelled job could still be running it when its successor starts
    for edf in (3, 5, 8):
        user.session.editor.smooth(Smoothing(edf=edf))
        assert 0 < user.settle().readings["p_value"].value <= 1
    user.session.path.start(user.session.scene, lambda message: None)
    user.settle()
    assert len(threads) == 1 and threads[0] is not threading.current_thread()


@pytest.mark.parametrize("example", ["franke", "wahba_wold", "collinear"])
def test_axes_and_colours_hold_still_across_new_noise(visitor, example):
    def looks(scene):
        chart = scene.cards["fit"].chart
        return (
            chart.x,
            chart.y,
            [(layer.label, layer.color, layer.dash, layer.color_scale) for layer in chart.layers],
        )

    user = visitor(example)
    first = user.session.scene
    for seed in (1, 2, 3):
        user.session.editor.redraw(replace(user.session.recipe.draw, seed=seed))
        scene = user.settle()
        assert scene.fit.rss != first.fit.rss
        assert looks(scene)[1:] == looks(first)[1:]
        assert scene.cards["criterion"].chart.y == first.cards["criterion"].chart.y


def test_new_noise_keeps_the_grids_kernel(visitor):
    user = visitor("franke")
    (basis,) = user.session.scene.analysis.model.form.kept_basis.values()
    user.session.editor.redraw(replace(user.session.recipe.draw, seed=1))
    scene = user.settle()
    assert next(iter(scene.analysis.model.form.kept_basis.values())) is basis
    chart = scene.cards["fit"].chart
    for place in (-5, -4, -3, -2, -1):  # from the basis itself, and then from its sums
        fit = scene.analysis.model.fit(log10_nlam=place)
        assert chart.probe.mean(fit)[::97] == pytest.approx(fit.predict(chart.points[::97]), abs=1e-5)


def test_examples_are_shared_and_a_visitors_own_data_never_are(visitor):
    first, second = visitor("topo"), visitor("topo")
    assert first.session.scene.cards["fit"].chart is second.session.scene.cards["fit"].chart
    SHARED.clear()
    first.session.files.load(EXAMPLES["mcycle"].load)
    second.session.editor.edit(replace(second.session.recipe, row_edits=(RowEdit(3, {"height": 1.0}),)))
    for user in (first, second):
        user.settle()
        user.session.view.adjust("lab", True)
        user.session.path.start(user.settle(), lambda message: None)
        user.settle()
    assert not SHARED._values


def test_a_new_request_cancels_an_unfinished_path_but_a_new_lambda_does_not(visitor):
    user, sent = visitor("topo"), []
    stage = Stage(user.session)
    stage.post = lambda change, message: sent.append(message)
    stage.receive({"tag": "path", "path": user.session.scene.path_key})
    user.session.editor.smooth(Smoothing(edf=9))
    user.settle()
    assert any("is_complete" in message for message in sent)
    user.session.tables.choose("mcycle")
    stage.receive({"tag": "path", "path": user.settle().path_key})
    sent.clear()
    user.session.tables.choose("nile")
    user.settle()
    assert not any("stretch" in message for message in sent)


def test_a_lambda_out_of_reach_of_a_new_model_gives_way_to_the_usual_criterion(visitor):
    user = visitor("topo")
    user.session.editor.restore(opening(None, {"example": "mcycle", "smoothing": '{"edf":200}'})[0])
    fit = user.settle().fit
    assert (fit.n, fit.criterion) == (
        133,
        "gcv",
    ) and "200 is out of reach" in user.session.notices.problem.message
