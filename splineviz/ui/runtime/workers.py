"""Ends the workers of ``--num-procs`` with the process that started them, which passes no signal on."""

import os
import signal

from tornado.ioloop import PeriodicCallback
from tornado.process import task_id

SECONDS_BETWEEN_LOOKS = 0.25


def end_with(parent: int) -> None:
    """It does nothing in a process that is not such a worker."""
    if task_id() is None:
        return

    def look() -> None:
        if os.getppid() != parent:
            watch.stop()
            signal.raise_signal(signal.SIGTERM)

    watch = PeriodicCallback(look, 1000 * SECONDS_BETWEEN_LOOKS)
    watch.start()
