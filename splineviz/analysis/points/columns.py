"""Gives the points of a second file the columns that they lack, from the rasters that stand for them."""

from dataclasses import replace

import numpy as np

from engine.core.errors import InputError, Note
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.terrain import Terrain
from splineviz.data.axis_names import match_names
from splineviz.data.dataset import Dataset


def with_raster_columns(
    points: Dataset, analysis: Prepared, terrain: Terrain | None
) -> tuple[Dataset, list[Note]]:
    """A column that the points have is kept. One that they lack is that of the cell which holds each point."""
    found = matched_columns(points, analysis)
    lacking = [name for name in terrain.rasters if name not in found] if terrain else []
    if not (terrain and lacking):
        return points, []
    names = [found.get(name) or points.find(name) for name in analysis.plane or ()]
    for name in names:
        if points.kind(name) != "number":
            raise InputError(
                f"“{name}” in {points.title} must be a number column, as in the data. Correct it."
            )
    with np.errstate(invalid="ignore"):
        columns = terrain.columns_at(*(points.frame[name].to_numpy(float) for name in names))
    frame, notes = points.frame.copy(deep=False), []
    for name in lacking:
        frame[name], source = columns[name], terrain.rasters[name].name
        if (missing := int(frame[name].isna().sum())) == len(frame):
            raise InputError(
                f"{points.title} has no column “{name}”, and {source} has no value at any of its points. "
                "Add the column, or check the points' coordinates."
            )
        message = f"{points.title} has no column “{name}”, so it is taken from {source}."
        if missing:
            message += (
                f" That has no value at {missing:,} of the {len(frame):,} points, which get no prediction."
            )
        notes.append(Note("points_from_raster", message, warning=bool(missing)))
    return replace(points, frame=frame), notes


def matched_columns(points: Dataset, analysis: Prepared) -> dict[str, str]:
    """The points' own name for each column that a prediction needs, if they have it."""
    needed = analysis.needed_columns
    return {needed[at]: points.names[to] for at, to in match_names(needed, points.names).items()}


def check_points(points: Dataset, analysis: Prepared, terrain: Terrain | None) -> None:
    """Refuses points that lack a column which no raster gives. It needs no fit."""
    points = with_raster_columns(points, analysis, terrain)[0]
    found = matched_columns(points, analysis)
    for name in analysis.needed_columns:
        if name not in found:
            points.find(name)
