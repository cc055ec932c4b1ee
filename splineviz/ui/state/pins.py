"""Pinning fits, to compare others with, and returning to one."""

from dataclasses import replace

from splineviz.analysis.pins import MAX_PINS, Pinned, pin_of
from splineviz.ui.state.editor import Editor
from splineviz.ui.state.fitting import Fitting
from splineviz.ui.state.problems import Notices, Problem


class Pins:
    def __init__(self, fitting: Fitting, editor: Editor, notices: Notices) -> None:
        self._fitting, self._editor, self._notices = fitting, editor, notices

    def toggle(self) -> None:
        """Pins the fit on show, or unpins it."""
        scene, pins = self._fitting.current_scene, self._fitting.request.pins
        if scene is None:
            return
        if any(map(scene.shows, pins)):
            self.set(tuple(pin for pin in pins if not scene.shows(pin)))
        elif len(pins) < MAX_PINS:
            pin = pin_of(scene.analysis, scene.saved.recipe, scene.fit, scene.request.settings.fit)
            self.set((*pins, pin))
        else:
            self._notices.problem = Problem(
                f"{MAX_PINS} fits are pinned, which is the limit. Unpin one first."
            )

    def set(self, pins: tuple[Pinned, ...]) -> None:
        self._editor.submit(replace(self._fitting.request, pins=pins))

    def return_to(self, pin: Pinned) -> None:
        self._editor.submit(self._editor.request_with(pin.recipe, pin.settings))
