"""Hands results from worker threads to a page's event loop."""

from collections.abc import Callable
from functools import partial

import panel as pn
from panel.io.state import set_curdoc

from splineviz.ui import tuning


class PageLoop:
    """Runs callbacks on the loop. Each one's changes reach the browser in one message."""

    def __init__(self) -> None:
        self._document = pn.state.curdoc
        self._loaded = False
        self._waiting: list[Callable[[], None]] = []
        pn.state.onload(self._open)

    def __call__(self, callback: Callable[[], None]) -> None:
        self._document.add_next_tick_callback(partial(self._run, callback))

    def _open(self) -> None:
        tuning.send_without_delay(self._document)
        self._loaded = True
        self(lambda: None)

    def _run(self, callback: Callable[[], None]) -> None:
        self._waiting.append(callback)
        # What is ready before the browser connects goes out with the page. While it is loading, changes wait.
        session = self._document.session_context.session
        if session and session.connection_count and not self._loaded:
            return
        with set_curdoc(self._document), pn.io.hold(self._document):
            while self._waiting:
                self._waiting.pop(0)()
