"""The rasters that the keywords name, each for a column of the table."""

import os
from collections.abc import Mapping
from pathlib import Path

from engine.core.errors import InputError
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.raster_values import with_raster_values
from splineviz.analysis.recipe import Recipe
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
    for column, file in values_by_column(given, "covariate_grid", dataset, may_be_new=True):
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
        rasters[column] = _read(path)
        check_column(analysis, column)
    return rasters | {column: raster for column, raster in earlier.items() if column not in rasters}


def with_new_columns(dataset: Dataset, given: GivenKeywords, saved: Recipe | None) -> Dataset:
    """Returns the table with each column that only a raster supplies."""
    paths = raster_paths(given, dataset)
    rasters = {column: _read(path) for column, path in paths.items() if column not in dataset.names}
    if not rasters:
        return dataset
    typed = given.get("x", saved.columns.get("x", ()) if saved else ())
    predictors = tuple(dataset.find(name) for name in typed if name not in rasters)
    return with_raster_values(dataset, Recipe("", {"x": predictors}), rasters)


def _read(path: Path) -> Raster:
    file, prj = open_file(path), prj_beside(path)
    return raster_in(file, projection_text(open_file(prj).content) if prj else "")


def files_of(paths: Mapping[str, Path]) -> list[Path]:
    """Every file that reading these rasters opens."""
    return [*paths.values(), *filter(None, map(prj_beside, paths.values()))]


def prj_beside(path: Path) -> Path | None:
    """Finds the file that names a raster's coordinate system. That of dem.asc, or of dem.asc.gz, is dem.prj."""
    stem = Path(path.stem).stem if path.suffix.lower() in (".gz", ".xz", ".bz2") else path.stem
    beside = (path.parent / f"{each}.{end}" for each in (path.stem, stem) for end in ("prj", "PRJ"))
    return next(filter(Path.is_file, beside), None)
