"""Settings of the server that only buy speed."""

import gc
import logging
import sys
from functools import cache
from typing import Any

from splineviz.ui.runtime import blas, memory

_log = logging.getLogger("splineviz")


@cache
def tune_process() -> None:
    """Tunes a process that does nothing but serve the page. It does not suit a notebook's kernel."""
    # By default the collector runs many times in each move.
    gc.set_threshold(100_000, 20, 100)
    # Full collections hold up every visitor, and need not look through the imported libraries.
    gc.freeze()
    # A move gives up the GIL often, and by default waits 5 ms each time for a thread that is drawing.
    sys.setswitchinterval(0.0005)
    memory.use_one_arena()
    blas.take_control()


def send_without_delay(document: Any) -> None:
    """Turns off Nagle's algorithm, which holds the end of each update back for about 40 ms.

    This reaches into Bokeh's private parts, so it fails softly.
    """
    try:
        for connection in document.session_context.session._subscribed_connections:
            connection._socket.set_nodelay(True)
    except (AttributeError, AssertionError):
        _log.warning("Could not turn off the socket's delay; dragging will be slower.")
