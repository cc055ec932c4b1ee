"""Has the browser keep a tab's tables and analyses, and restores them when the page is loaded again."""

import json
import secrets
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from engine.core.errors import InputError
from splineviz.data.dataset import Dataset
from splineviz.data.rasters.raster import Raster
from splineviz.data.rasters.saved_raster import plain_raster
from splineviz.data.saved_region import region_text
from splineviz.teaching.lesson import Lesson
from splineviz.teaching.lesson_file import lesson_file
from splineviz.ui.controls.base.messages import Handlers
from splineviz.ui.controls.base.part import Part
from splineviz.ui.runtime import pools, turns
from splineviz.ui.runtime.jobs import Report
from splineviz.ui.state.exports import Download
from splineviz.ui.state.history import MAX_STEPS, History, is_a_change
from splineviz.ui.state.problems import Problem
from splineviz.ui.state.request import Request
from splineviz.ui.state.request_reader import Plain, RequestReader
from splineviz.ui.state.session import Session
from splineviz.ui.state.stored_work import (
    RestoredWork,
    StoredLesson,
    StoredWork,
    text_to_store,
)
from splineviz.ui.state.workspace import file_key

# Each reload sends the files to the server again.
MAX_BYTES = 50_000_000
# Packing a raster for the browser holds up the server's other visitors.
MAX_SENT_BYTES = 8_000_000


class BrowserStorage(Part):
    """The browser speaks first, with what it has kept. Nothing is sent for it to keep until that is restored.

    Uploads wait for the restore, and Cancel does not stop it. Only "Forget my data" does.
    """

    def __init__(self, session: Session, lessons: Mapping[str, Lesson]) -> None:
        super().__init__("keeper")
        self._session, self._lessons = session, lessons
        self._is_keeping = False
        self._awaiting_files: dict[str, Plain] = {}  # by the keys of the files that could not be had
        self._keys_to_fetch: list[str] = []
        self._files: dict[str, Download] = {}
        self._content = bytearray()
        self._once_fetched: Callable[[], None] = lambda: None
        self._restoring, self._packing = session.new_slot(self._show_progress), session.new_slot()
        self._linked_lesson = session.changes.active_lesson
        self._own_lesson: Lesson | None = None  # the open one, if it is not one of the server's
        self._own_lesson_key = ""
        self._kept_boundaries: set[str] = set()
        session.files.queue.pause()
        session.changes.param.watch(self._update, "changed")
        session.fitting.param.watch(self._update, "request")
        session.files.param.watch(self._keep_file, "opened")
        session.tables.param.watch(self._forget, "forgotten")

    def handlers(self) -> Handlers:
        return {"restore": self._begin_restore, "piece": self._take_piece, "unkept": self._note_unkept}

    def _note_unkept(self, key: str, why: str) -> None:
        self._session.files.unkept = {**self._session.files.unkept, key: why}

    def _begin_restore(self, text: str, resume: bool, held: list[str]) -> None:
        """``held`` has the keys of the browser's files. With ``resume``, the page returns to the stored view."""
        if self._is_keeping:
            return
        stored = None
        try:
            stored = StoredWork(text) if text else None
        except InputError as error:
            self._session.notices.problem = Problem(str(error))
        if stored is None:
            self._start_keeping()
            return
        self._keys_to_fetch = [key for key in stored.files if key in held]
        self._once_fetched = partial(self._read, stored, resume)
        self._ask_for_next()

    def _ask_for_next(self) -> None:
        if self._keys_to_fetch:
            self.send({"want": self._keys_to_fetch[0], "offset": len(self._content)})
        else:
            self._once_fetched()

    def _take_piece(self, key: str, name: str, size: int, piece: bytes) -> None:
        if not self._keys_to_fetch or key != self._keys_to_fetch[0]:
            return
        self._content += piece
        if not piece or len(self._content) >= min(size, MAX_BYTES):
            self._files[self._keys_to_fetch.pop(0)] = name, bytes(self._content)
            self._content = bytearray()
        self._ask_for_next()

    def _read(self, stored: StoredWork, resume: bool) -> None:
        files, self._files, start = self._files, {}, self._session.tables.server_table
        # A table that the server was started with since is what the visitor has come to see.
        resume = resume and not (start and not stored.has(file_key(start)))

        def restore(*_: object) -> RestoredWork:
            turns.wait_if_large(sum(len(content) for _, content in files.values()))
            return stored.restore(files, start)

        done = partial(self._end_restore, stored, resume)
        self._restoring.start(pools.BUILDS, restore, done, "Restoring your work")

    def _show_progress(self, report: Report | None) -> None:
        if report:
            self.send({"stage": report.stage})

    def _end_restore(self, stored: StoredWork, resume: bool, result: RestoredWork | InputError) -> None:
        try:
            # After a failure the analyses wait for their files, which the browser goes on keeping.
            restored = stored.restore({}, None) if isinstance(result, InputError) else result
            self._resume(stored, resume, restored)
            if isinstance(result, InputError):
                self._session.notices.problem = Problem(f"Your tables could not be restored. {result}")
        finally:
            self._start_keeping()

    def _resume(self, stored: StoredWork, resume: bool, restored: RestoredWork) -> None:
        session, changes = self._session, self._session.changes
        request, history = changes.own_work()
        if resume and restored.present:
            request = restored.present
            session.panels.previewing = False
            session.notices.problem = None
        else:
            _continue_history(restored, request, history)

        active = changes.active_lesson
        lesson, step = (active.lesson, active.step) if active else (None, 0)
        lost_lesson = None
        # A lesson that was opened during the restore stays open.
        if resume and active is self._linked_lesson:
            if stored.lesson:
                lesson, step = self._restored_lesson(stored.lesson, restored), stored.lesson.step
                lost_lesson = stored.lesson.name if stored.lesson.file and lesson is None else None
            elif restored.present:
                lesson = None

        restored.workspace.analyses = changes.workspace.analyses | restored.workspace.analyses
        restored.workspace.recipes = changes.workspace.recipes | restored.workspace.recipes
        changes.resume(restored.workspace, restored.history, request)
        if lesson:
            changes.open_lesson(lesson, step)
        self._awaiting_files = restored.waiting
        for key, (name, content) in restored.rekeyed_rasters.items():
            self.send({"keep": key, "name": name, "content": content})
        if losses := _describe_losses(restored, lost_lesson):
            session.notices.problem = Problem(losses)

    def _restored_lesson(self, stored: StoredLesson, restored: RestoredWork) -> Lesson | None:
        if stored.file is None:
            return self._lessons.get(stored.name)
        self._own_lesson, self._own_lesson_key = restored.own_lesson, stored.file
        return restored.own_lesson

    def _start_keeping(self) -> None:
        self._is_keeping, self._linked_lesson = True, None
        self._update()
        self._session.files.queue.resume()

    def _update(self, *_: object) -> None:
        if not self._is_keeping:
            return
        text, files = text_to_store(self._session.changes, self._awaiting_files, self._keep_lesson())
        self.state = {
            "text": text,
            "files": sorted(files),
            "names": self._files_in_use(),
            "max_bytes": MAX_BYTES,
        }
        self._keep_boundary(files)

    def _keep_boundary(self, files_in_use: set[str]) -> None:
        """Sends a boundary when it first comes into use, whether it was uploaded or came in a file or a link."""
        self._kept_boundaries &= files_in_use
        boundary = self._session.changes.own_work()[0].settings.boundary
        if boundary is None or boundary.key in self._kept_boundaries:
            return
        self._kept_boundaries.add(boundary.key)
        content = region_text(boundary).encode(errors="replace")
        if len(content) > MAX_SENT_BYTES:
            self._note_unkept(boundary.key, "size")
        else:
            self.send({"keep": boundary.key, "name": boundary.name, "content": content})

    def _files_in_use(self) -> dict[str, str]:
        """Names, by its key, each file that a reload needs from the browser to put the open work back."""
        workspace, start = self._session.changes.workspace, self._session.tables.server_table
        names = {key: dataset.title for key, dataset in workspace.uploads.items()}
        if start:
            names.pop(file_key(start), None)
        for request in workspace.analyses.values():
            names |= {raster.key: raster.name for raster in request.rasters.values()}
            if boundary := request.settings.boundary:
                names[boundary.key] = boundary.name
        if self._own_lesson:
            names[self._own_lesson_key] = f"the lesson “{self._own_lesson.title}”"
        return names

    def _keep_lesson(self) -> StoredLesson | None:
        """A lesson that was uploaded, or is being written, goes to the browser as a file when it is opened."""
        active = self._session.changes.active_lesson
        if active is None or self._lessons.get(active.lesson.name) is active.lesson:
            self._own_lesson = None
            self._packing.cancel()
            return StoredLesson(name=active.lesson.name, step=active.step, file=None) if active else None
        lesson = active.lesson
        if lesson is not self._own_lesson:
            self._own_lesson, self._own_lesson_key = lesson, secrets.token_hex(12)
            done = partial(self._send_lesson, self._own_lesson_key, f"{lesson.name}.toml")
            self._packing.start(pools.BUILDS, lambda *_: lesson_file(lesson).encode(), done)
        return StoredLesson(name=lesson.name, step=active.step, file=self._own_lesson_key)

    def _send_lesson(self, key: str, name: str, content: bytes | InputError) -> None:
        if isinstance(content, bytes) and len(content) <= MAX_BYTES:
            self.send({"keep": key, "name": name, "content": content})

    def _keep_file(self, event: Any) -> None:
        if event.new is None:
            return
        name, dataset = event.new
        if isinstance(dataset, Raster):
            self._keep_raster(name, dataset)
            return
        self._keep_upload(file_key(dataset), name)
        if (plain := self._awaiting_files.pop(file_key(dataset), None)) and dataset.source:
            self._reopen(plain, dataset)

    def _keep_upload(self, key: str, name: str) -> None:
        self.send({"keep": key, "name": name, "checksum": self._session.files.queue.upload_checksum})

    def _keep_raster(self, name: str, raster: Raster) -> None:
        """A raster with no name came inside a saved analysis, so the browser must be sent its contents."""
        if name:
            self._keep_upload(raster.key, name)
        elif raster.values.nbytes > MAX_SENT_BYTES:
            self._note_unkept(raster.key, "size")
        else:
            content = json.dumps(plain_raster(raster)).encode()
            self.send({"keep": raster.key, "name": raster.name, "content": content})

    def _reopen(self, plain: Plain, dataset: Dataset) -> None:
        def done(request: Request | None) -> None:
            if request:
                self._session.panels.previewing = False
                self._session.changes.change(request)

        self._session.files.read(partial(RequestReader({}, dataset).read, plain), done, "Reading the table")

    def _forget(self, *_: object) -> None:
        self._restoring.cancel()
        self._awaiting_files, self._keys_to_fetch, self._files, self._content = {}, [], {}, bytearray()
        self._kept_boundaries = set()
        self._start_keeping()
        self.send({"forget": True})


def _continue_history(restored: RestoredWork, request: Request, history: History) -> None:
    """Makes what the visitor has done since arriving follow on from the restored work."""
    first = history.past[0] if history.past else request
    if restored.present and is_a_change(restored.present, first):
        restored.history.record(restored.present)
    if history.past or history.future:
        restored.history.past = [*restored.history.past, *history.past][-MAX_STEPS:]
        restored.history.future = history.future


def _describe_losses(restored: RestoredWork, lost_lesson: str | None) -> str:
    losses = []
    if names := [str(each["name"]) for each in restored.waiting.values()]:
        losses.append(f"{', '.join(names)}. Upload it again, and its analysis returns.")
    if restored.lost_rasters:
        losses.append(f"{', '.join(restored.lost_rasters)}. Add the raster again.")
    if restored.lost_boundaries:
        losses.append(f"{', '.join(restored.lost_boundaries)}. Add the boundary again.")
    if lost_lesson:
        losses.append(f"the lesson “{lost_lesson}”. Upload its file again.")
    return " ".join(f"This browser has no copy of {loss}" for loss in losses)
