"""Tries one correlation after another on a long series. Here a *place* is log10(nλ)."""

from collections.abc import Callable
from functools import cache

import numpy as np

from engine.core.arrays import Array
from engine.core.search import COARSE, refined_minima
from engine.splines.long_curve.regression import Regression
from engine.splines.long_curve.scan import MANY_PIECES, interpolates, rough_solve
from engine.splines.series.autoregression import Autoregression
from engine.splines.series.correlation import Trial
from engine.splines.series.rows import SeriesRows

# The fit is still all but straight this many decades below the smoothest place.
FIRST_STEP = 3
# In decades. The trials that refine a correlation differ little, so each needs its own λ this precisely.
FINE = 1e-2

Solve = Callable[[float], Regression]


class LongTrials:
    """Finds each correlation's best λ from far fewer solves than a model would make."""

    def __init__(self, times: Array, y: Array, covariates: Array) -> None:
        order = np.argsort(times)
        self._times, self._y, self._covariates = times[order], y[order], covariates[order]
        self._best_places: dict[float, float] = {}

    def __call__(self, correlation: float) -> Trial:
        errors = Autoregression(self._times, correlation)
        rows = SeriesRows(self._times, self._y, errors, self._covariates, truth=None)
        solved = cache(lambda place: rough_solve(rows, place))
        score = np.vectorize(lambda place: solved(float(place)).gml, otypes=[float])
        if neighbours := self._neighbours_places(correlation):
            places, precision = _places_around(neighbours, rows, solved), FINE
        else:
            places, precision = _every_useful_place(rows, solved), COARSE
        grid = np.sort(places)
        best = refined_minima(score, grid, score(grid), precision)[0]
        self._best_places[correlation] = best.log10_nlam
        return Trial.of(best, solved(best.log10_nlam).edf, errors, rows.null_size, rows.null_determinant)

    def _neighbours_places(self, correlation: float) -> list[float]:
        """Returns the best places of the nearest trials on each side, if there are both."""
        lower = [tried for tried in self._best_places if tried < correlation]
        higher = [tried for tried in self._best_places if tried > correlation]
        return [self._best_places[max(lower)], self._best_places[min(higher)]] if lower and higher else []


def _every_useful_place(rows: SeriesRows, solved: Solve) -> list[float]:
    """It goes from the straight line until the score is rising past half of the rows' degrees of freedom."""
    places = [rows.smoothest_place, rows.smoothest_place - FIRST_STEP]
    while not interpolates(rows, fitted := solved(places[-1])):
        if fitted.edf > rows.n / 2 and fitted.gml >= solved(places[-2]).gml:
            break
        places.append(places[-1] - (2 if rows.piece_count(places[-1]) > MANY_PIECES else 1))
    return places


def _places_around(neighbours: list[float], rows: SeriesRows, solved: Solve) -> list[float]:
    """They span the neighbours' places, and go on each way until the score is rising."""
    top = rows.smoothest_place
    places = [min(max(neighbours) + 0.5, top)]
    places.append(places[0] - 1)
    while not interpolates(rows, solved(places[-1])):
        if places[-1] < min(neighbours) and solved(places[-1]).gml >= solved(places[-2]).gml:
            break
        places.append(places[-1] - 1)
    while places[0] < top and solved(places[0]).gml <= solved(places[1]).gml:
        places.insert(0, min(places[0] + 1, top))
    return places
