"""Which peaks and troughs of a curve its slope's band can tell from noise (compare Chaudhuri and Marron 1999).

Call a place decided if the band excludes zero there. Where a decided rise is followed by a decided fall, a peak lies
between them, and the highest of the fit's peaks there stands for it. Troughs are alike. Any other may be noise.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.diagnostics.turning_points import TurningPoint, turning_points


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

    The band is ``slopes`` ± ``half_width``, if that is given.

    The grid should go beyond the view, since the top of a peak alone cannot show that it is one.
    """
    margins = np.full(len(grid), -1.0) if half_width is None else np.abs(slopes) - half_width
    decided = np.flatnonzero(margins > 0)
    before, after = decided[grid[decided] <= view[0]], decided[grid[decided] >= view[1]]
    first = before[-1] if before.size else np.searchsorted(grid, view[0])
    last = after[0] if after.size else np.searchsorted(grid, view[1], side="right") - 1
    points = turning_points(fit, grid[first : last + 1], slopes[first : last + 1], covariates)
    if not points:
        return []
    gaps = np.searchsorted(grid[decided], [point.place for point in points])
    spans: dict[int, tuple[float, float]] = {}
    for gap in np.unique(gaps[(gaps > 0) & (gaps < len(decided))]):
        left, right = decided[gap - 1 : gap + 1]
        is_broken = any(grid[left] <= place < grid[right] for place in fit.model.breaks)
        if half_width is not None and slopes[left] * np.sign(slopes[right]) < 0 and not is_broken:
            within = {int(j): points[j] for j in np.flatnonzero(gaps == gap)}
            spans |= _span_of_best(within, grid, slopes, half_width, (left, right))
    ends = fit.predict(grid[[first, last]], fit.model.mean_covariates if covariates is None else covariates)
    heights = np.r_[ends[0], [point.height for point in points], ends[1]]
    vague = {j for j in spans if np.count_nonzero(gaps == gaps[j]) > 1}
    turns = []
    for j, point in enumerate(points):
        if view[0] <= point.place <= view[1]:
            prominence = _prominence(heights if point.is_peak else -heights, j + 1)
            turns.append(Turn(point, prominence, span=spans.get(j), is_vague=j in vague))
    return sorted(turns, key=lambda turn: -turn.prominence)


def _span_of_best(
    points: dict[int, TurningPoint], grid: Array, slopes: Array, half_width: Array, ends: tuple[int, int]
) -> dict[int, tuple[float, float]]:
    """Maps the point that stands for the turn between two decided places to its span, if any point does."""
    left, right = ends
    sign = np.sign(slopes[left])
    rivals = [j for j, point in points.items() if point.is_peak == (sign > 0)]
    if not rivals:
        return {}
    best = max(rivals, key=lambda j: sign * points[j].height)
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
