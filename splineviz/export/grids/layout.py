"""Where a grid's cells lie. It needs no fit, so a grid can be refused before any work."""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.inputs import as_number
from splineviz.analysis.clipping import Clip, clip_of
from splineviz.analysis.extents import box_in_words, box_round, surroundings, turned_towards, typed_extent
from splineviz.analysis.maps import is_on_earth
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.terrain import Terrain, active_terrain
from splineviz.data.rasters.raster import MAX_RASTER_CELLS, Grid, check_cells
from splineviz.export.grids.coordinate_systems import prj_text, system_for
from splineviz.settings import Settings
from splineviz.settings.grid import SIDES, GridSettings
from splineviz.wording.numbers import round_levels

GEOTIFF, ASCII, CSV = "tif", "asc", "csv"
GRID_CELLS, MAX_ELONGATED = 200, 50
# An edge that is on a cell's boundary but for this share of a cell adds no cell.
SLACK = 1e-4
FEWER_CELLS = "Choose larger cells or a smaller extent."


def map_columns(analysis: Prepared) -> tuple[tuple[str, str], bool]:
    """Names the columns that run across and up, and says whether they are longitude and latitude."""
    if (plane := analysis.plane) is None:
        raise InputError(
            "Only a map of two numeric predictors can be saved as a grid. Save the fitted rows instead."
        )
    return plane, is_on_earth(analysis)


def lay_out(analysis: Prepared, terrain: Terrain | None, settings: Settings, kind: str) -> Grid:
    """The cells of a file of this ``kind``, in the table's own coordinates, with their system."""
    (names, is_in_degrees), choices = map_columns(analysis), _checked(settings.grid)
    sites, clip = analysis.sites_to_cover(names), clip_of(analysis, settings)
    if on_the_map := active_terrain(terrain, settings):
        grid = _on_a_raster(on_the_map.grid, choices, is_in_degrees)
    else:
        grid = _round_the_sites(sites, clip, choices, kind, is_in_degrees)
    check_cells("The grid", grid.columns, grid.rows, FEWER_CELLS)
    rasters = terrain.rasters.values() if terrain else ()
    grid = replace(grid, system=system_for(choices.system, names, sites, is_in_degrees, rasters))
    if kind == ASCII and not has_square_cells(grid):
        raise InputError(
            f"An ESRI ASCII grid has square cells, and these are {grid.cell_width:.6g} by {grid.cell_height:.6g}. "
            "Choose a cell size, or use a GeoTIFF or the CSV grid."
        )
    if kind == ASCII and grid.system:
        prj_text(grid.system)
    return grid


def _checked(choices: GridSettings) -> GridSettings:
    if choices.cell_size is not None:
        as_number(choices.cell_size, "The cell size", above=0)
    for side, edge in zip(SIDES, choices.sides, strict=True):
        if edge is not None:
            as_number(edge, f"The extent's {side.label.lower()}ern edge")
    return replace(choices, system=str(choices.system).strip())


def has_square_cells(grid: Grid) -> bool:
    """Tells whether taking the cells for squares would move none by a thousandth of its side."""
    return abs(grid.cell_width - grid.cell_height) * grid.rows < 1e-3 * grid.cell_width


def tidied(places: Any, step: float) -> Any:
    """Rounds the places, so that 3 × 0.1 is written 0.3."""
    return np.round(places, 10 - int(np.floor(np.log10(step)))) + 0.0


def _round_the_sites(sites: Array, clip: Clip, choices: GridSettings, kind: str, is_in_degrees: bool) -> Grid:
    box = box_round(sites)
    if not np.ptp(box, axis=0).all():
        raise InputError(
            "The sites lie along one line of the map, so they span no grid. Fit a curve instead."
        )
    round_boundary = clip.box_within(surroundings(box))
    usual = box if round_boundary is None else box_round(np.vstack([box, round_boundary]))
    extent = typed_extent(choices, usual, is_in_degrees)
    spans, moved = extent[1] - extent[0], turned_towards(extent, box, is_in_degrees)
    if (np.maximum(moved[0] - box[1], box[0] - moved[1]) > box[1] - box[0]).any():
        raise InputError(
            f"The extent is far from the data, which lie in {box_in_words(box)}. Choose one nearer."
        )
    if choices.cell_size:
        steps = np.full(2, choices.cell_size)
    else:
        is_square = kind != CSV and spans.max() <= MAX_ELONGATED * spans.min()
        widths = np.full(2, spans.max()) if is_square else spans
        steps = np.array([np.diff(round_levels(0, width, GRID_CELLS))[0] for width in widths])
    _check_steps(spans, steps)
    is_usual = [side is None for side in choices.sides[:2]]
    corner = np.where(is_usual, np.floor(extent[0] / steps) * steps, extent[0])
    return _covering(corner, extent[1], steps, SLACK if choices.has_extent or choices.cell_size else 0)


def _on_a_raster(own: Grid, choices: GridSettings, is_in_degrees: bool) -> Grid:
    box = np.array([[own.west, own.south], [own.east, own.north]])
    extent = typed_extent(choices, box, is_in_degrees)
    moved = turned_towards(extent, box, is_in_degrees)
    if (moved[0] >= box[1]).any() or (moved[1] <= box[0]).any():
        raise InputError(
            f"The extent misses the raster, which covers {box_in_words(box)}. Choose one within it."
        )
    if choices.cell_size:
        steps = np.full(2, choices.cell_size)
        _check_steps(extent[1] - extent[0], steps)
        return _covering(extent[0], extent[1], steps, SLACK)
    # A raster of the whole globe has no edge to stop at, and keeps the longitudes as they were asked for.
    goes_round = is_in_degrees and abs(own.east - own.west - 360) < SLACK * own.cell_width
    across = extent[:, 0] if goes_round else moved[:, 0].clip(own.west, own.east)
    left, columns = _touched((across - own.west) / own.cell_width)
    top, rows = _touched((own.north - moved[::-1, 1].clip(own.south, own.north)) / own.cell_height)
    west, north = own.west + left * own.cell_width, own.north - top * own.cell_height
    return replace(own, west=west, north=north, columns=columns, rows=rows)


def _touched(ends: Array) -> tuple[int, int]:
    """The first of the cells that a span touches, and their count. The span's ``ends`` are measured in cells."""
    first = int(np.floor(ends[0] + SLACK))
    return first, max(int(np.ceil(ends[1] - SLACK)) - first, 1)


def _check_steps(spans: Array, steps: Array) -> None:
    if (spans / MAX_RASTER_CELLS > steps).any():
        raise InputError(
            f"One side of the grid alone has more than {MAX_RASTER_CELLS // 10**6} million cells, which is the "
            f"limit for all of it. {FEWER_CELLS}"
        )
    if (steps > spans.max() * (1 + SLACK)).all():
        raise InputError(
            f"A cell of {steps[0]:g} is larger than the whole map, which is {spans[0]:.6g} by {spans[1]:.6g}. "
            "Give the cell size in the units of the table's coordinates."
        )


def _covering(corner: Array, far_corner: Array, steps: Array, slack: float) -> Grid:
    columns, rows = (max(int(count), 1) for count in np.ceil((far_corner - corner) / steps - slack))
    width, height = (float(f"{step:.15g}") for step in steps)
    west, north = tidied(corner[0], width), tidied(corner[1] + rows * height, height)
    return Grid(float(west), float(north), width, height, columns, rows)
