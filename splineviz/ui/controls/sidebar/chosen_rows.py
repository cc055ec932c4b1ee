"""Finding a row, leaving it out, and putting it back, whichever tab is on show."""

from dataclasses import replace
from functools import partial

import numpy as np

from splineviz.analysis.recipe_changes import without_rows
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
        number, response = (
            int(scene.analysis.rows.row_numbers[scene.selected[0]]),
            scene.analysis.response.name,
        )
        button = Field("leave_out", label, "Fits the other rows. The table is unchanged.", "button")
        controls.append(Binding(button, change=lambda _: _leave_out(session, number, response)))
    if rows := left_out(_own_edits(session)):
        choices = dict(zip(row_names(session.dataset, rows, recipe.label), rows, strict=True))
        controls.append(Binding(replace(LEFT_OUT, choices=choices), tuple(rows), partial(_keep_out, session)))
    return [*controls, Binding(FIND, "", partial(_find, session))]


def _own_edits(session: Session) -> list[RowEdit]:
    """Returns the edits that bear on the response on show, which may be one of several."""
    recipe, scene = session.recipe, session.scene
    responses = (scene.analysis.response.name,) if scene and scene.series else recipe.columns.get("y", ())
    return [edit for edit in recipe.row_edits if edit.response in (None, *responses)]


def _leave_out(session: Session, number: int, response: str) -> None:
    session.editor.edit(without_rows(session.recipe, [number], response))


def _keep_out(session: Session, rows: tuple[int, ...]) -> None:
    own = _own_edits(session)
    kept = put_back(own, set(left_out(own)) - set(rows))
    edits = tuple(edit for edit in session.recipe.row_edits if edit in kept or edit not in own)
    session.editor.edit(replace(session.recipe, row_edits=edits))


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
