"""The search for gross outliers, which mislead a criterion.

Suspects are replaced by what the other rows predict, and sought again. Then each is judged against what is left.
It must stand out from its own neighbours too, so that neither a noisy stretch nor a sharp peak is accused.

A model supplies only a ``Smoother``: a function from a response to a fit that is too stiff to follow a spike.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Protocol

import numpy as np
from scipy.special import stdtrit

from engine.core.arrays import Array, Indices, row_squares
from engine.core.errors import Note

FEWEST_ROWS, MAX_OUTLIERS, MAX_SHARE = 15, 10, 0.1
# In standard deviations: what is worth a closer look, by the median's measure; and the least that is gross.
SUSPECT, GROSS = 4.0, 6.0
# Where leverages are costly, the search goes on only if some residual is this many standard deviations.
WORTH_A_SEARCH = 5.0
# A suspect is this many times its neighbours' residuals; and an outlier, this share of the fit's range.
ABOVE_NEIGHBOURS, LEAST_SHARE = 2.0, 0.01
FALSE_ALARMS = 0.01
NEIGHBOURS, ROUNDS = 8, 2
MEDIAN_SIZE = 0.6745
# The fit that judges the rows may spend no more than this share of them, so that it cannot follow a spike.
MAX_EDF_SHARE = 0.4
# A row of less leverage than this hardly moves its neighbours' fit, so a costly fit is not repeated without it.
SLIGHT_LEVERAGE = 0.05
# Among more rows than this, a sample of about this many narrows the search for a row's neighbours.
MANY_ROWS = 20_000


class StiffFit(Protocol):
    @property
    def edf(self) -> float: ...

    @property
    def rss(self) -> float: ...

    @property
    def residuals(self) -> Array: ...

    def leverage_at(self, rows: Indices) -> Array: ...


Smoother = Callable[[Array], StiffFit]


@dataclass(frozen=True)
class Outliers:
    """The worst comes first. ``excess`` is each one's height above the fit to the other rows."""

    rows: Indices
    excess: Array

    @property
    def notes(self) -> tuple[Note, ...]:
        if not len(self.rows):
            return ()
        listed = "; ".join(
            f"the row at position {row} is {abs(excess):.3g} {'above' if excess > 0 else 'below'}"
            for row, excess in zip(self.rows, self.excess, strict=True)
        )
        message = (
            f"Far from what the other rows predict: {listed}. Such a value can decide λ and the fit. Check it, or "
            "leave it out."
        )
        figures = {"excess": tuple(self.excess.tolist())}
        return (Note("outliers", message, warning=True, rows=tuple(self.rows.tolist()), figures=figures),)


NO_OUTLIERS = Outliers(np.empty(0, dtype=np.intp), np.empty(0))


def most_stiff_edf(rows: int, null_size: int) -> float:
    """Returns the largest edf that a smoother may have."""
    return null_size + MAX_EDF_SHARE * (rows - null_size)


@dataclass(frozen=True)
class _Trial:
    """This is a stiff fit to the response ``y``, in which any suspects so far have been replaced."""

    fit: StiffFit
    y: Array
    residuals: Array
    room: Array  # 1 − each row's leverage
    rss: float


class OutlierSearch:
    """With ``is_costly``, leverages are computed only for suspects, and the fit is repeated only if it must be."""

    def __init__(
        self, x: Array, y: Array, weights: Array, smoother: Smoother, *, null_size: int, is_costly: bool
    ) -> None:
        self._x, self._y, self._weights, self._n = x, y, weights, len(y)
        self._smoother, self._null_size, self._is_costly = smoother, null_size, is_costly
        self._divisors = np.array([np.ptp(column) or 1.0 for column in x.T])
        self._known_neighbours: dict[int, Indices] = {}

    def run(self) -> Outliers:
        if self._n - self._null_size < FEWEST_ROWS:
            return NO_OUTLIERS
        trial = self._trial(self._y)
        suspects: list[int] = []
        sizes = self._sizes(trial, suspects)
        if self._is_costly and sizes.max() <= WORTH_A_SEARCH * _standard_deviation(sizes):
            return NO_OUTLIERS
        most = min(MAX_OUTLIERS, int(MAX_SHARE * self._n))
        for _ in range(ROUNDS):
            found = list(islice(self._suspects(sizes), most - len(suspects)))
            if not found and (self._is_costly or not suspects):
                break
            suspects += found
            trial = self._without(trial, np.array(suspects))
            sizes = self._sizes(trial, suspects)
        return self._judged(trial, np.array(suspects), sizes) if suspects else NO_OUTLIERS

    def _trial(self, y: Array) -> _Trial:
        fit = self._smoother(y)
        room = np.full(self._n, 1 - fit.edf / self._n) if self._is_costly else _room(fit, np.arange(self._n))
        return _Trial(fit=fit, y=y, residuals=fit.residuals, room=room, rss=fit.rss)

    def _sizes(self, trial: _Trial, suspects: list[int]) -> Array:
        """Returns the absolute residuals on a common footing, with zero for the suspects."""
        sizes = np.abs(trial.residuals) * np.sqrt(self._weights / trial.room)
        sizes[suspects] = 0
        return sizes

    def _without(self, trial: _Trial, rows: Indices) -> _Trial:
        """Replaces the response in these rows by what the other rows predict."""
        room, y = _room(trial.fit, rows), trial.y.copy()
        deleted = trial.residuals[rows] / room
        y[rows] -= deleted
        if not self._is_costly or room.min() < 1 - SLIGHT_LEVERAGE:
            return self._trial(y)
        residuals = trial.residuals.copy()
        residuals[rows] = 0
        return replace(trial, y=y, residuals=residuals, rss=float(self._weights @ residuals**2))

    def _suspects(self, sizes: Array) -> Iterator[int]:
        large = np.flatnonzero(sizes > SUSPECT * _standard_deviation(sizes))
        for row in large[np.argsort(-sizes[large])][: 3 * MAX_OUTLIERS].tolist():
            # Its nearest share its error, since the fit leans towards it.
            *_, third, _, largest = np.sort(sizes[self._neighbours(row)])
            if sizes[row] > max(ABOVE_NEIGHBOURS * third, largest):
                yield row

    def _judged(self, trial: _Trial, rows: Indices, sizes: Array) -> Outliers:
        fitted = trial.y - trial.residuals
        excess = self._y[rows] - fitted[rows]
        scores = np.abs(excess) * np.sqrt(self._weights[rows] * _room(trial.fit, rows))
        spare = max(self._n - len(rows) - trial.fit.edf, 1)
        sigma = np.sqrt(trial.rss / spare)
        least_score = max(GROSS, -stdtrit(spare, FALSE_ALARMS / (2 * self._n)))
        is_outlier = np.abs(excess) > LEAST_SHARE * np.ptp(fitted)
        for position, row in enumerate(rows.tolist()):
            near = self._neighbours(row)
            noise = max(sigma, _root_mean_square(sizes[np.setdiff1d(near, rows)]))
            # A neighbour that strays the same way makes it a feature of the curve.
            nearest = near[:2]
            strays = (self._y[nearest] - fitted[nearest]) * np.sqrt(self._weights[nearest])
            is_in_a_run = np.max(strays * np.sign(excess[position])) > SUSPECT * sigma
            if is_in_a_run or scores[position] <= least_score * noise:
                is_outlier[position] = False
        kept = np.flatnonzero(is_outlier)
        if len(kept) == MAX_OUTLIERS:  # So many are a group that the model lacks, and not slips.
            return NO_OUTLIERS
        kept = kept[np.argsort(-scores[kept], kind="stable")]
        return Outliers(rows[kept], excess[kept])

    def _neighbours(self, row: int) -> Indices:
        """Returns the rows nearest to this one, the nearest first."""
        if row not in self._known_neighbours:
            candidates = self._candidates(row)
            distances = self._squared_distances(candidates, row)
            distances[candidates == row] = np.inf
            nearest = np.argpartition(distances, NEIGHBOURS)[:NEIGHBOURS]
            self._known_neighbours[row] = candidates[nearest[np.argsort(distances[nearest])]]
        return self._known_neighbours[row]

    def _candidates(self, row: int) -> Indices:
        """Returns rows that surely include the neighbours. The nearest of a sample bound how far off those can be."""
        if self._n <= MANY_ROWS:
            return np.arange(self._n)
        sample = np.arange(0, self._n, self._n // MANY_ROWS)
        bound = np.sqrt(np.partition(self._squared_distances(sample, row), NEIGHBOURS)[NEIGHBOURS])
        gaps = np.abs(self._x[:, 0] - self._x[row, 0])
        return np.flatnonzero(gaps <= 1.001 * bound * self._divisors[0])

    def _squared_distances(self, rows: Indices, row: int) -> Array:
        return row_squares((self._x[rows] - self._x[row]) / self._divisors)


def _room(fit: StiffFit, rows: Indices) -> Array:
    return np.maximum(1 - fit.leverage_at(rows), 1e-9)


def _standard_deviation(sizes: Array) -> float:
    """Estimates it from the median, which outliers do not move."""
    return float(np.median(sizes)) / MEDIAN_SIZE


def _root_mean_square(values: Array) -> float:
    return float(np.sqrt(np.sum(values**2) / max(len(values), 1)))
