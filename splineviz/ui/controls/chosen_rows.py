"""Finding a row, leaving it out, and putting it back, whichever tab is on show."""

from dataclasses import replace
from functools import partial

import numpy as np

from splineviz.data.labels import cells_at, row_names
from splineviz.data.row_edits import RowEdit, left_out, put_back
from splineviz.field import Field
from splineviz.ui.controls.form import Binding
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
    scene, recipe, controls = session.current, session.recipe, []
    if scene and scene.selected:
        label = f"Leave out {scene.analysis.row_name(scene.selected[0])}"
        edit = RowEdit(int(scene.analysis.rows.row_numbers[scene.selected[0]]))
        controls.append(
            Binding(
                Field("leave_out", label, "Fits the other rows. The table is unchanged.", "button"),
                change=lambda _: session.edit(
                    replace(session.recipe, row_edits=(*session.recipe.row_edits, edit))
                ),
            )
        )
    if rows := left_out(recipe.row_edits):
        choices = dict(zip(row_names(session.dataset, rows, recipe.label), rows, strict=True))
        controls.append(Binding(replace(LEFT_OUT, choices=choices), tuple(rows), partial(_keep_out, session)))
    return [*controls, Binding(FIND, "", partial(_find, session))]


def _keep_out(session: Session, rows: tuple[int, ...]) -> None:
    edits = session.recipe.row_edits
    session.edit(replace(session.recipe, row_edits=put_back(edits, set(left_out(edits)) - set(rows))))


def _find(session: Session, typed: str) -> None:
    """A whole name comes before a row's number, and that before a part of a name."""
    scene, text = session.current, " ".join(str(typed).casefold().split())
    if scene is None or not text:
        return
    numbers, label = scene.analysis.rows.row_numbers, scene.request.recipe.label
    number = text.removeprefix("row ")
    tests = [numbers == int(number)] if number.isdecimal() and len(number) < 12 else []
    if label:
        names = cells_at(scene.analysis.dataset, label, numbers).astype(str).str.casefold()
        tests = [
            (names == text).to_numpy(),
            *tests,
            names.str.contains(text, regex=False, na=False).to_numpy(),
        ]
    if found := [int(np.argmax(test)) for test in tests if test.any()]:
        session.problem = None
        session.select((found[0],))
    else:
        remedy = (
            "Type a part of its name, or its number."
            if label
            else "Type its number, or choose “Name the rows by”."
        )
        session.problem = Problem(f"No fitted row is “{str(typed).strip()[:60]}”. {remedy}")
