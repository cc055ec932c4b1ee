"""The base of the page's few custom components."""

import json
from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent
from panel.io.state import set_curdoc

from splineviz.assets import asset
from splineviz.ui.runtime.loop import sent_by_bokeh


def script(*names: str) -> str:
    """A component's JavaScript, after the helpers that all of them use."""
    return "\n".join(asset("js", f"{part}.js").read_text(encoding="utf-8") for part in ("dom", *names))


def stylesheet(name: str) -> str:
    return asset("css", f"{name}.css").read_text(encoding="utf-8")


class Component(JSComponent):
    """State goes down as one dictionary, and messages come up with no debouncing.

    The scripts put text in the page only as text, so no column or file name is ever parsed as markup.
    """

    state = param.Dict(default={})

    def __init__(self, on_message: Callable[[dict[str, Any]], None], **params: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": 0, **params})
        self._on_message = on_message
        self._shown: dict[str, Any] = {}
        self._turn, self._has_moved = 0, False

    def show(self, state: dict[str, Any], resting: bool) -> None:
        """While λ moves, only the changes go down, as a message, which costs less than setting ``state``."""
        if resting or not self._shown:
            # A new turn makes the browser draw even a state that equals the one before the drag.
            self._turn += self._has_moved
            self.state, self._has_moved = {**state, "turn": self._turn}, False
        elif changes := {name: value for name, value in state.items() if self._shown.get(name) != value}:
            self._send_msg(json.dumps(changes))
            self._has_moved = True
        self._shown = state

    def _server_event(self, doc: Any, event: Any) -> None:
        """At once, under the document's lock, and without Panel's process-wide busy flag."""
        with set_curdoc(doc), sent_by_bokeh(doc):
            self._process_event(event)

    def _handle_msg(self, message: dict[str, Any]) -> None:
        self._on_message(message)
