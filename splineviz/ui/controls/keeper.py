"""Has the browser keep a tab's tables and analyses, and restores them when the page is loaded again."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from engine.core.errors import InputError
from splineviz.data.dataset import Dataset
from splineviz.data.rasters.raster import Raster
from splineviz.data.rasters.saved_raster import plain_raster
from splineviz.teaching.lesson import Lesson
from splineviz.ui.controls.part import Message, Part
from splineviz.ui.runtime import pools
from splineviz.ui.state.history import is_a_change
from splineviz.ui.state.kept import Kept, Plain, Restored, kept_text, request_reader
from splineviz.ui.state.problems import Problem
from splineviz.ui.state.request import Request
from splineviz.ui.state.session import File, Session
from splineviz.ui.state.workspace import file_key

# Each reload sends the files to the server again.
MOST_BYTES = 50_000_000
# Packing a raster for the browser holds up the server's other visitors.
MOST_SENT_BYTES = 8_000_000


class Keeper(Part):
    """The browser speaks first, with what it has kept. Nothing is sent for it to keep until that is restored."""

    def __init__(self, session: Session, lessons: Mapping[str, Lesson]) -> None:
        super().__init__("keeper")
        self._session, self._lessons = session, lessons
        self._is_keeping = False
        self._waiting: dict[str, Plain] = {}
        self._wanted: list[str] = []
        self._files: dict[str, File] = {}
        self._content = bytearray()
        self._then: Callable[[], None] = lambda: None
        session.work.param.watch(self._update, "changed")
        session.fitting.param.watch(self._update, "asked")
        session.param.watch(self._keep_file, "opened")
        session.param.watch(self._forget, "forgotten")

    def receive(self, message: Message) -> None:
        if "unkept" in message:
            self._session.unkept = {**self._session.unkept, str(message["unkept"]): str(message["why"])}
        elif "kept" in message and not self._is_keeping:
            self._begin(message)
        elif self._wanted and message.get("key") == self._wanted[0]:
            self._take_piece(message)

    def _begin(self, message: Message) -> None:
        try:
            kept = Kept(str(message["kept"])) if message["kept"] else None
        except InputError as error:
            kept, self._session.problem = None, Problem(str(error))
        if kept is None:
            self._start_keeping()
            return
        self._wanted = [key for key in kept.files if key in message["held"]]
        self._then = partial(self._read, kept, bool(message["resume"]))
        self._ask_for_next()

    def _ask_for_next(self) -> None:
        if self._wanted:
            self.send({"want": self._wanted[0], "offset": len(self._content)})
        else:
            self._then()

    def _take_piece(self, message: Message) -> None:
        piece = bytes(message["piece"])
        self._content += piece
        if not piece or len(self._content) >= min(int(message["size"]), MOST_BYTES):
            self._files[self._wanted.pop(0)] = str(message["name"]), bytes(self._content)
            self._content = bytearray()
        self._ask_for_next()

    def _read(self, kept: Kept, resume: bool) -> None:
        files, self._files, start = self._files, {}, self._session.own_start
        # A table that the server was started with since is what the visitor has come to see.
        resume = resume and not (start and not kept.has(file_key(start)))
        done = partial(self._resume, resume)
        self._session.files.slot.start(pools.BUILDS, lambda *_: kept.restore(files, start), done)

    def _resume(self, resume: bool, restored: Restored | InputError) -> None:
        session, work = self._session, self._session.work
        if isinstance(restored, InputError):
            session.problem = Problem(str(restored))
            self._start_keeping()
            return
        (request, _), lesson = work.own, work.detour and (work.detour.lesson.name, work.detour.step)
        if resume and restored.present:
            request, lesson = restored.present, restored.lesson
            session.param.update(previewing=False, problem=None)
        elif restored.present and is_a_change(restored.present, request):
            restored.history.record(restored.present)
        restored.workspace.analyses = work.workspace.analyses | restored.workspace.analyses
        work.resume(restored.workspace, restored.history, request)
        if lesson and lesson[0] in self._lessons:
            work.open_lesson(self._lessons[lesson[0]], lesson[1])
        self._waiting = restored.waiting
        if names := [str(each["name"]) for each in self._waiting.values()]:
            session.problem = Problem(
                f"This browser has no copy of {', '.join(names)}. Upload it again, and its analysis returns."
            )
        elif restored.lost_rasters:
            session.problem = Problem(
                f"This browser has no copy of {', '.join(restored.lost_rasters)}. Add the raster again."
            )
        self._start_keeping()

    def _start_keeping(self) -> None:
        self._is_keeping = True
        self._update()

    def _update(self, *_: object) -> None:
        if self._is_keeping:
            text, files = kept_text(self._session.work, self._waiting)
            self.state = {"text": text, "files": sorted(files), "most_bytes": MOST_BYTES}

    def _keep_file(self, event: Any) -> None:
        if event.new is None:
            return
        name, dataset = event.new
        if isinstance(dataset, Raster):
            self._keep_raster(name, dataset)
            return
        self.send({"keep": file_key(dataset), "name": name})
        if (plain := self._waiting.pop(file_key(dataset), None)) and dataset.source:
            self._reopen(plain, dataset)

    def _keep_raster(self, name: str, raster: Raster) -> None:
        """With no name it came inside a saved analysis, so the browser has no file of it."""
        if name:
            self.send({"keep": raster.key, "name": name})
        elif raster.values.nbytes > MOST_SENT_BYTES:
            self.receive({"unkept": raster.key, "why": "size"})
        else:
            self.send(
                {
                    "keep": raster.key,
                    "name": raster.name,
                    "content": json.dumps(plain_raster(raster)).encode(),
                }
            )

    def _reopen(self, plain: Plain, dataset: Dataset) -> None:
        def done(request: Request | None) -> None:
            if request:
                self._session.previewing = False
                self._session.work.change(request)

        self._session.files.read(partial(request_reader({}, dataset), plain), done, "Reading the table")

    def _forget(self, *_: object) -> None:
        self._waiting = {}
        self._update()
        self.send({"forget": True})
