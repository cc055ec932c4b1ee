"""Keeps BLAS on one thread, except while a large model is being built.

Idle BLAS threads spin. Beside a busy browser, that made a 500-point decomposition twenty times slower.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import ThreadpoolController

LARGE_ROWS = 1500

_blas = ThreadpoolController().select(user_api="blas")
_all_threads = max((library["num_threads"] for library in _blas.info()), default=1)
_lock = threading.Lock()
_large_builds = 0


@contextmanager
def blas_threads_for(rows: int) -> Iterator[None]:
    """The setting is process-wide, so it is counted across visitors."""
    _count(rows >= LARGE_ROWS)
    try:
        yield
    finally:
        _count(-(rows >= LARGE_ROWS))


def _count(change: int) -> None:
    global _large_builds
    with _lock:
        _large_builds += change
        _blas.limit(limits=_all_threads if _large_builds else 1)
