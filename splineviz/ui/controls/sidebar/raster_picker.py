"""Adding a raster to a map, and saying which column it stands for."""

from functools import partial

from splineviz.analysis.terrain import raster_columns
from splineviz.field import Field
from splineviz.ui.controls.base.form import Binding, Form
from splineviz.ui.controls.base.part import Part
from splineviz.ui.controls.files.upload import Upload
from splineviz.ui.controls.sidebar.data_picker import unkept_remark
from splineviz.ui.state.session import Session

HELP = "The map takes this column's value in each cell from the raster."
REMOVE = "(remove the raster)"


class RasterPicker(Part):
    def __init__(self, session: Session) -> None:
        self._session, self._form = session, Form()
        self._upload = Upload(
            session,
            session.files.open_raster,
            "Add a raster, such as elevation",
            "A GeoTIFF or an ESRI ASCII grid of a covariate, so that the map can follow it",
            takes_cells=False,
        )
        super().__init__("", self._upload, self._form, classes="stack")
        session.fitting.param.watch(self._update, ["request", "scene"])
        session.files.param.watch(self._update, "unkept")
        self._update()

    def _update(self, *_: object) -> None:
        session, scene = self._session, self._session.scene
        request, columns = session.fitting.request, raster_columns(scene.analysis) if scene else []
        controls = []
        for column, raster in request.rasters.items():
            choices = {**{name: name for name in (*columns, column)}, REMOVE: ""}
            field = Field(f"raster {column}", f"{raster.name} stands for", HELP, "choice", choices=choices)
            controls += [
                Binding(field, column, partial(self._move, column)),
                *unkept_remark(session, raster.key),
            ]
        self._form.show(controls)
        self._form.visible = bool(controls)
        has_all = bool(scene and scene.terrain and len(scene.terrain.rasters) == len(columns))
        self._upload.visible = bool(session.has_map and (columns or request.upload) and not has_all)
        self.visible = self._form.visible or self._upload.visible

    def _move(self, old: str, new: str) -> None:
        rasters = self._session.fitting.request.rasters
        others = {column: raster for column, raster in rasters.items() if column != old}
        self._session.editor.set_rasters(others | ({new: rasters[old]} if new else {}))
