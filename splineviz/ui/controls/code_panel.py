"""The Python script for the fit on show, kept up to date."""

from splineviz.ui.controls.export_menu import code_for
from splineviz.ui.controls.part import Message, Part
from splineviz.ui.state.fitting import Phase
from splineviz.ui.state.session import Session


class CodePanel(Part):
    def __init__(self, session: Session) -> None:
        super().__init__("code")
        self._session = session
        session.param.watch(self._update, "showing_code")
        session.fitting.param.watch(self._update, ["scene", "phase"])

    def receive(self, message: Message) -> None:
        self._session.showing_code = False

    def _update(self, *_: object) -> None:
        session = self._session
        if not session.showing_code:
            self.state = {}
        elif scene := session.current:
            self.state = {"code": code_for(scene)}
        elif session.fitting.phase is Phase.REFUSED:
            self.state = {"code": "# What the controls ask for has no fit, and so no script."}
