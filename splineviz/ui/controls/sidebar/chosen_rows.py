"""Finding a row, leaving it out, and putting it back, whichever tab is on show."""

from dataclasses import replace
from functools import partial

import numpy as np

from splineviz.data.labels import cells_at, row_names
from splineviz.data.row_edits import RowEdit, left_out, put_back
from splineviz.field import Field
from splineviz.ui.controls.base.form import Binding
from splineviz.ui.state.problems import Problem
from splineviz.ui.state.session import Session

FIND = Field(
    "find",
    "Find a row",
    "Type a row's name, or a part of it, or its number. It is then marked in every plot.",
    "words",
    rare=True,
)
LEFT_OUT = Field("left_out", "Rows left out", "Click one to put it back.", "choices")


def bindings(session: Session) -> list[Binding]:
    scene, recipe = session.current, session.recipe
    controls = []
    if scene and scene.selected:
        label = f"Leave out {scene.analysis.row_name(scene.selected[0])}"
        edit = RowEdit(int(scene.analysis.rows.row_numbers[scene.selected[0]]))
        button = Field("leave_out", label, "Fits the other rows. The table is unchanged.", "button")
        controls.append(Binding(button, change=lambda _: _add_edit(session, edit)))
    if rows := left_out(recipe.row_edits):
        choices = dict(zip(row_names(session.dataset, rows, recipe.label), rows, strict=True))
        controls.append(Binding(replace(LEFT_OUT, choices=choices), tuple(rows), partial(_keep_out, session)))
    return [*controls, Binding(FIND, "", partial(_find, session))]


def _add_edit(session: Session, edit: RowEdit) -> None:
    session.editor.edit(replace(session.recipe, row_edits=(*session.recipe.row_edits, edit)))


def _keep_out(session: Session, rows: tuple[int, ...]) -> None:
    edits = session.recipe.row_edits
    session.editor.edit(replace(session.recipe, row_edits=put_back(edits, set(left_out(edits)) - set(rows))))


def _find(session: Session, typed: str) -> None:
    """A whole name comes before a row's number, and that before a part of a name."""
    scene, text = session.current, " ".join(str(typed).casefold().split())
    if scene is None or not text:
        return
    numbers, label = scene.analysis.rows.row_numbers, scene.request.recipe.label
    number = text.removeprefix("row ")
    matches = []
    if number.isdecimal() and len(number) < 12:
        matches.append(numbers == int(number))
    if label:
        names = cells_at(scene.analysis.dataset, label, numbers).astype(str).str.casefold()
        matches.insert(0, (names == text).to_numpy())
        matches.append(names.str.contains(text, regex=False, na=False).to_numpy())
    if found := [int(np.argmax(is_match)) for is_match in matches if is_match.any()]:
        session.notices.problem = None
        session.view.select((found[0],))
    else:
        remedy = (
            "Type a part of its name, or its number."
            if label
            else "Type its number, or choose “Name the rows by”."
        )
        session.notices.problem = Problem(f"No fitted row is “{str(typed).strip()[:60]}”. {remedy}")
