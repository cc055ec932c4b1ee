"""The fit at new places: on a grid, and at the points of a second file."""

import argparse
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from engine.core.errors import InputError, Note, Progress
from engine.core.fit import Fit
from splineviz.analysis.build import Analysis
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.saved import Saved
from splineviz.analysis.terrain import SMOOTH_PART, Rasters, check_column, followed, terrain_of
from splineviz.cli.arguments import Parser, column_and_value, flag, reading_options
from splineviz.cli.outputs import Writer, csv_writer
from splineviz.data.dataset import Dataset
from splineviz.data.files import open_file
from splineviz.data.packed import projection_text
from splineviz.data.rasters.raster import Raster
from splineviz.data.rasters.reading import raster_in
from splineviz.data.reading import table_in
from splineviz.data.reading.options import ReadOptions
from splineviz.export.curve_grid import check_curve_step, curve_grid_table, has_curve
from splineviz.export.grid import SurfaceGrid
from splineviz.export.grid_choices import CELL_SIZE, SIDES, SYSTEM, WITH_ERRORS
from splineviz.export.grid_files import write_grid
from splineviz.export.grid_layout import ASCII, CSV, GEOTIFF, lay_out
from splineviz.export.point_notes import notes_on_points
from splineviz.export.predictions import predictions
from splineviz.export.raster_points import check_points, with_raster_columns

KINDS = {".tif": GEOTIFF, ".tiff": GEOTIFF, ".asc": ASCII, ".csv": CSV}
FOR_A_MAP = ("extent", "crs", "no_errors")


def add_place_flags(parser: Parser) -> None:
    add = parser.add_argument_group("the fit at new places").add_argument
    add(
        "--grid",
        type=Path,
        metavar="OUT",
        help="write the fit on a regular grid: OUT.tif, OUT.asc or OUT.csv",
    )
    add("--cell-size", type=float, metavar="S", help="the side of a cell, or a curve's step")
    add("--extent", type=float, nargs=4, metavar=("W", "S", "E", "N"), help="the grid's outer edges")
    add("--crs", metavar="CODE", help="the EPSG code of the table's coordinates")
    add("--no-errors", action="store_const", const=True, help="leave standard errors out of the grid")
    add(
        "--covariate-grid",
        action="append",
        default=[],
        metavar="COLUMN=RASTER",
        help="take a column from a GeoTIFF or an ESRI ASCII grid; it may be repeated",
    )
    add("--predict", type=Path, metavar="FILE", help="a table of points to predict at")
    add("--predictions", type=Path, metavar="CSV", help="write those predictions here")


def check_place_flags(arguments: argparse.Namespace) -> None:
    if (arguments.predict is None) != (arguments.predictions is None):
        raise InputError("--predict FILE and --predictions OUT.csv go together. Give both.")
    if arguments.grid is None:
        if name := _first_given(arguments, "cell_size", *FOR_A_MAP):
            raise InputError(f"{name} is for a grid. Add --grid OUT.tif, or leave it out.")
    elif arguments.grid.suffix.lower() not in KINDS:
        raise InputError(f"--grid cannot tell the format of {arguments.grid}. End it in .tif, .asc or .csv.")


@dataclass(frozen=True)
class Places:
    """What the flags ask for, with their files read."""

    arguments: argparse.Namespace
    rasters: Rasters
    named: Mapping[str, Path]  # the rasters' files, of those that the flags name
    points: Dataset | None
    settings: Mapping[str, Any]

    @classmethod
    def read(cls, arguments: argparse.Namespace, dataset: Dataset, start: Saved) -> "Places":
        named: dict[str, Path] = {}
        for text in arguments.covariate_grid:
            column, file = column_and_value(text, dataset, "--covariate-grid takes COLUMN=RASTER")
            if column in named:
                raise InputError(f"--covariate-grid names “{column}” twice. Give one raster for each column.")
            named[column] = Path(file).expanduser()
        rasters = {column: _read_raster(path) for column, path in named.items()}
        rasters |= {column: raster for column, raster in start.rasters.items() if column not in named}
        points = None
        if arguments.predict:
            # The table of a saved analysis was not read with the flags, but its points still are.
            first = replace(dataset, habits=reading_options(arguments).overruling(dataset.habits))
            points = table_in(open_file(arguments.predict), ReadOptions(), first)
        given = {
            CELL_SIZE.name: arguments.cell_size,
            SYSTEM.name: arguments.crs,
            WITH_ERRORS.name: False if arguments.no_errors else None,
            SMOOTH_PART.name: False if named else None,
            **{side.name: edge for side, edge in zip(SIDES, arguments.extent or (), strict=False)},
        }
        settings = {**start.settings, **{name: value for name, value in given.items() if value is not None}}
        return cls(arguments, rasters, named, points, settings)

    @property
    def inputs(self) -> list[Path]:
        beside = [prj for path in self.named.values() if (prj := _prj_beside(path))]
        return [*self.named.values(), *beside, *filter(None, [self.arguments.predict])]

    @property
    def outputs(self) -> dict[str, Path]:
        grid = self.arguments.grid
        paths = {
            "--grid": grid,
            "The .prj of --grid": grid.with_suffix(".prj") if self._kind == ASCII else None,
            "--predictions": self.arguments.predictions,
        }
        return {name: path for name, path in paths.items() if path}

    @property
    def is_wanted(self) -> bool:
        return bool(self.outputs or self.named)

    def check(self, analysis: Prepared) -> None:
        """Its faults need not wait for the fit."""
        for column in self.named:
            check_column(analysis, column)
        terrain = terrain_of(analysis, self.rasters)
        if self._kind and has_curve(analysis):
            if self._kind != CSV:
                raise InputError("A curve's grid is a table, not a raster. End the name for --grid in .csv.")
            if name := _first_given(self.arguments, *FOR_A_MAP):
                raise InputError(f"{name} is for a map, and this fit is a curve. Leave it out.")
            check_curve_step(analysis, self.arguments.cell_size)
        elif self._kind:
            lay_out(analysis, terrain, self.settings, self._kind)
        if self.points:
            check_points(self.points, analysis, terrain)

    def results(
        self, analysis: Analysis, fit: Fit, progress: Progress
    ) -> tuple[dict[Path, Writer], list[Note]]:
        """How to write each file, with the costliest last, and what the user should know about them."""
        arguments = self.arguments
        terrain = terrain_of(analysis, self.rasters) if self.is_wanted or self.rasters else None
        notes = list(terrain.notes) if terrain and followed(terrain, self.settings) else []
        writers: dict[Path, Writer] = {}
        if self.points:
            points, remarks = with_raster_columns(self.points, analysis, terrain)
            notes += [*notes_on_points(self.points, analysis), *remarks]
            writers[arguments.predictions] = csv_writer(lambda: predictions(analysis, fit, points))
        if self._kind and has_curve(analysis):
            curve = curve_grid_table(analysis, fit, self.settings, arguments.cell_size)
            writers[arguments.grid] = csv_writer(lambda: curve)
        elif self._kind:
            surface = SurfaceGrid(analysis, fit, self.settings, self._kind, terrain)
            notes += _grid_notes(surface, arguments.grid)
            writers[arguments.grid] = lambda path: write_grid(surface, path, progress)
        return writers, notes

    @property
    def _kind(self) -> str | None:
        return KINDS[self.arguments.grid.suffix.lower()] if self.arguments.grid else None


def _first_given(arguments: argparse.Namespace, *names: str) -> str | None:
    return next((flag(name) for name in names if vars(arguments)[name] is not None), None)


def _prj_beside(path: Path) -> Path | None:
    """That of dem.asc, or of dem.asc.gz, is dem.prj."""
    stem = Path(path.stem).stem if path.suffix.lower() in (".gz", ".xz", ".bz2") else path.stem
    beside = (path.parent / f"{each}.{end}" for each in (path.stem, stem) for end in ("prj", "PRJ"))
    return next(filter(Path.is_file, beside), None)


def _read_raster(path: Path) -> Raster:
    file, prj = open_file(path), _prj_beside(path)
    return raster_in(file, projection_text(open_file(prj).content) if prj else "")


def _grid_notes(surface: SurfaceGrid, path: Path) -> list[Note]:
    notes = []
    if surface.held:
        held = ", ".join(
            f"{name} = {value if isinstance(value, str) else format(value, '.10g')}"
            for name, value in surface.held.items()
        )
        notes.append(Note("grid_held", f"In every cell of {path.name}, {held}."))
    if surface.kind == ASCII and surface.surface != "predicted":
        notes.append(Note("grid_class", f"{path.name} holds {surface.surface}. A GeoTIFF holds every class."))
    if surface.kind != CSV and not surface.cells.system:
        message = f"{path.name} names no coordinate system. Give its EPSG code with --crs."
        stale = _prj_beside(path) if surface.kind == ASCII else None
        if stale:
            message += f" A GIS will take it from {stale.name}, which was there before."
        notes.append(Note("grid_system", message, warning=bool(stale)))
    return notes
