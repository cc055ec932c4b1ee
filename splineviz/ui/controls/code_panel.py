"""The Python script for the fit on show, kept up to date."""

from typing import Any, ClassVar

from panel.viewable import Viewer

from splineviz.ui.controls.component import Component, script, stylesheet
from splineviz.ui.controls.export_menu import code_for
from splineviz.ui.state.session import Session


class CodeView(Component):
    _esm = script("code")
    _stylesheets: ClassVar[list[str]] = [stylesheet("controls"), stylesheet("code")]


class CodePanel(Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._view = CodeView(lambda message: setattr(session, "showing_code", False))
        session.param.watch(self._update, ["scene", "showing_code"])

    def __panel__(self) -> CodeView:
        return self._view

    def _update(self, *_: Any) -> None:
        session = self._session
        if not session.showing_code:
            self._view.state = {}
        elif session.scene.request.resting:
            self._view.state = {"code": code_for(session.scene)}
