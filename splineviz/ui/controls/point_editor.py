"""Editing points with the mouse, or from the keyboard. Every edit is a ``RowEdit`` on the recipe."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from splineviz.charts.chart import Chart
from splineviz.data.geography import written_like
from splineviz.data.row_edits import RowEdit
from splineviz.field import Field
from splineviz.settings.editing import EDIT_MODE, NEW_VALUE
from splineviz.ui.controls import chosen_rows
from splineviz.ui.controls.form import Binding
from splineviz.ui.controls.part import Message
from splineviz.ui.state.problems import Problem
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session

ROW = Field(
    "row", "Selected row", "Type a row's number to select it, as a click on its point does.", "number"
)
VALUE = Field("row_value", "Its response", "Type a new value for the selected row.", "number")
ADD = Field("add", "Add a point", "Type each predictor and then the response, with spaces between.", "words")
RESET = Field("reset", "Reset the data", "Takes back every edit.", "button")


def from_plot(session: Session, scene: Scene, chart: Chart, message: Message) -> None:
    """A point that was added at ``x`` and ``y``, removed, or moved ``across`` and ``up``."""
    analysis, position = scene.analysis, message.get("row")
    predictors, (response,) = analysis.names("x"), analysis.names("y")
    if not chart.edit_mode or not (message["edit"] == "add" or 0 <= int(message["row"]) < scene.fit.n):
        return
    if message["edit"] == "remove":
        _edit_row(session, scene, position, None)
    elif message["edit"] == "move":
        values = {response: analysis.model.y[position] + message["up"]}
        if message["across"]:
            values[predictors[0]] = analysis.values("x")[position, 0] + message["across"]
        _edit_row(session, scene, position, values)
    else:
        place = [message["x"], message["y"], *([] if chart.moves_points else [_new_value(session, scene)])]
        names = (*predictors[: len(place) - 1], response)
        _edit_row(
            session,
            scene,
            None,
            {**chart.held_at(message["x"], message["y"]), **dict(zip(names, place, strict=True))},
        )


def bindings(session: Session) -> list[Binding]:
    """The sidebar's part: shown while editing, and for as long as there are edits to take back."""
    row_edits = session.recipe.row_edits
    controls = []
    scene = session.scene
    is_editing = scene and session.settings.editing.mode and scene.request.settings.editing.mode
    if scene and is_editing and not scene.analysis.has_scale:
        controls = [
            Binding(
                EDIT_MODE,
                session.settings.editing.mode,
                lambda mode: session.adjust(EDIT_MODE.name, mode),
            )
        ]
        if len(scene.analysis.names("x")) > 1:
            controls.append(
                Binding(
                    NEW_VALUE, _new_value(session, scene), lambda value: session.adjust(NEW_VALUE.name, value)
                )
            )
        controls += _keyboard(session, scene)
    if len(row_edits) > 1 or any(edit.values for edit in row_edits):
        controls.append(Binding(RESET, change=lambda _: session.edit(replace(session.recipe, row_edits=()))))
    return [*chosen_rows.bindings(session), *controls]


def _keyboard(session: Session, scene: Scene) -> list[Binding]:
    analysis, selected = scene.analysis, scene.selected
    # As the sidebar lists them, which need not be as the map has them.
    predictors = analysis.names("x") if analysis.is_projected else analysis.recipe.columns["x"]
    numbers, names = analysis.rows.row_numbers, (*predictors, *analysis.names("y"))

    def add(text: str) -> None:
        try:
            point = pd.DataFrame([[float(word) for word in text.replace("−", "-").split()]], columns=names)
            _edit_row(session, scene, None, dict(written_like(point, analysis.rows.given).iloc[0]))
        except ValueError:
            session.problem = Problem(
                f"A new point needs {len(names)} numbers with spaces between: {', '.join(names)}."
            )

    row = int(numbers[selected[0]]) if selected else None
    controls = [
        Binding(ROW, row, lambda typed: session.select(tuple(np.flatnonzero(numbers == typed).tolist())))
    ]
    if selected:
        value = float(f"{analysis.model.y[selected[0]]:.6g}")
        controls += [
            Binding(
                VALUE,
                value,
                lambda typed: _edit_row(
                    session, scene, selected[0], {names[-1]: value if typed is None else typed}
                ),
            ),
        ]
    return [*controls, Binding(ADD, "", add)]


def _new_value(session: Session, scene: Scene) -> float:
    given = session.settings.editing.new_value
    return float(f"{np.median(scene.analysis.model.y):.3g}") if given is None else given


def _edit_row(session: Session, scene: Scene, position: int | None, values: dict[str, Any] | None) -> None:
    """On the fitted row at ``position``, or on a new row."""
    if scene.request.subject_key != session.fitting.asked.subject_key:
        return
    recipe, numbers = session.recipe, scene.analysis.rows.row_numbers
    last = max([scene.analysis.dataset.row_numbers.max(), *(edit.row for edit in recipe.row_edits)])
    edit = RowEdit(
        int(last + 1 if position is None else numbers[position]),
        values and {name: float(value) for name, value in values.items()},
    )
    session.edit(replace(recipe, row_edits=(*recipe.row_edits, edit)))
