"""Reads a GeoTIFF or an ESRI ASCII grid from memory. No other driver is tried, so no file can name another."""

import re
import uuid
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from engine.core.errors import InputError
from splineviz.data.files import BYTE_ORDER_MARK, TIFF_STARTS, File, Kind, identify
from splineviz.data.rasters.no_data import blank_codes, without_words
from splineviz.data.rasters.raster import (
    MAX_RASTER_CELLS,
    CoordinateSystem,
    Grid,
    Raster,
    check_cells,
    names_a_file,
)

# GDAL is to look for no file beside this one, and to keep little of it.
_CONFINED = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_CACHEMAX": 64_000_000,
    "PROJ_NETWORK": "OFF",
}


@contextmanager
def gdal() -> Iterator[Any]:
    """Imports rasterio, which is slow to import and seldom needed."""
    import rasterio

    with rasterio.Env(**_CONFINED):
        yield rasterio


def describe_system(crs: Any) -> CoordinateSystem:
    """Describes a coordinate system that rasterio has read."""
    wkt = crs.to_wkt()
    name = re.search(r'"([^"]*)"', wkt)
    return CoordinateSystem(name[1][:80] if name else "unnamed", wkt, bool(crs.is_geographic))


def read_raster(content: bytes, name: str, projection: str = "") -> Raster:
    return raster_in(identify(content, name), projection)


def raster_in(file: File, projection: str = "") -> Raster:
    """Reads the raster in a file.

    ``projection`` is the text of a .prj file beside it, but one that was packed with it comes first.
    """
    name, projection = file.name, file.projection or projection
    if file.kind is Kind.TABLE:
        raise InputError(
            f"{name} is neither a GeoTIFF nor an ESRI ASCII grid. Export it from your GIS as one of those."
        )
    if file.kind is not Kind.RASTER:
        raise file.refusal_as(Kind.RASTER)
    driver, content, words = "GTiff", file.content, dict[str, int]()
    if not content.startswith(TIFF_STARTS):
        driver = "AAIGrid"
        content, words = without_words(content.removeprefix(BYTE_ORDER_MARK).lstrip(), name)
    with gdal() as rasterio, warnings.catch_warnings(), ExitStack() as stack:
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        folder = uuid.uuid4().hex
        try:
            if driver == "AAIGrid" and _is_arcinfo(projection):
                # GDAL reads this old form only from a file beside the grid.
                stack.enter_context(
                    rasterio.MemoryFile(projection.encode(), dirname=folder, filename="grid.prj")
                )
            memory = stack.enter_context(rasterio.MemoryFile(content, dirname=folder, filename="grid.raster"))
            opened = stack.enter_context(
                memory.open(driver=driver, OVERVIEW_LEVEL="NONE", **_OPTIONS[driver])
            )
            return _read(opened, name, _system(rasterio, opened, projection), words)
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


def _is_arcinfo(projection: str) -> bool:
    """Whether it is lines such as "Projection UTM" and "Zone 13", with nothing that could name a file."""
    return projection.casefold().startswith("projection") and not re.search(r"[=\[]", projection)


def _system(rasterio: Any, file: Any, projection: str) -> Any:
    """The file's own coordinate system, or else that of the .prj file, or else None."""
    if _is_arcinfo(projection):
        # One such as "Projection UNKNOWN", says nothing of where the cells lie.
        if not (file.crs and (file.crs.is_geographic or file.crs.is_projected)):
            return None
        # The old form has no name for the system, which the register can supply.
        code = file.crs.to_epsg()
        return rasterio.CRS.from_epsg(code) if code else file.crs
    if file.crs or not projection:
        return file.crs
    if names_a_file(projection):
        raise rasterio.errors.CRSError
    return rasterio.CRS.from_wkt(projection)


def _read(file: Any, name: str, crs: Any, words: dict[str, int]) -> Raster:
    _check_layout(file, name)
    values = np.empty((file.height, file.width), np.float32)
    step = max(1_000_000 // file.width, 1)
    scale, offset = file.scales[0], file.offsets[0]
    for top in range(0, file.height, step):
        block = file.read(1, window=((top, min(top + step, file.height)), (0, file.width)), masked=True)
        with np.errstate(over="ignore", invalid="ignore"):
            values[top : top + step] = block.astype(float).filled(np.nan) * scale + offset
    undeclared = words | blank_codes(values, scale, offset, count_huge=not words)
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
    return Raster(name, grid, values[:: -1 if place.e > 0 else 1, :: 1 if place.a > 0 else -1], undeclared)


def _check_layout(file: Any, name: str) -> None:
    """Refuses a raster that cannot be used, judging by its header alone."""
    check_cells(name, file.width, file.height, "Crop it to your region, or make its cells larger.")
    # A map that splineviz wrote has the fit in its first band.
    if file.count != 1 and not {"model", "lambda", "edf"} <= set(file.tags()):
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
