"""A curve's answers in the data's own units, when either axis may have been smoothed on another scale."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.core.abilities import Ability
from engine.core.answers.area import Area, area_under
from engine.core.answers.curve import FittedCurve
from engine.core.answers.inverse import Solution, solutions_of
from engine.core.answers.peaks import Peak, peaks_of
from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.scales.scale import Scale
from engine.scales.slopes import slope_error_in_own_units, slope_in_own_units

# The steepest place is sought on so many finer grids in turn, each of this many places.
REFINEMENTS, FINER_PLACES = 2, 41


class Slope(NamedTuple):
    x: float
    slope: float
    slope_error: float | None


def way_back(scale: Scale | None, values: Array | float) -> tuple[Array, Array]:
    """Returns values in the data's units, and how many of those units make one on the scale there."""
    values = np.asarray(values, dtype=float)
    if scale is None:
        return values, np.ones_like(values)
    return scale.back(values), scale.back_derivatives(values)[0]


@dataclass(frozen=True)
class OwnUnitsCurve:
    """``across`` is the predictor's scale, and ``up`` the response's. Errors come back by the delta method."""

    curve: FittedCurve
    across: Scale | None = None
    up: Scale | None = None

    @property
    def ends(self) -> tuple[float, float]:
        """Returns the first and the last site."""
        first, last = way_back(self.across, np.array([self.curve.first, self.curve.last]))[0]
        return float(first), float(last)

    def height_at(self, x: float) -> float:
        return float(way_back(self.up, self.curve.at(np.array([self._on_scale(x)])))[0][0])

    def peaks(self) -> list[Peak]:
        return sorted(map(self._peak, peaks_of(self.curve)), key=lambda peak: -peak.prominence)

    def steepest(self) -> Slope:
        """Returns the slope that is furthest from level, whether it rises or falls."""
        places = self.curve.grid
        for _ in range(REFINEMENTS):
            best = int(np.argmax(np.abs(self._slopes(places))))
            places = np.linspace(
                places[max(best - 1, 0)], places[min(best + 1, len(places) - 1)], FINER_PLACES
            )
        return self._slope_at(places[np.argmax(np.abs(self._slopes(places)))])

    def last_slope(self) -> Slope:
        return self._slope_at(self.curve.last)

    def area(self, start: float, end: float) -> Area:
        """Returns the area under the curve as it is drawn on plain axes."""

        def integrand(x: Array, heights: Array) -> tuple[Array, Array]:
            (values, gains), stretch = way_back(self.up, heights), way_back(self.across, x)[1]
            return values * stretch, gains * stretch

        return area_under(self.curve, self._on_scale(start), self._on_scale(end), integrand)

    def solve(self, ys: Array, level: float, new_observation: bool) -> list[list[Solution]]:
        """Returns the solutions for each y. One that is missing, or that the scale cannot take, has none."""
        is_usable = np.isfinite(ys)
        if self.up:
            is_usable &= ~self.up.refuses(ys)
        targets = self.up.forward(ys[is_usable]) if self.up else ys[is_usable]
        found: list[list[Solution]] = [[] for _ in ys]
        solved = solutions_of(self.curve, targets, level, new_observation)
        for index, own in zip(np.flatnonzero(is_usable), solved, strict=True):
            found[index] = [self._solution(each, float(ys[index])) for each in own]
        return found

    def _on_scale(self, x: float) -> float:
        if self.across is None:
            return x
        if self.across.refuses(x):
            raise InputError(
                f"The predictor is on a {self.across.words} scale, so the curve does not reach {x:g}. "
                "Give a place above zero."
            )
        return float(self.across.forward(x))

    def _peak(self, peak: Peak) -> Peak:
        x, stretch = map(float, way_back(self.across, peak.x))
        height, gain = map(float, way_back(self.up, peak.height))
        return Peak(
            x=x,
            x_error=None if peak.x_error is None else stretch * peak.x_error,
            height=height,
            height_error=None if peak.height_error is None else gain * peak.height_error,
            prominence=height - float(way_back(self.up, peak.height - peak.prominence)[0]),
        )

    def _solution(self, solution: Solution, y: float) -> Solution:
        def limit(place: float | None) -> float | None:
            if place is None or np.isinf(place):
                return place
            return float(way_back(self.across, place)[0])

        x = float(way_back(self.across, solution.x)[0])
        return Solution(y=y, x=x, lower=limit(solution.lower), upper=limit(solution.upper))

    @property
    def _covariates(self) -> Array | None:
        held = self.curve.covariates
        return None if held is None else np.asarray(held, dtype=float)

    def _slopes(self, places: Array) -> Array:
        if self.curve.needs_differences:
            return self.curve.slopes_by_differences(places) / way_back(self.across, places)[1]
        fit = self.curve.fit
        return slope_in_own_units(fit, places, self._covariates, across=self.across, up=self.up)

    def _slope_at(self, place: float) -> Slope:
        curve, at, error = self.curve, np.array([place]), None
        if curve.needs_differences:
            error = curve.slope_error_by_differences(place) / float(way_back(self.across, place)[1])
        elif curve.model.can(Ability.SLOPE_ERRORS):
            errors = slope_error_in_own_units(
                curve.fit,
                at,
                self._covariates,
                across=self.across,
                up=self.up,
                width=curve.last - curve.first,
            )
            error = float(errors[0])
        return Slope(float(way_back(self.across, place)[0]), float(self._slopes(at)[0]), error)
