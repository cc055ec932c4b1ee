"""The lesson on show, one step at a time, above the live plots."""

from splineviz.teaching.lessons import FIGURE, Lesson
from splineviz.ui.controls.part import Message, Part
from splineviz.ui.state.session import Session


class LessonPanel(Part):
    """Its figures come with the stage's, so that they follow a drag."""

    def __init__(self, session: Session) -> None:
        super().__init__("lesson")
        self._session = session
        session.work.param.watch(self._update, "detour")

    def receive(self, message: Message) -> None:
        detour = self._session.work.detour
        if detour and message["step"] is not None:
            self.open(detour.lesson, int(message["step"]))
        elif detour:
            self._session.close_lesson()

    def open(self, lesson: Lesson, position: int = 0) -> None:
        self._session.problem = None
        self._session.work.open_lesson(lesson, position)

    def _update(self, *_: object) -> None:
        if (detour := self._session.work.detour) is None:
            self.state = {}
            return
        lesson = detour.lesson
        # Text and the names of figures take turns.
        pieces = FIGURE.split(lesson.steps[detour.step].text)
        self.state = {
            "title": lesson.title,
            "step": detour.step,
            "count": len(lesson.steps),
            "pieces": pieces,
        }
