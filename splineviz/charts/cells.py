"""The cells at which a map is evaluated: an even grid, or a raster's own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from splineviz.analysis.build import Analysis
from splineviz.analysis.maps import is_on_earth, raster_edges
from splineviz.analysis.terrain import Terrain

Span = tuple[float, float]


@dataclass(frozen=True)
class Cells:
    """These are the cells along one axis, in the map's coordinates."""

    centres: Array
    edges: Span  # the outer ones
    stride: int | None = None  # they are every so many of a raster's cells


def even_cells(span: Span, count: int) -> Cells:
    low, high = span
    return Cells(low + (high - low) * (np.arange(count) + 0.5) / count, span)


def raster_cells(
    analysis: Analysis, terrain: Terrain, axis: int, span: Span, most: int, may_overhang: bool
) -> Cells:
    """Returns the raster's cells within the span, or every so many if there are over ``most``.

    They continue past the raster's edge.
    """
    if analysis.predictor(axis).scale:  # its cells are uneven on such an axis
        return even_cells(span, most)
    size = (terrain.grid.cell_width, terrain.grid.cell_height)[axis]
    origin = raster_edges(analysis, terrain)[axis, 0] + size / 2
    ends = analysis.predictor(axis).to_table(span)
    if may_overhang:
        ends += 0.499 * size * np.array([-1, 1])
    if axis == 1 and is_on_earth(analysis):
        ends = np.clip(ends, -90, 90)
    first = math.ceil((ends[0] - origin) / size)
    last = math.floor((ends[1] - origin) / size)
    if last < first:
        return even_cells(span, most)
    stride = math.ceil((last - first + 1) / most)
    centres = origin + size * np.arange(first + (last - first) % stride // 2, last + 1, stride)
    low, high = analysis.predictor(axis).to_model(centres[[0, -1]] + stride * size * np.array([-0.5, 0.5]))
    return Cells(analysis.predictor(axis).to_model(centres), (float(low), float(high)), stride)


def cells_remark(names: Sequence[str], across: Cells, up: Cells) -> str:
    followed = f"Follows {' and '.join(names)}"
    if across.stride is None or up.stride is None:
        return f"{followed}, sampled from the raster on an even grid."
    if (step := across.stride * up.stride) > 1:
        return f"{followed}, on a sample of 1 in {step:,} of the raster's cells."
    return f"{followed}, cell by cell."
