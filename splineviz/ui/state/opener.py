"""Reads a visitor's files in the background, and puts what they hold on show."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from engine.core.errors import InputError
from splineviz.analysis import recipe_changes
from splineviz.analysis.build import Analysis
from splineviz.analysis.recipe_changes import with_covariate
from splineviz.analysis.saved import Saved, analysis_in
from splineviz.data.dataset import Dataset
from splineviz.data.files import File, Kind, identify
from splineviz.data.rasters.raster import Raster
from splineviz.data.rasters.reading import raster_in
from splineviz.data.reading import table_in
from splineviz.data.reading.options import ReadOptions
from splineviz.settings.plots import SMOOTH_PART
from splineviz.teaching.lesson import Lesson
from splineviz.teaching.lesson_file import lesson_in
from splineviz.ui.runtime import pools
from splineviz.ui.runtime.jobs import Deliver, Slot
from splineviz.ui.runtime.turns import wait_if_large
from splineviz.ui.state.problems import Problem
from splineviz.ui.state.raster_uploads import column_for
from splineviz.ui.state.request import Request
from splineviz.ui.state.rereading import renamed, reread
from splineviz.ui.state.workspace import MAX_TABLES, file_key, first_look, request_for, table_of

if TYPE_CHECKING:
    from splineviz.ui.state.session import Session

# From the request for a file to that for its new reading.
Carry = Callable[[Request, Dataset], Request]


def identify_in_turn(content: bytes, name: str) -> File:
    """For a worker thread. A file that is large, packed or unpacked, waits its turn among the heavy jobs."""
    wait_if_large(len(content))
    file = identify(content, name)
    wait_if_large(len(file.content))
    return file


class Opener:
    def __init__(self, session: "Session", deliver: Deliver) -> None:
        self._session, self.slot = session, Slot(deliver, partial(setattr, session, "reading"))

    def open(self, content: bytes, name: str) -> None:
        """A table, a saved analysis, a raster or a lesson, packed or not."""
        table, stations = self._session.table, self._analysis_on_show()

        def read() -> Dataset | Saved | Lesson | tuple[str, Raster]:
            file = identify_in_turn(content, name)
            if file.kind is Kind.LESSON:
                return lesson_in(file)
            if file.kind is Kind.RASTER:
                return _raster_with_column(file, stations)
            return _with_key(
                analysis_in(file) if file.kind is Kind.ANALYSIS else table_in(file, ReadOptions())
            )

        def use(result: Dataset | Saved | Lesson | tuple[str, Raster]) -> None:
            if isinstance(result, Lesson):
                self._session.open_lesson(result)
            elif isinstance(result, tuple):
                self._add_raster(table, result)
            else:
                self._show_table(None, name, result)

        self.read(read, use, "Reading the file")

    def open_raster(self, content: bytes, name: str) -> None:
        stations = self._analysis_on_show()
        self.read(
            lambda: _raster_with_column(identify_in_turn(content, name), stations),
            partial(self._add_raster, self._session.table),
            "Reading the raster",
        )

    def read_again(self, **changes: Any) -> None:
        """Read the visitor's file with other options."""
        if {"sheet", "delimiter", "header_row"} & set(changes):
            # The columns may be others.
            changes = {"names": (), "join_date": (), **changes}
        carry = recipe_changes.on_joined_date if changes.get("join_date") else recipe_changes.for_new_reading
        self._in_turn(partial(self._read_again, changes, partial(reread, carry)))

    def rename(self, old: str, new: str) -> None:
        """The column is known by its position, since a change that is still being read may rename it."""
        source, new = self._session.dataset.source, " ".join(new.split())
        if not (source and new and old in source.own_names):
            return
        position = source.own_names.index(old)

        def begin(dataset: Dataset) -> None:
            if not dataset.source or position >= len(dataset.source.own_names):
                return
            own_names, join_date = dataset.source.own_names, dataset.source.options.join_date
            renames = {own_names[position]: new}
            changes = {
                option: tuple(renames.get(name, name) for name in names)
                for option, names in (("names", own_names), ("join_date", join_date))
            }
            self._read_again(changes, partial(renamed, renames), dataset)

        self._in_turn(begin)

    def load(self, read: Callable[[], Dataset | Saved], carry: Carry | None = None) -> None:
        """Read a table that is not a new upload, and then fit it."""
        self.read(lambda: _with_key(read()), partial(self._show_table, carry, ""), "Reading the table")

    def read(self, read: Callable[[], Any], use: Callable[[Any], None], stage: str) -> None:
        """Either step may refuse the file, and the visitor is then told why."""
        self._session.reading_queue.read(pools.BUILDS, read, use, stage)

    def _in_turn(self, begin: Callable[[Dataset], None]) -> None:
        """Gives ``begin`` the table that is now on show, as it stands after the readings that are under way."""
        session, table = self._session, self._session.table

        def with_latest_reading() -> None:
            if dataset := session.work.workspace.uploads.get(table):
                begin(dataset)

        session.reading_queue.in_turn(with_latest_reading)

    def _read_again(self, changes: Mapping[str, Any], carry: Carry, dataset: Dataset) -> None:
        if source := dataset.source:
            options = replace(source.options, **changes)
            self.load(lambda: table_in(identify_in_turn(source.content, dataset.title), options), carry)

    def _analysis_on_show(self) -> Analysis | None:
        scene = self._session.fitting.good
        return scene.analysis if scene and table_of(scene.request) == self._session.table else None

    def _show_table(self, carry: Carry | None, name: str, result: Dataset | Saved) -> None:
        session, workspace = self._session, self._session.work.workspace
        dataset = result if isinstance(result, Dataset) else result.dataset
        left = workspace.analyses.get(file_key(dataset)) if dataset else None
        if dataset and not left and len(workspace.uploads) >= MAX_TABLES:
            raise InputError(
                f"{MAX_TABLES} tables are open, which is the limit. Choose one under Data and close it, and then "
                f"open {dataset.title} again."
            )
        if isinstance(result, Saved):
            request = request_for(result)
        elif left:
            request = carry(left, result) if carry else left
        else:
            earlier = workspace.earlier_version(result)
            request = Request(earlier, result) if earlier else first_look(result)
        session.param.update(
            previewing=isinstance(result, Dataset) and (session.previewing or not carry), problem=None
        )
        session.work.change(request, ends_lesson=True)
        if left and carry and left.pins and not request.pins:
            session.problem = Problem(
                "The pinned fits were of the earlier reading, so they are gone. Undo brings them back."
            )
        if name and request.upload:
            self._announce(name, request.upload)
        for raster in result.rasters.values() if isinstance(result, Saved) else ():
            self._announce("", raster)

    def _add_raster(self, table: str, found: tuple[str, Raster]) -> None:
        session, (column, raster) = self._session, found
        if table != session.table:
            raise InputError("The raster was not added, since another table is now on show. Add it again.")
        request = session.request_with(with_covariate(session.recipe, column))
        settings = request.settings.changed(SMOOTH_PART.name, False)
        session.work.change(replace(request, rasters={**request.rasters, column: raster}, settings=settings))
        self._announce(raster.name, raster)

    def _announce(self, name: str, contents: Dataset | Raster) -> None:
        self._session.opened = name, contents
        self._session.opened = None


def _with_key(result: Dataset | Saved) -> Dataset | Saved:
    """Works out the keys of its table and rasters here, since that is too slow for the event loop."""
    if dataset := result if isinstance(result, Dataset) else result.dataset:
        file_key(dataset)
    for raster in result.rasters.values() if isinstance(result, Saved) else ():
        raster.key  # noqa: B018
    return result


def _raster_with_column(file: File, stations: Analysis | None) -> tuple[str, Raster]:
    """The column of the stations' table that the raster stands for, and the raster."""
    raster = raster_in(file)
    if stations is None:
        raise InputError(f"{file.name} is a raster. Fit a table of stations first, and then add it.")
    raster.key  # noqa: B018
    return column_for(raster, stations), raster
