"""The points to predict at, from a file or from memory."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from engine.core.errors import InputError, Note
from splineviz.analysis.points.columns import check_points, with_raster_columns
from splineviz.analysis.points.notes import notes_on_points
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.terrain import Terrain
from splineviz.batch.source import is_file
from splineviz.data.dataset import Dataset
from splineviz.data.files import open_file
from splineviz.data.frames import dataset_of
from splineviz.data.reading import table_in
from splineviz.data.reading.options import ReadOptions


def read_points(
    source: Any, analysis: Prepared, terrain: Terrain | None, options: ReadOptions
) -> tuple[Dataset, list[Note]]:
    """The points with every column that a prediction needs, and what the user should know about them."""
    needed = analysis.needed_columns
    points = read_like(source, analysis, options) if is_file(source) else _in_memory(source, needed)
    check_points(points, analysis, terrain)
    complete, remarks = with_raster_columns(points, analysis, terrain)
    return complete, [*notes_on_points(points, analysis), *remarks]


def read_like(file: Any, analysis: Prepared, options: ReadOptions) -> Dataset:
    """Reads a second file as the fitted table was read."""
    # The table of a saved analysis was not read with these options, but a second file still is.
    first = replace(analysis.dataset, habits=options.overruling(analysis.dataset.habits))
    return table_in(open_file(file), ReadOptions(), first)


def _in_memory(source: Any, needed: list[str]) -> Dataset:
    """Columns that have no names are taken in the order in which the model was given its own."""
    points = dataset_of(source, "the points")
    has_names = isinstance(source, pd.DataFrame | Mapping) or not set(points.names).isdisjoint(needed)
    if has_names:
        return points
    if len(points.names) != len(needed):
        raise InputError(
            f"The points have {len(points.names)} column(s), and a prediction needs {', '.join(needed)}. Give a row "
            "for each point, or a DataFrame with those names."
        )
    return replace(points, frame=points.frame.set_axis(needed, axis="columns"))
