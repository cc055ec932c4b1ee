import gc
import queue
import threading
import weakref
from dataclasses import replace

import pytest

from engine.core.errors import Cancelled
from splineviz.analysis.recipe import Recipe
from splineviz.examples import EXAMPLES
from splineviz.ui.state.compose import compose
from splineviz.ui.state.request import Request


def test_nothing_keeps_a_scene_that_is_dropped():
    recipe = replace(Recipe.of_example(EXAMPLES["topo"]), example=None)
    scene = compose(Request(recipe, EXAMPLES["topo"].load()), None, lambda *_: None)
    kept = [weakref.ref(scene.analysis.model), weakref.ref(scene.cards["fit"].chart)]
    del scene
    gc.collect()
    assert [each() for each in kept] == [None, None]


def test_a_visitor_who_leaves_has_their_work_stopped_and_their_model_freed(visitor, monkeypatch):
    monkeypatch.setattr("splineviz.ui.runtime.memory.SECONDS_BETWEEN_COLLECTIONS", 0.2)
    user, freed = visitor("topo"), threading.Event()
    user.session.files.load(EXAMPLES["mcycle"].load)
    weakref.finalize(user.settle().analysis.model, freed.set)
    gc.disable()
    try:
        user.session.close()
        assert freed.wait(30)
    finally:
        gc.enable()
    user = visitor("topo")
    user.session.tables.choose("franke")
    user.session.close()
    assert user.settle() is None


@pytest.mark.parametrize("job", ["fit", "export"])
def test_a_running_job_stops_at_its_next_report_once_its_visitor_has_left(visitor, monkeypatch, job):
    user = visitor("topo")
    running, left, outcome = threading.Event(), threading.Event(), queue.Queue()

    def work(progress):
        progress("Working", 0.0)
        running.set()
        left.wait(30)
        try:
            progress("Working", 0.5)
        except Cancelled:
            outcome.put("cancelled")
            raise
        outcome.put("went on")

    if job == "fit":
        monkeypatch.setattr(
            "splineviz.ui.state.fitting.build_scene", lambda plan, progress, preview: work(progress)
        )
        user.session.tables.choose("franke")
    else:
        user.session.exports.start(work)
    try:
        assert running.wait(30)
        user.session.close()
    finally:
        left.set()
    assert outcome.get(timeout=30) == "cancelled"
    assert user.settle() is None
