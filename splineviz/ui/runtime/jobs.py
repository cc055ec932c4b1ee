"""Work that runs off the event loop, reports progress, and can be cancelled."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from engine.core.errors import Cancelled, InputError, Progress
from splineviz.ui.runtime.pools import BUILDS, Pool
from splineviz.ui.runtime.turns import Turn

# Runs a callback on the page's event loop.
Deliver = Callable[[Callable[[], None]], None]
# It is given a progress callback, and one that hands early results on.
JobFunction = Callable[[Progress, Callable[[Any], None]], Any]

SECONDS_BETWEEN_REPORTS = 0.2
QUEUED = "Waiting for the server, which is busy with other visitors' work"

_log = logging.getLogger("splineviz")


@dataclass(frozen=True)
class Report:
    stage: str
    fraction: float = 0.0


class Slot:
    """Runs one job at a time. ``on_report`` hears how it is going, and None once it has ended."""

    def __init__(self, deliver: Deliver, on_report: Callable[[Report | None], None] | None = None) -> None:
        self._deliver, self._on_report = deliver, on_report
        self._job: _Job | None = None

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def start(
        self,
        pool: Pool,
        work: JobFunction,
        done: Callable[[Any], None],
        stage: str = "",
        preview: Callable[[Any], None] = lambda early: None,
    ) -> None:
        """Replaces any job under way. ``done`` gets the work's result or an ``InputError``, unless it is cancelled."""

        def finish(result: Any) -> None:
            self.cancel()
            done(result)

        self.cancel()
        self._job = job = _Job(self._deliver, self._on_report, preview, stage, is_timed=pool is BUILDS)
        if stage and self._on_report:
            self._on_report(Report(stage))
        pool.submit(lambda: job.run(work, finish), job.say_queued)

    def cancel(self) -> None:
        """Nothing more is delivered, and the work stops at its next progress report."""
        if self._job:
            self._job.is_cancelled = True
            self._job = None
            if self._on_report:
                self._on_report(None)


class _Job:
    """A job that ``is_timed`` waits for a turn if it proves slow. The others work on a model that has had its turn."""

    def __init__(
        self,
        deliver: Deliver,
        report: Callable[[Report | None], None] | None,
        preview: Callable[[Any], None],
        stage: str,
        is_timed: bool,
    ) -> None:
        self._deliver, self._report, self._preview = deliver, report, preview
        self._is_timed = is_timed
        self.is_cancelled = False
        self._doing = Report(stage) if stage else None
        self._reported = (time.monotonic(), "")
        self._why_waiting: str | None = None

    def say_queued(self) -> None:
        self._show_wait(QUEUED)

    def run(self, work: JobFunction, done: Callable[[Any], None]) -> None:
        if self.is_cancelled:
            return
        self._show_wait(None)
        turn = Turn(self._wait)
        try:
            with turn.watching():
                result = work(partial(self._progress, turn), lambda early: self._send(self._preview, early))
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
        self._send(done, result)

    def _progress(self, turn: Turn, stage: str, fraction: float) -> None:
        if self.is_cancelled:
            raise Cancelled
        self._doing = Report(stage, fraction)
        if self._is_timed:
            turn.note_progress(fraction)
        when, last_stage = self._reported
        if self._report and (stage != last_stage or time.monotonic() - when > SECONDS_BETWEEN_REPORTS):
            self._reported = (time.monotonic(), stage)
            self._send(self._report, self._doing)

    def _wait(self, why: str | None) -> None:
        if self.is_cancelled:
            raise Cancelled
        self._show_wait(why)

    def _show_wait(self, why: str | None) -> None:
        """Shows why the job waits. Given None, it again shows what the job is doing."""
        if self._report and why != self._why_waiting:
            self._why_waiting = why
            self._send(self._report, Report(why) if why else self._doing)

    def _send(self, callback: Callable[[Any], None], value: Any) -> None:
        def call_unless_cancelled() -> None:
            if not self.is_cancelled:
                callback(value)

        if not self.is_cancelled:
            self._deliver(call_unless_cancelled)
