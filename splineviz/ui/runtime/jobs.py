"""Work that runs off the event loop, reports progress, and can be cancelled."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from engine.core.errors import Cancelled, InputError, Progress

# Runs a callback on the page's event loop.
Deliver = Callable[[Callable[[], None]], None]

# Shared by all visitors. Steps have a pool of their own, so that no drag waits behind a decomposition.
BUILDS = ThreadPoolExecutor(3, thread_name_prefix="splineviz-build")
STEPS = ThreadPoolExecutor(4, thread_name_prefix="splineviz-step")
SECONDS_BETWEEN_REPORTS = 0.2

_log = logging.getLogger("splineviz")


class Job:
    """Calls ``done`` with the work's result or with an ``InputError``, unless it is cancelled first.

    The work is given a progress callback, and one that hands early results to ``preview``.
    """

    def __init__(
        self,
        pool: ThreadPoolExecutor,
        work: Callable[[Progress, Callable[[Any], None]], Any],
        deliver: Deliver,
        done: Callable[[Any], None],
        report: Progress,
        preview: Callable[[Any], None],
    ) -> None:
        self._deliver, self._report, self._preview = deliver, report, preview
        self._cancelled = False
        self._reported = (time.monotonic(), "")
        pool.submit(self._run, work, done)

    def cancel(self) -> None:
        """Nothing more is delivered, and the work stops at its next progress report."""
        self._cancelled = True

    def _run(
        self, work: Callable[[Progress, Callable[[Any], None]], Any], done: Callable[[Any], None]
    ) -> None:
        if self._cancelled:
            return
        try:
            result = work(self._progress, lambda early: self._send(lambda: self._preview(early)))
        except Cancelled:
            return
        except InputError as error:
            result = error.with_traceback(None)
        except MemoryError:
            result = InputError("The server ran out of memory. Use fewer rows, or try again later.")
        except Exception:
            _log.exception("A fit failed")
            result = InputError(
                "This could not be computed, through a fault in splineviz; the server's log has the details. "
                "Try other columns or options."
            )
        self._send(lambda: done(result))

    def _progress(self, stage: str, fraction: float) -> None:
        if self._cancelled:
            raise Cancelled
        when, last_stage = self._reported
        if stage != last_stage or time.monotonic() - when > SECONDS_BETWEEN_REPORTS:
            self._reported = (time.monotonic(), stage)
            self._send(lambda: self._report(stage, fraction))

    def _send(self, callback: Callable[[], None]) -> None:
        if not self._cancelled:
            self._deliver(lambda: None if self._cancelled else callback())
