"""The bar at the top: lessons, teaching tools and exports, which stay out of the way until asked for."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

from panel.viewable import Viewer

from splineviz.analysis.lab import LAB
from splineviz.analysis.saved import to_link
from splineviz.charts.chart import EDIT_MODE
from splineviz.teaching.lessons import Lesson
from splineviz.ui.controls.component import Component, script, stylesheet
from splineviz.ui.controls.menu import Choice, Menu
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session


class HeaderView(Component):
    _esm = script("clip", "header")
    _stylesheets: ClassVar[list[str]] = [stylesheet("controls"), stylesheet("header")]


class Header(Viewer):
    def __init__(self, session: Session, menus: Mapping[str, Menu], owns_page: bool) -> None:
        super().__init__()
        self._session, self._menus, self._owns_page = session, menus, owns_page
        self._view = HeaderView(self._receive)
        session.param.watch(self._update, "scene")
        session.param.watch(self._send_file, "download")
        self._update()

    def __panel__(self) -> HeaderView:
        return self._view

    def _receive(self, message: dict[str, Any]) -> None:
        session, settings = self._session, self._session.settings
        actions: Mapping[str, Callable[[], None]] = {
            "Lab": partial(session.adjust, LAB, not settings.get(LAB)),
            "Edit points": partial(
                session.adjust, EDIT_MODE.name, None if settings.get(EDIT_MODE.name) else "move"
            ),
            "Pin": session.toggle_pin,
        }
        if message["menu"]:
            actions = {choice.name: choice.act for choice in self._menus[message["menu"]]()}
        if action := actions.get(message["label"]):
            action()

    def _send_file(self, event: Any) -> None:
        if event.new:
            self._view._send_msg(dict(zip(("name", "content"), event.new, strict=True)))

    def _update(self, *_: Any) -> None:
        scene = self._session.scene
        if scene and not scene.request.resting:
            return
        self._view.state = {
            "tools": _tools(scene) if scene else [],
            "menus": [[name, [_describe(choice) for choice in menu()]] for name, menu in self._menus.items()],
            "link": to_link(scene.saved) if scene and self._owns_page else None,
            "theme": "" if self._owns_page else stylesheet("theme"),
        }


def _tools(scene: Scene) -> list[dict[str, Any]]:
    chart, pin = scene.cards["fit"].chart, scene.request.pin
    editing = bool(scene.request.settings.get(EDIT_MODE.name))
    return [
        {
            "label": "Lab",
            "pressed": scene.experiment is not None,
            "enabled": scene.analysis.smoother is not None,
            "help": "Repeat the experiment many times (for the models with one λ and normal errors)",
        },
        {
            "label": "Edit points",
            "pressed": editing,
            "enabled": editing or bool(chart and chart.can_be_edited),
            "help": "Add, move and remove points on the curve or the map",
        },
        {
            "label": "Pin",
            "pressed": pin is not None,
            "enabled": True,
            "help": pin.label if pin else "Keep this fit, to compare others with it",
        },
    ]


def lesson_menu(lessons: Mapping[str, Lesson], open_lesson: Callable[[Lesson], None]) -> Menu:
    return lambda: [Choice(lesson.title, partial(open_lesson, lesson)) for lesson in lessons.values()]


def _describe(choice: Choice) -> dict[str, str]:
    return {part: getattr(choice, part) for part in ("name", "label", "heading", "file_kind")}
