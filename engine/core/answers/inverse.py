"""Inverse prediction: the places at which a curve has a given height.

A solution's interval is the stretch round it over which the band holds that height (Fieller's method).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from engine.core.abilities import Ability
from engine.core.answers.curve import FittedCurve
from engine.core.answers.roots import zeros_between
from engine.core.arrays import Array, Indices
from engine.core.student import student_multiple


class Solution(NamedTuple):
    """A limit is infinite if the interval runs off the data on that side, and None if the model has no errors."""

    y: float
    x: float
    lower: float | None
    upper: float | None


def takes_readings(curve: FittedCurve) -> bool:
    """Says whether a y can be taken for a new reading, which is normal about the curve. With a season it is not."""
    return curve.model.can(Ability.NEW_OBSERVATION_INTERVAL) and not curve.model.season


def solutions_of(curve: FittedCurve, ys: Array, level: float, new_observation: bool) -> list[list[Solution]]:
    """Returns the solutions for each y, from left to right, within the range of the data."""
    cells = [_cells_crossing(curve, y) for y in ys]
    owners = np.repeat(np.arange(len(ys)), [len(each) for each in cells])
    found: list[list[Solution]] = [[] for _ in ys]
    if not owners.size:
        return found
    grid, heights, left, targets = curve.grid, curve.heights, np.concatenate(cells), ys[owners]
    places = zeros_between(
        lambda x, which: curve.at(x) - targets[which],
        grid[left],
        grid[left + 1],
        heights[left] - targets,
        heights[left + 1] - targets,
    )
    lower = upper = [None] * len(places)
    if curve.has_errors:
        band = _band(curve, level, new_observation)
        lower, upper = (_limits(curve, band, targets, places, left, side).tolist() for side in (-1, 1))
    for index, owner in enumerate(owners):
        found[owner].append(Solution(float(ys[owner]), float(places[index]), lower[index], upper[index]))
    return found


def _band(curve: FittedCurve, level: float, new_observation: bool) -> tuple[Array, Array]:
    """Returns the band on the grid, widened from the normal distribution to Student's t."""
    lower, upper = curve.fit.interval(curve.grid, curve.covariates, level, new_observation)
    normal, heights = float(ndtri((1 + level) / 2)), curve.heights
    widening = student_multiple(normal, curve.fit.sigma_df) / normal
    return heights + widening * (lower - heights), heights + widening * (upper - heights)


def _cells_crossing(curve: FittedCurve, y: float) -> Indices:
    """Returns the grid's cells in which the curve passes y. A jump over y is no solution."""
    gaps = curve.heights - y
    signs = np.sign(gaps) * (np.abs(gaps) > curve.rounding)
    # A place at which the curve is y belongs to the cell on its left, unless it is the first.
    passes = (signs[:-1] != 0) & (signs[:-1] != signs[1:])
    if signs[0] == 0 and signs[1] != 0 and not curve.model.period:
        passes[0] = True
    is_jump = np.isin(curve.grid[:-1], curve.model.breaks) & (signs[1:] != 0)
    return np.flatnonzero(passes & ~is_jump)


def _limits(
    curve: FittedCurve, band: tuple[Array, Array], ys: Array, places: Array, cells: Indices, side: int
) -> Array:
    """Returns where the band first ceases to hold each y, to the left (``side`` −1) or the right (1) of its place."""
    grid, heights, period = curve.grid, curve.heights, curve.model.period
    lower, upper = band
    if period:
        cells = cells + len(grid) - 1
        grid = np.concatenate([grid[:-1] - period, grid[:-1], grid[:-1] + period])
        heights, lower, upper = (np.tile(each[:-1], 3) for each in (heights, lower, upper))
    outside = np.full(len(ys), -1)
    for index, (y, cell) in enumerate(zip(ys, cells, strict=True)):
        beyond = np.flatnonzero((lower > y) | (upper < y))
        beyond = beyond[beyond > cell] if side > 0 else beyond[beyond <= cell][::-1]
        if beyond.size:
            outside[index] = beyond[0]
    limits, is_closed = np.full(len(ys), side * np.inf), outside >= 0
    if not is_closed.any():
        return limits
    ends, targets, starts = outside[is_closed], ys[is_closed], places[is_closed]
    is_above = lower[ends] > targets

    def excess(x: Array, which: Indices) -> Array:
        # The band's width changes slowly, so only the curve itself is evaluated between the grid's places.
        margins = [np.interp(x, grid, edge - heights) for edge in (lower, upper)]
        return curve.at(x) + np.where(is_above[which], *margins) - targets[which]

    inner = side * np.maximum(side * grid[ends - side], side * starts)
    every = np.arange(len(ends))
    found = zeros_between(excess, inner, grid[ends], excess(inner, every), excess(grid[ends], every))
    limits[is_closed] = np.clip(found, np.minimum(inner, grid[ends]), np.maximum(inner, grid[ends]))
    return limits
