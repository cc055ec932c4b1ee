"""The choice of a table, the visitor's own or an example, and the means to be rid of one."""

from collections import Counter
from functools import partial

from splineviz.examples import EXAMPLES
from splineviz.field import Field
from splineviz.ui.controls.base.form import Binding, Form
from splineviz.ui.controls.base.part import Part
from splineviz.ui.state.history import is_a_change
from splineviz.ui.state.problems import Offer, Problem
from splineviz.ui.state.session import Session

PREVIEW = Field(
    "preview", "Show the table as read", "The first rows, and the ways to read the file otherwise.", "flag"
)
AFRESH = Field(
    "afresh", "Start afresh", "This table is as you left it. Go back to how it first opened.", "button"
)
CLOSE = Field("close", "Close table", "Takes this table off the list. Undo opens it again.", "button")
FORGET = Field("forget", "Forget my data", "Erases your tables from this browser and the server.", "button")
UNKEPT = {
    "size": "This file is too large for the browser to keep.",
    "room": "The browser has no room to keep this file, or does not allow it.",
}


class DataPicker(Part):
    def __init__(self, session: Session) -> None:
        self._session, self._picker, self._actions = session, Form(), Form(classes="links")
        super().__init__("", self._picker, self._actions)
        self._table, self._is_as_left = session.table, False
        session.panels.param.watch(self._update, "previewing")
        session.files.param.watch(self._update, "unkept")
        session.changes.param.watch(self._update, "changed")
        self._update()

    def _update(self, *_: object) -> None:
        session, request = self._session, self._session.fitting.request
        is_in_lesson = session.changes.active_lesson is not None
        if session.table != self._table:
            # It is offered on arriving, since the sidebar would jump if it came with the first change.
            self._table = session.table
            self._is_as_left = not is_in_lesson and is_a_change(session.tables.first_request(), request)
        self._picker.show([self._choice(), *self._about()])
        actions = []
        if self._is_as_left:
            actions.append(Binding(AFRESH, change=lambda _: self._start_afresh()))
        if request.upload and not is_in_lesson:
            actions.append(Binding(CLOSE, change=lambda _: session.tables.close()))
        if session.changes.has_own_data:
            actions.append(Binding(FORGET, change=lambda _: self._ask_to_forget()))
        self._actions.show(actions)
        self._actions.visible = bool(actions)

    def _choice(self) -> Binding:
        session = self._session
        choices: dict[str, str] = {}
        seen = Counter[tuple[str, str]]()
        for key, upload in session.changes.workspace.uploads.items():
            origin = f"saved as {upload.file_name}" if upload.file_name and not upload.source else "yours"
            seen[upload.title, origin] += 1
            if seen[upload.title, origin] > 1:
                origin += f", {seen[upload.title, origin]}"
            choices[f"{upload.title} ({origin})"] = key
        if session.fitting.request.upload and session.table not in choices.values():
            choices[f"{session.dataset.title} (the lesson's)"] = session.table
        examples = sorted(EXAMPLES.values(), key=lambda each: each.simulation is None)
        groups = ["Your tables"] * len(choices)
        groups += ["Simulated, with a known truth" if each.simulation else "Real data" for each in examples]
        choices |= {each.title: each.name for each in examples}
        help_text = "An example also picks a model and its columns. Each table keeps its own analysis."
        picker = Field("data", "Data", help_text, "choice", choices=choices)
        return Binding(picker, session.table, session.tables.choose, groups)

    def _about(self) -> list[Binding]:
        session = self._session
        if example := EXAMPLES.get(session.recipe.example or ""):
            return [_remark("about", f"{example.about} {example.credit}")]
        about = (
            Binding(PREVIEW, session.panels.previewing, partial(setattr, session.panels, "previewing"))
            if session.dataset.source
            else _remark("about", f"{len(session.dataset.frame):,} rows.")
        )
        return [about, *unkept_remark(session, session.table)]

    def _start_afresh(self) -> None:
        self._is_as_left = False
        self._session.tables.start_afresh()

    def _ask_to_forget(self) -> None:
        self._session.notices.problem = Problem(
            "This erases your tables and analyses from this tab and the server, and every table that splineviz has "
            "kept in this browser. It cannot be undone. Your own files are not touched.",
            (Offer("Erase them", self._session.tables.forget),),
        )


def unkept_remark(session: Session, key: str) -> list[Binding]:
    why = UNKEPT.get(session.files.unkept.get(key, ""))
    if why is None:
        return []
    return [_remark(f"unkept {key}", f"{why} After a reload, upload it again and its analysis returns.")]


def _remark(name: str, text: str) -> Binding:
    return Binding(Field(name, text, "", "text"))
