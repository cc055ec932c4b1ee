"""Finding every local minimum of a criterion over t = log10(nλ)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from engine.core.arrays import Array

Score = Callable[[Array], Array]
Limit = Literal["lower", "upper"]

GRID_STEP = 0.1
# Differences of this relative size are rounding, not dips.
FLAT = 1e-11
# In decades: a precision that a few parabolas can reach, and how close their points must then be.
COARSE, WIDEST_BRACKET = 0.03, 0.5


@dataclass(frozen=True)
class Minimum:
    """This is a local minimum. ``limit`` is set when the criterion keeps falling towards λ = 0 or λ = ∞."""

    log10_nlam: float
    value: float
    limit: Limit | None = None


def even_grid(lower: float, upper: float, step: float = GRID_STEP) -> Array:
    return np.linspace(lower, upper, max(3, int(np.ceil((upper - lower) / step - 1e-6)) + 1))


def grid_minima(grid: Array, values: Array) -> tuple[Minimum, ...]:
    """Returns the local minima of tabulated values, lowest first. A tie goes to the smoother fit."""
    found = []
    ends: dict[int, Limit] = {0: "lower", len(grid) - 1: "upper"}
    for index in _dips(values):
        found.append(Minimum(float(grid[index]), float(values[index]), ends.get(index)))
    return _lowest_first(found)


def find_minima(score: Score, lower: float, upper: float, step: float = GRID_STEP) -> tuple[Minimum, ...]:
    """Scans the whole range, then refines each dip. The lowest comes first."""
    grid = even_grid(lower, upper, step)
    return refined_minima(score, grid, score(grid))


def refined_minima(score: Score, grid: Array, values: Array, precision: float = 1e-8) -> tuple[Minimum, ...]:
    """Refines the dips of a continuous score that is already tabulated. The lowest comes first."""
    dips = grid_minima(grid, values)
    return _lowest_first([dip if dip.limit else _refine(score, dip, grid, precision) for dip in dips])


def find_root(score: Score, target: float, span: tuple[float, float], limits: tuple[float, float]) -> Minimum:
    """Returns where a rising score meets the target within ``span``, or else the one of ``limits`` that comes
    nearest.
    """

    def excess(t: float) -> float:
        return float(score(np.array([t]))[0]) - target

    lower, upper = span
    if excess(upper) <= 0:
        return Minimum(limits[1], target + excess(upper), "upper")
    if excess(lower) >= 0:
        return Minimum(limits[0], target + excess(lower), "lower")
    return Minimum(float(brentq(excess, lower, upper, xtol=1e-12)), target)


def _dips(values: Array) -> list[int]:
    dips: list[int] = []
    falling, extreme = True, 0
    scores = values.tolist()
    for index, value in enumerate(scores):
        record = scores[extreme]
        slack = FLAT * abs(record) if math.isfinite(record) else 0.0
        if falling and value > record + slack:
            dips.append(extreme)
            falling, extreme = False, index
        elif not falling and value < record - slack:
            falling, extreme = True, index
        elif (value <= record) == falling:
            extreme = index
    if falling:
        dips.append(len(values) - 1)
    # A dip that rounding alone separates from the rough end is that end.
    if dips[0] != len(values) - 1 and np.allclose(values[: dips[0]], values[dips[0]], rtol=FLAT, atol=0):
        dips[0] = 0
    return dips


def _refine(score: Score, dip: Minimum, grid: Array, precision: float) -> Minimum:
    neighbours = grid[np.searchsorted(grid, dip.log10_nlam) + np.array([-1, 1])]
    if precision >= COARSE:
        return _by_parabolas(score, dip, neighbours, precision)
    # Searching over the offset keeps the tolerance independent of the data's units.
    result = minimize_scalar(
        lambda offset: min(float(score(np.array([dip.log10_nlam + offset]))[0]), 1e300),
        bounds=tuple(neighbours - dip.log10_nlam),
        method="bounded",
        options={"xatol": precision},
    )
    return Minimum(dip.log10_nlam + float(result.x), float(result.fun)) if result.fun <= dip.value else dip


def _by_parabolas(score: Score, dip: Minimum, neighbours: Array, precision: float) -> Minimum:
    """Refines a dip of a costly score. Each new value is at the foot of the parabola through the lowest three."""
    known = {dip.log10_nlam: dip.value, **dict(zip(neighbours.tolist(), score(neighbours), strict=True))}
    while True:
        places, best = sorted(known), min(known, key=known.__getitem__)
        before, after = places[places.index(best) - 1], places[places.index(best) + 1]
        falling, rising = ((known[side] - known[best]) / abs(side - best) for side in (before, after))
        share = falling / (falling + rising) if 0 < falling + rising < np.inf else 0.5
        foot = (before + best) / 2 + share * (after - before) / 2
        if abs(foot - best) < precision:
            if after - before < WIDEST_BRACKET:
                return Minimum(best, float(known[best]))
            # A far neighbour on a steep side would bias the parabola.
            foot = (2 * best + max(before, after, key=lambda side: abs(side - best))) / 3
        known[foot] = float(score(np.array([foot]))[0])


def _lowest_first(minima: list[Minimum]) -> tuple[Minimum, ...]:
    return tuple(sorted(minima, key=lambda minimum: (minimum.value, -minimum.log10_nlam)))
