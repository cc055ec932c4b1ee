"""Writes a surface's grid as a GeoTIFF, an ESRI ASCII grid or CSV."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from engine.core.errors import InputError, Progress, no_progress, share_of
from splineviz.data.files import harmless_name
from splineviz.data.limits import MAX_ROWS
from splineviz.data.rasters.raster import Grid, Raster
from splineviz.data.rasters.reading import gdal
from splineviz.export.grids.coordinate_systems import gdal_system, prj_text
from splineviz.export.grids.layout import ASCII, CSV, FEWER_CELLS, GEOTIFF, has_square_cells, tidied
from splineviz.export.grids.surface import BLOCK_CELLS, SurfaceGrid
from splineviz.export.series_tables import file_stems
from splineviz.export.tables import write_csv

NO_DATA = -9999
# A download is held in memory, so text of more bytes than this is zipped.
LONGEST_PLAIN_TEXT = 50_000_000
LARGEST_ZIP = 300_000_000
# Single precision keeps four digits of the variation of values up to this many times their range.
MAX_OFFSET = 1000


def write_grid(surface: SurfaceGrid, path: Path, progress: Progress = no_progress) -> None:
    """An ASCII grid that has a coordinate system gets a .prj file beside it."""
    with path.open("wb") as file:
        _WRITERS[surface.kind](surface, file, progress)
    if prj := _prj(surface):
        path.with_suffix(".prj").write_bytes(prj)


def grid_download(surface: SurfaceGrid, progress: Progress = no_progress) -> tuple[str, bytes]:
    """The name and contents of one file, which is a zip if there is a .prj or the text is very long.

    The server writes nothing to disk, so text is compressed as it is made, and unpacked again if it proves short.
    """
    _check_csv_rows(surface)
    stem, buffer = _stem(surface), io.BytesIO()
    name = f"{stem}.{surface.kind}"
    if surface.kind == GEOTIFF:
        _write_geotiff(surface, buffer, progress)
        return name, buffer.getvalue()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open(name, "w") as member:
            _WRITERS[surface.kind](surface, member, progress)
        if prj := _prj(surface):
            archive.writestr(f"{stem}.prj", prj)
        elif archive.getinfo(name).file_size <= LONGEST_PLAIN_TEXT:
            return name, archive.read(name)
    return f"{stem}.zip", buffer.getvalue()


def grids_download(
    surfaces: Mapping[str, SurfaceGrid], progress: Progress = no_progress
) -> tuple[str, bytes]:
    """Returns the name and contents of a zip that has a file for each series, named for it."""
    buffer, count = io.BytesIO(), len(surfaces)
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for done, (name, stem) in enumerate(file_stems(surfaces).items()):
            surface = surfaces[name]
            _check_csv_rows(surface)
            if (what := _stem(surface)) != "surface":
                stem = f"{stem}_{what}"
            with archive.open(f"{stem}.{surface.kind}", "w") as member:
                _WRITERS[surface.kind](surface, member, share_of(progress, done / count, (done + 1) / count))
            if prj := _prj(surface):
                archive.writestr(f"{stem}.prj", prj)
            if buffer.tell() > LARGEST_ZIP:
                raise InputError(
                    f"The grids of these {count:,} series take over {LARGEST_ZIP / 1e6:,.0f} MB, which is too much "
                    f"for one download. {FEWER_CELLS} The command can write larger ones."
                )
    return "surfaces.zip", buffer.getvalue()


def _check_csv_rows(surface: SurfaceGrid) -> None:
    if surface.kind == CSV and (count := surface.cells.columns * surface.cells.rows) > MAX_ROWS:
        raise InputError(
            f"This grid has {count:,} cells, and the page gives CSV of at most {MAX_ROWS:,} rows. {FEWER_CELLS} "
            "A GeoTIFF can be larger."
        )


def raster_file_name(raster: Raster) -> str:
    """Keeps a raster's own name, if ``raster_download`` can write that format.

    The name never reads as a path or an address.
    """
    name = harmless_name(raster.name)
    endings = (".tif", ".tiff", ".asc") if has_square_cells(raster.grid) else (".tif", ".tiff")
    return name if name.lower().endswith(endings) else f"{name}.tif"


def raster_download(raster: Raster, progress: Progress = no_progress) -> tuple[str, bytes]:
    """Writes a covariate's raster as it was read, for one who has only the saved analysis that holds it."""
    name, buffer = raster_file_name(raster), io.BytesIO()
    if name.lower().endswith(".asc"):
        _write_values(raster.grid, raster.values, buffer, progress)
    else:
        with _geotiff(raster.grid, buffer, 1, "float32") as file:
            file.write(raster.values, 1)
    return name, buffer.getvalue()


def _prj(surface: SurfaceGrid) -> bytes:
    system = surface.cells.system
    return prj_text(system).encode() if system and surface.kind == ASCII else b""


def _stem(surface: SurfaceGrid) -> str:
    """An ESRI grid has no room for a label, so its name says which class it is of, and what was held."""
    what = surface.surface if surface.kind == ASCII and surface.surface != "predicted" else "surface"
    held = [
        f"{name} {value} 1" if isinstance(value, str) else f"{name} {value:g}"
        for name, value in surface.held.items()
    ]
    stem = re.sub(r"[^\w.-]+", "_", " ".join([what, *held])).strip("_")[:100]
    # File systems limit a name's bytes.
    return stem.encode()[:200].decode(errors="ignore")


@contextmanager
def _geotiff(cells: Grid, stream: IO[bytes], bands: int, dtype: str) -> Iterator[Any]:
    with gdal() as rasterio, warnings.catch_warnings(), rasterio.MemoryFile() as memory:
        # Cells of side 1 from the origin are a real place, which GeoTIFF keeps.
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with memory.open(
            driver="GTiff",
            width=cells.columns,
            height=cells.rows,
            count=bands,
            dtype=dtype,
            crs=gdal_system(cells.system) if cells.system else None,
            transform=rasterio.Affine(cells.cell_width, 0, cells.west, 0, -cells.cell_height, cells.north),
            nodata=np.nan,
            compress="deflate",
            predictor=3,
            photometric="minisblack",
            bigtiff="if_safer",
        ) as file:
            yield file
        stream.write(memory.getbuffer())


def _write_geotiff(surface: SurfaceGrid, stream: IO[bytes], progress: Progress) -> None:
    bands, fit = surface.bands, surface.fit
    dtype = "float64" if _needs_double_precision(surface) else "float32"
    rasters = surface.terrain.rasters if surface.terrain else {}
    tags = {
        "model": surface.analysis.entry.label,
        "lambda": f"{fit.lam:.10g}",
        "edf": f"{fit.edf:.6g}",
        "held": ", ".join(f"{name} = {value}" for name, value in surface.held.items()),
        "rasters": ", ".join(f"{name} from {raster.name}" for name, raster in rasters.items()),
    }
    with _geotiff(surface.cells, stream, len(bands), dtype) as file:
        file.descriptions, file.units = [band.description for band in bands], [band.unit for band in bands]
        file.update_tags(**{name: text for name, text in tags.items() if text})
        for block in surface.blocks(progress):
            with np.errstate(over="ignore"):
                images = np.array([block.image(band.column) for band in bands], dtype)
            file.write(images, window=tuple((part.start, part.stop) for part in (block.rows, block.columns)))


def _needs_double_precision(surface: SurfaceGrid) -> bool:
    if surface.analysis.classes:
        return False
    fitted = surface.analysis.response.to_table(surface.fit.fitted)
    largest = np.abs(fitted).max()
    return bool(largest > MAX_OFFSET * np.ptp(fitted) or not 1e-25 < largest < 1e25)


def _write_ascii(surface: SurfaceGrid, stream: IO[bytes], progress: Progress) -> None:
    # The header's mark for no data must lie below every value, so all are found first.
    values = np.empty((surface.cells.rows, surface.cells.columns))
    for block in surface.blocks(progress):
        values[block.rows, block.columns] = block.image(surface.surface)
    _write_values(surface.cells, values, stream, progress)


def _write_values(
    cells: Grid, values: NDArray[np.floating[Any]], stream: IO[bytes], progress: Progress
) -> None:
    """Writes an ESRI ASCII grid, which gives its lower left corner, has square cells, and starts from the north."""
    least = float(np.fmin.reduce(values, axis=None, initial=0))
    missing = NO_DATA if least > NO_DATA + 1 else float(f"{10 * np.floor(least):.9g}")
    header = {
        "ncols": cells.columns,
        "nrows": cells.rows,
        "xllcorner": tidied(cells.west, cells.cell_width),
        "yllcorner": tidied(cells.south, cells.cell_height),
        "cellsize": cells.cell_width,
        "NODATA_value": missing,
    }
    height = max(BLOCK_CELLS // cells.columns, 1)
    stream.write("".join(f"{name} {value:.15g}\n" for name, value in header.items()).encode())
    for top in range(0, cells.rows, height):
        progress("Writing the grid", top / cells.rows)
        np.savetxt(stream, np.nan_to_num(values[top : top + height].astype(float), nan=missing), fmt="%.9g")


def _write_csv(surface: SurfaceGrid, stream: IO[bytes], progress: Progress) -> None:
    for position, table in enumerate(surface.tables(progress)):
        write_csv(table, stream, is_continued=position > 0)


_WRITERS = {GEOTIFF: _write_geotiff, ASCII: _write_ascii, CSV: _write_csv}
