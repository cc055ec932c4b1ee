"""Heavy jobs take turns, a few at a time. Light jobs need no turn, so they never wait for heavy ones.

Every job starts as a light one. It becomes heavy when it comes to a large decomposition or a large file, or once it
has used much processor time and is still far from its end.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import psutil

from engine.core.effort import EFFORT_LISTENER
from splineviz.ui.runtime import blas, pools

MAX_HEAVY_JOBS = 3
HEAVY_OPERATIONS = 2500**3  # those of a spline on 2,500 sites
HEAVY_BYTES = 20_000_000
HEAVY_SECONDS = 5.0
SECONDS_BETWEEN_LOOKS = 0.2

_changed = threading.Condition()
_line: list["Turn"] = []
# Those that are running, each with the bytes that the process held as its turn began.
_running: dict["Turn", int] = {}
_own_turn: ContextVar["Turn | None"] = ContextVar("own_turn", default=None)


class Turn:
    """One job's claim to run. ``say`` hears why it waits, and None as it goes on; it may raise to cancel the wait."""

    def __init__(self, say: Callable[[str | None], None]) -> None:
        self._say = say
        self._began = 0.0
        self._is_aside = False

    @contextmanager
    def watching(self) -> Iterator[None]:
        """The job runs in this block, which gives up any turn as it ends."""
        self._began = time.thread_time()
        own, listener = _own_turn.set(self), EFFORT_LISTENER.set(self._note_operations)
        blas.note_light_work(True)
        try:
            yield
        finally:
            self._give_up()
            blas.note_light_work(False)
            EFFORT_LISTENER.reset(listener)
            _own_turn.reset(own)

    def note_progress(self, fraction: float) -> None:
        # By the clock on the wall, a light job would seem heavy just when the server is busy.
        if fraction < 0.5 and not self._is_aside and time.thread_time() - self._began > HEAVY_SECONDS:
            self.take()

    def take(self) -> None:
        """Returns once the job may do heavy work. Turns are given in the order in which they were asked for."""
        if self in _running:
            return
        pools.make_way()
        blas.note_light_work(False)
        has_waited = False
        with _changed:
            _line.append(self)
            try:
                while _line[0] is not self or len(_running) >= MAX_HEAVY_JOBS:
                    has_waited = True
                    self._say(_why_waiting(len(_running) + _line.index(self)))
                    _changed.wait(SECONDS_BETWEEN_LOOKS)
                _running[self] = _bytes_in_use()
            finally:
                _line.remove(self)
                _changed.notify_all()
        if has_waited:
            self._say(None)

    @contextmanager
    def aside(self) -> Iterator[None]:
        self._give_up()
        blas.note_light_work(False)
        self._is_aside = True
        try:
            yield
        finally:
            self._is_aside = False
            blas.note_light_work(True)

    def _note_operations(self, operations: int) -> None:
        if operations >= HEAVY_OPERATIONS:
            self.take()

    def _give_up(self) -> None:
        with _changed:
            if _running.pop(self, None) is not None:
                _changed.notify_all()


def wait_if_large(size: int) -> None:
    """Waits for a turn if a file of this many bytes is heavy to read. Outside a job it does nothing."""
    if size >= HEAVY_BYTES and (turn := _own_turn.get()):
        turn.take()


@contextmanager
def standing_aside() -> Iterator[None]:
    """Gives up the turn of a job that waits for another job, since the other may need one."""
    if turn := _own_turn.get():
        with turn.aside():
            yield
    else:
        yield


def settled_bytes() -> int:
    """Returns the memory in use, without what heavy jobs have taken since they began and will mostly give back."""
    with _changed:
        return min([_bytes_in_use(), *_running.values()])


def _bytes_in_use() -> int:
    return int(psutil.Process().memory_info().rss)


def _why_waiting(ahead: int) -> str:
    others = "1 other large job is" if ahead == 1 else f"{ahead} other large jobs are"
    return f"Waiting for a turn: {others} ahead of this one"
