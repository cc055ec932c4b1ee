"""Which peaks and troughs of a curve its slope's band can tell from noise (compare Chaudhuri and Marron 1999).

Call a place decided if the band excludes zero there. Where a decided rise is followed by a decided fall, a peak lies
between them, and the highest of the fit's peaks there stands for it. Troughs are alike. Any other may be noise.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.answers.turning_points import TurningPoint, turning_points
from engine.core.arrays import Array, Indices
from engine.core.fit import Fit


@dataclass(frozen=True)
class Turn:
    point: TurningPoint
    # How far a peak stands above the higher of the lowest points on its two sides, before higher ground.
    prominence: float
    # For one that is told from noise: the stretch round it over which the band includes zero.
    span: tuple[float, float] | None
    # Whether the fit turns again within that stretch, as on a flat floor: its exact place then means little.
    is_vague: bool


def judged_turns(
    fit: Fit,
    grid: Array,
    slopes: Array,
    half_width: Array | None,
    view: tuple[float, float],
    covariates: Array | None = None,
) -> list[Turn]:
    """Returns the turns in ``view``, the most prominent first.

    The band is ``slopes`` ± ``half_width``, if that is given. The grid should go beyond the view, since the top of a
    peak alone cannot show that it is one.
    """
    # With no band, no place is decided.
    least_slope = np.inf if half_width is None else half_width
    decided = np.flatnonzero(np.abs(slopes) > least_slope)
    first, last = _stretch_to_search(grid, decided, view)
    points = turning_points(fit, grid[first : last + 1], slopes[first : last + 1], covariates)
    if not points:
        return []
    # A point in gap g lies between the decided places g − 1 and g.
    gaps = np.searchsorted(grid[decided], [point.place for point in points])
    spans: dict[int, tuple[float, float]] = {}
    for gap in np.unique(gaps[(gaps > 0) & (gaps < len(decided))]):
        left, right = decided[gap - 1 : gap + 1]
        changes_sign = slopes[left] * np.sign(slopes[right]) < 0
        is_broken = any(grid[left] <= place < grid[right] for place in fit.model.breaks)
        if half_width is not None and changes_sign and not is_broken:
            within = {int(index): points[index] for index in np.flatnonzero(gaps == gap)}
            spans |= _span_of_best(within, grid, slopes, half_width, (left, right))
    ends = fit.trend(grid[[first, last]], covariates)
    heights = np.r_[ends[0], [point.height for point in points], ends[1]]
    turns = []
    for index, point in enumerate(points):
        if view[0] <= point.place <= view[1]:
            prominence = _prominence(heights if point.is_peak else -heights, index + 1)
            is_vague = index in spans and int(np.count_nonzero(gaps == gaps[index])) > 1
            turns.append(Turn(point, prominence, span=spans.get(index), is_vague=is_vague))
    return sorted(turns, key=lambda turn: -turn.prominence)


def _stretch_to_search(grid: Array, decided: Indices, view: tuple[float, float]) -> tuple[int, int]:
    """Widens the view to the nearest decided place on each side, and returns its first and last positions."""
    before, after = decided[grid[decided] <= view[0]], decided[grid[decided] >= view[1]]
    first = before[-1] if before.size else np.searchsorted(grid, view[0])
    last = after[0] if after.size else np.searchsorted(grid, view[1], side="right") - 1
    return int(first), int(last)


def _span_of_best(
    points: dict[int, TurningPoint], grid: Array, slopes: Array, half_width: Array, ends: tuple[int, int]
) -> dict[int, tuple[float, float]]:
    """Maps the point that stands for the turn between two decided places to its span, if any point does."""
    left, right = ends
    sign = np.sign(slopes[left])
    rivals = [index for index, point in points.items() if point.is_peak == (sign > 0)]
    if not rivals:
        return {}
    best = max(rivals, key=lambda index: sign * points[index].height)
    start = _crossing(grid, sign * slopes - half_width, left, left + 1)
    end = _crossing(grid, -sign * slopes - half_width, right, right - 1)
    return {best: (min(start, points[best].place), max(end, points[best].place))}


def _crossing(grid: Array, values: Array, above: int, below: int) -> float:
    """Returns where the straight line between two neighbouring values meets zero."""
    return float(grid[above] + (grid[below] - grid[above]) * values[above] / (values[above] - values[below]))


def _prominence(heights: Array, peak: int) -> float:
    def lowest(side: Array) -> float:
        higher = np.flatnonzero(side > side[0])
        return float(side[: higher[0] if higher.size else None].min())

    return float(heights[peak]) - max(lowest(heights[peak::-1]), lowest(heights[peak:]))
