"""Notices a connection whose browser has gone without closing it, as when a laptop is shut or changes network.

A browser answers each ping by itself, even for a tab in the background. This reaches into Bokeh's private parts.
"""

from contextlib import suppress
from functools import partial
from typing import Any

from tornado.ioloop import PeriodicCallback
from tornado.websocket import WebSocketClosedError

SECONDS_BETWEEN_PINGS = 2.0
# Pings are counted, and not seconds, so that a stall of the server's own is held against no one.
MISSED_TO_LOSE_A_SEAT = 4
# A pong can be stuck behind a large file on a slow link, so the connection itself is given far longer.
MISSED_TO_BE_CLOSED = 300


def keep_pinging(application: Any) -> None:
    PeriodicCallback(partial(_ping_all, application), 1000 * SECONDS_BETWEEN_PINGS).start()


def is_answering(session: Any) -> bool:
    return any(_missed(connection) < MISSED_TO_LOSE_A_SEAT for connection in session._subscribed_connections)


def _ping_all(application: Any) -> None:
    for connection in list(application._clients):
        if _missed(connection) >= MISSED_TO_BE_CLOSED:
            connection._socket.close()
        else:
            with suppress(WebSocketClosedError):
                connection.send_ping()


def _missed(connection: Any) -> int:
    """Pings are numbered from 0, and the latest pong starts at −1."""
    return int(connection._ping_count - 1 - connection._socket.latest_pong)
