"""The page's one Panel component, which carries every part's messages.

A component for each part, and a Bokeh figure for each plot, would cost every visit and every click most of its time.
"""

import asyncio
import json
import logging
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import panel as pn
from bokeh.document.events import MessageSentEvent
from bokeh.protocol import Protocol
from panel.custom import JSComponent
from panel.io.notebook import push
from panel.models.esm import ESMEvent

from splineviz.render.bundle import bundle, stylesheet
from splineviz.render.wire import pack
from splineviz.ui.controls.base.messages import Message, dispatch
from splineviz.ui.controls.base.part import Part

_STYLESHEETS = (
    "controls theme banner code compare figure form header keeper lesson offer preview results upload writer"
)
_STYLES = {name: stylesheet(name) for name in _STYLESHEETS.split()} | {"stage": stylesheet("bar", "cards")}
_SCRIPT = (
    f"export const render = ({{model}}) => {bundle('shell.js')}.renderShell(model, {json.dumps(_STYLES)})"
)

# Work that ends this soon is shown finished, with no word of its being under way.
SECONDS_OF_PATIENCE = 0.15
# The browser is told of a message this large beforehand, or on a slow link it would seem to be silence.
LARGE_BYTES = 200_000

_log = logging.getLogger("splineviz")


class Shell(JSComponent):
    _esm = _SCRIPT
    _stylesheets: ClassVar[list[str]] = [stylesheet("theme", "shell")]

    def __init__(self, on_connect: Callable[[], None], **params: Any) -> None:
        super().__init__(margin=0, **params)
        self._document, self._on_connect = pn.state.curdoc, on_connect
        self.is_served = bool(self._document and self._document.session_context)  # or else in a notebook
        self._comm: Any = None
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.TimerHandle | None = None
        self.is_working: Callable[[], bool] = lambda: False
        self.on_fault: Callable[[], None] = lambda: None
        self.on_end: Callable[[], None] = lambda: None
        self._in_the_browser: Any = None  # the Bokeh model
        self._has_unfinished_file = False
        self._parts: list[Part] = []
        self._outbox: list[tuple[int, str, Any]] = []

    def show(self, page: Part) -> None:
        self._parts = list(page.family())

    def deliver(self, callback: Callable[[], None]) -> None:
        """Runs it on the page's event loop. Any thread may call this."""
        # Bokeh can lose a callback that another thread adds while the session is being made.
        self._loop.call_soon_threadsafe(self._schedule, partial(self._run, callback))

    def note_unfinished_file(self, is_unfinished: bool) -> None:
        """A page that loses its server while a file is being read or made says so once it is back."""
        if is_unfinished != self._has_unfinished_file:
            self._has_unfinished_file = is_unfinished
            if self._in_the_browser is not None:
                self._post(0, "unfinished", is_unfinished)

    def close(self) -> None:
        for part in self._parts:
            part.close()
            part.post = lambda change, value: None
        self._parts = []

    def _get_properties(self, doc: Any) -> dict[str, Any]:
        """Marks the script as a bundle, so that it is run as it is and not first put through a TypeScript compiler."""
        return {**super()._get_properties(doc), "bundle": "splineviz"}

    def _server_event(self, doc: Any, event: Any) -> None:
        """Takes a message at once, under the document's lock, and without Panel's process-wide busy flag."""
        self._in_the_browser = event.model
        self._run(partial(self._receive, event.data))

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        if comm:
            self._document, self._comm = doc, comm
        return super()._get_model(doc, root, parent, comm)

    def _comm_event(self, doc: Any, event: Any) -> None:
        """A kernel may take a notebook's messages on another thread than the one that runs its cells."""
        self._in_the_browser = event.model
        self.deliver(partial(self._receive, event.data))

    def _schedule(self, callback: Callable[[], None]) -> None:
        if not self.is_served:
            callback()
        elif self._document.session_context:
            self._document.add_next_tick_callback(callback)

    def _receive(self, data: Message) -> None:
        """A message that names no part is for the shell itself."""
        if not (self._parts and isinstance(data, dict)):
            return
        part, message = data.get("part"), data.get("message", {})
        if part is None:
            dispatch({"connect": self._connect, "ping": self._show_life}, message)
        elif isinstance(part, int) and 0 <= part < len(self._parts):
            self._parts[part].receive(message)

    def _show_life(self) -> None:
        self._announce(0)

    def _connect(self) -> None:
        ids = {part: place for place, part in enumerate(self._parts)}
        self._outbox = [(0, "layout", self._parts[0].describe(ids))]
        for part, place in ids.items():
            part.post = partial(self._post, place)
            part.greet()
        self._on_connect()

    def _post(self, part: int, change: str, value: Any) -> None:
        if change == "state":
            self._outbox = [each for each in self._outbox if each[:2] != (part, change)]
        self._outbox.append((part, change, value))

    def _run(self, callback: Callable[[], None]) -> None:
        """All that the callback changes reaches the browser together."""
        try:
            callback()
        except Exception:
            _log.exception("The page could not be updated")
            self.on_fault()
        if not self.is_working():
            self._flush()
        elif self._outbox and self._timer is None:
            self._timer = self._loop.call_later(SECONDS_OF_PATIENCE, self._schedule, self._flush)

    def _flush(self) -> None:
        if self._timer:
            self._timer.cancel()
        changes, self._outbox, self._timer = self._outbox, [], None
        if not changes:
            return
        packed = bytes(pack(changes))
        if self.is_served and len(packed) > LARGE_BYTES:
            self._announce(len(packed))
        self._send(packed)

    def _announce(self, size: int) -> None:
        """Says how many bytes are about to follow. With none, it is only a sign of life."""
        self._send(bytes(pack([(0, "coming", size)])))

    def _send(self, packed: bytes) -> None:
        """Bokeh does the sending.

        Panel's ``_send_msg`` writes a message's pieces without waiting for each, so a page that closes between two
        of them leaves an error that reaches the log as a traceback.
        """
        event = ESMEvent(model=self._in_the_browser, data=packed)
        if self._comm:
            sent = MessageSentEvent(self._document, "bokeh_event", event)
            push(self._document, self._comm, msg=Protocol().create("PATCH-DOC", [sent]))
        else:
            self._document.callbacks.send_event(event)
