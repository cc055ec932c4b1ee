"""Asks for a second file, of points to predict at."""

from functools import partial

from splineviz.field import Field
from splineviz.ui.controls.base.form import Binding, Form
from splineviz.ui.controls.base.part import Part
from splineviz.ui.controls.exports.export_menu import export_predictions
from splineviz.ui.controls.files.upload import Upload
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session

NOT_NOW = Field("not_now", "Not now", "Closes this without predicting.", "button")


def prediction_prompt(session: Session) -> Part:
    """Returns the prompt, which is hidden until the visitor asks for predictions."""
    form, leave = Form(), Form()
    leave.show([Binding(NOT_NOW, change=lambda _: setattr(session.panels, "asking_for_points", False))])
    upload = Upload(session, partial(export_predictions, session), "Choose the points")
    prompt = Part("", form, upload, leave, classes="panel prompt")
    prompt.visible = False

    def update(*_: object) -> None:
        scene = session.current
        prompt.visible = session.panels.asking_for_points and scene is not None
        if scene and prompt.visible:
            form.show([Binding(Field("ask", _columns_needed(scene), "", "text"))])

    session.panels.param.watch(update, "asking_for_points")
    session.fitting.param.watch(update, "phase")
    return prompt


def _columns_needed(scene: Scene) -> str:
    columns = scene.request.recipe.columns
    rasters = scene.terrain.rasters if scene.terrain else {}
    names = [name for role in ("x", "covariates") for name in columns.get(role, ()) if name not in rasters]
    text = f"To predict, give a table of points with these columns: {', '.join(names)}."
    for name, raster in rasters.items():
        text += f" If it has no “{name}”, that comes from {raster.name}."
    return text
