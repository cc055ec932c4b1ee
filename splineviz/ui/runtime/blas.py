"""Keeps BLAS on one thread, except while a large model is being built; and only in a process that splineviz owns.

Idle BLAS threads spin. Beside a busy browser, that made a 500-point decomposition twenty times slower.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import ThreadpoolController

from splineviz.ui.runtime.pools import Pool

LARGE_ROWS = 1500

# Since 3.8, threadpoolctl heeds only the first thread that sets OpenBLAS's threads, so one thread does it always.
_SETTER = Pool("blas", 1)
_libraries: ThreadpoolController | None = None
_all_threads = 1
_large_builds = 0


def take_control() -> None:
    global _libraries, _all_threads
    _libraries = ThreadpoolController().select(user_api="blas")
    _all_threads = max((library["num_threads"] for library in _libraries.info()), default=1)
    _count(0)


@contextmanager
def blas_threads_for(rows: int) -> Iterator[None]:
    """The setting is process-wide, so it is counted across visitors."""
    if _libraries is None or rows < LARGE_ROWS:
        yield
        return
    _count(1)
    try:
        yield
    finally:
        _count(-1)


def _count(change: int) -> None:
    is_set = threading.Event()

    def apply() -> None:
        global _large_builds
        try:
            assert _libraries is not None
            _large_builds += change
            _libraries.limit(limits=_all_threads if _large_builds else 1)
        finally:
            is_set.set()

    _SETTER.submit(apply)
    is_set.wait()
