"""The lesson on show, one step at a time, above the live plots."""

from splineviz.analysis.saved import Saved
from splineviz.teaching.lessons import FIGURE, Lesson
from splineviz.ui.controls.part import Message, Part
from splineviz.ui.state.session import Session


class LessonPanel(Part):
    """Its figures come with the stage's, so that they follow a drag."""

    def __init__(self, session: Session) -> None:
        super().__init__("lesson")
        self._session = session
        self._lesson: Lesson | None = None

    def receive(self, message: Message) -> None:
        if self._lesson and message["step"] is not None:
            self.open(self._lesson, int(message["step"]))
        else:
            self._lesson, self.state = None, {}
            self._session.display(quotes=())

    def open(self, lesson: Lesson, position: int = 0) -> None:
        self._lesson, position = lesson, min(max(position, 0), len(lesson.steps) - 1)
        step = lesson.steps[position]
        # Text and the names of figures take turns.
        pieces = FIGURE.split(step.text)
        self.state = {"title": lesson.title, "step": position, "count": len(lesson.steps), "pieces": pieces}
        saved = Saved(step.recipe, None, step.views, step.settings)
        self._session.restore(saved, step.selected, quotes=tuple(pieces[1::2]))
