"""What is computed for an example is kept for every visitor of the process, within a limit on its bytes."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from engine.core.errors import Progress, no_progress
from splineviz.ui.runtime.turns import standing_aside

Value = TypeVar("Value")

MAX_BYTES = 400_000_000
# What a small entry is taken to cost, so that their number is bounded too.
BYTES_AN_ENTRY = 200_000
SECONDS_BETWEEN_TRIMS = 2.0
_OWN_PACKAGES = ("engine.", "splineviz.", "scipy.sparse.")


def digest(*parts: object) -> str:
    """Returns a short key for these values. The ``repr`` of each must say all about it."""
    return hashlib.blake2b(repr(parts).encode(errors="backslashreplace"), digest_size=16).hexdigest()


class SharedCache:
    def __init__(self, max_bytes: int = MAX_BYTES) -> None:
        self.max_bytes = max_bytes
        self._values: OrderedDict[str, Any] = OrderedDict()
        self._making: dict[str, threading.Event] = {}
        self._lock = threading.Lock()
        self._is_trim_due = False

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def get(self, key: str, make: Callable[[], Value], progress: Progress = no_progress) -> Value:
        """Returns the value, and makes it if need be. Others who ask meanwhile wait, and try next if it fails."""
        while True:
            with self._lock:
                if key in self._values:
                    self._values.move_to_end(key)
                    return self._values[key]
                if (made := self._making.get(key)) is None:
                    made = self._making[key] = threading.Event()
                    break
            with standing_aside():
                while not made.wait(0.2):
                    progress("Waiting for the same work, which is already under way", 0.0)
        try:
            value = make()
            with self._lock:
                self._values[key] = value
            self._trim_soon()
            return value
        finally:
            with self._lock:
                del self._making[key]
            made.set()

    def trim(self) -> None:
        """Drops what was used least lately. Entries share arrays and grow with use, so all are measured afresh."""
        with self._lock:
            self._is_trim_due, entries = False, list(self._values.items())
        seen: set[int] = set()
        total = 0
        for key, value in reversed(entries):
            if total <= self.max_bytes:
                total += BYTES_AN_ENTRY + sum(_sizes(value, seen))
            if total > self.max_bytes:
                with self._lock:
                    self._values.pop(key, None)

    def clear(self) -> None:
        with self._lock:
            self._values.clear()

    def _trim_soon(self) -> None:
        with self._lock:
            was_due, self._is_trim_due = self._is_trim_due, True
        if not was_due:
            timer = threading.Timer(SECONDS_BETWEEN_TRIMS, self.trim)
            timer.daemon = True
            timer.start()


def _sizes(root: Any, seen: set[int]) -> Iterator[int]:
    """Yields the bytes of each array that ``root`` holds, and that has not been seen."""
    pending = [root]
    while pending:
        value = pending.pop()
        if isinstance(value, str | float | int) or id(value) in seen:
            continue
        seen.add(id(value))
        if isinstance(value, np.ndarray):
            pending.append(value.base)
            yield value.nbytes if value.base is None else 0
        elif isinstance(value, bytes):
            yield len(value)
        elif isinstance(value, pd.DataFrame):
            yield 8 * value.size
        elif isinstance(value, dict | list | tuple):
            pending += list(value.values() if isinstance(value, dict) else value)
        elif type(value).__module__.startswith(_OWN_PACKAGES):
            pending.append(getattr(value, "__dict__", None))


SHARED = SharedCache()
