"""The peaks of a curve that can be told from noise.

A peak's *base* on each side is the lowest point before higher ground. The peak is kept if it stands above both bases by
more than chance allows, given that any two of the fit's edf independent heights could have been a peak and its base.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from engine.core.abilities import Ability
from engine.core.answers.curve import FittedCurve
from engine.core.answers.roots import zeros_between
from engine.core.answers.turning_points import turning_points
from engine.core.arrays import Array, Indices, blocks

FALSE_ALARMS = 0.05
PEAKS_AT_ONCE = 40
# A lower bump could be the true top if it is within so many of the height's standard errors.
RIVAL_ERRORS = 2 * np.sqrt(2)


class Peak(NamedTuple):
    """The errors are standard errors, or None. ``prominence`` is the height above the higher of its bases."""

    x: float
    x_error: float | None
    height: float
    height_error: float | None
    prominence: float


def peaks_of(curve: FittedCurve) -> list[Peak]:
    """Returns the peaks that are told from noise, the most prominent first."""
    # This import takes longer than most fits do.
    from scipy.signal import find_peaks

    if not curve.needs_differences:
        curve.model.require(Ability.SLOPES)
    grid, heights = _unrolled(curve)
    bumps, found = find_peaks(heights, prominence=curve.rounding)
    is_in_range = (grid[bumps] >= curve.grid[0]) & (grid[bumps] < curve.grid[-1])
    tops = bumps[is_in_range]
    bases = np.column_stack([found["left_bases"], found["right_bases"]])[is_in_range]
    rises = heights[tops, None] - heights[bases]
    pairs = max(curve.fit.edf * (curve.fit.edf - 1) / 2, 2)
    least_rises = -ndtri(FALSE_ALARMS / pairs) * _rise_errors(curve, grid[tops], grid[bases])
    peaks = []
    for index in np.flatnonzero((rises > least_rises).all(axis=1)):
        top, base = int(tops[index]), float(heights[bases[index]].max())
        if summit := _summit(curve, grid[top - 1 : top + 2]):
            peak = _peak_at(curve, *summit, base)
            peaks.append(_allowing_for_rivals(peak, grid, heights, bumps, top))
    return sorted(peaks, key=lambda peak: -peak.prominence)


def _unrolled(curve: FittedCurve) -> tuple[Array, Array]:
    """Returns the grid and the heights. A periodic curve gets a cycle on each side, where a base may lie."""
    period = curve.model.period
    if not period:
        return curve.grid, curve.heights
    cycle = curve.grid[:-1]
    return np.concatenate([cycle - period, cycle, cycle + period]), np.tile(curve.heights[:-1], 3)


def _rise_errors(curve: FittedCurve, tops: Array, bases: Array) -> Array:
    """Returns the standard error of each top's height above each of its two bases."""
    fit = curve.fit
    if not curve.has_errors:
        # A linear smoother's variance averages σ² edf/n over the rows.
        return np.full(bases.shape, fit.sigma * np.sqrt(2 * fit.edf / fit.n))
    variances = np.empty(bases.shape)
    for block in blocks(len(tops), 1, PEAKS_AT_ONCE):
        places = np.column_stack([tops[block], bases[block]])
        rises = np.kron(np.eye(len(places)), [[1, -1, 0], [1, 0, -1]]).astype(float)
        covariance = fit.joint_covariance(places.ravel(), curve.covariates, rises)
        variances[block] = np.diag(covariance).reshape(-1, 2)
    return np.sqrt(np.maximum(variances, 0))


def _summit(curve: FittedCurve, around: Array) -> tuple[float, float | None] | None:
    """Returns the place of the top near the middle of three places, with its error.

    The edge of a jump is no top, and nor is a constraint's ceiling.
    """
    if curve.needs_differences:
        return _summit_by_differences(curve, around[:1], around[-1:])
    slopes = curve.fit.derivative(around)
    for turn in turning_points(curve.fit, around, slopes, curve.covariates):
        if turn.is_peak:
            return turn.place, turn.place_error
    is_kink = any(around[0] <= place <= around[-1] for place in curve.model.breaks)
    return (float(around[1]), None) if is_kink and slopes[0] > 0 > slopes[-1] else None


def _summit_by_differences(curve: FittedCurve, low: Array, high: Array) -> tuple[float, float]:
    slopes = curve.slopes_by_differences
    at_low, at_high = slopes(low), slopes(high)
    place = float(zeros_between(lambda x, _: slopes(x), low, high, at_low, at_high)[0])
    curvature = float(((at_low - at_high) / (high - low))[0])
    return place, curve.slope_error_by_differences(place) / curvature


def _peak_at(curve: FittedCurve, place: float, place_error: float | None, base: float) -> Peak:
    at = np.array([place])
    height = float(curve.at(at)[0])
    height_error = float(curve.errors_at(at)[0]) if curve.has_errors else None
    return Peak(place, place_error, height, height_error, prominence=height - base)


def _allowing_for_rivals(peak: Peak, grid: Array, heights: Array, bumps: Indices, top: int) -> Peak:
    """Widens the error of the place until two errors reach every bump on the summit that could be its top."""
    if peak.x_error is None or peak.height_error is None:
        return peak
    below = np.flatnonzero(heights < peak.height - RIVAL_ERRORS * peak.height_error)
    rivals = bumps[(np.searchsorted(below, bumps) == np.searchsorted(below, top)) & (bumps != top)]
    reach = float(np.abs(grid[rivals] - peak.x).max(initial=0))
    return peak._replace(x_error=max(peak.x_error, reach / 2))
