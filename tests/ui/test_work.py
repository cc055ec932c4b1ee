"""Nothing is lost: by turning to another table, a model or a lesson, by a mistake, or by a reload."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from engine.core.errors import InputError
from splineviz.analysis import recipe_changes
from splineviz.analysis.recipe import Smoothing
from splineviz.analysis.saved import save
from splineviz.charts.chart import Zoom
from splineviz.data.row_edits import RowEdit
from splineviz.examples import EXAMPLES
from splineviz.settings import Settings
from splineviz.teaching.lessons import all_lessons
from splineviz.ui.controls.files.browser_storage import BrowserStorage
from splineviz.ui.state.fitting import Phase
from splineviz.ui.state.stored_work import StoredWork
from splineviz.ui.state.workspace import MAX_TABLES, file_key

TOPO, CRASH = (EXAMPLES[name].load().frame.to_csv(index=False).encode() for name in ("topo", "mcycle"))
SAMPLE = Path(__file__).parents[1] / "saved" / "browser-version-1.json"


def opened(user, content, name):
    user.session.files.open(content, name)
    return user.settle()


def leave_out(user, row):
    recipe = user.session.recipe
    user.session.editor.edit(replace(recipe, row_edits=(*recipe.row_edits, RowEdit(row))))
    return user.settle()


class Tab:
    """A browser's side of the storage."""

    def __init__(self, user, kept="", files=None, resume=True):
        self.user, self.files, sent = user, files or {}, []
        self.storage = storage = BrowserStorage(user.session, all_lessons())
        storage.post = lambda change, message: sent.append(message)
        storage.receive({"tag": "restore", "text": kept, "resume": resume, "held": list(self.files)})
        while sent and "want" in (message := sent.pop()):
            name, content = self.files[message["want"]]
            piece = content[message["offset"] :][:500]
            storage.receive(
                {"tag": "piece", "key": message["want"], "name": name, "size": len(content), "piece": piece}
            )
        user.settle()

    def upload(self, content, name, is_kept=True):
        scene = opened(self.user, content, name)
        if is_kept:
            self.files[self.user.session.table] = name, content
        return scene

    @property
    def text(self):
        return self.storage.state["text"]


def test_each_table_comes_back_as_it_was_left(visitor):
    user = visitor("colorado")
    session = user.session
    session.editor.smooth(Smoothing(edf=9))
    session.view.show_tab("fit", "error_map")
    opened(user, TOPO, "topo.csv")
    session.editor.choose_model("anova")
    user.settle()
    topo, before = session.table, leave_out(user, 7)
    opened(user, CRASH, "crash.csv")
    assert [each.title for each in session.changes.workspace.uploads.values()] == ["topo.csv", "crash.csv"]
    session.tables.choose("colorado")
    scene = user.settle()
    assert (round(scene.fit.edf), scene.cards["fit"].view) == (9, "error_map")
    session.tables.choose(topo)
    np.testing.assert_allclose(user.settle().fit.fitted, before.fit.fitted)
    session.tables.choose("nile")
    assert opened(user, TOPO, "topo.csv").fit.n == 51
    session.tables.start_afresh()
    assert (user.settle().fit.n, session.recipe.model) == (52, "tps")


def test_a_corrected_file_keeps_the_model_but_not_the_edits(visitor):
    user = visitor("nile")
    opened(user, TOPO, "topo.csv")
    user.session.editor.choose_model("anova")
    leave_out(user, 7)
    scene = opened(user, TOPO + b"3,3,800\n", "topo.csv")
    assert (scene.analysis.entry.name, scene.fit.n, len(user.session.changes.workspace.uploads)) == (
        "anova",
        53,
        2,
    )


def test_each_model_remembers_its_columns_and_takes_the_rows_as_they_are(visitor):
    user = visitor("airquality")
    session = user.session
    session.editor.edit(recipe_changes.with_columns(session.recipe, "x", ("wind",)))
    session.editor.set_option("order", 3)
    before = user.settle().request.recipe
    session.editor.choose_model("ridge")
    assert len(leave_out(user, 5).analysis.names("x")) > 2
    session.editor.choose_model(before.model)
    assert user.settle().request.recipe == replace(before, row_edits=(RowEdit(5),))


def test_any_run_of_changes_is_undone_and_redone_step_by_step(visitor):
    user = visitor("wahba_wold")
    session = user.session
    changes = [
        lambda: session.editor.smooth(Smoothing(edf=5)),
        lambda: leave_out(user, 9),
        lambda: session.editor.redraw(replace(session.recipe.draw, seed=4)),
        lambda: session.view.adjust("level", 0.5),
        lambda: session.editor.choose_model("multigrid"),
        lambda: session.files.open(TOPO, "topo.csv"),
        lambda: session.files.rename("height", "feet"),
        session.tables.close,
        lambda: session.tables.choose("ozone_terms"),
        lambda: session.editor.smooth(Smoothing(edf=9)),
        lambda: session.editor.smooth(Smoothing("gcv")),
        lambda: session.editor.smooth(Smoothing(edf=8)),
    ]

    def state():
        scene = user.settle()
        return scene.analysis.names("y"), scene.request.settings.to_plain(), round(scene.fit.rss, 5)

    states = [state()]
    for change in changes:
        change()
        states.append(state())
        session.view.show_tab("spectrum", "signal")
    for act, expected in ((session.navigation.undo, states[-2::-1]), (session.navigation.redo, states[1:])):
        for each in expected:
            act()
            assert state() == each
        act()
        assert state() == expected[-1]


def test_what_failed_is_no_step_and_a_refusal_can_be_undone(visitor):
    user = visitor("topo")
    session, history = user.session, user.session.changes.history
    session.editor.smooth(Smoothing(edf=500))
    user.settle()
    assert history.past == []
    session.editor.set_option("order", 1)
    user.settle()
    assert session.fitting.phase is Phase.REFUSED
    session.navigation.undo()
    user.settle()
    assert (session.fitting.phase, session.notices.problem, history.past) == (Phase.CURRENT, None, [])


def test_one_drag_of_a_live_slider_is_one_step(visitor):
    user = visitor("classes_shifted_1d")
    name = next(control.name for control in user.session.scene.controls if control.live)
    for value in (0.3, 0.35, 0.4):
        user.session.view.adjust(name, value)
    user.session.navigation.undo()
    assert user.settle().request.settings == Settings()


def test_a_lesson_leaves_no_mark_on_the_work_or_its_history(visitor):
    user, lesson = visitor("wahba_wold"), next(iter(all_lessons().values()))
    session, before = user.session, leave_out(user, 9)
    session.changes.open_lesson(lesson)
    session.editor.smooth(Smoothing(edf=30))
    session.changes.open_lesson(lesson, 1)
    session.navigation.undo()
    assert user.settle().request.recipe == lesson.steps[1].recipe
    session.changes.close_lesson()
    assert user.settle().request.recipe == before.request.recipe
    session.changes.open_lesson(lesson)
    opened(user, TOPO, "topo.csv")
    assert session.changes.active_lesson is None
    for n in (99, 100):
        session.navigation.undo()
        assert user.settle().fit.n == n


def test_past_the_limit_on_tables_one_must_be_closed(visitor):
    user = visitor("nile")
    for count in range(MAX_TABLES + 1):
        opened(user, CRASH, f"{count}.csv")
    assert "close it" in user.session.notices.problem.message
    user.session.tables.close()
    assert opened(user, CRASH, "last.csv").analysis.dataset.title == "last.csv"


def busy_tab(visitor):
    tab = Tab(user := visitor("mcycle"))
    user.session.editor.smooth(Smoothing(edf=7))
    tab.upload(CRASH, "crash.csv")
    tab.upload(TOPO, "topo.csv")
    user.session.files.rename("height", "feet")
    user.settle()
    user.session.editor.choose_model("anova")
    user.settle()
    user.session.editor.choose_model("tps")
    user.session.view.zoom(user.settle().cards["fit"].axes, Zoom((1, 3), (2, 4)))
    leave_out(user, 7)
    return tab


@pytest.mark.parametrize("from_sample", [False, True])
def test_another_server_restores_the_tables_their_analyses_and_the_history(visitor, from_sample):
    tab = busy_tab(visitor)
    before, user = tab.user.session.scene, visitor("franke")
    again = Tab(user, SAMPLE.read_text() if from_sample else tab.text, tab.files)
    session = user.session
    np.testing.assert_array_equal(session.scene.fit.fitted, before.fit.fitted)
    assert (session.notices.problem, session.scene.request.zooms) == (None, before.request.zooms)
    assert set(again.storage.state["files"]) == set(tab.files)
    session.navigation.undo()
    assert (user.settle().fit.n, session.recipe.columns["y"]) == (52, ("feet",))
    assert session.changes.workspace.recipes[session.table, "anova"].columns["y"] == ("feet",)
    session.tables.choose("mcycle")
    assert user.settle().fit.edf == pytest.approx(7)


def test_a_store_that_knows_of_no_table_or_transposing_still_opens(visitor):
    tab, user = busy_tab(visitor), visitor("franke")
    older = tab.text.replace(',"table":null,"transpose":false', "")
    assert "transpose" in tab.text and "transpose" not in older
    Tab(user, older, tab.files)
    assert user.session.notices.problem is None and len(user.session.changes.workspace.uploads) == 2
    np.testing.assert_array_equal(user.session.scene.fit.fitted, tab.user.session.scene.fit.fitted)


def test_a_date_that_the_guess_joined_survives_a_new_name_a_new_header_and_the_store(visitor):
    rows = "".join(f"2024-03-0{1 + row // 8},{row % 8 * 3}:00,{np.sin(row / 4):.2f}\n" for row in range(32))
    tab, user = Tab(visitor("nile")), visitor("franke")
    session = tab.user.session
    fitted = tab.upload(f"date,time,level\n{rows}".encode(), "log.csv").fit.fitted
    for change in (
        lambda: session.files.rename("date", "day"),
        lambda: session.files.read_again(header_row=1),
    ):
        change()
        assert tab.user.settle().analysis.dataset.frame[session.recipe.columns["x"][0]].nunique() == 32
    Tab(user, tab.text, tab.files)
    np.testing.assert_array_equal(user.session.scene.fit.fitted, fitted)


def test_a_new_link_is_followed_and_undo_leads_back(visitor):
    tab, user = busy_tab(visitor), visitor("nile")
    Tab(user, tab.text, tab.files, resume=False)
    assert (user.session.table, len(user.session.changes.workspace.uploads)) == ("nile", 2)
    user.session.navigation.undo()
    assert user.settle().fit.n == 51


def test_a_lesson_is_restored_with_the_work_behind_it(visitor):
    tab, user = busy_tab(visitor), visitor("nile")
    tab.user.session.changes.open_lesson(all_lessons()["ridge"], 1)
    Tab(user, tab.text, tab.files)
    assert (user.session.changes.active_lesson.step, user.session.recipe.model) == (1, "ridge")
    user.session.changes.close_lesson()
    assert user.settle().fit.n == 51


def test_the_analysis_of_a_file_that_was_not_kept_waits_for_it(visitor):
    tab = Tab(visitor("nile"))
    tab.upload(TOPO, "topo.csv", is_kept=False)
    tab.user.session.files.rename("height", "feet")
    tab.user.settle()
    leave_out(tab.user, 7)
    for _ in range(2):
        tab = Tab(visitor("nile"), tab.text)
        assert "no copy of topo.csv" in tab.user.session.notices.problem.message
    scene = tab.upload(TOPO, "topo.csv")
    assert (scene.fit.n, scene.analysis.names("y")) == (51, ("feet",))


def test_forgetting_leaves_no_trace(visitor):
    tab = busy_tab(visitor)
    tab.user.session.tables.forget()
    assert tab.user.settle().request.upload is None
    assert not any(word in tab.text for word in ("csv", "feet", "mcycle"))
    assert tab.storage.state["files"] == []


def test_damaged_storage_spoils_only_what_is_damaged(visitor):
    tab = busy_tab(visitor)
    plain = json.loads(tab.text)
    for junk in (None, 3, "x", [], [3], {}, {"a": 1}, [[]]):
        spoilt = [plain | {part: junk} for part in plain]
        spoilt += [
            plain | {"present": plain["present"] | {part: junk}, "past": []} for part in plain["present"]
        ]
        for each in spoilt:
            try:
                restored = StoredWork(json.dumps(each)).restore({}, None)
            except InputError as error:
                assert "Open your table again" in str(error)
            else:
                assert restored.present is None
    swapped = dict(zip(tab.files, reversed(tab.files.values()), strict=True))
    assert StoredWork(tab.text).restore(swapped, None).workspace.uploads == {}


def test_a_table_that_came_with_the_server_needs_no_copy(visitor):
    user = visitor("nile")
    tab = Tab(user)
    user.session.files.load(EXAMPLES["topo"].load)
    user.settle()
    leave_out(user, 3)
    table = EXAMPLES["topo"].load()
    restored = StoredWork(tab.text).restore({}, table)
    assert (restored.present.upload, list(restored.workspace.uploads)) == (table, [file_key(table)])


def test_the_axes_close_in_when_an_outlier_is_left_out(visitor):
    user = visitor("mcycle")
    usual = user.session.scene.cards["fit"].chart.y.range
    opened(user, CRASH + b"30,9000\n", "crash.csv")
    assert leave_out(user, 135).cards["fit"].chart.y.range == pytest.approx(usual)


def test_a_change_of_model_keeps_the_criterion_and_the_scale_and_gives_back_a_lambda_set_by_hand(visitor):
    user = visitor("colorado")
    session = user.session
    session.editor.edit(replace(session.recipe, project=True, smoothing=Smoothing(edf=9)))
    for model in ("ridge", "partial"):
        user.settle()
        session.editor.choose_model(model)
    assert (session.recipe.project, user.settle().fit.edf) == (True, pytest.approx(9))
    session.editor.edit(replace(session.recipe, smoothing=Smoothing("gml"), transform_y="sqrt"))
    session.editor.choose_model("ridge")
    assert (session.recipe.smoothing.criterion, session.recipe.transform_y) == ("gml", "sqrt")


def test_a_new_name_keeps_the_pins_and_another_reading_says_that_it_does_not(visitor):
    user = visitor("nile")
    opened(user, TOPO, "topo.csv")
    user.session.pins.toggle()
    user.session.files.rename("height", "feet")
    scene = user.settle()
    assert scene.shows(scene.request.pin)
    user.session.files.read_again(missing=("870",))
    assert (
        user.settle().request.pins == () and "Undo brings them back" in user.session.notices.problem.message
    )


def test_a_saved_analysis_opened_during_a_lesson_ends_it(visitor):
    user = visitor("nile")
    scene = leave_out(user, 3)
    user.session.navigation.open_lesson(all_lessons()["ridge"])
    assert opened(user, save(scene.saved, scene.analysis.dataset), "analysis.json").fit.n == 99
    assert user.session.changes.active_lesson is None


def test_the_selected_row_survives_new_noise_but_not_an_edit(visitor):
    user = visitor("wahba_wold")
    user.session.view.select((40,))
    user.session.editor.redraw(replace(user.session.recipe.draw, seed=3))
    assert user.settle().selected == (40,)
    assert leave_out(user, 9).selected == ()
