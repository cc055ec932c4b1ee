"""Writes a surface's grid as a GeoTIFF, an ESRI ASCII grid or CSV."""

import re
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.core.errors import InputError, Progress, no_progress
from splineviz.data.limits import MAX_ROWS
from splineviz.data.rasters.raster import Grid, Raster
from splineviz.data.rasters.reading import gdal
from splineviz.export.coordinate_systems import gdal_system, prj_text
from splineviz.export.grid import BLOCK_CELLS, SurfaceGrid
from splineviz.export.grid_layout import ASCII, CSV, FEWER_CELLS, GEOTIFF, has_square_cells, tidied
from splineviz.export.tables import to_csv

NO_DATA = -9999
# A download is held in memory, so text of more bytes than this is zipped.
LONGEST_PLAIN_TEXT = 50_000_000
# Single precision keeps four digits of the variation of values up to this many times their range.
MOST_OFFSET = 1000


def write_grid(surface: SurfaceGrid, path: Path, progress: Progress = no_progress) -> None:
    """An ASCII grid that has a coordinate system gets a .prj file beside it."""
    {GEOTIFF: _write_geotiff, ASCII: _write_ascii, CSV: _write_csv}[surface.kind](surface, path, progress)


def grid_download(surface: SurfaceGrid, progress: Progress = no_progress) -> tuple[str, bytes]:
    """The name and contents of one file, which is a zip if there is a .prj or the text is very long."""
    if surface.kind == CSV and (count := surface.cells.columns * surface.cells.rows) > MAX_ROWS:
        raise InputError(
            f"This grid has {count:,} cells, and the page gives CSV of at most {MAX_ROWS:,} rows. {FEWER_CELLS} "
            "A GeoTIFF can be larger."
        )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{_stem(surface)}.{surface.kind}")
        write_grid(surface, path, progress)
        files = sorted(Path(folder).iterdir())
        if len(files) > 1 or (surface.kind != GEOTIFF and path.stat().st_size > LONGEST_PLAIN_TEXT):
            path = _zipped(files, path.with_suffix(".zip"), progress)
        return path.name, path.read_bytes()


def raster_file_name(raster: Raster) -> str:
    """Its own, if ``raster_download`` can write that format. It never reads as a path or an address."""
    name = re.sub(r"[/\\:\x00-\x1f]", "_", raster.name)[-60:]
    endings = (".tif", ".tiff", *[".asc"] * has_square_cells(raster.grid))
    return name if name.lower().endswith(endings) else f"{name}.tif"


def raster_download(raster: Raster, progress: Progress = no_progress) -> tuple[str, bytes]:
    """A covariate's raster as it was read, for one who has only the saved analysis that holds it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, raster_file_name(raster))
        if path.name.lower().endswith(".asc"):
            _write_values(raster.grid, raster.values, path, progress)
        else:
            with _geotiff(raster.grid, path, 1, "float32") as file:
                file.write(raster.values, 1)
        return path.name, path.read_bytes()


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


def _zipped(files: list[Path], path: Path, progress: Progress) -> Path:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file in files:
            with file.open("rb") as source, archive.open(file.name, "w") as member:
                while part := source.read(2**22):
                    progress("Zipping the file", source.tell() / file.stat().st_size)
                    member.write(part)
    return path


@contextmanager
def _geotiff(cells: Grid, path: Path, bands: int, dtype: str) -> Iterator[Any]:
    with gdal() as rasterio, warnings.catch_warnings():
        # Cells of side 1 from the origin are a real place, which GeoTIFF keeps.
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with rasterio.open(
            path,
            "w",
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


def _write_geotiff(surface: SurfaceGrid, path: Path, progress: Progress) -> None:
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
    with _geotiff(surface.cells, path, len(bands), dtype) as file:
        file.descriptions, file.units = [band.description for band in bands], [band.unit for band in bands]
        file.update_tags(**{name: text for name, text in tags.items() if text})
        for block in surface.blocks(progress):
            with np.errstate(over="ignore"):
                images = np.array([block.image(band.column) for band in bands], dtype)
            file.write(images, window=tuple((part.start, part.stop) for part in (block.rows, block.columns)))


def _needs_double_precision(surface: SurfaceGrid) -> bool:
    if surface.analysis.entry.abilities.classes:
        return False
    fitted = surface.analysis.in_own_units(surface.fit.fitted)
    largest = np.abs(fitted).max()
    return bool(largest > MOST_OFFSET * np.ptp(fitted) or not 1e-25 < largest < 1e25)


def _write_ascii(surface: SurfaceGrid, path: Path, progress: Progress) -> None:
    # The header's mark for no data must lie below every value, so all are found first.
    values = np.empty((surface.cells.rows, surface.cells.columns))
    for block in surface.blocks(progress):
        values[block.rows, block.columns] = block.image(surface.surface)
    _write_values(surface.cells, values, path, progress)
    if system := surface.cells.system:
        path.with_suffix(".prj").write_text(prj_text(system), encoding="utf-8")


def _write_values(cells: Grid, values: NDArray[np.floating[Any]], path: Path, progress: Progress) -> None:
    """ESRI ASCII: the lower left corner, square cells, and the northernmost row first."""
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
    with path.open("wb") as file:
        file.write("".join(f"{name} {value:.15g}\n" for name, value in header.items()).encode())
        for top in range(0, cells.rows, height):
            progress("Writing the grid", top / cells.rows)
            np.savetxt(file, np.nan_to_num(values[top : top + height].astype(float), nan=missing), fmt="%.9g")


def _write_csv(surface: SurfaceGrid, path: Path, progress: Progress) -> None:
    with path.open("wb") as file:
        for position, table in enumerate(surface.tables(progress)):
            file.write(to_csv(table, is_continued=position > 0))
