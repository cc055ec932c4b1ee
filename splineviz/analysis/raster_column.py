"""Finds which column of a table an uploaded raster stands for."""

import numpy as np

from engine.core.errors import InputError
from splineviz.analysis.build import Analysis
from splineviz.analysis.raster_checks import CLOSE_CORRELATION, agreement, check_place, value_notes
from splineviz.analysis.terrain import NO_MAP, raster_columns
from splineviz.catalog.splines import PARTIAL
from splineviz.data.geography import find_degrees
from splineviz.data.rasters.raster import Raster


def column_for(raster: Raster, analysis: Analysis) -> str:
    """Returns the column that it follows best at the stations. One that is not in the model must follow it closely."""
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
    spare = [name for name in table.names_of(["number"]) if name not in analysis.rows.given]
    scores = {name: agreement(in_cells, rows[name].to_numpy(float)) or 0.0 for name in (*in_use, *spare)}
    close = [name for name, score in scores.items() if score > CLOSE_CORRELATION]
    candidates = [name for name in close if name in in_use] or close or in_use
    if not candidates:
        raise InputError(
            f"A raster stands for a column of the table, and no column of {table.title} follows {raster.name} at the "
            "stations. Add one that gives each station's own value, such as its elevation. If there is one, make it a "
            f"covariate of a “{PARTIAL.label}”, and add the raster again."
        )
    name = max(candidates, key=scores.__getitem__)
    known = np.isfinite(rows[name].to_numpy(float))
    value_notes(raster, rows[name][known], in_cells[known], "", None)
    return name
