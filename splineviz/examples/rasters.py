"""The rasters that come with examples."""

from functools import cache

import numpy as np

from splineviz.assets import asset
from splineviz.data.rasters.raster import Grid, Raster


@cache
def shipped_raster(file: str) -> Raster:
    """Returns an ESRI ASCII grid placed by cell centres, read without rasterio, whose import would delay a click."""
    lines = asset("data", file).read_text(encoding="ascii").splitlines()
    columns, rows, west, south, cell, missing = (float(line.split()[1]) for line in lines[:6])
    values = np.loadtxt(lines[6:], dtype=np.float32)
    grid = Grid(
        west=west - cell / 2,
        north=south + (rows - 0.5) * cell,
        cell_width=cell,
        cell_height=cell,
        columns=int(columns),
        rows=int(rows),
    )
    return Raster(file, grid, np.where(values == missing, np.float32("nan"), values))
