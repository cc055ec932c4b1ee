"""The peaks and troughs of a fitted curve."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from engine.core.answers.roots import zeros_between
from engine.core.arrays import EPSILON, Array
from engine.core.errors import InputError
from engine.core.inputs import as_floats

if TYPE_CHECKING:
    from engine.core.fit import Fit

# A slope below this share of the steepest has no sign to trust, since a probe may be in single precision.
FLAT = 1e-6


@dataclass(frozen=True)
class TurningPoint:
    """``place_error`` is the standard error of the place by the delta method, se(f′)/|f″|, if f′ has one."""

    place: float
    height: float
    is_peak: bool
    place_error: float | None


def turning_points(
    fit: "Fit", grid: ArrayLike, slopes: ArrayLike, covariates: ArrayLike | None = None
) -> list[TurningPoint]:
    """Returns the zeros of the slope, from left to right, wherever ``slopes`` change sign along the sorted ``grid``.

    Heights are at the one row of ``covariates``, by default their means. A break is not a turning point, nor is a
    place where a constraint holds the curve.
    """
    low, high = _brackets(fit, *_checked(fit, grid, slopes))
    if not low.size:
        return []
    at_low, at_high = np.split(fit.derivative(np.r_[low, high]), 2)
    crosses = np.sign(at_low) * np.sign(at_high) < 0
    low, high, at_low, at_high = (each[crosses] for each in (low, high, at_low, at_high))
    places = zeros_between(lambda x, _: fit.derivative(x), low, high, at_low, at_high)
    heights = fit.trend(places, covariates)
    errors = _place_errors(fit, places, (at_high - at_low) / (high - low))
    return [
        TurningPoint(float(places[i]), float(heights[i]), bool(at_low[i] > 0), errors[i])
        for i in np.flatnonzero(~fit.is_held_level(places))
    ]


def _checked(fit: "Fit", grid: ArrayLike, slopes: ArrayLike) -> tuple[Array, Array]:
    if why := fit.model.why_no_derivative():
        raise InputError(why)
    if len(fit.model.divisors) != 1:
        raise InputError("Peaks and troughs are found only along a curve. Fit one predictor.")
    places, values = as_floats(grid, "The grid").ravel(), as_floats(slopes, "The slopes").ravel()
    if len(places) != len(values) or not np.isfinite([places, values]).all() or np.any(np.diff(places) < 0):
        raise InputError("The grid must be in increasing order, with a finite slope for each of its points.")
    return places, values


def _brackets(fit: "Fit", grid: Array, slopes: Array) -> tuple[Array, Array]:
    """Returns the ends of each stretch over which the slope changes sign, other than by a break."""
    if not grid.size or grid[0] == grid[-1]:
        return grid[:0], grid[:0]
    breaks = np.array([place for place in fit.model.breaks if grid[0] <= place < grid[-1]])
    if breaks.size:
        sides = np.sort(np.r_[breaks, np.nextafter(breaks, np.inf)])
        before = np.searchsorted(grid, sides)
        grid, slopes = np.insert(grid, before, sides), np.insert(slopes, before, fit.derivative(sides))
    # The fit to a constant has slopes of rounding error alone.
    rounding = 100 * EPSILON * max(fit.model.y.max(), -fit.model.y.min()) / (grid[-1] - grid[0])
    signed = np.flatnonzero(np.abs(slopes) > max(FLAT * np.abs(slopes).max(), rounding))
    changes = np.flatnonzero(np.diff(slopes[signed] > 0))
    low, high = grid[signed[changes]], grid[signed[changes + 1]]
    is_whole = np.searchsorted(breaks, low) == np.searchsorted(breaks, high)
    return low[is_whole], high[is_whole]


def _place_errors(fit: "Fit", places: Array, mean_curvatures: Array) -> list[float | None]:
    """The slope's mean change over each bracket stands in for a second derivative that the model lacks."""
    if fit.model.why_no_derivative_error():
        return [None] * len(places)
    curvatures = mean_curvatures if fit.model.why_no_derivative(2) else fit.derivative(places, 2)
    pairs = zip(fit.derivative_error(places), np.abs(curvatures), strict=True)
    return [float(error / curvature) if curvature else None for error, curvature in pairs]
