"""Chooses the cells, the extent and the coordinate system of the grids that the Export menu gives."""

from dataclasses import replace
from functools import partial
from typing import Any

from engine.core.abilities import Ability
from engine.core.errors import InputError
from splineviz.analysis.maps import is_on_earth
from splineviz.export.grids.layout import GEOTIFF, lay_out
from splineviz.field import Field
from splineviz.settings import Settings
from splineviz.settings.grid import CELL_SIZE, SIDES, SYSTEM, WITH_ERRORS
from splineviz.settings.plots import BLANK, LAND_ONLY
from splineviz.ui.controls.base.form import Binding, Form
from splineviz.ui.controls.base.part import Part
from splineviz.ui.controls.exports.export_menu import GRID_FORMATS
from splineviz.ui.state.grid_files import export_grid
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session

CLOSE = Field("close", "Close", "The choices stay, for the grids in the Export menu.", "button")


class GridPanel(Part):
    """It is hidden, and idle, until the visitor opens it."""

    def __init__(self, session: Session) -> None:
        self._session, self._is_open = session, False
        self._choices = Form(across=True, classes="compact")
        self._summary = Form()
        self._actions = Form(across=True, classes="grid-actions")
        super().__init__("", self._choices, self._summary, self._actions, classes="panel grid-panel")
        self.visible = False
        session.fitting.param.watch(self._update, ["scene", "phase"])

    def open(self, is_open: bool = True) -> None:
        self._is_open = is_open
        self._update()

    def _choose(self, name: str, value: Any) -> None:
        self._session.view.adjust(name, value)
        self._update()

    def _update(self, *_: object) -> None:
        scene, settings = self._session.scene, self._session.settings
        self.visible = bool(self._is_open and scene and scene.analysis.plane)
        if not (scene and self.visible):
            return
        fields = [CELL_SIZE, *SIDES, SYSTEM]
        if scene.fit.model.can(Ability.STANDARD_ERRORS):
            fields.append(WITH_ERRORS)
        fields.append(BLANK)
        if is_on_earth(scene.analysis):
            fields.append(replace(LAND_ONLY, rare=False))
        self._choices.show(
            [Binding(each, settings.value_of(each), partial(self._choose, each.name)) for each in fields]
        )
        self._summary.show([Binding(Field("summary", _summary(scene, settings), "", "text"))])
        downloads = [
            Binding(Field(kind, f"Save as {label}", "", "button"), change=partial(self._save, kind))
            for kind, label in GRID_FORMATS.items()
        ]
        self._actions.show([*downloads, Binding(CLOSE, change=lambda _: self.open(False))])

    def _save(self, kind: str, _: object) -> None:
        export_grid(self._session, kind)


def _summary(scene: Scene, settings: Settings) -> str:
    try:
        cells = lay_out(scene.analysis, scene.terrain, settings, GEOTIFF)
    except InputError as error:
        return f"⚠ {error}"
    size = " × ".join(dict.fromkeys(f"{side:.6g}" for side in (cells.cell_width, cells.cell_height)))
    system = f"in {cells.system.name}" if cells.system else "with no coordinate system"
    return (
        f"The GeoTIFF has {cells.columns:,} × {cells.rows:,} = {cells.columns * cells.rows:,} cells of {size}, "
        f"from {cells.west:.7g} to {cells.east:.7g} across and {cells.south:.7g} to {cells.north:.7g} up, "
        f"{system}."
    ).replace(" -", " −")
