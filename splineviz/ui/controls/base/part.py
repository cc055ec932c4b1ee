"""A part of the page. Its state goes down whole when it changes, and its messages come up with no debouncing."""

from collections.abc import Callable, Iterator
from typing import Any

from splineviz.ui.controls.base.messages import Handlers, Message, dispatch


class Part:
    """``kind`` names its script and its stylesheet; with none it is only a box for its children.

    The scripts put text in the page only as text, so no column or file name is ever parsed as markup.
    """

    def __init__(self, kind: str = "", *children: "Part", classes: str = "", slot: str = "") -> None:
        self._kind, self._children, self._classes, self._slot = kind, children, classes, slot
        self._state: Message = {}
        self._visible = True
        self.post: Callable[[str, Any], None] = lambda change, value: None  # until the browser has connected

    @property
    def state(self) -> Message:
        return self._state

    @state.setter
    def state(self, state: Message) -> None:
        if state != self._state:
            self._state = state
            self.post("state", state)

    @property
    def visible(self) -> bool:
        return self._visible

    @visible.setter
    def visible(self, visible: bool) -> None:
        if visible != self._visible:
            self._visible = visible
            self.post("visible", visible)

    def send(self, message: Message) -> None:
        self.post("msg:custom", message)

    def handlers(self) -> Handlers:
        """Returns the handler for each tag that the part's script may send."""
        return {}

    def receive(self, message: Message) -> None:
        dispatch(self.handlers(), message)

    def greet(self) -> None:
        """Sends whatever the part has besides its state. It is called once the browser has been sent the layout."""

    def close(self) -> None:
        """Lets go of any data that the part holds, once the visitor has left."""

    def family(self) -> Iterator["Part"]:
        yield self
        for child in self._children:
            yield from child.family()

    def describe(self, ids: dict["Part", int]) -> Message:
        children = [child.describe(ids) for child in self._children]
        looks = {"kind": self._kind, "classes": self._classes, "slot": self._slot, "visible": self._visible}
        return {"id": ids[self], "state": self._state, "children": children, **looks}
