"""Asks for a second file, of points to predict at."""

from functools import partial

from splineviz.field import Field
from splineviz.ui.controls.export_menu import export_predictions
from splineviz.ui.controls.form import Binding, Form
from splineviz.ui.controls.part import Part
from splineviz.ui.controls.upload import Upload
from splineviz.ui.state.session import Session

NOT_NOW = Field("not_now", "Not now", "Closes this without predicting.", "button")


def prediction_prompt(session: Session) -> Part:
    """Hidden until the visitor asks for predictions."""
    form, leave = Form(), Form()
    leave.show([Binding(NOT_NOW, change=lambda _: setattr(session, "asking_for_points", False))])
    upload = Upload(session, partial(export_predictions, session), "Choose the points")
    prompt = Part("", form, upload, leave, classes="panel prompt")
    prompt.visible = False

    def update(*_: object) -> None:
        prompt.visible = session.asking_for_points and session.current is not None
        if prompt.visible:
            columns, terrain = session.recipe.columns, session.current and session.current.terrain
            optional = terrain.rasters if terrain else {}
            names = [
                name for role in ("x", "covariates") for name in columns.get(role, ()) if name not in optional
            ]
            text = f"To predict, give a table of points with these columns: {', '.join(names)}." + "".join(
                f" If it has no “{name}”, that comes from {raster.name}." for name, raster in optional.items()
            )
            ask = Field("ask", text, "", "text")
            form.show([Binding(ask)])

    session.param.watch(update, "asking_for_points")
    session.fitting.param.watch(update, "phase")
    return prompt
