"""Hands results from worker threads to a page's event loop."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import panel as pn
from panel.io.state import set_curdoc

from splineviz.ui.runtime import process_settings


@contextmanager
def sent_by_bokeh(document: Any) -> Iterator[None]:
    """Bokeh sends the changes made in the block.

    Left to itself, Panel writes a message's parts without waiting for each. If the page closes between two of
    them, the first one's error is never collected, and reaches the log as a traceback.
    """
    if document.callbacks.hold_value:
        yield
        return
    document.hold("combine")
    try:
        with set_curdoc(document):
            yield
    finally:
        document.unhold()


class PageLoop:
    """Runs callbacks on the loop."""

    def __init__(self) -> None:
        self._document = pn.state.curdoc
        self._loaded = False
        self._waiting: list[Callable[[], None]] = []
        pn.state.onload(self._open)

    def __call__(self, callback: Callable[[], None]) -> None:
        self._document.add_next_tick_callback(partial(self._run, callback))

    def _open(self) -> None:
        process_settings.send_without_delay(self._document)
        self._loaded = True
        self(lambda: None)

    def _run(self, callback: Callable[[], None]) -> None:
        self._waiting.append(callback)
        # What is ready before the browser connects goes out with the page. While it is loading, changes wait.
        session = self._document.session_context.session
        if session and session.connection_count and not self._loaded:
            return
        with sent_by_bokeh(self._document):
            while self._waiting:
                self._waiting.pop(0)()
