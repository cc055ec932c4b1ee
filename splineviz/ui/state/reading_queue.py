"""Reads a visitor's files one after another, so that none cancels the one before it."""

import zlib
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from engine.core.errors import InputError
from splineviz.ui.runtime.jobs import Deliver, Report, Slot
from splineviz.ui.runtime.pools import Pool
from splineviz.ui.state.problems import Notices, Problem

# Each one that waits holds a whole file in memory.
MAX_WAITING = 10
WAITING_FOR_RESTORE = "Your file is next. Restoring this tab's earlier work"


class ReadingQueue:
    def __init__(self, deliver: Deliver, notices: Notices) -> None:
        self._notices = notices
        self._slot = Slot(deliver, partial(setattr, notices, "reading"))
        self._waiting: deque[Callable[[], None]] = deque()
        self._is_paused = False
        self._refusals: list[str] = []
        # By this the browser tells the upload whose turn it is from others of the same name.
        self.upload_checksum = 0

    @property
    def is_busy(self) -> bool:
        return self._slot.is_busy or bool(self._waiting)

    def add_upload(self, take: Callable[[bytes, str], None], content: bytes, name: str) -> None:
        """Hands an uploaded file to ``take`` when its turn comes."""

        def begin() -> None:
            self.upload_checksum = zlib.adler32(content)
            take(content, name)

        self.in_turn(begin)

    def in_turn(self, begin: Callable[[], None]) -> None:
        """Calls ``begin`` once everything before it has been read and put on show, which may be at once."""
        if not (self._is_paused or self._slot.is_busy):
            begin()
        elif len(self._waiting) >= MAX_WAITING:
            self._refuse(f"{MAX_WAITING} files are waiting to be read. Give the last one again after them.")
        else:
            self._waiting.append(begin)
            if self._is_paused:
                self._notices.reading = Report(WAITING_FOR_RESTORE)

    def read(self, pool: Pool, read: Callable[[], Any], use: Callable[[Any], None], stage: str) -> None:
        """Calls ``read`` in the background, and ``use`` with its result. Either may refuse the file."""

        def begin() -> None:
            if not self._refusals:
                self._notices.problem = None
            self._slot.start(pool, lambda *_: read(), partial(self._finish, use), stage)

        self.in_turn(begin)

    def pause(self) -> None:
        """Makes files wait until ``resume`` is called, so that they join the work that is being restored."""
        self._is_paused = True

    def resume(self) -> None:
        if self._is_paused:
            self._is_paused = False
            self._notices.reading = None
            self._start_next()

    def cancel(self) -> None:
        """Gives up the file whose turn it is. Those behind it are still read."""
        if self._slot.is_busy:
            self._slot.cancel()
        elif self._waiting:
            self._waiting.popleft()
        if not self._waiting:
            self._notices.reading = None
        self._start_next()

    def clear(self) -> None:
        self._waiting.clear()
        self.cancel()

    def _finish(self, use: Callable[[Any], None], result: Any) -> None:
        try:
            if isinstance(result, InputError):
                raise result
            use(result)
        except InputError as error:
            self._refuse(str(error))
        else:
            # Showing this file has cleared the message about an earlier one, which may not have been seen.
            if self._refusals and self._notices.problem is None:
                self._notices.problem = Problem(" ".join(self._refusals))
        finally:
            self._start_next()

    def _refuse(self, message: str) -> None:
        if message not in self._refusals:
            self._refusals.append(message)
        self._notices.problem = Problem(" ".join(self._refusals))

    def _start_next(self) -> None:
        while self._waiting and not (self._is_paused or self._slot.is_busy):
            self._waiting.popleft()()
        if not self.is_busy:
            self._refusals = []
