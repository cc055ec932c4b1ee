"""The lines on a map: coasts and borders, if it is in longitude and latitude, and the user's own boundary."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

import numpy as np

from engine.core.arrays import Array
from splineviz.analysis.build import Analysis
from splineviz.charts.chart import GREY, Layer
from splineviz.data.regions import Region, shipped_lines

CREDIT = (
    "Coasts and borders are from Natural Earth (1:50 million), and US state lines from the Census Bureau."
)
# Detail finer than the view over this number is under a pixel or so.
STEPS_ACROSS = 700
# In degrees of longitude: the widest view in which a kind has a full line, and the widest in which it has any.
WIDEST = {"state": (25, 130), "border": (130, np.inf), "coast": (130, np.inf)}
FULL_LINE, FINE_LINE, CASING = 1.3, 0.9, 1.6


@cache
def _lines() -> dict[str, Array]:
    return shipped_lines("outlines.npz")


def lines_in(kind: str, view: Array) -> Array:
    """Returns longitudes and latitudes, broken by NaN. The view is west and east, then south and north, in any turn."""
    turns = range(int(np.floor((view[0, 0] + 180) / 360)), int(np.floor((view[0, 1] + 180) / 360)) + 1)
    return _in_view(_lines()[kind], view, turns)


def _in_view(lines: Array, view: Array, turns: Iterable[int]) -> Array:
    parts = [_clipped(lines + np.array([[360 * turn], [0]]), view) for turn in turns]
    return _thinned(np.hstack(parts), np.ptp(view, axis=1, keepdims=True) / STEPS_ACROSS)


def _clipped(points: Array, view: Array) -> Array:
    """Returns the segments that may cross the view, even with both ends outside it."""
    starts, ends = points[:, :-1], points[:, 1:]
    crosses = ((np.maximum(starts, ends) >= view[:, :1]) & (np.minimum(starts, ends) <= view[:, 1:])).all(0)
    kept = np.r_[crosses, False] | np.r_[False, crosses]
    return np.where(kept, points, np.nan)[:, kept | np.r_[False, kept[:-1]]]


def _thinned(points: Array, steps: Array) -> Array:
    """Keeps each line's ends, and its first point in each box of these sides."""
    if not points.size:
        return points
    moved = (np.diff(np.floor(points / steps)) != 0).any(axis=0)
    return points[:, np.r_[True, moved] | np.r_[np.isnan(points[0, 1:]), True]]


def boundary_layers(
    analysis: Analysis,
    boundary: Region,
    ranges: list[tuple[float, float]],
    is_in_degrees: bool,
    on_colors: bool,
) -> list[Layer]:
    view = np.array([analysis.predictor(axis).to_table(span) for axis, span in enumerate(ranges)])
    points = _in_view(boundary.rings, view, range(-2, 3) if is_in_degrees else [0])
    if not points.size:
        return []
    for axis in (0, 1):
        if scale := analysis.predictor(axis).scale:
            points[:, scale.refuses(points[axis])] = np.nan
    data = {name: analysis.predictor(axis).to_model(points[axis]) for axis, name in enumerate("xy")}
    return _cased([Layer("region", "line", GREY, data=data, size=FULL_LINE)], on_colors)


def outline_layers(analysis: Analysis, ranges: list[tuple[float, float]], on_colors: bool) -> list[Layer]:
    view = np.array([analysis.predictor(axis).to_table(span) for axis, span in enumerate(ranges)])
    width, lines = np.ptp(view[0]), []
    for kind, (widest_full, widest) in WIDEST.items():
        if width <= widest and (points := lines_in(kind, view)).size:
            data = {name: analysis.predictor(axis).to_model(points[axis]) for axis, name in enumerate("xy")}
            lines.append(
                Layer(kind, "line", GREY, data=data, size=FULL_LINE if width <= widest_full else FINE_LINE)
            )
    return _cased(lines, on_colors)


def _cased(lines: list[Layer], on_colors: bool) -> list[Layer]:
    """Over colours a line is dark within a light casing, so that one or the other shows on any of them."""
    if not on_colors:
        return lines
    casings = [
        Layer(f"{line.name} casing", "line", "#ffffff", size=line.size + CASING, alpha=0.5, of=line.name)
        for line in lines
    ]
    return [*casings, *(replace(line, color="#101418") for line in lines)]
