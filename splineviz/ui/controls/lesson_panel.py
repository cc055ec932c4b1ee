"""The lesson on show, one step at a time, above the live plots."""

from typing import Any, ClassVar

from panel.viewable import Viewer

from splineviz.teaching.lessons import Lesson
from splineviz.teaching.quotes import quoted
from splineviz.ui.controls.component import Component, script, stylesheet
from splineviz.ui.state.session import Session


class LessonView(Component):
    _esm = script("lesson")
    _stylesheets: ClassVar[list[str]] = [stylesheet("controls"), stylesheet("lesson")]


class LessonPanel(Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._lesson: Lesson | None = None
        self._position = 0
        self._view = LessonView(
            lambda message: self.open(
                self._lesson if message["step"] is not None else None, message["step"] or 0
            )
        )
        session.param.watch(self._update, ["scene", "recipe"])

    def __panel__(self) -> LessonView:
        return self._view

    def open(self, lesson: Lesson | None, position: int = 0) -> None:
        self._lesson = lesson
        if lesson:
            self._position = min(max(position, 0), len(lesson.steps) - 1)
            step = lesson.steps[self._position]
            self._session.restore(step.recipe, step.views, step.settings, step.selected)
        self._update()

    def _update(self, *_: Any) -> None:
        lesson, session = self._lesson, self._session
        if lesson is None:
            self._view.state = {}
            return
        scene = session.scene if session.is_current and not session.scene.request.is_preview else None
        pieces = quoted(lesson.steps[self._position].text, scene and scene.quotable)
        self._view.state = {
            "title": lesson.title,
            "step": self._position,
            "count": len(lesson.steps),
            "pieces": pieces,
        }
