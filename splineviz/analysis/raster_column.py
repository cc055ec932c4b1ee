"""Finds which column of a table an uploaded raster stands for."""

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from splineviz.analysis.build import Analysis
from splineviz.analysis.raster_checks import CLOSE_CORRELATION, agreement, check_place, value_notes
from splineviz.analysis.raster_values import is_named_as_terrain, new_column_name
from splineviz.analysis.terrain import NO_MAP, raster_columns
from splineviz.catalog.likely_columns import is_height
from splineviz.catalog.splines import PARTIAL
from splineviz.data.geography import find_degrees
from splineviz.data.rasters.raster import Raster


def column_for(raster: Raster, analysis: Analysis) -> str:
    """Returns the column that it follows best at the stations, or else a name for a new one that it is to fill."""
    if (plane := analysis.plane) is None:
        raise InputError(NO_MAP)
    table, in_use = analysis.rows.edited, raster_columns(analysis)
    rows = table.frame[np.isin(table.row_numbers, analysis.rows.row_numbers)]
    east, north = (rows[name].to_numpy(float) for name in plane)
    is_in_degrees = find_degrees(rows[list(plane)]) is not None
    if analysis.recipe.example and not in_use:
        raise InputError(f"{raster.name} is a raster. Upload your table of stations first, and then add it.")
    check_place(raster, plane, east, north, is_in_degrees)
    in_cells = raster.at(east, north, is_in_degrees)
    spare = [
        name
        for name in table.names_of(["number"])
        if name not in analysis.rows.given
        and (is_height(name) or _is_of_like_size(in_cells, rows[name].to_numpy(float)))
    ]
    scores = {name: agreement(in_cells, rows[name].to_numpy(float)) or 0.0 for name in (*in_use, *spare)}
    close = [name for name, score in scores.items() if score > CLOSE_CORRELATION]
    candidates = [name for name in close if name in in_use] or close or in_use
    if not candidates:
        if is_named_as_terrain(raster) and (heights := list(filter(is_height, spare))):
            raise InputError(
                f"{raster.name} seems to hold heights, but no column of {table.title} follows it at the stations, not "
                f"even “{heights[0]}”. Check that it is of their region. If it is, make “{heights[0]}” a covariate of "
                f"a “{PARTIAL.label}”, and add the raster again."
            )
        return new_column_name(raster, analysis.dataset)
    name = max(candidates, key=scores.__getitem__)
    known = np.isfinite(rows[name].to_numpy(float))
    value_notes(raster, rows[name][known], in_cells[known], "", None)
    return name


def _is_of_like_size(in_cells: Array, column: Array) -> bool:
    """A month's rainfall can follow the terrain closely too, so a column must also have the raster's own values."""
    known = np.isfinite(in_cells) & np.isfinite(column)
    return bool(known.any() and np.median(np.abs(in_cells - column)[known]) < in_cells[known].std())
