"""Reads a GeoTIFF or an ESRI ASCII grid from memory. No other driver is tried, so no file can name another."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from engine.core.errors import InputError
from splineviz.data.limits import check_size
from splineviz.data.rasters.raster import MAX_RASTER_CELLS, CoordinateSystem, Grid, Raster, check_cells
from splineviz.data.reading.packed import unpacked

_TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_ASCII_START = re.compile(
    rb"(\xef\xbb\xbf)?\s*(ncols|nrows|[xy]llc\w+|cellsize)[ \t]+[-+.\d]+\s*\n", re.IGNORECASE
)
# GDAL is to look for no file beside this one, and to keep little of it.
_CONFINED = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_CACHEMAX": 64_000_000,
    "PROJ_NETWORK": "OFF",
}


def is_raster(content: bytes) -> bool:
    return content.startswith(_TIFF_STARTS) or bool(_ASCII_START.match(content[:200]))


@contextmanager
def gdal() -> Iterator[Any]:
    """rasterio, which is slow to import and seldom needed."""
    import rasterio

    with rasterio.Env(**_CONFINED):
        yield rasterio


def describe_system(crs: Any) -> CoordinateSystem:
    """From rasterio's own."""
    wkt = crs.to_wkt()
    name = re.search(r'"([^"]*)"', wkt)
    return CoordinateSystem(name[1][:80] if name else "unnamed", wkt, bool(crs.is_geographic))


def read_raster(content: bytes, name: str, projection: str = "") -> Raster:
    """``projection`` is the text of an ASCII grid's .prj file."""
    check_size(name, len(content))
    content = unpacked(content, name)
    if not is_raster(content):
        raise InputError(
            f"{name} is neither a GeoTIFF nor an ESRI ASCII grid. Export it from your GIS as one of those."
        )
    driver = "GTiff" if content.startswith(_TIFF_STARTS) else "AAIGrid"
    with gdal() as rasterio, warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        try:
            with (
                rasterio.MemoryFile(content.removeprefix(b"\xef\xbb\xbf").lstrip()) as memory,
                memory.open(driver=driver, OVERVIEW_LEVEL="NONE", **_OPTIONS[driver]) as file,
            ):
                return _read(file, name, file.crs or (projection and rasterio.CRS.from_wkt(projection)))
        except rasterio.errors.CRSError:
            raise InputError(
                f"The coordinate system of {name} cannot be read. Export it again from your GIS."
            ) from None
        except rasterio.errors.RasterioError:
            raise InputError(
                f"{name} cannot be read: it is cut off or damaged. Use another copy, or export it again."
            ) from None


# GDAL would otherwise guess an ASCII grid's type from its first values.
_OPTIONS: dict[str, dict[str, str]] = {"GTiff": {}, "AAIGrid": {"DATATYPE": "Float64"}}


def _read(file: Any, name: str, crs: Any) -> Raster:
    _check_layout(file, name)
    values = np.empty((file.height, file.width), np.float32)
    step = max(1_000_000 // file.width, 1)
    for top in range(0, file.height, step):
        block = file.read(1, window=((top, min(top + step, file.height)), (0, file.width)), masked=True)
        with np.errstate(over="ignore", invalid="ignore"):
            values[top : top + step] = block.astype(float).filled(np.nan) * file.scales[0] + file.offsets[0]
    # Many programs mark missing cells with the largest float, and do not say so.
    values[~(np.abs(values) < 1e37)] = np.nan
    if np.isnan(values).all():
        raise InputError(f"Every cell of {name} is marked as having no data. Choose another raster.")
    place = file.transform
    west, north = min(place.c, place.c + place.a * file.width), max(place.f, place.f + place.e * file.height)
    grid = Grid(
        west,
        north,
        abs(place.a),
        abs(place.e),
        file.width,
        file.height,
        describe_system(crs) if crs else None,
    )
    return Raster(name, grid, values[:: -1 if place.e > 0 else 1, :: 1 if place.a > 0 else -1])


def _check_layout(file: Any, name: str) -> None:
    """From the header alone."""
    check_cells(name, file.width, file.height, "Crop it to your region, or make its cells larger.")
    if file.count != 1:
        raise InputError(
            f"{name} has {file.count} bands, as a picture does, and one value a cell is needed. "
            "Export the band that you mean by itself."
        )
    if np.prod(file.block_shapes[0], dtype=float) > 2 * MAX_RASTER_CELLS or file.dtypes[0].startswith(
        "complex"
    ):
        raise InputError(f"{name} has huge tiles or complex values. Export it again as a plain GeoTIFF.")
    place = file.transform
    if place.is_identity or not (np.isfinite(place[:6]).all() and place.determinant):
        raise InputError(f"{name} does not say where its cells lie. Export it from your GIS as a GeoTIFF.")
    if place.b or place.d:
        raise InputError(f"{name} is rotated. Warp it in your GIS so that its rows run east and west.")
