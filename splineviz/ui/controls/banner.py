"""Progress with a way to cancel, and problems with their remedies."""

from typing import Any, ClassVar

from panel.viewable import Viewer

from splineviz.ui.controls.component import Component, script, stylesheet
from splineviz.ui.state.session import Session


class BannerView(Component):
    _esm = script("banner")
    _stylesheets: ClassVar[list[str]] = [stylesheet("controls"), stylesheet("banner")]


class Banner(Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._view = BannerView(self._receive)
        session.param.watch(self._update, ["problem", "progress"])
        self._update()

    def __panel__(self) -> BannerView:
        return self._view

    def _receive(self, message: dict[str, Any]) -> None:
        session = self._session
        if message["action"] == "cancel":
            session.cancel()
        elif message["action"] == "dismiss":
            session.problem = None
        elif session.problem and message["index"] < len(session.problem.offers):
            session.problem.offers[message["index"]].accept()

    def _update(self, *_: Any) -> None:
        problem, progress = self._session.problem, self._session.progress
        self._view.state = {
            "problem": problem.message if problem else "",
            "offers": [offer.label for offer in problem.offers] if problem else [],
            "progress": list(progress) if progress else None,
        }
