"""Editing points with the mouse, or from the keyboard. Every edit is a ``RowEdit`` on the recipe."""

from dataclasses import replace
from typing import Any

import numpy as np
from bokeh import events
from bokeh.models import CustomJS

from splineviz.assets import asset
from splineviz.catalog.entry import Field
from splineviz.charts.chart import EDIT_MODE
from splineviz.data.row_edits import RowEdit
from splineviz.render.figure import LiveFigure
from splineviz.ui.controls.form import Binding
from splineviz.ui.state.session import Problem, Session

# As shares of the plot: how near a point must be to be grabbed, and how far it must go sideways to move in x.
REACH, SIDEWAYS = 0.03, 0.015
NEW_VALUE = Field(
    "new_value", "Response of a new point", "A click on the map adds a point with this value.", "number"
)
ROW = Field(
    "row", "Selected row", "Type a row's number to select it, as a click on its point does.", "number"
)
VALUE = Field("row_value", "Its response", "Type a new value for the selected row.", "number")
ADD = Field("add", "Add a point", "Type each predictor and then the response, with spaces between.", "words")
REMOVE = Field("remove", "Remove the selected row", "Leaves it out of the fit.", "button")
UNDO = Field("undo", "Undo", "Takes back the last edit.", "button")
RESET = Field("reset", "Reset the data", "Takes back every edit.", "button")


def listen(session: Session, figure: LiveFigure) -> None:
    """Make a figure that is in an editing mode answer the mouse."""
    chart: Any = figure.chart
    grabbed: list[Any] = []

    def nearest(event: Any) -> int | None:
        data = figure.renderers["rows"].data_source.data
        gaps = np.hypot(
            (data["x"] - event.x) / np.ptp(chart.x.range), (data["y"] - event.y) / np.ptp(chart.y.range)
        )
        return int(session.scene.drawn[np.argmin(gaps)]) if gaps.min() < REACH else None

    def drop(event: Any) -> None:
        if grabbed and (position := nearest(start := grabbed.pop())) is not None:
            analysis = session.scene.analysis
            values = {analysis.names("y")[0]: analysis.model.y[position] + event.y - start.y}
            if abs(event.x - start.x) > SIDEWAYS * np.ptp(chart.x.range):
                values[analysis.names("x")[0]] = analysis.values("x")[position, 0] + event.x - start.x
            _edit_row(session, position, values)

    def tap(event: Any) -> None:
        position, x, y = nearest(event), chart.x, chart.y
        if chart.edit_mode == "remove":
            if position is not None:
                _edit_row(session, position, None)
        elif position is None and x.range[0] <= event.x <= x.range[1] and y.range[0] <= event.y <= y.range[1]:
            place = [event.x, event.y] if chart.moves_points else [event.x, event.y, _new_value(session)]
            names = (*session.scene.analysis.names("x")[: len(place) - 1], *session.scene.analysis.names("y"))
            _edit_row(session, None, chart.held.values | dict(zip(names, place, strict=True)))

    figure.figure.on_event(events.Tap, tap)
    if chart.moves_points and chart.edit_mode != "remove":
        code = asset("js", "drag_point.js").read_text(encoding="utf-8")
        figure.figure.js_on_event(
            events.Pan, CustomJS(args={"ring": figure.renderers["selected"].data_source}, code=code)
        )
        figure.figure.on_event(events.PanStart, lambda event: grabbed.append(event))
        figure.figure.on_event(events.PanEnd, drop)


def bindings(session: Session) -> list[Binding]:
    """The sidebar's part: shown while editing, and for as long as there are edits to take back."""
    row_edits = session.recipe.row_edits
    controls = []
    if (
        EDIT_MODE.value_in(session.settings)
        and session.scene
        and EDIT_MODE.name in session.scene.request.settings
    ):
        scene = session.scene
        controls = [
            Binding(
                EDIT_MODE,
                session.settings[EDIT_MODE.name],
                lambda mode: session.adjust(EDIT_MODE.name, mode),
            )
        ]
        if len(scene.analysis.names("x")) > 1:
            controls.append(
                Binding(NEW_VALUE, _new_value(session), lambda value: session.adjust(NEW_VALUE.name, value))
            )
        controls += _keyboard(session)
    if row_edits:
        controls += [
            Binding(field, change=lambda _, kept=kept: session.edit(replace(session.recipe, row_edits=kept)))  # type: ignore[misc]
            for field, kept in ((UNDO, row_edits[:-1]), (RESET, ()))
        ]
    return controls


def _keyboard(session: Session) -> list[Binding]:
    analysis, selected = session.scene.analysis, session.scene.request.selected
    numbers, names = analysis.rows.row_numbers, (*analysis.names("x"), *analysis.names("y"))

    def add(text: str) -> None:
        try:
            _edit_row(
                session, None, dict(zip(names, map(float, text.replace("−", "-").split()), strict=True))
            )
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
                lambda typed: _edit_row(session, selected[0], {names[-1]: value if typed is None else typed}),
            ),
            Binding(REMOVE, change=lambda _: _edit_row(session, selected[0], None)),
        ]
    return [*controls, Binding(ADD, "", add)]


def _new_value(session: Session) -> float:
    given = NEW_VALUE.value_in(session.settings)
    return float(f"{np.median(session.scene.analysis.model.y):.3g}") if given is None else given


def _edit_row(session: Session, position: int | None, values: dict[str, Any] | None) -> None:
    """On the fitted row at ``position``, or on a new row."""
    recipe, numbers = session.recipe, session.scene.analysis.rows.row_numbers
    last = max([session.dataset.row_numbers.max(), *(edit.row for edit in recipe.row_edits)])
    edit = RowEdit(
        int(last + 1 if position is None else numbers[position]),
        values and {name: float(value) for name, value in values.items()},
    )
    session.edit(replace(recipe, row_edits=(*recipe.row_edits, edit)))
