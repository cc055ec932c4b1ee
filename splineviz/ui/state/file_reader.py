"""Reads a visitor's files in the background, and puts what they hold on show."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import param

from engine.core.errors import InputError
from splineviz.analysis import recipe_changes
from splineviz.analysis.build import Analysis
from splineviz.analysis.clipping import NO_MAP, clip_of
from splineviz.analysis.raster_column import column_for
from splineviz.analysis.recipe_changes import with_covariate
from splineviz.analysis.saved import Saved, analysis_in
from splineviz.data.boundary_files import region_in
from splineviz.data.dataset import Dataset
from splineviz.data.files import File, Kind, identify
from splineviz.data.likely_date import joined_name, with_likely_date
from splineviz.data.rasters.raster import Raster
from splineviz.data.rasters.reading import raster_in
from splineviz.data.reading import table_in
from splineviz.data.reading.options import ReadOptions
from splineviz.data.regions import Region
from splineviz.data.saved_region import region_text
from splineviz.settings import Settings
from splineviz.settings.plots import SMOOTH_PART
from splineviz.teaching.lesson import Lesson
from splineviz.teaching.lesson_file import lesson_in
from splineviz.ui.runtime import pools
from splineviz.ui.runtime.jobs import Deliver
from splineviz.ui.runtime.turns import wait_if_large
from splineviz.ui.state.changes import ChangeTracker
from splineviz.ui.state.editor import Editor
from splineviz.ui.state.fitting import Fitting
from splineviz.ui.state.navigation import Navigation
from splineviz.ui.state.panels import Panels
from splineviz.ui.state.problems import Notices, Problem
from splineviz.ui.state.reading_queue import ReadingQueue
from splineviz.ui.state.request import Request
from splineviz.ui.state.rereading import renamed, reread
from splineviz.ui.state.workspace import MAX_TABLES, file_key, first_request_for, request_for, table_of

# It turns the request for a file into that for its new reading.
Carry = Callable[[Request, Dataset], Request]


def identify_in_turn(content: bytes, name: str) -> File:
    """Tells a file's kind, on a worker thread. One that is large, packed or unpacked, waits among the heavy jobs."""
    wait_if_large(len(content))
    file = identify(content, name)
    wait_if_large(len(file.content))
    return file


class FileReader(param.Parameterized):
    opened: tuple[str, Dataset | Raster] | None = param.Parameter(
        doc="A file's name and contents, for a moment."
    )
    unkept: Mapping[str, str] = param.Parameter({}, doc="Why the browser cannot keep a file, by its key.")

    def __init__(
        self,
        deliver: Deliver,
        *,
        fitting: Fitting,
        changes: ChangeTracker,
        editor: Editor,
        navigation: Navigation,
        notices: Notices,
        panels: Panels,
    ) -> None:
        super().__init__()
        self.queue = ReadingQueue(deliver, notices)
        self._fitting, self._changes = fitting, changes
        self._editor, self._navigation = editor, navigation
        self._notices, self._panels = notices, panels

    def open(self, content: bytes, name: str) -> None:
        """Opens a table, a saved analysis, a raster, a boundary or a lesson, packed or not."""
        table, stations = self._table, self._analysis_on_show()

        def read() -> Dataset | Saved | Lesson | Region | tuple[str, Raster]:
            file = identify_in_turn(content, name)
            if file.kind is Kind.LESSON:
                return lesson_in(file)
            if file.kind is Kind.RASTER:
                return _raster_with_column(file, stations)
            if file.kind is Kind.BOUNDARY:
                return _checked_boundary(file, stations)
            if file.kind is Kind.ANALYSIS:
                return _with_key(analysis_in(file))
            return _with_key(with_likely_date(table_in(file, ReadOptions())))

        def use(result: Dataset | Saved | Lesson | Region | tuple[str, Raster]) -> None:
            if isinstance(result, Lesson):
                self._navigation.open_lesson(result)
            elif isinstance(result, Region):
                self._add_boundary(table, result)
            elif isinstance(result, tuple):
                self._add_raster(table, result)
            else:
                self._show_table(None, name, result)

        self.read(read, use, "Reading the file")

    def open_raster(self, content: bytes, name: str) -> None:
        stations = self._analysis_on_show()
        self.read(
            lambda: _raster_with_column(identify_in_turn(content, name), stations),
            partial(self._add_raster, self._table),
            "Reading the raster",
        )

    def open_boundary(self, content: bytes, name: str) -> None:
        stations = self._analysis_on_show()
        self.read(
            lambda: _checked_boundary(identify_in_turn(content, name), stations),
            partial(self._add_boundary, self._table),
            "Reading the boundary",
        )

    def read_again(self, **changes: Any) -> None:
        """Reads the visitor's file with other options."""
        if "sheet" in changes:
            changes = {"table": None, **changes}
        if "table" in changes:
            changes = {"header_row": None, **changes}
        if {"delimiter", "header_row", "transpose"} & set(changes):
            # The columns may be others.
            changes = {"names": (), "join_date": (), **changes}
        carry = recipe_changes.on_joined_date if changes.get("join_date") else recipe_changes.for_new_reading
        self._in_turn(partial(self._read_again, changes, partial(reread, carry)))

    def rename(self, old: str, new: str) -> None:
        """The column is known by its position, since a change that is still being read may rename it."""
        source, new = self._fitting.request.dataset.source, " ".join(new.split())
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
            if own_names[position] == joined_name(dataset):
                # The days take the new name, and the fit stays on the joined date.
                renames = {}
            self._read_again(changes, partial(renamed, renames), dataset)

        self._in_turn(begin)

    def load(self, read: Callable[[], Dataset | Saved], carry: Carry | None = None) -> None:
        """Reads a table that is not a new upload, and then fits it."""
        self.read(lambda: _with_key(read()), partial(self._show_table, carry, ""), "Reading the table")

    def read(self, read: Callable[[], Any], use: Callable[[Any], None], stage: str) -> None:
        """Either step may refuse the file, and the visitor is then told why."""
        self.queue.read(pools.BUILDS, read, use, stage)

    def _in_turn(self, begin: Callable[[Dataset], None]) -> None:
        """Gives ``begin`` the table that is now on show, as it stands after the readings that are under way."""
        table = self._table

        def with_latest_reading() -> None:
            if dataset := self._changes.workspace.uploads.get(table):
                begin(dataset)

        self.queue.in_turn(with_latest_reading)

    def _read_again(self, changes: Mapping[str, Any], carry: Carry, dataset: Dataset) -> None:
        source = dataset.source
        if source is None:
            return

        def read() -> Dataset:
            file = identify_in_turn(source.content, dataset.title)
            table = table_in(file, replace(source.options, **changes))
            has_other_columns = changes.get("join_date") == () and not changes.get("names")
            return with_likely_date(table) if has_other_columns else table

        self.load(read, carry)

    @property
    def _table(self) -> str:
        return table_of(self._fitting.request)

    def _analysis_on_show(self) -> Analysis | None:
        scene = self._fitting.last_good_scene
        return scene.analysis if scene and table_of(scene.request) == self._table else None

    def _show_table(self, carry: Carry | None, name: str, result: Dataset | Saved) -> None:
        """Puts what was read on show. It has a ``name`` only if it is a new upload, which the browser should keep."""
        as_left = self._request_as_left(result if isinstance(result, Dataset) else result.dataset)
        if isinstance(result, Saved):
            request = request_for(result)
        elif as_left:
            request = carry(as_left, result) if carry else as_left
        elif earlier := self._changes.workspace.earlier_version(result):
            request = Request(earlier, result)
        else:
            request = first_request_for(result)
        self._panels.previewing = isinstance(result, Dataset) and (self._panels.previewing or not carry)
        self._notices.problem = None
        self._changes.change(request, ends_lesson=True)
        if as_left and carry and as_left.pins and not request.pins:
            self._notices.problem = Problem(
                "The pinned fits were of the earlier reading, so they are gone. Undo brings them back."
            )
        if name and request.upload:
            self._announce(name, request.upload)
        if isinstance(result, Saved):
            for raster in result.rasters.values():
                self._announce("", raster)

    def _request_as_left(self, dataset: Dataset | None) -> Request | None:
        """Returns how this file was left, if it is open already. A new one is refused if there is no room for it."""
        if dataset is None:
            return None
        workspace = self._changes.workspace
        as_left = workspace.analyses.get(file_key(dataset))
        if as_left is None and len(workspace.uploads) >= MAX_TABLES:
            raise InputError(
                f"{MAX_TABLES} tables are open, which is the limit. Choose one under Data and close it, and then "
                f"open {dataset.title} again."
            )
        return as_left

    def _add_raster(self, table: str, found: tuple[str, Raster]) -> None:
        column, raster = found
        if table != self._table:
            raise InputError("The raster was not added, since another table is now on show. Add it again.")
        request = self._editor.request_with(with_covariate(self._fitting.request.recipe, column))
        settings = request.settings.changed(SMOOTH_PART.name, False)
        self._changes.change(
            replace(request, settings=settings).with_rasters({**request.rasters, column: raster})
        )
        self._announce(raster.name, raster)

    def _add_boundary(self, table: str, boundary: Region) -> None:
        if table != self._table:
            raise InputError("The boundary was not added, since another table is now on show. Add it again.")
        self._editor.set_boundary(boundary)

    def _announce(self, name: str, contents: Dataset | Raster) -> None:
        self.opened = name, contents
        self.opened = None


def _with_key(result: Dataset | Saved) -> Dataset | Saved:
    """Works out the keys of its table and rasters here, since that is too slow for the event loop."""
    dataset = result if isinstance(result, Dataset) else result.dataset
    if dataset:
        file_key(dataset)
    if isinstance(result, Saved):
        for raster in result.rasters.values():
            raster.key  # noqa: B018
    return result


def _raster_with_column(file: File, stations: Analysis | None) -> tuple[str, Raster]:
    """Returns the column of the stations' table that the raster stands for, and the raster."""
    raster = raster_in(file)
    if stations is None:
        raise InputError(f"{file.name} is a raster. Fit a table of stations first, and then add it.")
    raster.key  # noqa: B018
    return column_for(raster, stations), raster


def _checked_boundary(file: File, stations: Analysis | None) -> Region:
    boundary = region_in(file)
    if stations is None:
        raise InputError(f"{file.name} is a boundary. Fit a table of stations first, and then add it.")
    if stations.plane is None:
        raise InputError(NO_MAP)
    clip_of(stations, Settings(boundary=boundary))
    # Its text is made here, since that is too slow for the event loop.
    region_text(boundary)
    return boundary
