"""The difference between two curves whose errors are independent, in the data's own units."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.core.abilities import Ability
from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.fit import checked_level
from engine.core.simultaneous import multiple_along_curve, neighbour_covariances
from engine.core.student import student_multiple
from engine.scales.curve import OwnUnitsCurve, way_back

EVEN_PLACES = 201


class Stretch(NamedTuple):
    """The band excludes zero from ``start`` to ``end``."""

    start: float
    end: float
    first_is_higher: bool


@dataclass(frozen=True, kw_only=True)
class CurveDifference:
    """Holds the first curve less the second. The band from ``lower`` to ``upper`` holds at all the places at once."""

    x: Array
    difference: Array
    error: Array
    lower: Array
    upper: Array

    @property
    def stretches(self) -> list[Stretch]:
        """Returns where the curves differ, from left to right."""
        above = [Stretch(*ends, first_is_higher=True) for ends in _positive_runs(self.x, self.lower)]
        below = [Stretch(*ends, first_is_higher=False) for ends in _positive_runs(self.x, -self.upper)]
        return sorted(above + below)


def difference_between(first: OwnUnitsCurve, second: OwnUnitsCurve, level: float = 0.95) -> CurveDifference:
    """Compares two curves on one scale of x, over the range in which both have data."""
    places = _shared_places(first, second)
    first_heights, first_variances, first_covariances = _posterior_along(first, places)
    second_heights, second_variances, second_covariances = _posterior_along(second, places)
    variances, covariances = first_variances + second_variances, first_covariances + second_covariances
    difference, error = first_heights - second_heights, np.sqrt(variances)
    multiple = multiple_along_curve(variances, covariances, checked_level(level))
    # Welch's rule would all but ignore a fit that interpolates, whose σ̂ is both tiny and unfounded.
    df = min(first.curve.fit.sigma_df, second.curve.fit.sigma_df)
    half_width = student_multiple(multiple, df) * error
    # Two exact fits must not differ by their rounding error.
    half_width = np.maximum(half_width, 1e-12 * np.abs(first_heights).max())
    return CurveDifference(
        x=way_back(first.across, places)[0],
        difference=difference,
        error=error,
        lower=difference - half_width,
        upper=difference + half_width,
    )


def _posterior_along(own: OwnUnitsCurve, places: Array) -> tuple[Array, Array, Array]:
    """Returns the heights, their variances, and each one's covariance with the next."""
    curve = own.curve
    curve.model.require(Ability.STANDARD_ERRORS)
    heights, gains = way_back(own.up, curve.at(places))
    variances, covariances = neighbour_covariances(curve.fit, places, curve.covariates)
    return heights, gains**2 * variances, gains[:-1] * gains[1:] * covariances


def _shared_places(first: OwnUnitsCurve, second: OwnUnitsCurve) -> Array:
    """Returns even places, unless a curve has more detail than they could show."""
    curves = first.curve, second.curve
    low, high = max(curve.first for curve in curves), min(curve.last for curve in curves)
    if low >= high:
        raise InputError(
            "The two series have no range of the predictor in common, so they cannot be compared."
        )
    detailed = [curve.grid for curve in curves if len(curve.grid) > EVEN_PLACES or curve.model.breaks]
    places = np.unique(np.concatenate([np.linspace(low, high, EVEN_PLACES), *detailed]))
    return places[(places >= low) & (places <= high)]


def _positive_runs(x: Array, values: Array) -> list[tuple[float, float]]:
    """Returns the ends of each stretch over which the broken line through the values is above zero."""
    is_positive = values > 0
    cells = np.flatnonzero(np.diff(is_positive))
    shares = values[cells] / (values[cells] - values[cells + 1])
    ends = (x[cells] + shares * (x[cells + 1] - x[cells])).tolist()
    if is_positive[0]:
        ends.insert(0, float(x[0]))
    if is_positive[-1]:
        ends.append(float(x[-1]))
    return list(zip(ends[::2], ends[1::2], strict=True))
