"""Gives stations a column that their table lacks, such as elevation, from the raster that stands for it."""

import re
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from engine.core.errors import InputError, Note
from splineviz.analysis.raster_checks import check_place
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.terrain import NO_MAP, Rasters
from splineviz.data.dataset import Dataset
from splineviz.data.geography import find_degrees, find_map_axes
from splineviz.data.rasters.raster import Raster

_NAME_OF_TERRAIN = re.compile(
    r"elev|height|altitud|terrain|topo|srtm|(?<![a-z])d[est]m(?![a-z])", re.IGNORECASE
)


def is_named_as_terrain(raster: Raster) -> bool:
    return bool(_NAME_OF_TERRAIN.search(raster.name))


def new_column_name(raster: Raster, dataset: Dataset) -> str:
    """Names the column after the raster's file, or "elevation" if that is what the file's name means."""
    name = "elevation" if is_named_as_terrain(raster) else PurePath(raster.name).name.split(".")[0]
    name = name or "raster"
    while name in dataset.names and name not in dataset.from_rasters:
        name += " (raster)"
    return name


def with_raster_values(dataset: Dataset, recipe: Recipe, rasters: Rasters) -> Dataset:
    """Returns the table with a column for each raster that stands for none of its own, and no earlier such column."""
    own = [name for name in dataset.names if name not in dataset.from_rasters]
    lacking = {name: raster for name, raster in rasters.items() if name not in own}
    if {name: raster.key for name, raster in lacking.items()} == dataset.from_rasters:
        return dataset
    frame = dataset.frame[own].copy(deep=False)
    notes = {name: each for name, each in dataset.column_notes.items() if name in own}
    for name, raster in lacking.items():
        plane = _plane(dataset, recipe)
        east, north = (frame[each].to_numpy(float) for each in plane)
        is_placed = np.isfinite(east) & np.isfinite(north)
        is_in_degrees = find_degrees(frame[list(plane)]) is not None
        check_place(raster, plane, east[is_placed], north[is_placed], is_in_degrees)
        frame[name] = raster.at(east, north, is_in_degrees)
        notes[name] = (_note(name, raster, missed=int(frame[name][is_placed].isna().sum())),)
    keys = {name: raster.key for name, raster in lacking.items()}
    return replace(dataset, frame=frame, column_notes=notes, from_rasters=keys)


def _plane(dataset: Dataset, recipe: Recipe) -> tuple[str, str]:
    numbers = [name for name in dataset.names_of(["number"]) if name not in dataset.from_rasters]
    predictors = [name for name in recipe.columns.get("x", ()) if name in numbers]
    if len(predictors) < 2:
        raise InputError(NO_MAP)
    return find_map_axes(dataset.frame[predictors]) or (predictors[0], predictors[1])


def _note(name: str, raster: Raster, missed: int) -> Note:
    message = (
        f"The table has no “{name}”, so each station takes it from its cell of {raster.name}. A cell's value can "
        "differ from the station's own, most of all on steep ground."
    )
    if missed:
        message += f" The raster has no value at {missed:,} station(s), so those are left out."
    return Note("column_from_raster", message, warning=bool(missed), column=name)
