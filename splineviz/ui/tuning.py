"""The one reach into Bokeh's private server parts. It only buys speed, so it fails softly."""

import logging
from typing import Any

_log = logging.getLogger("splineviz")


def send_without_delay(document: Any) -> None:
    """Turn off Nagle's algorithm, which holds the end of each update back for about 40 ms."""
    try:
        for connection in document.session_context.session._subscribed_connections:
            connection._socket.set_nodelay(True)
    except (AttributeError, AssertionError):
        _log.warning("Could not turn off the socket's delay; dragging will be slower.")
