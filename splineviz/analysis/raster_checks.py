"""Whether a raster is of the stations' region, in their coordinates, and in the units of their column."""

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError, Note
from engine.scales.scale import Scale
from splineviz.analysis.extents import box_in_words, box_round
from splineviz.data.rasters.raster import Grid, Raster

FEET_A_METRE = 3.28084
# The raster's unit is smaller than the table's by one of these, if its numbers are larger by it.
USUAL_FACTORS = {
    FEET_A_METRE: "feet where the table has metres",
    1 / FEET_A_METRE: "metres where the table has feet",
    1000: "metres where the table has km",
    0.001: "km where the table has metres",
    **dict.fromkeys((10, 100, 0.1, 0.01), "other units"),
}
FACTOR_TOLERANCE = 0.15
REPROJECT = "Reproject the raster in your GIS, or give the stations in its coordinates."
FEWEST_TO_CORRELATE, CLOSE_CORRELATION, POOR_CORRELATION = 8, 0.8, 0.4


def check_place(
    raster: Raster, plane: tuple[str, str], east: Array, north: Array, is_in_degrees: bool
) -> None:
    """Refuses a raster that has no value at any station, and says why."""
    grid, system = raster.grid, raster.grid.system
    if is_in_degrees and not _seems_in_degrees(grid) and not _is_swapped(grid, east, north):
        own = f"projected coordinates ({system.name})" if system else "coordinates that are not degrees"
        raise InputError(
            f"{raster.name} is in {own}, but the stations are in longitude and latitude. {REPROJECT}"
        )
    if not np.isfinite(raster.at(east, north, is_in_degrees)).any():
        raise InputError(_why_stations_are_missed(raster, plane, east, north, is_in_degrees))


def _seems_in_degrees(grid: Grid) -> bool:
    if grid.system:
        return grid.system.is_geographic
    return max(-grid.south, grid.north) <= 90 + grid.cell_height and max(-grid.west, grid.east) <= 541


def _why_stations_are_missed(
    raster: Raster, plane: tuple[str, str], east: Array, north: Array, is_in_degrees: bool
) -> str:
    grid, name = raster.grid, raster.name
    if _share_within(grid, east, north):
        return f"{name} has no data at any station. Choose a raster that has values for their region."
    if _is_swapped(grid, east, north):
        return (
            f"{name} covers the stations only if “{plane[0]}” runs north and “{plane[1]}” east. "
            "Name the two columns for what they are, such as “northing” and “easting”."
        )
    if np.abs(north).max() > 90 and _seems_in_degrees(grid):
        return (
            f"{name} {'is' if grid.system else 'seems to be'} in longitude and latitude, but “{plane[0]}” and "
            f"“{plane[1]}” are not. {REPROJECT}"
        )
    for factor, units in USUAL_FACTORS.items():
        if not is_in_degrees and _share_within(grid, factor * east, factor * north) > 0.5:
            return (
                f"The coordinates of {name} are {factor:.3g} times the stations', so it seems to have {units}. "
                "Convert the stations' coordinates to match."
            )
    covered = np.array([[grid.west, grid.south], [grid.east, grid.north]])
    return (
        f"{name} misses the stations. It covers {box_in_words(covered)}, and they lie in "
        f"{box_in_words(box_round(np.column_stack([east, north])))}. "
        "Choose a raster of their region, in their coordinates."
    )


def value_notes(
    raster: Raster, column: pd.Series, in_cells: Array, unit: str, scale: Scale | None
) -> list[Note]:
    """Returns notes on the raster's values.

    ``in_cells`` has the raster's value at each station. A plain mismatch of units is refused.
    """
    values, name = raster.values, raster.name
    low, high = float(column.min()), float(column.max())
    unit = f" {unit}" if unit else ""
    known, lowest, highest = np.count_nonzero(~np.isnan(values)), np.nanmin(values), np.nanmax(values)
    if lowest > high + (high - low) or highest < low - (high - low):
        _check_units(raster, column, in_cells)
        raise InputError(
            f"{name} runs from {lowest:.6g} to {highest:.6g}, and “{column.name}” from {low:.6g} to {high:.6g}, so it "
            "is in other units or of another quantity. Convert one to match the other."
        )
    notes = [*_undeclared_notes(raster), *_check_units(raster, column, in_cells)]
    if outside := np.count_nonzero(values < np.float32(low)) + np.count_nonzero(values > np.float32(high)):
        message = (
            f"{outside:,} of the {known:,} cells in the whole of {name} lie outside the stations' range of "
            f"“{column.name}”, {low:.6g} to {high:.6g}{unit}, so the fit in any of those is an extrapolation. "
            f"The cells run from {lowest:.6g} to {highest:.6g}{unit}."
        )
        is_wild = outside > known / 2 or max(low - lowest, highest - high) > 2 * (high - low)
        notes.append(Note("raster_outside", message, warning=bool(is_wild)))
    if scale and (refused := np.count_nonzero(scale.refuses(values))):
        message = (
            f"{refused:,} cells in the whole of {name} are {scale.refused}, which a {scale.words} scale cannot take. "
            "Any that lie on the map are blank."
        )
        notes.append(Note("raster_scale", message, warning=True))
    if missing := np.count_nonzero(np.isnan(in_cells)):
        message = (
            f"{name} has no value at {missing:,} of the {len(column):,} stations. They are still fitted."
        )
        notes.append(Note("raster_partial", message))
    return notes


def agreement(in_cells: Array, column: Array) -> float | None:
    """Returns the correlation of the cells with the column, or None if there are too few stations to tell."""
    known = np.isfinite(in_cells) & np.isfinite(column)
    cells, own = in_cells[known], column[known]
    if len(own) < FEWEST_TO_CORRELATE or not np.ptp(own):
        return None
    return float(np.corrcoef(cells, own)[0, 1]) if np.ptp(cells) else 0.0


def _undeclared_notes(raster: Raster) -> list[Note]:
    notes = []
    for mark, count in raster.undeclared.items():
        cells = "1 cell that holds" if count == 1 else f"{count:,} cells that hold"
        message = (
            f"The whole of {raster.name} has {cells} “{mark}”, which was taken to mean no data. "
            "Any that lie on the map are blank."
        )
        notes.append(Note("raster_no_data", message))
    return notes


def _check_units(raster: Raster, column: pd.Series, in_cells: Array) -> list[Note]:
    """A coarse cell can differ much from its station, so only a close match to a usual factor is refused."""
    known = np.isfinite(in_cells)
    cells, own = in_cells[known], column.to_numpy(float)[known]
    if (correlation := agreement(cells, own)) is None:
        return []
    ratio = float(np.linalg.norm(cells) / np.linalg.norm(own))
    times = (
        f"At the stations, the values of {raster.name} are about {ratio:.3g} times those of “{column.name}”"
    )
    for factor, units in USUAL_FACTORS.items():
        if correlation > CLOSE_CORRELATION and abs(ratio / factor - 1) < FACTOR_TOLERANCE:
            raise InputError(f"{times}, so it seems to have {units}. Convert one to match the other.")
    if correlation < POOR_CORRELATION:
        message = (
            f"At the stations, {raster.name} hardly follows “{column.name}” (correlation {correlation:.2f}). "
            "Check that it is of that quantity, and in the stations' coordinates."
        )
        return [Note("raster_mismatch", message, warning=True)]
    if not 0.6 < ratio < 1.6:
        return [Note("raster_mismatch", f"{times}. Check their units.", warning=True)]
    return []


def _share_within(grid: Grid, east: Array, north: Array) -> float:
    return float(
        np.mean((east >= grid.west) & (east <= grid.east) & (north >= grid.south) & (north <= grid.north))
    )


def _is_swapped(grid: Grid, east: Array, north: Array) -> bool:
    return _share_within(grid, north, east) > 0.5 >= _share_within(grid, east, north)
