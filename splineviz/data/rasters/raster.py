"""A grid of cells on a map, and a raster: one value for each cell."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.lazy import cached_property

MAX_RASTER_CELLS = 25_000_000


def check_cells(what: str, columns: int, rows: int, remedy: str) -> None:
    if columns * rows > MAX_RASTER_CELLS:
        raise InputError(
            f"{what} has {columns:,} × {rows:,} cells, and the limit is {MAX_RASTER_CELLS // 10**6} million. {remedy}"
        )


def names_a_file(system: str) -> bool:
    """Whether PROJ would take any of this text of a coordinate system for the name of a file."""
    return bool(re.search(r"init\s*=|file\s*=|grids\s*=(?!@null\b)", system, re.IGNORECASE))


@dataclass(frozen=True)
class CoordinateSystem:
    name: str
    wkt: str
    is_geographic: bool  # longitude and latitude, in degrees


@dataclass(frozen=True)
class Grid:
    """It says where a raster's cells lie. ``west`` and ``north`` are outer edges, and rows count from the north."""

    west: float
    north: float
    cell_width: float
    cell_height: float
    columns: int
    rows: int
    system: CoordinateSystem | None = None

    @property
    def east(self) -> float:
        return self.west + self.columns * self.cell_width

    @property
    def south(self) -> float:
        return self.north - self.rows * self.cell_height

    @property
    def eastings(self) -> Array:
        """Returns the coordinates of the columns' centres, from the west."""
        return self.west + self.cell_width * (np.arange(self.columns) + 0.5)

    @property
    def northings(self) -> Array:
        """Returns the coordinates of the rows' centres, from the north."""
        return self.north - self.cell_height * (np.arange(self.rows) + 0.5)


@dataclass(frozen=True, eq=False)
class Raster:
    name: str  # of its file
    grid: Grid
    values: NDArray[np.float32]  # (rows, columns), with NaN where there are no data
    # Each word or number that was taken for no data, though the file does not say so, and its count of cells.
    undeclared: Mapping[str, int] = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        """Returns a digest that is the same for the same cells and values, whatever file they came in."""
        key = hashlib.blake2b(ascii(self.grid).encode(), digest_size=12)
        key.update(np.ascontiguousarray(self.values, "<f4").data)
        return key.hexdigest()

    def at(self, east: Array, north: Array, wraps: bool = False) -> Array:
        """The value of the cell that holds each point, or NaN. With ``wraps``, ``east`` is a longitude."""
        grid = self.grid
        across = ((east - grid.west) % 360 if wraps else east - grid.west) / grid.cell_width
        down = (grid.north - north) / grid.cell_height
        inside = (across >= 0) & (across <= grid.columns) & (down >= 0) & (down <= grid.rows)
        column, row = (
            np.minimum(np.where(inside, place, 0).astype(np.intp), count - 1)
            for place, count in ((across, grid.columns), (down, grid.rows))
        )
        return np.where(inside, self.values[row, column], np.nan).astype(float)
