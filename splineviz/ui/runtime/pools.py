"""Worker threads, which all visitors share. Each kind of work has its own, so that none waits behind a slower kind."""

import atexit
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from queue import SimpleQueue

INTERRUPTED = 130
# A task that has run for this long no longer keeps the next one from starting.
SECONDS_IN_A_PLACE = 0.5
# A shorter wait is not worth a word.
SECONDS_OF_SILENT_WAITING = 1.0
SECONDS_BETWEEN_LOOKS = 0.1


@dataclass(eq=False)
class _Task:
    run: Callable[[], None]
    on_wait: Callable[[], None] | None
    since: float  # when it was queued, and then when it was started
    is_slow: bool = False

    @property
    def holds_a_place(self) -> bool:
        return not self.is_slow and time.monotonic() - self.since < SECONDS_IN_A_PLACE


# By the identity of the thread that runs each.
_working: dict[int, _Task] = {}


class Pool:
    """Runs a few tasks at a time, in order. Unless ``makes_way`` is false, a slow task is not counted among them.

    Its threads are daemons, so Ctrl+C does not wait for them as it would for a ``ThreadPoolExecutor``'s.
    """

    _is_watched: bool

    def __init__(self, name: str, places: int, makes_way: bool = True) -> None:
        self.name, self._places, self._makes_way = name, places, makes_way
        self._forget_threads()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget_threads)

    def submit(self, task: Callable[[], None], on_wait: Callable[[], None] | None = None) -> None:
        """The task must catch its own errors. ``on_wait`` is called, before it starts, if it is kept waiting."""
        with self._lock:
            self._queued.append(_Task(run=task, on_wait=on_wait, since=time.monotonic()))
            self._start_tasks()
            if self._queued and not self._is_watched:
                self._is_watched = True
                self._start_thread(self._watch_queue)

    def _forget_threads(self) -> None:
        self._lock = threading.Lock()
        self._queued: deque[_Task] = deque()
        self._started: set[_Task] = set()
        self._handed_over: SimpleQueue[_Task] = SimpleQueue()
        self._threads = 0
        self._is_watched = False

    def _start_thread(self, target: Callable[[], None]) -> None:
        threading.Thread(target=target, daemon=True, name=f"splineviz-{self.name}").start()

    def _start_tasks(self) -> None:
        while self._queued and self._places_taken() < self._places:
            task = self._queued.popleft()
            task.since = time.monotonic()
            self._started.add(task)
            self._handed_over.put(task)
            if self._threads < len(self._started):
                self._threads += 1
                self._start_thread(self._work)

    def _places_taken(self) -> int:
        if not self._makes_way:
            return len(self._started)
        return sum(task.holds_a_place for task in self._started)

    def _watch_queue(self) -> None:
        while True:
            time.sleep(SECONDS_BETWEEN_LOOKS)
            with self._lock:
                self._start_tasks()
                self._tell_those_waiting()
                if not self._queued:
                    self._is_watched = False
                    return

    def _tell_those_waiting(self) -> None:
        for task in self._queued:
            if task.on_wait and time.monotonic() - task.since > SECONDS_OF_SILENT_WAITING:
                task.on_wait()
                task.on_wait = None

    def _work(self) -> None:
        is_needed = True
        while is_needed:
            is_needed = self._do(self._handed_over.get())

    def _do(self, task: _Task) -> bool:
        """Returns whether the pool still needs this thread."""
        _working[threading.get_ident()] = task
        task.run()
        del _working[threading.get_ident()]
        with self._lock:
            self._started.remove(task)
            self._start_tasks()
            if self._threads > max(self._places, len(self._started)):
                self._threads -= 1
                return False
            return True


def make_way() -> None:
    """Marks the running task as slow, so that the next in its pool need not wait to find that out."""
    if task := _working.get(threading.get_ident()):
        task.is_slow = True


@cache
def abandon_work_at_exit() -> None:
    """Makes a serving process exit at once. An orderly exit frees OpenBLAS's memory under a fit, which then crashes."""

    def leave() -> None:
        if _working:
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(INTERRUPTED)

    atexit.register(leave)


STEPS = Pool("steps", 4)  # a new λ, in charts that are there
DRAWING = Pool("drawing", 3)  # new charts, of a model that is there
BUILDS = Pool("builds", 3)  # models, the lab, reading and exports, of which the heavy ones then take turns
PATHS = Pool("paths", 1)
# The stretches that replace a draft. They can take seconds each, and the draft serves meanwhile.
EXACT_PATHS = Pool("exact-paths", 1, makes_way=False)
