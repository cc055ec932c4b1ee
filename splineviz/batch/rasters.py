"""The rasters that the keywords name, each for a column of the table."""

import os
from collections.abc import Mapping
from pathlib import Path

from engine.core.errors import InputError
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.terrain import Rasters, check_column
from splineviz.batch.keywords import GivenKeywords
from splineviz.batch.source import values_by_column
from splineviz.data.dataset import Dataset
from splineviz.data.files import open_file
from splineviz.data.packed import projection_text
from splineviz.data.rasters.raster import Raster
from splineviz.data.rasters.reading import raster_in


def raster_paths(given: GivenKeywords, dataset: Dataset) -> dict[str, Path]:
    paths: dict[str, Path] = {}
    for column, file in values_by_column(given, "covariate_grid", dataset):
        keyword = given.spelt("covariate_grid")
        if column in paths:
            raise InputError(f"{keyword} names “{column}” twice. Give one raster for each column.")
        if not isinstance(file, str | os.PathLike):
            raise InputError(f"{keyword} needs the path of a raster for “{column}”.")
        paths[column] = Path(file).expanduser()
    return paths


def read_rasters(paths: Mapping[str, Path], analysis: Prepared, earlier: Rasters) -> dict[str, Raster]:
    """The rasters at these paths, followed by the ``earlier`` ones of other columns."""
    rasters = {}
    for column, path in paths.items():
        file, prj = open_file(path), prj_beside(path)
        rasters[column] = raster_in(file, projection_text(open_file(prj).content) if prj else "")
        check_column(analysis, column)
    return rasters | {column: raster for column, raster in earlier.items() if column not in rasters}


def files_of(paths: Mapping[str, Path]) -> list[Path]:
    """Every file that reading these rasters opens."""
    return [*paths.values(), *filter(None, map(prj_beside, paths.values()))]


def prj_beside(path: Path) -> Path | None:
    """Finds the file that names a raster's coordinate system. That of dem.asc, or of dem.asc.gz, is dem.prj."""
    stem = Path(path.stem).stem if path.suffix.lower() in (".gz", ".xz", ".bz2") else path.stem
    beside = (path.parent / f"{each}.{end}" for each in (path.stem, stem) for end in ("prj", "PRJ"))
    return next(filter(Path.is_file, beside), None)
