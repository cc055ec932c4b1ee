"""Feeds the browser the λ path of the scene on show, and single frames while a drag is ahead of it."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from engine.core.errors import InputError, Progress
from splineviz.render.path import MAX_SECONDS_FOR_EXACT_FITS, Stretch
from splineviz.render.wire import Packed
from splineviz.ui.runtime import pools
from splineviz.ui.runtime.jobs import Deliver, Slot
from splineviz.ui.runtime.shared import SHARED, digest
from splineviz.ui.state.scene import Scene

MAX_BYTES = 24_000_000


class PathFeed:
    """A job is one stretch, so that visitors take turns and a slow connection is never flooded."""

    def __init__(self, deliver: Deliver) -> None:
        self._stretches, self._peeks = Slot(deliver), Slot(deliver)
        self._key: str | None = None

    @property
    def is_busy(self) -> bool:
        return self._stretches.is_busy or self._peeks.is_busy

    def start(self, scene: Scene, send: Callable[[dict[str, Any]], None]) -> None:
        self._key = key = scene.path_key
        path, is_shared = scene.path, scene.request.is_public and not scene.request.zooms
        pending = iter(path.stretches(scene.fit.log10_nlam))
        sent, seconds = 0, 0.0

        def compute(stretch: Stretch, progress: Progress, _: object) -> Packed:
            nonlocal seconds
            began = time.monotonic()

            def within_time(stage: str, fraction: float) -> None:
                progress(stage, fraction)
                if stretch.replaces_draft and seconds + time.monotonic() - began > MAX_SECONDS_FOR_EXACT_FITS:
                    raise InputError("The drafts will have to do.")

            make = partial(path.stops, stretch, within_time)
            try:
                return SHARED.get(digest(key, stretch), make, progress) if is_shared else make()
            finally:
                if stretch.replaces_draft:
                    seconds += time.monotonic() - began

        def send_and_start_next(stops: Packed | InputError | None = None) -> None:
            nonlocal sent
            # Where a stretch fails, the drag asks for frames, and a release there gets the message.
            if isinstance(stops, Packed):
                sent += len(stops)
                send({"path": key, "stretch": stops})
            stretch = next(pending, None) if sent < MAX_BYTES else None
            if stretch is None:
                send({"path": key, "is_complete": True})
                return
            self._stretches.start(_pool_for(key, stretch), partial(compute, stretch), send_and_start_next)

        send_and_start_next()

    def peek(self, scene: Scene, place: float, send: Callable[[dict[str, Any]], None]) -> None:
        """Sends the one frame at this log₁₀(nλ), for a drag that has gone beyond the path."""

        def answer(stop: Packed | InputError) -> None:
            send({"path": scene.path_key, "stop": stop if isinstance(stop, Packed) else None})

        self._peeks.start(pools.STEPS, lambda *_: scene.path.draft_at(place), answer)

    def keep_only(self, key: str | None) -> None:
        """Cancels the work for any other path."""
        if key != self._key:
            self._key = None
            self._stretches.cancel()
        if key is None:
            self._peeks.cancel()


def _pool_for(path_key: str, stretch: Stretch) -> pools.Pool:
    if digest(path_key, stretch) in SHARED:
        return pools.STEPS
    return pools.EXACT_PATHS if stretch.replaces_draft else pools.PATHS
