"""The file of a fit on a regular grid, as the keywords ask for it."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from engine.core.errors import InputError, Note, Progress
from splineviz.analysis.clipping import clip_of
from splineviz.analysis.held import HeldValues
from splineviz.analysis.maps import is_on_earth
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.terrain import Terrain
from splineviz.batch.keywords import GivenKeywords
from splineviz.batch.outputs import Writer, csv_writer
from splineviz.batch.rasters import prj_beside
from splineviz.batch.source import values_by_column
from splineviz.data.boundary_files import region_in
from splineviz.data.files import open_file
from splineviz.export.grids.curve import (
    check_curve_step,
    curve_grid_table,
    far_curve_notes,
    has_curve,
    with_far_rows_blank,
)
from splineviz.export.grids.files import write_grid
from splineviz.export.grids.layout import ASCII, CSV, GEOTIFF, lay_out
from splineviz.export.grids.surface import SurfaceGrid
from splineviz.settings import Settings

KINDS = {".tif": GEOTIFF, ".tiff": GEOTIFF, ".asc": ASCII, ".csv": CSV}
FOR_A_MAP = ("extent", "crs", "no_errors", "mask", "land_only")


def settings_with(settings: Settings, given: GivenKeywords, analysis: Prepared) -> Settings:
    """The settings, changed by the keywords for a grid."""
    grid = settings.grid
    if "cell_size" in given:
        grid = replace(grid, cell_size=given.get("cell_size"))
    if "extent" in given:
        west, south, east, north = given.get("extent")
        grid = replace(grid, west=west, south=south, east=east, north=north)
    if "crs" in given:
        grid = replace(grid, system=str(given.get("crs")))
    if "no_errors" in given:
        grid = replace(grid, with_errors=False)
    if "blank_far" in given:
        settings = replace(settings, plots=replace(settings.plots, blanks_far_cells=True))
    if "mask" in given and analysis.plane:
        settings = replace(settings, boundary=region_in(open_file(mask_paths(given)[0])))
        clip_of(analysis, settings)
    if "land_only" in given and analysis.plane:
        if not is_on_earth(analysis):
            raise InputError(
                f"{given.spelt('land_only')} needs a map in longitude and latitude. For other coordinates, give the "
                f"land as polygons with {given.spelt('mask')}."
            )
        settings = replace(settings, plots=replace(settings.plots, is_land_only=True))
    if "covariate_grid" in given:
        settings = replace(settings, plots=replace(settings.plots, is_smooth_part=False))
    return replace(settings, grid=grid, held={**settings.held, **_held(given, analysis)})


def mask_paths(given: GivenKeywords) -> list[Path]:
    """Returns the path of the boundary's file, if there is one."""
    if "mask" not in given:
        return []
    if not isinstance(given.get("mask"), str | os.PathLike):
        raise InputError(
            f"{given.spelt('mask')} needs the path of a GeoJSON file, a GeoPackage or a zipped shapefile."
        )
    return [Path(given.get("mask")).expanduser()]


def _held(given: GivenKeywords, analysis: Prepared) -> Mapping[str, float | str]:
    """A control would move a value that it cannot take, so such a value is refused here."""
    held = dict(values_by_column(given, "hold", analysis.dataset))
    if not held:
        return held
    controls = HeldValues(analysis, Settings(), axes=1 if has_curve(analysis) else 2).controls
    for name, value in held.items():
        if name not in controls:
            raise InputError(
                f"“{name}” cannot be held. The columns that can are: {', '.join(controls) or 'none'}."
            )
        if controls[name].checked(value) != value:
            low, high = controls[name].bounds
            raise InputError(f"“{name}” can be held from {low:g} to {high:g}. For {value:g}, use predict.")
    return held


@dataclass(frozen=True)
class GridFile:
    path: Path
    given: GivenKeywords
    title: str = ""  # what its notes call it, if not by its name

    def __post_init__(self) -> None:
        if self.path.suffix.lower() not in KINDS:
            raise InputError(
                f"The grid's format cannot be told from the name {self.path}. End it in .tif, .asc or .csv."
            )

    @property
    def kind(self) -> str:
        return KINDS[self.path.suffix.lower()]

    @property
    def outputs(self) -> dict[str, Path]:
        """The files that it writes, by what a message calls each."""
        keyword = self.given.spelt("grid")
        if self.kind == ASCII:
            return {keyword: self.path, f"The .prj of {keyword}": self.path.with_suffix(".prj")}
        return {keyword: self.path}

    def check(self, analysis: Prepared, terrain: Terrain | None, settings: Settings) -> None:
        """Finds its faults, which need not wait for the fit."""
        given = self.given
        if not has_curve(analysis):
            lay_out(analysis, terrain, settings, self.kind)
            return
        if self.kind != CSV:
            raise InputError("A curve's grid is a table, not a raster. End its name in .csv.")
        for name in FOR_A_MAP:
            if name in given:
                raise InputError(f"{given.spelt(name)} is for a map, and this fit is a curve. Leave it out.")
        check_curve_step(analysis, given.get("cell_size"))

    def writer(self, table_fit: TableFit, progress: Progress) -> tuple[Writer, Callable[[], list[Note]]]:
        """Returns how to write the file, and how to learn what the user should know about it once it is written."""
        analysis = table_fit.analysis
        remedy = f"To leave them blank, add {'--blank-far' if self.given.are_flags else 'blank_far=True'}."
        if has_curve(analysis):
            curve = curve_grid_table(table_fit, self.given.get("cell_size"))
            if "blank_far" in self.given:
                return csv_writer(lambda: with_far_rows_blank(analysis, curve)), list
            return csv_writer(lambda: curve), lambda: far_curve_notes(analysis, curve, remedy)
        surface = SurfaceGrid(table_fit, self.kind)
        notes = self._notes(surface)
        return lambda path: write_grid(surface, path, progress), lambda: [
            *surface.far_notes(remedy),
            *surface.below_zero_notes(),
            *notes,
        ]

    def _notes(self, surface: SurfaceGrid) -> list[Note]:
        notes, name = [], self.title or self.path.name
        if surface.held:
            held = ", ".join(
                f"{column} = {value if isinstance(value, str) else format(value, '.10g')}"
                for column, value in surface.held.items()
            )
            notes.append(Note("grid_held", f"In every cell of {name}, {held}."))
        if self.kind == ASCII and surface.surface != "predicted":
            notes.append(Note("grid_class", f"{name} holds {surface.surface}. A GeoTIFF holds every class."))
        if self.kind != CSV and not surface.cells.system:
            message = f"{name} names no coordinate system. Give its EPSG code with {self.given.spelt('crs')}."
            stale = prj_beside(self.path) if self.kind == ASCII else None
            if stale:
                message += f" A GIS will take it from {stale.name}, which was there before."
            notes.append(Note("grid_system", message, warning=bool(stale)))
        return notes
