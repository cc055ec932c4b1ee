"""Settings of the server that only buy speed."""

import gc
import logging
from typing import Any

_log = logging.getLogger("splineviz")


def collect_garbage_seldom() -> None:
    """By default Python's collector runs many times in each move, which a class of thirty cannot afford.

    Bokeh still collects whenever a session ends.
    """
    gc.set_threshold(100_000, 20, 100)


def send_without_delay(document: Any) -> None:
    """Turn off Nagle's algorithm, which holds the end of each update back for about 40 ms.

    This reaches into Bokeh's private parts, so it fails softly.
    """
    try:
        for connection in document.session_context.session._subscribed_connections:
            connection._socket.set_nodelay(True)
    except (AttributeError, AssertionError):
        _log.warning("Could not turn off the socket's delay; dragging will be slower.")
