"""Moving through a visitor's history, and into and out of lessons."""

from splineviz.teaching.lesson import Lesson
from splineviz.ui.state.changes import ChangeTracker
from splineviz.ui.state.history import MAX_STEPS
from splineviz.ui.state.panels import Panels
from splineviz.ui.state.problems import Notices


class Navigation:
    """Each move also clears what the page was saying about the view that it leaves."""

    def __init__(self, changes: ChangeTracker, notices: Notices, panels: Panels) -> None:
        self._changes, self._notices, self._panels = changes, notices, panels

    def undo(self) -> None:
        if self._changes.undo():
            self._notices.problem = None

    def redo(self) -> None:
        if self._changes.redo():
            self._notices.problem = None

    def travel(self, moves: int) -> None:
        """Follows the browser's Forward, or its Back if ``moves`` is negative. Back first leaves a lesson."""
        for _ in range(min(abs(moves), MAX_STEPS)):
            if moves > 0:
                self.redo()
            elif self._changes.active_lesson:
                self.close_lesson()
            else:
                self.undo()

    def open_lesson(self, lesson: Lesson, position: int = 0) -> None:
        self._notices.problem = None
        self._panels.previewing = False
        self._changes.open_lesson(lesson, position)

    def close_lesson(self) -> None:
        self._notices.problem = None
        self._changes.close_lesson()
