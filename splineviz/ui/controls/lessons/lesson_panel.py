"""The lessons: the one on show, a step at a time above the live plots, and the offer of the first."""

from collections.abc import Mapping

from splineviz.teaching.lesson import Lesson
from splineviz.ui.controls.base.messages import Handlers
from splineviz.ui.controls.base.part import Part
from splineviz.ui.state.session import Session


class LessonPanel(Part):
    """Its figures come with the stage's, so that they follow a drag."""

    def __init__(self, session: Session, lessons: Mapping[str, Lesson]) -> None:
        super().__init__("lesson")
        self._session, self._lessons = session, list(lessons.values())
        session.changes.param.watch(self._update, "active_lesson")
        session.fitting.param.watch(self._update, ["request", "scene"])
        self._update()

    def handlers(self) -> Handlers:
        return {"step": self._go_to}

    def _go_to(self, step: int | None) -> None:
        """Opens that step, or past the last one the next lesson. Given None, it closes the lesson."""
        navigation, active = self._session.navigation, self._session.changes.active_lesson
        if active is None:
            return
        if step is None:
            navigation.close_lesson()
        elif step < len(active.lesson.steps):
            navigation.open_lesson(active.lesson, step)
        elif following := self._after(active.lesson):
            navigation.open_lesson(following)

    def _after(self, lesson: Lesson) -> Lesson | None:
        number = self._number(lesson)
        return self._lessons[number] if 0 < number < len(self._lessons) else None

    def _number(self, lesson: Lesson) -> int:
        """Returns its number in the menu, or 0 if it is not there."""
        return next((number for number, each in enumerate(self._lessons, 1) if each is lesson), 0)

    def _update(self, *_: object) -> None:
        if (active := self._session.changes.active_lesson) is None:
            self.state = {}
            return
        following = self._after(active.lesson)
        place = {"number": self._number(active.lesson), "next_lesson": following and following.title}
        self.state = active.lesson.describe(active.step) | place | {"awaits_lab": self._awaits_lab}

    @property
    def _awaits_lab(self) -> bool:
        """Says whether the lab on show is still an earlier one, whose figures this step must not quote."""
        scene = self._session.scene
        return scene is not None and scene.request.settings.lab != self._session.settings.lab


class LessonOffer(Part):
    """The browser shows it until the visitor has once taken it or dismissed it."""

    def __init__(self, session: Session, first: Lesson) -> None:
        super().__init__("offer", slot="offer")
        self._session, self._first = session, first
        session.changes.param.watch(self._withdraw, "changed")

    def handlers(self) -> Handlers:
        return {"start": self._start}

    def _start(self) -> None:
        self._session.navigation.open_lesson(self._first)

    def _withdraw(self, *_: object) -> None:
        changes = self._session.changes
        if changes.active_lesson or changes.has_own_data:
            self.state = {"is_needless": True}
