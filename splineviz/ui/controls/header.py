"""The bar at the top: lessons, teaching tools and exports, which stay out of the way until asked for."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from splineviz.analysis.lab import has_lab, why_no_lab
from splineviz.analysis.saved import to_link
from splineviz.settings.editing import EDIT_MODE
from splineviz.settings.lab import LAB
from splineviz.ui.controls.base.menu import Choice, Menu
from splineviz.ui.controls.base.messages import Handlers, Message
from splineviz.ui.controls.base.part import Part
from splineviz.ui.controls.exports.downloads import Downloads
from splineviz.ui.controls.exports.figure_size import choose_size, chosen_size, describe_size
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session


class Header(Part):
    def __init__(self, session: Session, menus: Mapping[str, Menu], owns_page: bool, *slotted: Part) -> None:
        super().__init__("header", *slotted)
        self._session, self._menus, self._owns_page = session, menus, owns_page
        self._downloads = Downloads(self.send)
        session.fitting.param.watch(self._update, ["scene", "phase"])
        session.changes.param.watch(self._update, "changed")
        session.exports.param.watch(self._send_file, "download")
        self._update()

    def handlers(self) -> Handlers:
        return {
            "choose": self._choose,
            "figure_size": self._choose_figure_size,
            "travel": self._session.navigation.travel,
            "next_piece": self._downloads.send_next_piece,
        }

    def _choose(self, label: str, menu: str | None) -> None:
        """Does what this choice of a menu says, or with no menu, what this button says."""
        actions = self._buttons()
        if menu:
            choices = self._menus[menu]() if menu in self._menus else ()
            actions = {choice.name: choice.act for choice in choices if choice.act}
        if action := actions.get(label):
            action()

    def _buttons(self) -> Mapping[str, Callable[[], None]]:
        session, settings = self._session, self._session.settings
        other_mode = None if settings.editing.mode else "move"
        return {
            "Lab": partial(session.view.adjust, LAB.name, not settings.lab.is_on),
            "Edit points": partial(session.view.adjust, EDIT_MODE.name, other_mode),
            "Pin": session.pins.toggle,
            "Undo": session.navigation.undo,
            "Redo": session.navigation.redo,
        }

    def _choose_figure_size(self, figure_size: str) -> None:
        choose_size(self._session, figure_size)

    def _send_file(self, event: Any) -> None:
        if event.new:
            self._downloads.add(*event.new)

    def _update(self, *_: object) -> None:
        scene, size, changes = self._session.scene, chosen_size(self._session), self._session.changes
        self.state = {
            "tools": _tools(scene) if scene else [],
            "can_undo": bool(changes.history.past),
            "can_redo": bool(changes.history.future),
            "moves": changes.moves,
            "owns_page": self._owns_page,
            "menus": [[name, [_describe(choice) for choice in menu()]] for name, menu in self._menus.items()],
            "figure_size": describe_size(size),
            "link": to_link(scene.saved) if scene and self._owns_page else None,
        }


def _tools(scene: Scene) -> list[dict[str, Any]]:
    chart, is_pinned = scene.cards["fit"].chart, any(map(scene.shows, scene.request.pins))
    editing = bool(scene.request.settings.editing.mode)
    return [
        {
            "label": "Lab",
            "pressed": scene.experiment is not None,
            "enabled": has_lab(scene.analysis),
            "help": why_no_lab(scene.analysis) or "Repeat the experiment many times",
        },
        {
            "label": "Edit points",
            "pressed": editing,
            "enabled": editing or bool(chart and chart.can_be_edited),
            "help": "Add, move and remove points on the curve or the map",
        },
        {
            "label": "Pin",
            "pressed": is_pinned,
            "enabled": True,
            "help": "Unpin this fit" if is_pinned else "Keep this fit in a table, to compare others with",
        },
    ]


def _describe(choice: Choice) -> Message:
    return {**vars(choice), "name": choice.name, "act": choice.act is not None}
