"""Asks for a second file, of points to predict at."""

from functools import partial
from typing import Any

import panel as pn

from splineviz.catalog.entry import Field
from splineviz.ui.controls.component import stylesheet
from splineviz.ui.controls.export_menu import export_predictions
from splineviz.ui.controls.form import Binding, Form
from splineviz.ui.controls.upload import Upload
from splineviz.ui.state.session import Session

NOT_NOW = Field("not_now", "Not now", "Closes this without predicting.", "button")


def points_prompt(session: Session) -> pn.Row:
    """Hidden until the visitor asks for predictions."""
    form, upload = Form(), Upload(session, partial(export_predictions, session), "Choose the points")
    leave = Form()
    leave.show([Binding(NOT_NOW, change=lambda _: setattr(session, "asking_for_points", False))])
    prompt = pn.Row(
        form,
        upload,
        leave,
        sizing_mode="stretch_width",
        margin=0,
        css_classes=["preview", "prompt"],
        stylesheets=[stylesheet("layout")],
        visible=False,
    )

    def update(*_: Any) -> None:
        if session.asking_for_points:
            columns = session.scene.analysis.recipe.columns
            names = ", ".join(name for role in ("x", "covariates") for name in columns.get(role, ()))
            ask = Field("ask", f"To predict, give a table of points with these columns: {names}.", "", "text")
            form.show([Binding(ask)])
        prompt.visible = session.asking_for_points

    session.param.watch(update, "asking_for_points")
    return prompt
