"""Rasters that give a covariate, or a third predictor, its value at each place on the map."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError, Note
from engine.scales.scale import Scale
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.raster_checks import check_place, value_notes
from splineviz.data.geography import find_degrees
from splineviz.data.rasters.raster import Grid, Raster
from splineviz.examples import example_rasters
from splineviz.settings import Settings

# By the table's column that each stands for.
Rasters = Mapping[str, Raster]

NO_MAP = "A raster needs a map. Choose a model of a surface, with two coordinates as its predictors."


@dataclass(frozen=True, eq=False)
class Terrain:
    """Rasters that have been checked against an analysis. Places are in the table's own coordinates."""

    rasters: Rasters
    is_in_degrees: bool
    scales: Mapping[str, Scale]
    notes: tuple[Note, ...]

    @property
    def grid(self) -> Grid:
        """Returns the first raster's cells. Its longitudes may be written the other way from the stations'."""
        return next(iter(self.rasters.values())).grid

    @property
    def key(self) -> str:
        return repr({column: raster.key for column, raster in self.rasters.items()})

    def columns_at(self, east: Array, north: Array) -> dict[str, Array]:
        """Returns each raster's values at these places, in the table's units.

        A value is NaN where the raster has no data, or its column's scale cannot take it.
        """
        columns = {name: raster.at(east, north, self.is_in_degrees) for name, raster in self.rasters.items()}
        for name, scale in self.scales.items():
            columns[name][scale.refuses(columns[name])] = np.nan
        return columns


def active_terrain(terrain: Terrain | None, settings: Settings) -> Terrain | None:
    """The terrain that the map follows, or None if the map is of the smooth part alone."""
    is_smooth_part = settings.plots.is_smooth_part
    if terrain and is_smooth_part is None:
        # A link or a file from before there were rasters may only hold the column at a value.
        is_smooth_part = any(name in settings.held for name in terrain.rasters)
    return None if is_smooth_part else terrain


def raster_columns(analysis: Prepared) -> list[str]:
    """Lists the columns that a raster could stand for, which are the numeric ones that the map would hold."""
    if (plane := analysis.plane) is None:
        return []
    columns = analysis.recipe.columns
    names = (*columns["x"], *columns.get("covariates", ()))
    return [name for name in names if name not in plane and analysis.dataset.kind(name) == "number"]


def terrain_of(analysis: Prepared, own: Rasters) -> Terrain | None:
    """Gathers the user's ``own`` rasters and any example's, for the columns in use.

    One that does not suit is refused.
    """
    plane, given, columns = analysis.plane, analysis.rows.given, raster_columns(analysis)
    shipped = example_rasters(analysis.recipe.example, plane)
    # The user's own come first, since the first raster gives the map its cells.
    offered = {**own, **{name: raster for name, raster in shipped.items() if name not in own}}
    rasters = {name: raster for name, raster in offered.items() if name in columns}
    if not (plane and rasters):
        return None
    is_in_degrees = find_degrees(given[list(plane)]) is not None
    east, north = (given[name].to_numpy(float) for name in plane)
    scales = {
        each.name: each.scale for each in analysis.variables("x") if each.scale and each.name in rasters
    }
    notes: list[Note] = []
    for name, raster in rasters.items():
        check_place(raster, plane, east, north, is_in_degrees)
        unit = analysis.dataset.units.get(name, "")
        notes += value_notes(
            raster, given[name], raster.at(east, north, is_in_degrees), unit, scales.get(name)
        )
    return Terrain(rasters, is_in_degrees, scales, tuple(notes))


def check_column(analysis: Prepared, name: str) -> None:
    """Refuses a column that no raster can stand for."""
    if analysis.plane is None:
        raise InputError(NO_MAP)
    if name not in (columns := raster_columns(analysis)):
        remedy = (
            f"Choose one of: {', '.join(columns)}."
            if columns
            else "Add such a column, as a partial spline does."
        )
        raise InputError(
            f"A raster stands for a numeric covariate or a third predictor, and “{name}” is neither. {remedy}"
        )
