"""The choice of a table, the visitor's own or an example, and the means to be rid of one."""

from collections import Counter
from functools import partial

from splineviz.examples import EXAMPLES
from splineviz.field import Field
from splineviz.ui.controls.form import Binding, Form
from splineviz.ui.controls.part import Part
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
        session.param.watch(self._update, ["previewing", "unkept"])
        session.work.param.watch(self._update, "changed")
        self._update()

    def _update(self, *_: object) -> None:
        session = self._session
        if session.table != self._table:
            # It is offered on arriving, since the sidebar would jump if it came with the first change.
            self._table = session.table
            self._is_as_left = not session.work.detour and is_a_change(
                session.first_look, session.fitting.asked
            )
        self._picker.show([self._choice(), *self._about()])
        offered = [
            (AFRESH, self._start_afresh, self._is_as_left),
            (CLOSE, session.close_table, session.fitting.asked.upload and not session.work.detour),
            (FORGET, self._ask_to_forget, session.work.has_own_data),
        ]
        actions = [Binding(field, change=lambda _, act=act: act()) for field, act, shown in offered if shown]  # type: ignore[misc]
        self._actions.show(actions)
        self._actions.visible = bool(actions)

    def _choice(self) -> Binding:
        session, choices, seen = self._session, {}, Counter[str]()
        for key, upload in session.work.workspace.uploads.items():
            is_saved = upload.file_name and not upload.source
            label = f"{upload.title} (saved as {upload.file_name}" if is_saved else f"{upload.title} (yours"
            seen[label] += 1
            choices[f"{label}, {seen[label]})" if seen[label] > 1 else f"{label})"] = key
        if session.fitting.asked.upload and session.table not in choices.values():
            choices[f"{session.dataset.title} (the lesson's)"] = session.table
        examples = sorted(EXAMPLES.values(), key=lambda each: each.simulation is None)
        groups = ["Your tables"] * len(choices)
        groups += ["Simulated, with a known truth" if each.simulation else "Real data" for each in examples]
        choices |= {each.title: each.name for each in examples}
        help_text = "An example also picks a model and its columns. Each table keeps its own analysis."
        picker = Field("data", "Data", help_text, "choice", choices=choices)
        return Binding(picker, session.table, session.choose_table, groups)

    def _about(self) -> list[Binding]:
        session = self._session
        if example := EXAMPLES.get(session.recipe.example or ""):
            return [_remark("about", f"{example.about} {example.credit}")]
        about = (
            Binding(PREVIEW, session.previewing, partial(setattr, session, "previewing"))
            if session.dataset.source
            else _remark("about", f"{len(session.dataset.frame):,} rows.")
        )
        return [about, *unkept_remark(session, session.table)]

    def _start_afresh(self) -> None:
        self._is_as_left = False
        self._session.start_afresh()

    def _ask_to_forget(self) -> None:
        self._session.problem = Problem(
            "This erases your tables and analyses from this tab and the server, and every table that splineviz has "
            "kept in this browser. It cannot be undone. Your own files are not touched.",
            (Offer("Erase them", self._session.forget),),
        )


def unkept_remark(session: Session, key: str) -> list[Binding]:
    why = UNKEPT.get(session.unkept.get(key, ""))
    return (
        [_remark(f"unkept {key}", f"{why} After a reload, upload it again and its analysis returns.")]
        if why
        else []
    )


def _remark(name: str, text: str) -> Binding:
    return Binding(Field(name, text, "", "text"))
