"""Progress with a way to cancel, and problems with their remedies."""

from splineviz.ui.controls.base.messages import Handlers
from splineviz.ui.controls.base.part import Part
from splineviz.ui.state.session import Session


class Banner(Part):
    def __init__(self, session: Session) -> None:
        super().__init__("banner", slot="banner")
        self._session = session
        session.notices.param.watch(self._update, ["problem", "reading", "exporting"])
        session.fitting.param.watch(self._update, "report")
        self._update()

    def handlers(self) -> Handlers:
        return {"cancel": self._session.cancel, "dismiss": self._dismiss, "offer": self._accept_offer}

    def _dismiss(self) -> None:
        self._session.notices.problem = None

    def _accept_offer(self, index: int) -> None:
        problem = self._session.notices.problem
        if problem and 0 <= index < len(problem.offers):
            problem.offers[index].accept()

    def _update(self, *_: object) -> None:
        notices = self._session.notices
        problem = notices.problem
        report = notices.reading or notices.exporting or self._session.fitting.report
        self.state = {
            "problem": problem.message if problem else "",
            "offers": [offer.label for offer in problem.offers] if problem else [],
            "progress": [report.stage, report.fraction] if report else None,
        }
