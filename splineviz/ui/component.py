"""The base of the page's few custom components."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from splineviz.assets import asset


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

    def _handle_msg(self, message: dict[str, Any]) -> None:
        self._on_message(message)
