"""The lessons: the one on show, a step at a time above the live plots, and the offer of the first."""

from collections.abc import Mapping

from splineviz.teaching.lesson import Lesson
from splineviz.ui.controls.part import Message, Part
from splineviz.ui.state.session import Session


class LessonPanel(Part):
    """Its figures come with the stage's, so that they follow a drag."""

    def __init__(self, session: Session, lessons: Mapping[str, Lesson]) -> None:
        super().__init__("lesson")
        self._session, self._lessons = session, list(lessons.values())
        session.work.param.watch(self._update, "detour")

    def receive(self, message: Message) -> None:
        session, detour = self._session, self._session.work.detour
        if detour is None:
            return
        if message["step"] is None:
            session.close_lesson()
        elif message["step"] < len(detour.lesson.steps):
            session.open_lesson(detour.lesson, int(message["step"]))
        elif following := self._after(detour.lesson):
            session.open_lesson(following)

    def _after(self, lesson: Lesson) -> Lesson | None:
        number = self._number(lesson)
        return self._lessons[number] if 0 < number < len(self._lessons) else None

    def _number(self, lesson: Lesson) -> int:
        """0 for one that is not in the menu."""
        return next((number for number, each in enumerate(self._lessons, 1) if each is lesson), 0)

    def _update(self, *_: object) -> None:
        if (detour := self._session.work.detour) is None:
            self.state = {}
            return
        following = self._after(detour.lesson)
        place = {"number": self._number(detour.lesson), "next_lesson": following and following.title}
        self.state = detour.lesson.describe(detour.step) | place


class LessonOffer(Part):
    """The browser shows it until the visitor has once taken it or dismissed it."""

    def __init__(self, session: Session, first: Lesson) -> None:
        super().__init__("offer", slot="offer")
        self._session, self._first = session, first
        session.work.param.watch(self._withdraw, "changed")

    def receive(self, message: Message) -> None:
        self._session.open_lesson(self._first)

    def _withdraw(self, *_: object) -> None:
        work = self._session.work
        if work.detour or work.has_own_data:
            self.state = {"is_needless": True}
