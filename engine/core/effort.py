"""Tells whoever runs a build how large a decomposition is about to be, before its memory is taken."""

from collections.abc import Callable
from contextvars import ContextVar

# It hears the order of the number of operations. It may wait, or raise an exception to cancel the work.
EFFORT_LISTENER: ContextVar[Callable[[int], None] | None] = ContextVar("effort_listener", default=None)


def announce_decomposition(rows: int, columns: int) -> None:
    if listener := EFFORT_LISTENER.get():
        listener(rows * columns * min(rows, columns))
