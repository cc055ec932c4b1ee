"""Clipping a map to a boundary, and letting that go again."""

from splineviz.field import Field
from splineviz.ui.controls.base.form import Binding, Form
from splineviz.ui.controls.base.part import Part
from splineviz.ui.controls.files.upload import Upload
from splineviz.ui.controls.sidebar.data_picker import unkept_remark
from splineviz.ui.state.session import Session

HELP = (
    "The map, its figures and its grids are blank outside this boundary. Every station is still fitted. "
    "Untick it to remove the boundary."
)


class BoundaryPicker(Part):
    """Its button shows only for a visitor's own map. An example takes a boundary as it does any other file."""

    def __init__(self, session: Session) -> None:
        self._session, self._form = session, Form()
        self._upload = Upload(
            session,
            session.files.open_boundary,
            "Clip to a boundary",
            "Polygons in GeoJSON, a GeoPackage or a zipped shapefile, outside which the map is blank",
            takes_cells=False,
        )
        super().__init__("", self._upload, self._form, classes="stack")
        session.fitting.param.watch(self._update, ["request", "scene"])
        session.files.param.watch(self._update, "unkept")
        self._update()

    def _update(self, *_: object) -> None:
        session = self._session
        request, boundary = session.fitting.request, session.settings.boundary
        controls = []
        if boundary and session.has_map:
            field = Field("boundary", f"Clipped to {boundary.name}", HELP, "flag")
            controls = [Binding(field, True, self._keep), *unkept_remark(session, boundary.key)]
        self._form.show(controls)
        self._form.visible = bool(controls)
        self._upload.visible = bool(session.has_map and request.upload and boundary is None)
        self.visible = self._form.visible or self._upload.visible

    def _keep(self, is_kept: bool) -> None:
        if not is_kept:
            self._session.editor.set_boundary(None)
