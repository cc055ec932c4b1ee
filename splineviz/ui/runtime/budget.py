"""How many visitors, and how much memory, one hosted process takes on. Past either, a newcomer is turned away."""

import os
import time
from dataclasses import dataclass
from typing import Any

from engine.core.inputs import as_whole_number
from splineviz.ui.runtime import memory
from splineviz.ui.runtime.pongs import is_answering
from splineviz.ui.runtime.shared import SHARED
from splineviz.ui.runtime.turns import settled_bytes

# A page that has been sent has this long to connect, before its place is given away.
SECONDS_TO_CONNECT = 30


@dataclass(frozen=True)
class Limit:
    """The command passes its flag on in a variable, so that it reaches every process of ``panel serve``."""

    flag: str
    variable: str
    default: int
    help: str

    def checked(self, value: object) -> int:
        return as_whole_number(value, f"{self.flag} ({self.variable})", least=1)

    @property
    def value(self) -> int:
        return self.checked(os.environ.get(self.variable, self.default))


VISITORS = Limit("--max-visitors", "SPLINEVIZ_MAX_VISITORS", 150, "the open tabs that one process takes")
MEGABYTES = Limit(
    "--max-memory", "SPLINEVIZ_MAX_MEMORY", 4000, "the MB in use past which a process takes no more"
)


@dataclass
class _Seat:
    context: Any  # Bokeh's, for the visit
    since: float
    has_connected: bool = False

    @property
    def is_taken(self) -> bool:
        session = self.context.session
        if session and session.connection_count:
            return is_answering(session)
        return not self.has_connected and time.monotonic() - self.since < SECONDS_TO_CONNECT


_seats: dict[str, _Seat] = {}


def has_room() -> bool:
    """A tab that has closed gives its place up at once, and one that has stopped answering soon after."""
    present = sum(seat.is_taken for seat in _seats.values())
    return present == 0 or (present < VISITORS.value and not _is_short_of_memory())


def admit(context: Any) -> bool:
    """Gives this visit a place, if there is room."""
    SHARED.max_bytes = min(SHARED.max_bytes, MEGABYTES.value * 10**6 // 4)
    if not has_room():
        if _is_short_of_memory():
            memory.free_soon()
        return False
    _seats[context.id] = _Seat(context, time.monotonic())
    return True


def note_connection(context: Any) -> None:
    if seat := _seats.get(context.id):
        seat.has_connected = True


def release(context: Any) -> None:
    _seats.pop(context.id, None)


def _is_short_of_memory() -> bool:
    return settled_bytes() > MEGABYTES.value * 10**6
