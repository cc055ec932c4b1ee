"""Whatever a visitor does while their work is restored or a file is read, none of it is lost."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest

from engine.core.errors import InputError
from splineviz.analysis import recipe_changes
from splineviz.analysis.recipe import Smoothing
from splineviz.teaching.lessons import all_lessons
from splineviz.ui.controls.files.browser_storage import BrowserStorage
from splineviz.ui.state import reading_queue
from splineviz.ui.state.fitting import Phase
from splineviz.ui.state.stored_work import StoredWork
from tests.rasters import geotiff
from tests.ui.test_rasters import CSV as STATIONS
from tests.ui.test_work import CRASH, TOPO, Tab, leave_out, opened

SAVED = Path(__file__).parents[1] / "saved"


def titles(session):
    return [each.title for each in session.changes.workspace.uploads.values()]


@pytest.fixture
def earlier(visitor):
    tab = Tab(visitor("nile"))
    tab.upload(TOPO, "topo.csv")
    leave_out(tab.user, 7)
    return tab


def restoring(user, earlier, resume=False):
    """Gives a storage that has the earlier tab's files and is reading them."""
    storage = BrowserStorage(user.session, all_lessons())
    storage.receive({"tag": "restore", "text": earlier.text, "resume": resume, "held": list(earlier.files)})
    for key in StoredWork(earlier.text).files:
        name, content = earlier.files[key]
        storage.receive({"tag": "piece", "key": key, "name": name, "size": len(content), "piece": content})
    return storage


def test_an_upload_and_cancel_do_not_stop_a_restore(visitor, earlier):
    user = visitor("mcycle")
    storage = restoring(user, earlier)
    user.session.cancel()
    user.session.files.open(CRASH, "unwanted.csv")
    user.session.cancel()
    user.session.files.open(CRASH, "crash.csv")
    user.session.files.open(TOPO, "topo.csv")
    assert user.settle().fit.n == 51
    assert titles(user.session) == ["topo.csv", "crash.csv"]
    assert sorted(storage.state["names"].values()) == ["crash.csv", "topo.csv"]


def test_changes_during_a_restore_follow_the_earlier_history(visitor, earlier):
    user = visitor("mcycle")
    restoring(user, earlier)
    user.session.editor.smooth(Smoothing(edf=5))
    assert user.settle().fit.edf == pytest.approx(5)
    for rows in (133, 51, 52):
        user.session.navigation.undo()
        assert user.settle().fit.n == rows


def test_a_lesson_opened_during_a_restore_stays_open(visitor, earlier):
    user = visitor("mcycle")
    restoring(user, earlier, resume=True)
    user.session.navigation.open_lesson(all_lessons()["ridge"], 1)
    user.settle()
    assert user.session.changes.active_lesson.step == 1
    user.session.navigation.close_lesson()
    assert user.settle().fit.n == 51


def test_forgetting_during_a_restore_ends_it_and_later_work_is_kept(visitor, earlier):
    user = visitor("mcycle")
    storage = restoring(user, earlier)
    user.session.tables.forget()
    opened(user, CRASH, "crash.csv")
    assert "crash.csv" in storage.state["text"]
    assert "topo" not in storage.state["text"]


def test_a_restore_that_fails_leaves_the_work_for_the_next_reload(visitor, earlier, monkeypatch):
    restore = StoredWork.restore

    def fail(kept, files, at_hand):
        if files:
            raise InputError("The server ran out of memory.")
        return restore(kept, files, at_hand)

    with monkeypatch.context() as patch:
        patch.setattr(StoredWork, "restore", fail)
        failed = Tab(visitor("nile"), earlier.text, earlier.files)
    assert "out of memory" in failed.user.session.notices.problem.message
    assert failed.storage.state["files"] == list(earlier.files)
    user = Tab(visitor("nile"), failed.text, earlier.files).user
    user.session.tables.choose(*earlier.files)
    assert user.settle().fit.n == 51


def test_files_are_read_in_turn_and_a_refusal_among_them_is_shown(visitor, monkeypatch):
    monkeypatch.setattr(reading_queue, "MAX_WAITING", 2)
    user = visitor("nile")
    for content, name in ((TOPO, "topo.csv"), (b"", "empty.csv"), (CRASH, "crash.csv"), (TOPO, "more.csv")):
        user.session.files.open(content, name)
    user.settle()
    assert titles(user.session) == ["topo.csv", "crash.csv"]
    assert "empty.csv" in user.session.notices.problem.message
    assert "2 files are waiting" in user.session.notices.problem.message
    opened(user, TOPO, "more.csv")
    assert user.session.notices.problem is None


def test_quick_changes_of_reading_add_up(visitor):
    user = visitor("nile")
    opened(user, TOPO, "topo.csv")
    user.session.files.read_again(missing=("870",))
    user.session.files.rename("height", "metres")
    user.session.files.rename("height", "feet")
    scene = user.settle()
    assert (scene.fit.n, scene.analysis.names("y")) == (52 - TOPO.count(b",870"), ("feet",))


def test_a_tab_chosen_while_a_refused_model_is_fitted_stays(visitor):
    user = visitor("topo")
    user.session.editor.edit(recipe_changes.with_filter(user.session.recipe, "height", ("870",)))
    user.session.view.show_tab("fit", "residual_map")
    assert user.settle().cards["fit"].view == "residual_map"
    assert user.session.fitting.phase is Phase.REFUSED
    user.session.editor.go_back()
    assert user.settle().cards["fit"].view == "residual_map"


def test_a_lesson_in_version_1_of_the_kept_text_opens(visitor):
    plain = json.loads((SAVED / "browser-version-1.json").read_text()) | {"lesson": ["ridge", 1]}
    detour = Tab(visitor("nile"), json.dumps(plain)).user.session.changes.active_lesson
    assert (detour.lesson.name, detour.step) == ("ridge", 1)


def test_the_sample_of_version_2_opens_and_says_if_its_lesson_is_absent(visitor, earlier):
    text = (SAVED / "browser-version-2.json").read_text()
    lesson = {
        json.loads(text)["lesson"]["file"]: ("own.toml", (SAVED / "lesson-version-2.toml").read_bytes())
    }
    user = Tab(visitor("nile"), text, earlier.files | lesson).user
    assert (user.session.changes.active_lesson.lesson.title, user.session.changes.active_lesson.step) == (
        'My "own"',
        1,
    )
    user = Tab(visitor("nile"), text, earlier.files).user
    assert "no copy of the lesson “own”" in user.session.notices.problem.message
    assert user.session.scene.fit.n == 51


def test_a_raster_that_an_earlier_release_kept_under_another_key_stays_kept(visitor):
    tab, content, sent = Tab(visitor("nile")), geotiff(), []
    tab.upload(STATIONS, "stations.csv")
    key = opened(tab.user, content, "height.tif").request.rasters["elevation"].key
    earlier = SimpleNamespace(
        text=tab.text.replace(key, "earlier"), files=tab.files | {"earlier": ("height.tif", content)}
    )
    user = visitor("nile")
    storage = restoring(user, earlier, resume=True)
    storage.post = lambda change, message: sent.append(message)
    assert user.settle().request.rasters["elevation"].key == key
    assert user.session.notices.problem is None
    assert {"keep": key, "name": "height.tif", "content": content} in sent
