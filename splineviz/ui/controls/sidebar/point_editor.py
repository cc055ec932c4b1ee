"""Editing points with the mouse, or from the keyboard. Every edit is a ``RowEdit`` on the recipe."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from splineviz.analysis.new_points import typical_response
from splineviz.analysis.recipe_changes import without_rows
from splineviz.charts.chart import Chart
from splineviz.data.geography import written_like
from splineviz.data.row_edits import RowEdit
from splineviz.field import Field
from splineviz.settings.editing import EDIT_MODE, NEW_VALUE
from splineviz.ui.controls.base.form import Binding
from splineviz.ui.controls.sidebar import chosen_rows
from splineviz.ui.state.problems import Problem
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session

ROW = Field(
    "row", "Selected row", "Type a row's number to select it, as a click on its point does.", "number"
)
VALUE = Field("row_value", "Its response", "Type a new value for the selected row.", "number")
ADD = Field("add", "Add a point", "Type each predictor and then the response, with spaces between.", "words")
RESET = Field("reset", "Reset the data", "Takes back every edit.", "button")


@dataclass(frozen=True)
class MouseEditor:
    """Makes the edits of the mouse on one chart. A ``position`` is a place among the fitted rows."""

    session: Session
    scene: Scene
    chart: Chart

    def add(self, x: float, y: float) -> None:
        """Adds a point. On a map ``y`` is the second predictor, and the sidebar gives the response."""
        analysis = self.scene.analysis
        predictors, response = analysis.names("x"), analysis.names("y")[0]
        if self.chart.moves_points:
            values = {predictors[0]: x, response: y}
        else:
            values = {predictors[0]: x, predictors[1]: y, response: _new_value(self.session, self.scene)}
        _edit_row(self.session, self.scene, None, {**self.chart.held_at(x, y), **values})

    def move(self, position: int, across: float, up: float) -> None:
        analysis = self.scene.analysis
        if not 0 <= position < self.scene.fit.n:
            return
        values = {analysis.names("y")[0]: analysis.model.y[position] + up}
        if across:
            values[analysis.names("x")[0]] = analysis.values("x")[position, 0] + across
        _edit_row(self.session, self.scene, position, values)

    def remove(self, position: int) -> None:
        if 0 <= position < self.scene.fit.n:
            _edit_row(self.session, self.scene, position, None)


def bindings(session: Session) -> list[Binding]:
    """Returns the sidebar's controls, which are shown while editing and while there are edits to take back."""
    scene, mode, row_edits = session.scene, session.settings.editing.mode, session.recipe.row_edits
    controls = chosen_rows.bindings(session)
    if scene and scene.is_of_a_sample:
        scene = None  # its rows are not those of the fit that is coming
    if scene and mode and scene.request.settings.editing.mode and not scene.analysis.has_scale:
        controls.append(Binding(EDIT_MODE, mode, partial(session.view.adjust, EDIT_MODE.name)))
        if len(scene.analysis.names("x")) > 1:
            set_new_value = partial(session.view.adjust, NEW_VALUE.name)
            controls.append(Binding(NEW_VALUE, _new_value(session, scene), set_new_value))
        controls += _keyboard(session, scene)

    def reset(_: object) -> None:
        session.editor.edit(replace(session.recipe, row_edits=()))

    if len(row_edits) > 1 or any(edit.values for edit in row_edits):
        controls.append(Binding(RESET, change=reset))
    return controls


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
            session.notices.problem = Problem(
                f"A new point needs {len(names)} numbers with spaces between: {', '.join(names)}."
            )

    def select(typed: float | None) -> None:
        session.view.select(tuple(np.flatnonzero(numbers == typed).tolist()))

    controls = [Binding(ROW, int(numbers[selected[0]]) if selected else None, select)]
    if selected:
        shown = float(f"{analysis.model.y[selected[0]]:.6g}")

        def set_response(typed: float | None) -> None:
            _edit_row(session, scene, selected[0], {names[-1]: shown if typed is None else typed})

        controls.append(Binding(VALUE, shown, set_response))
    return [*controls, Binding(ADD, "", add)]


def _new_value(session: Session, scene: Scene) -> float:
    given = session.settings.editing.new_value
    return typical_response(scene.analysis) if given is None else given


def _why_not_in_series(scene: Scene, is_added: bool, columns: set[str]) -> str:
    """Returns the reason why this edit could not be kept to the series on show, or nothing if it can."""
    recipe = scene.request.recipe
    if recipe.has_series and is_added:
        return "A point cannot be added to one of many series. Add its row to the file, or fit that series alone."
    if len(recipe.columns["y"]) > 1 and columns != {scene.analysis.response.name}:
        return "These responses share their predictors, so a point can move only straight up or down."
    return ""


def _edit_row(session: Session, scene: Scene, position: int | None, values: dict[str, Any] | None) -> None:
    """Sets values in the fitted row at ``position``, or in a new row. With no values, the row is left out."""
    if scene.request.subject_key != session.fitting.request.subject_key:
        return
    recipe, numbers = session.recipe, scene.analysis.rows.row_numbers
    response = scene.analysis.response.name
    if values is None and position is not None:
        session.editor.edit(without_rows(recipe, [int(numbers[position])], response))
        return
    if reason := _why_not_in_series(scene, is_added=position is None, columns=set(values or ())):
        session.notices.problem = Problem(reason)
        return
    last = max([scene.analysis.dataset.row_numbers.max(), *(edit.row for edit in recipe.row_edits)])
    edit = RowEdit(
        int(last + 1 if position is None else numbers[position]),
        values and {name: float(value) for name, value in values.items()},
    )
    session.editor.edit(replace(recipe, row_edits=(*recipe.row_edits, edit)))
