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
from splineviz.teaching.lesson import Lesson
from splineviz.teaching.lesson_file import lesson_file
from splineviz.ui.controls.part import Message, Part
from splineviz.ui.runtime import pools, turns
from splineviz.ui.runtime.jobs import Report
from splineviz.ui.state.history import MAX_STEPS, is_a_change
from splineviz.ui.state.kept import Kept, KeptLesson, Plain, Restored, kept_text, request_reader
from splineviz.ui.state.problems import Problem
from splineviz.ui.state.request import Request
from splineviz.ui.state.session import File, Session
from splineviz.ui.state.workspace import file_key

# Each reload sends the files to the server again.
MAX_BYTES = 50_000_000
# Packing a raster for the browser holds up the server's other visitors.
MAX_SENT_BYTES = 8_000_000


class Keeper(Part):
    """The browser speaks first, with what it has kept. Nothing is sent for it to keep until that is restored.

    Uploads wait for the restore, and Cancel does not stop it. Only "Forget my data" does.
    """

    def __init__(self, session: Session, lessons: Mapping[str, Lesson]) -> None:
        super().__init__("keeper")
        self._session, self._lessons = session, lessons
        self._is_keeping = False
        self._waiting: dict[str, Plain] = {}
        self._wanted: list[str] = []
        self._files: dict[str, File] = {}
        self._content = bytearray()
        self._then: Callable[[], None] = lambda: None
        self._restoring, self._packing = session.new_slot(self._show_progress), session.new_slot()
        self._linked_lesson = session.work.detour
        self._own_lesson: Lesson | None = None  # the open one, if it is not one of the server's
        self._own_lesson_key = ""
        session.reading_queue.pause()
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
        if not piece or len(self._content) >= min(int(message["size"]), MAX_BYTES):
            self._files[self._wanted.pop(0)] = str(message["name"]), bytes(self._content)
            self._content = bytearray()
        self._ask_for_next()

    def _read(self, kept: Kept, resume: bool) -> None:
        files, self._files, start = self._files, {}, self._session.own_start
        # A table that the server was started with since is what the visitor has come to see.
        resume = resume and not (start and not kept.has(file_key(start)))

        def restore(*_: object) -> Restored:
            turns.wait_if_large(sum(len(content) for _, content in files.values()))
            return kept.restore(files, start)

        done = partial(self._end_restore, kept, resume)
        self._restoring.start(pools.BUILDS, restore, done, "Restoring your work")

    def _show_progress(self, report: Report | None) -> None:
        if report:
            self.send({"stage": report.stage})

    def _end_restore(self, kept: Kept, resume: bool, result: Restored | InputError) -> None:
        try:
            # After a failure the analyses wait for their files, which the browser goes on keeping.
            restored = kept.restore({}, None) if isinstance(result, InputError) else result
            self._resume(kept, resume, restored)
            if isinstance(result, InputError):
                self._session.problem = Problem(f"Your tables could not be restored. {result}")
        finally:
            self._start_keeping()

    def _resume(self, kept: Kept, resume: bool, restored: Restored) -> None:
        session, work = self._session, self._session.work
        request, history = work.own
        lesson, step = (work.detour.lesson, work.detour.step) if work.detour else (None, 0)
        lost_lesson = None
        if resume and restored.present:
            request = restored.present
            session.param.update(previewing=False, problem=None)
        else:
            # What the visitor has done since arriving follows on from the earlier work.
            if restored.present and is_a_change(restored.present, [*history.past, request][0]):
                restored.history.record(restored.present)
            if history.past or history.future:
                restored.history.past = [*restored.history.past, *history.past][-MAX_STEPS:]
                restored.history.future = history.future
        # A lesson that was opened during the restore stays open.
        if resume and work.detour is self._linked_lesson:
            if kept.lesson:
                lesson, step = self._restored_lesson(kept.lesson, restored), kept.lesson.step
                lost_lesson = kept.lesson.name if kept.lesson.file and lesson is None else None
            elif restored.present:
                lesson = None
        restored.workspace.analyses = work.workspace.analyses | restored.workspace.analyses
        restored.workspace.recipes = work.workspace.recipes | restored.workspace.recipes
        work.resume(restored.workspace, restored.history, request)
        if lesson:
            work.open_lesson(lesson, step)
        self._waiting = restored.waiting
        for key, (name, content) in restored.rekeyed_rasters.items():
            self.send({"keep": key, "name": name, "content": content})
        if losses := _describe_losses(restored, lost_lesson):
            session.problem = Problem(losses)

    def _restored_lesson(self, kept: KeptLesson, restored: Restored) -> Lesson | None:
        if kept.file is None:
            return self._lessons.get(kept.name)
        self._own_lesson, self._own_lesson_key = restored.own_lesson, kept.file
        return restored.own_lesson

    def _start_keeping(self) -> None:
        self._is_keeping, self._linked_lesson = True, None
        self._update()
        self._session.reading_queue.resume()

    def _update(self, *_: object) -> None:
        if not self._is_keeping:
            return
        text, files = kept_text(self._session.work, self._waiting, self._keep_lesson())
        self.state = {
            "text": text,
            "files": sorted(files),
            "names": self._files_in_use(),
            "most_bytes": MAX_BYTES,
        }

    def _files_in_use(self) -> dict[str, str]:
        """Names, by its key, each file that a reload needs from the browser to put the open work back."""
        workspace, start = self._session.work.workspace, self._session.own_start
        names = {key: dataset.title for key, dataset in workspace.uploads.items()}
        if start:
            names.pop(file_key(start), None)
        for request in workspace.analyses.values():
            names |= {raster.key: raster.name for raster in request.rasters.values()}
        if self._own_lesson:
            names[self._own_lesson_key] = f"the lesson “{self._own_lesson.title}”"
        return names

    def _keep_lesson(self) -> KeptLesson | None:
        """A lesson that was uploaded, or is being written, goes to the browser as a file when it is opened."""
        detour = self._session.work.detour
        if detour is None or self._lessons.get(detour.lesson.name) is detour.lesson:
            self._own_lesson = None
            self._packing.cancel()
            return KeptLesson(name=detour.lesson.name, step=detour.step, file=None) if detour else None
        lesson = detour.lesson
        if lesson is not self._own_lesson:
            self._own_lesson, self._own_lesson_key = lesson, secrets.token_hex(12)
            done = partial(self._send_lesson, self._own_lesson_key, f"{lesson.name}.toml")
            self._packing.start(pools.BUILDS, lambda *_: lesson_file(lesson).encode(), done)
        return KeptLesson(name=lesson.name, step=detour.step, file=self._own_lesson_key)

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
        if (plain := self._waiting.pop(file_key(dataset), None)) and dataset.source:
            self._reopen(plain, dataset)

    def _keep_upload(self, key: str, name: str) -> None:
        self.send({"keep": key, "name": name, "checksum": self._session.reading_queue.upload_checksum})

    def _keep_raster(self, name: str, raster: Raster) -> None:
        """With no name it came inside a saved analysis, so the browser has no file of it."""
        if name:
            self._keep_upload(raster.key, name)
        elif raster.values.nbytes > MAX_SENT_BYTES:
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
        self._restoring.cancel()
        self._waiting, self._wanted, self._files, self._content = {}, [], {}, bytearray()
        self._start_keeping()
        self.send({"forget": True})


def _describe_losses(restored: Restored, lost_lesson: str | None) -> str:
    losses = []
    if names := [str(each["name"]) for each in restored.waiting.values()]:
        losses.append(f"{', '.join(names)}. Upload it again, and its analysis returns.")
    if restored.lost_rasters:
        losses.append(f"{', '.join(restored.lost_rasters)}. Add the raster again.")
    if lost_lesson:
        losses.append(f"the lesson “{lost_lesson}”. Upload its file again.")
    return " ".join(f"This browser has no copy of {loss}" for loss in losses)
