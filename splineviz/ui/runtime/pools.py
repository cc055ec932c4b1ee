"""Worker threads, which all visitors share. Each kind of work has its own, so that none waits behind a slower kind."""

import atexit
import os
import sys
import threading
from collections.abc import Callable
from functools import cache
from queue import SimpleQueue

INTERRUPTED = 130
_working: set[int] = set()


class Pool:
    """Its threads are daemons, so Ctrl+C does not wait for them as it would for a ``ThreadPoolExecutor``'s."""

    def __init__(self, name: str, threads: int) -> None:
        self.name, self._size = name, threads
        self._forget_threads()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget_threads)

    def submit(self, task: Callable[[], None]) -> None:
        """The task must catch its own errors."""
        self._tasks.put(task)
        if self._unstarted.acquire(blocking=False):
            threading.Thread(target=self._work, daemon=True, name=f"splineviz-{self.name}").start()

    def _forget_threads(self) -> None:
        self._tasks: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._unstarted = threading.Semaphore(self._size)

    def _work(self) -> None:
        while True:
            self._do(self._tasks.get())

    def _do(self, task: Callable[[], None]) -> None:
        _working.add(threading.get_ident())
        task()
        _working.discard(threading.get_ident())


@cache
def abandon_work_at_exit() -> None:
    """An orderly exit frees OpenBLAS's memory under a running fit, which then crashes. Only for a serving process."""

    def leave() -> None:
        if _working:
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(INTERRUPTED)

    atexit.register(leave)


STEPS = Pool("steps", 4)  # a new λ, in charts that are there
DRAWING = Pool("drawing", 3)  # new charts, of a model that is there
BUILDS = Pool("builds", 3)  # models, the lab, reading and exports
PATHS = Pool("paths", 1)
EXACT_PATHS = Pool("exact-paths", 1)  # those stretches that replace a draft, which can take seconds each
