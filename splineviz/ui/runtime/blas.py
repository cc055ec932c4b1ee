"""Keeps BLAS on one thread, except while a large model is being built; and only in a process that splineviz owns.

Idle BLAS threads spin. Beside a busy browser, that made a 500-point decomposition twenty times slower.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Only libraries that are loaded can be controlled, and this loads those of both numpy and scipy.
import scipy.linalg  # noqa: F401
from threadpoolctl import ThreadpoolController

from splineviz.ui.runtime.pools import Pool

LARGE_ROWS = 1500

# Since 3.8, threadpoolctl heeds only the first thread that sets OpenBLAS's threads, so one thread does it always.
_SETTER = Pool("blas", 1, makes_way=False)
_libraries: ThreadpoolController | None = None
_all_threads = 1
_threads_now = 0
_lock = threading.Lock()
# These hold the identities of threads.
_large_builds: set[int] = set()
_light_jobs: set[int] = set()


def take_control() -> None:
    global _libraries, _all_threads
    with _lock:
        _libraries = ThreadpoolController().select(user_api="blas")
        _all_threads = max((library["num_threads"] for library in _libraries.info()), default=1)
        _set_threads(_libraries, 1)


@contextmanager
def blas_threads_for(rows: int) -> Iterator[None]:
    """The setting is process-wide, so it is counted across visitors."""
    if rows < LARGE_ROWS:
        yield
        return
    _note(_large_builds, True)
    try:
        yield
    finally:
        _note(_large_builds, False)


@contextmanager
def small_interlude() -> Iterator[None]:
    """A large build gives up its threads for this block, whose small products they would only slow."""
    is_large = threading.get_ident() in _large_builds
    _note(_large_builds, False)
    try:
        yield
    finally:
        _note(_large_builds, is_large)


def note_light_work(is_under_way: bool) -> None:
    """Holds BLAS to one thread meanwhile. On several, a light job's products would wait for a large build's."""
    _note(_light_jobs, is_under_way)


def _note(threads: set[int], is_among_them: bool) -> None:
    with _lock:
        if is_among_them:
            threads.add(threading.get_ident())
        else:
            threads.discard(threading.get_ident())
        holds_up_another = any(_large_builds - {job} for job in _light_jobs)
        wanted = _all_threads if _large_builds and not holds_up_another else 1
        if _libraries is not None and wanted != _threads_now:
            _set_threads(_libraries, wanted)


def _set_threads(libraries: ThreadpoolController, count: int) -> None:
    global _threads_now
    is_set = threading.Event()

    def apply() -> None:
        try:
            libraries.limit(limits=count)
        finally:
            is_set.set()

    _SETTER.submit(apply)
    is_set.wait()
    _threads_now = count
