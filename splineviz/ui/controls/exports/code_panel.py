"""The Python script for the fit on show, kept up to date."""

from splineviz.ui.controls.base.messages import Handlers
from splineviz.ui.controls.base.part import Part
from splineviz.ui.controls.exports.export_menu import code_for
from splineviz.ui.state.fitting import Phase
from splineviz.ui.state.session import Session


class CodePanel(Part):
    def __init__(self, session: Session) -> None:
        super().__init__("code")
        self._session = session
        session.panels.param.watch(self._update, "showing_code")
        session.fitting.param.watch(self._update, ["scene", "phase"])

    def handlers(self) -> Handlers:
        return {"close": self._close}

    def _close(self) -> None:
        self._session.panels.showing_code = False

    def _update(self, *_: object) -> None:
        session = self._session
        if not session.panels.showing_code:
            self.state = {}
        elif scene := session.current:
            self.state = {"code": code_for(scene)}
        elif session.fitting.phase is Phase.REFUSED:
            self.state = {"code": "# What the controls ask for has no fit, and so no script."}
