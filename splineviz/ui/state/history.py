"""Undo and redo. A step is a whole request, so every change is undone in the same way."""

import time
from collections.abc import Callable
from dataclasses import replace

from splineviz.settings import Settings
from splineviz.ui.state.request import Request

MAX_STEPS = 100
# A live slider sends many values in one drag.
SECONDS_IN_ONE_GESTURE = 1.0


def is_a_change(before: Request, after: Request) -> bool:
    """Tabs, zooms, the selection, the picked series and preferences are ways of looking, which undo passes over."""
    return _substance(before) != _substance(after)


def _substance(request: Request) -> tuple[object, ...]:
    settings = request.settings.with_preferences_of(Settings())
    return request.table_key, replace(request.recipe, picked=None), settings, request.pins, request.rasters


class History:
    """It holds what came before and after the present, each with the nearest last."""

    def __init__(self) -> None:
        self.past: list[Request] = []
        self.future: list[Request] = []
        self._gesture = ("", 0.0)

    def record(self, before: Request, gesture: str = "") -> bool:
        """Returns whether it is a new step. Changes of the same ``gesture`` in quick succession are one."""
        last, when = self._gesture
        now = time.monotonic()
        self._gesture = (gesture, now)
        self.future = []
        if gesture and gesture == last and now - when < SECONDS_IN_ONE_GESTURE:
            return False
        self.past = [*self.past, before][-MAX_STEPS:]
        return True

    def forget_failed_step(self, present: Request) -> None:
        """Forgets a step that failed or was cancelled, and so has left things as they were."""
        if self.past and not is_a_change(self.past[-1], present):
            self.past.pop()

    def undo(self, present: Request) -> Request | None:
        return self._move(self.past, self.future, present)

    def redo(self, present: Request) -> Request | None:
        return self._move(self.future, self.past, present)

    def keep_only(self, is_kept: Callable[[Request], bool]) -> None:
        self.past = [step for step in self.past if is_kept(step)]
        self.future = [step for step in self.future if is_kept(step)]

    def _move(self, source: list[Request], destination: list[Request], present: Request) -> Request | None:
        self._gesture = ("", 0.0)
        while source:
            if is_a_change(step := source.pop(), present):
                destination.append(present)
                return step
        return None
