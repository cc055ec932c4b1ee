"""Turns the requests that a browser has kept back into requests, with their files."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from engine.core.errors import InputError
from splineviz.analysis.raster_values import with_raster_values
from splineviz.analysis.recipe_changes import without_covariates
from splineviz.analysis.saved import read_analysis
from splineviz.charts.chart import Zoom
from splineviz.data.dataset import Dataset
from splineviz.data.rasters.raster import Raster
from splineviz.data.rasters.reading import read_raster
from splineviz.data.rasters.saved_raster import saved_raster
from splineviz.data.reading import read_bytes
from splineviz.data.reading.options import ReadOptions
from splineviz.data.regions import Region
from splineviz.data.saved_region import saved_region
from splineviz.ui.state.request import Request
from splineviz.ui.state.workspace import MAX_TABLES, file_key, request_for

# A file that was read in several ways is read in each again, up to this many readings in all.
MAX_READINGS = 3 * MAX_TABLES
DAMAGE = (ValueError, KeyError, TypeError, AttributeError, IndexError, OverflowError, RecursionError)

Plain = dict[str, Any]
# Each file's name and content, by its key.
Files = Mapping[str, tuple[str, bytes]]


def rasters_in(plain: Plain) -> dict[str, tuple[str, str]]:
    """Returns the key and the name of each column's raster."""
    return {str(column): (str(key), str(name)) for column, (key, name) in plain["rasters"].items()}


def boundary_in(plain: Plain) -> tuple[str, str] | None:
    """Returns the key and the name of the map's boundary, if it has one."""
    if "boundary" not in plain:
        return None
    key, name = plain["boundary"]
    return str(key), str(name)


class RequestReader:
    """It reads each file only once, however many requests need it."""

    def __init__(self, files: Files, at_hand: Dataset | None) -> None:
        self._files, self._at_hand = files, at_hand
        self._tables: dict[tuple[str, ReadOptions | None], Dataset] = {}
        self._rasters: dict[str, Raster | None] = {}
        self._boundaries: dict[str, Region | None] = {}
        self._completed: dict[tuple[Dataset, str], Dataset] = {}

    def read(self, plain: Plain) -> Request | None:
        """Returns None for a request whose file is absent, or that is damaged."""
        try:
            dataset = self._table(plain["table"], _options(plain["reading"])) if "name" in plain else None
            saved = read_analysis(plain, dataset)
            zooms = {str(axes): Zoom.read(each) for axes, each in plain["zooms"].items()}
            found = {column: self._raster(key) for column, (key, _) in rasters_in(plain).items()}
            settings = replace(saved.settings, boundary=self._boundary(plain))
        except (InputError, *DAMAGE):
            return None
        rasters = {column: raster for column, raster in found.items() if raster}
        request = replace(request_for(saved), settings=settings, zooms=zooms, rasters=rasters)
        return self._with_raster_values(request, list(found))

    def _with_raster_values(self, request: Request, columns: list[str]) -> Request:
        """Gives the table the columns that only rasters supply. A model loses any whose raster is gone."""
        if request.upload is None or set(columns) <= set(request.upload.names):
            return request
        # Steps that had one table must have one again, or each undo would build the model afresh.
        key = request.upload, repr({column: raster.key for column, raster in request.rasters.items()})
        if key not in self._completed:
            with suppress(InputError):
                self._completed[key] = with_raster_values(request.upload, request.recipe, request.rasters)
        upload = self._completed.get(key, request.upload)
        lost = set(columns) - set(upload.names)
        recipe = without_covariates(request.recipe, lost) if lost else request.recipe
        return replace(request, recipe=recipe, upload=upload)

    def _boundary(self, plain: Plain) -> Region | None:
        stored = boundary_in(plain)
        if stored is None or (key := stored[0]) not in self._files:
            return None
        if key not in self._boundaries:
            self._boundaries[key] = saved_region(self._files[key][1].decode(errors="replace"))
        return self._boundaries[key]

    def _table(self, key: str, options: ReadOptions | None) -> Dataset:
        if (key, options) not in self._tables:
            if len(self._tables) >= MAX_READINGS:
                raise ValueError("The files have been read in too many ways.")
            self._tables[key, options] = self._read_table(key, options)
        return self._tables[key, options]

    def _read_table(self, key: str, options: ReadOptions | None) -> Dataset:
        at_hand = self._at_hand
        if at_hand and file_key(at_hand) == key:
            if at_hand.source is None or at_hand.source.options == options:
                return at_hand
            name, content = at_hand.title, at_hand.source.content
        else:
            name, content = self._files[key]
        dataset = read_bytes(content, name, options or ReadOptions())
        if file_key(dataset) != key:
            raise ValueError("The file is not the one that its key names.")
        return dataset

    def _raster(self, key: str) -> Raster | None:
        if key not in self._rasters:
            self._rasters[key] = self._read_raster(key)
        return self._rasters[key]

    def _read_raster(self, key: str) -> Raster | None:
        try:
            name, content = self._files[key]
            # One that came inside a saved analysis is kept in that form.
            if content.startswith(b"{"):
                return saved_raster(json.loads(content))
            return read_raster(content, name)
        except (InputError, *DAMAGE):
            return None


def _options(plain: Plain | None) -> ReadOptions | None:
    if plain is None:
        return None
    lists: Plain = {name: tuple(map(str, each)) for name, each in plain.items() if isinstance(each, list)}
    return ReadOptions(**plain | lists)
