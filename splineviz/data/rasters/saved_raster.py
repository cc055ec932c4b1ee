"""A raster inside a saved analysis. It is stored as it was read, so no later reader can change it."""

import base64
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np

from engine.core.inputs import as_number, as_whole_number
from splineviz.data.rasters.raster import CoordinateSystem, Grid, Raster, check_cells, names_a_file


def plain_raster(raster: Raster) -> dict[str, Any]:
    packed = zlib.compress(raster.values.astype("<f4").tobytes(), 1)
    plain = {"name": raster.name, "grid": asdict(raster.grid), "values": base64.b64encode(packed).decode()}
    return {**plain, "undeclared": dict(raster.undeclared)} if raster.undeclared else plain


def saved_raster(plain: Any) -> Raster:
    """Reads a raster from a saved analysis.

    Nothing in ``plain`` is trusted, and damage raises ``ValueError`` or its like.
    """
    name, grid, system = str(plain["name"]), plain["grid"], plain["grid"]["system"]
    columns, rows = (as_whole_number(grid[part], "A raster's size", least=1) for part in ("columns", "rows"))
    check_cells(name, columns, rows, "Save the analysis again with a smaller raster.")
    try:
        content = zlib.decompressobj().decompress(base64.b64decode(plain["values"]), 4 * columns * rows)
    except zlib.error:
        raise ValueError from None
    values = np.frombuffer(content, "<f4").reshape(rows, columns)
    if np.isinf(values).any() or np.isnan(values).all():
        raise ValueError
    west, north = (as_number(grid[part], "A raster's corner") for part in ("west", "north"))
    width, height = (
        as_number(grid[part], "A cell's size", above=0) for part in ("cell_width", "cell_height")
    )
    system = system and CoordinateSystem(
        str(system["name"]), str(system["wkt"]), bool(system["is_geographic"])
    )
    if system and names_a_file(system.wkt):
        raise ValueError
    undeclared = {str(mark): int(count) for mark, count in plain.get("undeclared", {}).items()}
    return Raster(name, Grid(west, north, width, height, columns, rows, system or None), values, undeclared)
