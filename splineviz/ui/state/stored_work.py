"""A visitor's work as the text that their browser keeps for a tab, and back again. The files are kept apart."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from weakref import WeakKeyDictionary

from engine.core.errors import InputError
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import Saved, plain_analysis
from splineviz.analysis.serialise import to_plain, with_plain
from splineviz.data.dataset import Dataset
from splineviz.examples import EXAMPLES
from splineviz.teaching.lesson import Lesson
from splineviz.teaching.lesson_file import read_lesson
from splineviz.ui.state.changes import ChangeTracker
from splineviz.ui.state.history import MAX_STEPS, History
from splineviz.ui.state.request import Request
from splineviz.ui.state.request_reader import DAMAGE, Files, Plain, RequestReader, boundary_in, rasters_in
from splineviz.ui.state.workspace import MAX_TABLES, Workspace, table_of

VERSION = 2
# It is sent after every change, so older steps of the history are left out past this many characters.
MAX_FOR_HISTORY = 60_000

_texts: WeakKeyDictionary[Request, str] = WeakKeyDictionary()


@dataclass(frozen=True)
class StoredLesson:
    name: str
    step: int
    file: str | None  # the key of its file, unless it is one of the server's own lessons


def text_to_store(
    changes: ChangeTracker, waiting: Mapping[str, Plain], lesson: StoredLesson | None
) -> tuple[str, set[str]]:
    """Returns the text, and the keys of the files that it needs. ``waiting`` has analyses whose files are not open."""
    present, history = changes.own_work()
    analyses = [each for table, each in changes.workspace.analyses.items() if table != table_of(present)]
    past, future = _nearest(history.past), _nearest(history.future)
    models = [[table, to_plain(recipe)] for (table, _), recipe in changes.workspace.recipes.items()]
    parts = {
        "version": str(VERSION),
        "present": _text(present),
        "analyses": _listed([*map(_text, analyses), *map(json.dumps, waiting.values())]),
        "past": _listed(map(_text, past)),
        "future": _listed(map(_text, future)),
        "models": json.dumps(models),
        "lesson": json.dumps(lesson and asdict(lesson)),
    }
    requests = (present, *analyses, *past, *future)
    files = {table_of(each) for each in requests if each.upload}
    files |= {raster.key for each in requests for raster in each.rasters.values()}
    files |= {each.settings.boundary.key for each in requests if each.settings.boundary}
    files |= {key for each in waiting.values() for key in _other_files_of(each)}
    # A file that could not be read this time is kept for the next.
    files |= set(waiting)
    if lesson and lesson.file:
        files.add(lesson.file)
    return "{" + ",".join(f'"{name}":{text}' for name, text in parts.items()) + "}", files


def _other_files_of(plain: Plain) -> list[str]:
    """Returns the keys of the files that a request needs besides its table."""
    boundary = boundary_in(plain)
    return [key for key, _ in rasters_in(plain).values()] + ([boundary[0]] if boundary else [])


def _listed(texts: Iterable[str]) -> str:
    return f"[{','.join(texts)}]"


def _nearest(steps: list[Request]) -> list[Request]:
    """Returns as many of the nearest steps as there is room for, and at least one."""
    size = 0
    for count, step in enumerate(reversed(steps)):
        size += len(_text(step))
        if count and size > MAX_FOR_HISTORY:
            return steps[-count:]
    return steps


def _text(request: Request) -> str:
    if request not in _texts:
        # A boundary can be long, so it is kept as a file.
        settings = replace(request.settings, boundary=None)
        plain = plain_analysis(
            Saved(request.recipe, views=request.views, settings=settings, pins=request.pins)
        )
        if boundary := request.settings.boundary:
            plain["boundary"] = [boundary.key, boundary.name]
        plain |= {
            "table": table_of(request),
            "rasters": {column: [raster.key, raster.name] for column, raster in request.rasters.items()},
            "zooms": {axes: asdict(each) for axes, each in request.zooms.items()},
        }
        if upload := request.upload:
            plain |= {
                "name": upload.title,
                "reading": asdict(upload.source.options) if upload.source else None,
            }
        _texts[request] = json.dumps(plain, separators=(",", ":"))
    return _texts[request]


@dataclass(frozen=True)
class RestoredWork:
    workspace: Workspace
    history: History
    present: Request | None
    own_lesson: Lesson | None  # the one that was open, if it came from a file that could be had
    waiting: dict[str, Plain]  # by the keys of the files that could not be had
    lost_rasters: list[str]  # the names of those that could not be had
    lost_boundaries: list[str]
    rekeyed_rasters: Files  # by their new keys, the files that now read as other values


class StoredWork:
    """It holds what a browser has sent back, none of which is trusted."""

    def __init__(self, text: str) -> None:
        try:
            plain = _up_to_date(json.loads(text))
            if plain["version"] != VERSION:
                raise ValueError
            self._present, self._models = dict(plain["present"]), list(plain["models"])
            self._analyses = [
                *map(dict, plain["analyses"][-len(EXAMPLES) - 2 * MAX_TABLES :]),
                self._present,
            ]
            self._past = [dict(step) for step in plain["past"][-MAX_STEPS:]]
            self._future = [dict(step) for step in plain["future"][-MAX_STEPS:]]
            self.lesson = _stored_lesson(plain["lesson"]) if plain["lesson"] else None
            steps = [*reversed(self._analyses), *self._past, *self._future]
            self._tables = {str(each["table"]) for each in steps}
            files = [str(each["table"]) for each in steps if "name" in each]
            files += [key for each in steps for key in _other_files_of(each)]
            self.files = list(dict.fromkeys(files))[: 2 * MAX_TABLES]
            if self.lesson and self.lesson.file:
                self.files.append(self.lesson.file)
        except DAMAGE:
            raise InputError(
                "The work that this browser kept could not be read, so the page starts afresh. Open your table again."
            ) from None

    def has(self, table: str) -> bool:
        return table in self._tables

    def restore(self, files: Files, at_hand: Dataset | None) -> RestoredWork:
        """Reads each file, so it is slow. The table ``at_hand`` needs no file."""
        reader = RequestReader(files, at_hand)
        present = reader.read(self._present)
        workspace, waiting, lost, rekeyed = Workspace(), {}, [], {}
        lost_boundaries = []
        for plain in self._analyses:
            if request := reader.read(plain):
                workspace.remember(request)
                if (boundary := boundary_in(plain)) and request.settings.boundary is None:
                    lost_boundaries.append(boundary[1])
                for column, (key, name) in rasters_in(plain).items():
                    if column not in request.rasters:
                        lost.append(name)
                    elif request.rasters[column].key != key:
                        rekeyed[request.rasters[column].key] = files[key]
            elif "name" in plain:
                waiting[str(plain["table"])] = plain
        history = History()
        history.past = [request for request in map(reader.read, self._past) if request]
        history.future = [request for request in map(reader.read, self._future) if request]
        self._restore_recipes(workspace)
        return RestoredWork(
            workspace=workspace,
            history=history,
            present=present,
            own_lesson=self._own_lesson(files),
            waiting=waiting,
            lost_rasters=lost,
            lost_boundaries=lost_boundaries,
            rekeyed_rasters=rekeyed,
        )

    def _restore_recipes(self, workspace: Workspace) -> None:
        """Gives each restored table the recipes that its models were left with."""
        for entry in self._models:
            try:
                table, plain = entry
                recipe = with_plain(Recipe("", {}), plain)
                if table in workspace.analyses and recipe.example == workspace.analyses[table].recipe.example:
                    workspace.recipes[table, recipe.model] = recipe
            except (InputError, *DAMAGE):
                continue

    def _own_lesson(self, files: Files) -> Lesson | None:
        if not (self.lesson and self.lesson.file and self.lesson.file in files):
            return None
        name, content = files[self.lesson.file]
        try:
            return read_lesson(content, name)
        except InputError:
            return None


def _up_to_date(plain: Plain) -> Plain:
    """Version 1 gave a lesson as its name and step, and so could keep only the server's own lessons."""
    if plain["version"] != 1:
        return plain
    lesson = None
    if plain["lesson"]:
        name, step = plain["lesson"]
        lesson = {"name": name, "step": step, "file": None}
    return plain | {"version": 2, "lesson": lesson}


def _stored_lesson(plain: Plain) -> StoredLesson:
    file = str(plain["file"]) if plain["file"] else None
    return StoredLesson(name=str(plain["name"]), step=int(plain["step"]), file=file)
