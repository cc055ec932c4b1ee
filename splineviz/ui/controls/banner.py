"""Progress with a way to cancel, and problems with their remedies."""

from splineviz.ui.controls.part import Message, Part
from splineviz.ui.state.session import Session


class Banner(Part):
    def __init__(self, session: Session) -> None:
        super().__init__("banner", slot="banner")
        self._session = session
        session.param.watch(self._update, ["problem", "reading", "exporting"])
        session.fitting.param.watch(self._update, "report")
        self._update()

    def receive(self, message: Message) -> None:
        session = self._session
        if message["action"] == "cancel":
            session.cancel()
        elif message["action"] == "dismiss":
            session.problem = None
        elif session.problem and message["index"] < len(session.problem.offers):
            session.problem.offers[message["index"]].accept()

    def _update(self, *_: object) -> None:
        session = self._session
        problem, report = session.problem, session.reading or session.exporting or session.fitting.report
        self.state = {
            "problem": problem.message if problem else "",
            "offers": [offer.label for offer in problem.offers] if problem else [],
            "progress": [report.stage, report.fraction] if report else None,
        }
