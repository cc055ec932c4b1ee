"""Lets a figure cut its map along the boundary or the coast itself, where the page leaves steps of whole cells."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from splineviz.analysis.build import Analysis
from splineviz.charts.chart import Frame
from splineviz.data.regions import Region


@dataclass(frozen=True, eq=False, kw_only=True)
class ExactEdge:
    """The frame's images run on past the edge. They are to be shown only where the rings wind round."""

    frame: Frame
    rings: list[Array]  # each has a row for every vertex, in the chart's coordinates


def rings_on_map(analysis: Analysis, region: Region, extent: list[float], is_in_degrees: bool) -> list[Array]:
    """Returns the region's rings that reach into the extent, which is left, right, bottom and top."""
    left, right, bottom, top = extent
    axes = analysis.predictor(0), analysis.predictor(1)
    shifts = range(-720, 721, 360) if is_in_degrees else [0]
    ends = np.flatnonzero(np.isnan(region.rings[0]))
    starts = np.r_[0, ends[:-1] + 1]
    north = axes[1].to_model(region.rings[1])
    is_level = (np.fmin.reduceat(north, starts) <= top) & (np.fmax.reduceat(north, starts) >= bottom)
    rings = []
    for shift in shifts:
        east = axes[0].to_model(region.rings[0] + shift)
        in_view = (
            is_level & (np.fmin.reduceat(east, starts) <= right) & (np.fmax.reduceat(east, starts) >= left)
        )
        for start, end in zip(starts[in_view], ends[in_view], strict=True):
            rings.append(np.column_stack([east[start:end], north[start:end]]))
    return rings
