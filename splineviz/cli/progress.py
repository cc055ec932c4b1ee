"""Progress on one line of a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from engine.core.errors import Progress, no_progress


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    """Shows progress on one line, if standard error is a terminal. The line is wiped at the end."""
    shown = ""

    def show(line: str) -> None:
        nonlocal shown
        if line != shown:
            print(f"\r{line:<{len(shown)}}\r", end="", file=sys.stderr, flush=True)
            shown = line

    try:
        yield (
            (lambda stage, fraction: show(f"{stage}: {fraction:.0%}")) if sys.stderr.isatty() else no_progress
        )
    finally:
        show("")
