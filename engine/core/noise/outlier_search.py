"""The search for outliers, which serves both the note that names them and the weights that discount them.

Suspects are replaced by what the other rows predict, and the fit is repeated until the suspects settle. That is the
pseudo-data of Oh, Nychka and Lee (2007), which need no new decomposition. A row's *score* is its residual in standard
deviations. It must stand out from its neighbours' residuals too, as in Hampel's filter, so that neither a noisy
stretch nor a peak that the fit has blunted is accused.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, pdtrc, stdtrit

from engine.core.arrays import Array, Indices
from engine.core.lazy import cached_property
from engine.core.noise.neighbours import Neighbours
from engine.core.noise.subjects import Subjects
from engine.core.outliers import NO_OUTLIERS, Outliers

Mask = NDArray[np.bool_]

FEWEST_ROWS = 15
# Scores: where the weight starts to fall, where a row is a suspect, and where the weight reaches 0.
FULL_WEIGHT, SUSPECT, NO_WEIGHT = 2.5, 4.0, 5.0
# One row is named if it scores this much, and no less than chance gives in this share of data sets.
GROSS, FALSE_ALARMS = 6.0, 0.01
# So many suspects, and this share of the rows, are named together if chance would give them this seldom.
FEWEST_TOGETHER, SHARE_TOGETHER, CHANCE_TOGETHER = 4, 0.01, 1e-4
# A row is named only if it strays by this share of the fit's range. No noise is taken to be below the second share.
LEAST_SHARE, ROUNDING_SHARE = 0.01, 1e-7
# More suspects than this share are a group that the model lacks, and not slips.
MAX_SHARE = 0.3
MEDIAN_SIZE = 0.6745
# The first estimate of the noise is from the neighbourhoods of so many rows.
SAMPLE_ROWS = 5000
# The sizes of two neighbourhoods, and how much larger than the noise their own spreads often are by chance.
NEAR, WIDER, NEAR_CHANCE, WIDER_CHANCE = 9, 25, 1.6, 1.25
# The shares of the rows that a fit may spend: the first is too stiff to follow even a run of spikes.
FIRST_EDF_SHARE, MAX_EDF_SHARE = 1 / 15, 0.4
MAX_PASSES = 8
# A row that the fit leans towards drags the residuals of its neighbours and its subject to less than the first share
# of its own, and those of any other row to less than the second.
DRAGGED, DRAGGED_FROM_AFAR = 0.6, 0.1
# A row is at the edge of a step if so many of its neighbours agree with it, to this share of its excess.
AGREEING, AGREEMENT = 4, 0.4
# A run of rows that stray this far is a peak if it begins and ends below this share of its height.
STRAY, SHOULDER, RUN = 3.0, 0.7, 7
# A row of less leverage than this hardly moves its neighbours' fit, so a costly fit is not repeated without it.
SLIGHT_LEVERAGE = 0.05


class StiffFit(Protocol):
    @property
    def edf(self) -> float: ...

    @property
    def fitted(self) -> Array: ...

    @property
    def own_residuals(self) -> Array: ...

    def own_room_at(self, rows: Indices) -> Array: ...


# Fits a response by GML, within a limit on edf.
Smoother = Callable[[Array, float], StiffFit]


def most_stiff_edf(rows: int, null_size: int, share: float = MAX_EDF_SHARE) -> float:
    """Returns the largest edf that a fit may have if it is to judge its own residuals."""
    return null_size + share * (rows - null_size)


@dataclass(frozen=True, kw_only=True)
class _Pass:
    """This is one fit, to a response in which the suspects so far were replaced, and its verdict on every row."""

    fit: StiffFit
    excess: Array  # each row's height above what the other rows predict
    sizes: Array  # the same, on a common footing
    scores: Array
    suspects: Mask

    def outliers(self, rows: Indices) -> Outliers:
        rows = rows[np.argsort(-np.abs(self.sizes[rows]), kind="stable")]
        return Outliers(rows, self.excess[rows])


class OutlierSearch:
    """``places`` are None for a design, whose rows are compared along the fitted values.

    With ``is_costly``, leverages are computed only for large residuals, and the fit is repeated only if it must be.
    """

    def __init__(
        self,
        places: Array | None,
        y: Array,
        weights: Array,
        smoother: Smoother,
        *,
        null_size: int,
        is_costly: bool,
        subjects: Subjects | None = None,
    ) -> None:
        self._subjects = subjects
        self._places, self._y, self._root_weights, self._n = places, y, np.sqrt(weights), len(y)
        self._smoother, self._null_size, self._is_costly = smoother, null_size, is_costly
        self._nobody = np.zeros(self._n, dtype=bool)

    def weights(self) -> tuple[Array, Outliers]:
        """Returns (1 − t²)², where t goes from 0 to 1 as the score goes from 2.5 to 5; and the rows under ½."""
        if self._n - self._null_size < FEWEST_ROWS:
            return np.ones(self._n), NO_OUTLIERS
        last = self._settled_pass()
        weights = (1 - np.clip((last.scores - FULL_WEIGHT) / (NO_WEIGHT - FULL_WEIGHT), 0, 1) ** 2) ** 2
        return weights, last.outliers(np.flatnonzero(weights < 0.5))

    def named(self) -> Outliers:
        """Returns the rows that chance cannot explain."""
        if self._n - self._null_size < FEWEST_ROWS or not self._is_worth_a_search():
            return NO_OUTLIERS
        last = self._settled_pass()
        is_large = np.abs(last.excess) > LEAST_SHARE * np.ptp(last.fit.fitted)
        spare = max(self._n - last.suspects.sum() - last.fit.edf, 1)
        least_score = max(GROSS, -stdtrit(spare, FALSE_ALARMS / (2 * self._n)))
        if self._are_too_many(is_large & (last.scores > SUSPECT)):
            least_score = SUSPECT
        rows = np.flatnonzero(is_large & (last.scores > least_score))
        if not len(rows) or self._is_mostly_one_value(rows):
            return NO_OUTLIERS
        return last.outliers(rows)

    def _is_worth_a_search(self) -> bool:
        fit = self._plain_fit
        sizes = np.abs(fit.own_residuals) * self._root_weights / np.sqrt(self._room(fit))
        deviation = _standard_deviation(sizes)
        if self._are_too_many(sizes > SUSPECT * deviation):
            return True
        # Among a million rows, chance alone gives a residual of five standard deviations.
        return bool(sizes.max() > (GROSS - 0.5 if self._is_costly else SUSPECT) * deviation)

    def _are_too_many(self, suspects: Mask) -> bool:
        count = np.count_nonzero(suspects)
        if count < max(FEWEST_TOGETHER, SHARE_TOGETHER * self._n):
            return False
        # The standard deviation is only estimated, so allow for one that is an eighth too small.
        expected = 2 * ndtr(-0.875 * SUSPECT) * self._n
        return bool(pdtrc(count - 1, expected) < CHANCE_TOGETHER)

    def _is_mostly_one_value(self, rows: Indices) -> bool:
        """Among mostly equal values, such as zeros, the few that differ are the data."""
        return len(rows) >= FEWEST_TOGETHER and bool(np.mean(self._y == np.median(self._y)) > 0.5)

    def _settled_pass(self) -> _Pass:
        last = self._judge(self._first_fit(), self._y, self._nobody, is_first=True)
        if self._is_costly and self._needs_no_refit(last):
            return last
        for done in range(MAX_PASSES):
            replaced = last.suspects
            pseudo = np.where(replaced, self._y - last.excess, self._y)
            fit = self._smoother(pseudo, self._most_edf(MAX_EDF_SHARE)) if replaced.any() else self._plain_fit
            before, last = last, self._judge(fit, pseudo, replaced, is_first=False)
            # A row at the margin may come and go for ever, and hardly matters.
            moved = (last.suspects != replaced) & (np.maximum(last.scores, before.scores) > NO_WEIGHT)
            if not moved.any() and (done or not replaced.any() or self._is_costly):
                break
        return last

    def _needs_no_refit(self, first: _Pass) -> bool:
        """Says whether the suspects are too slight to have moved either the fit or the choice of λ."""
        if first.fit is not self._plain_fit or np.sum(first.scores[first.suspects] ** 2) > self._n:
            return False
        return bool(np.all(_room_at(first.fit, np.flatnonzero(first.suspects)) > 1 - SLIGHT_LEVERAGE))

    def _first_fit(self) -> StiffFit:
        most = self._most_edf(FIRST_EDF_SHARE)
        if self._places is None or self._plain_fit.edf <= most:
            return self._plain_fit
        return self._smoother(self._y, most)

    def _judge(self, fit: StiffFit, pseudo: Array, replaced: Mask, is_first: bool) -> _Pass:
        room = self._room(fit)
        if self._is_costly:
            room[replaced] = _room_at(fit, np.flatnonzero(replaced))
        excess = self._y - pseudo + fit.own_residuals / room
        # Along places, the first fit is so stiff that the neighbours' median predicts better than it does.
        is_by_median = is_first and self._places is not None
        to_sizes = self._root_weights * np.sqrt(room)
        sizes = excess * to_sizes
        least = ROUNDING_SHARE * np.ptp(fit.fitted) * np.median(self._root_weights)
        deviation = (
            self._local_deviation(sizes) if is_first else _standard_deviation(np.abs(sizes[~replaced]))
        )
        deviation = max(deviation, least, np.finfo(float).tiny)

        scores = np.zeros(self._n)
        rows = np.flatnonzero(np.abs(sizes) > FULL_WEIGHT * deviation)
        centres, spreads = self._surroundings(rows, sizes, replaced)
        apart = np.clip((sizes[rows] - centres) * np.sign(sizes[rows]), 0, np.abs(sizes[rows]))
        scores[rows] = apart / np.maximum(spreads, deviation)
        if is_by_median:
            excess[rows] = (sizes[rows] - centres) / to_sizes[rows] * room[rows]
        scores[rows[self._are_peaks(rows, sizes / deviation, centres / deviation)]] = 0
        self._spare_steps(
            scores, np.maximum(AGREEMENT * np.abs(excess), STRAY * deviation / self._root_weights)
        )
        self._spare_the_dragged(scores, sizes, replaced, by_neighbours=not is_by_median)
        if np.count_nonzero(scores > SUSPECT) > MAX_SHARE * self._n:
            scores[:] = 0
        return _Pass(fit=fit, excess=excess, sizes=sizes, scores=scores, suspects=scores > SUSPECT)

    def _local_deviation(self, sizes: Array) -> float:
        """Measures the noise about the neighbours' median, since the first fit may miss the rows by more than that."""
        rows = self._neighbours.order[:: self._n // SAMPLE_ROWS + 1]
        near = self._neighbours.around(rows, NEAR)
        others = np.where(near == rows[:, None], np.nan, sizes[near])
        return _standard_deviation(np.abs(sizes[rows] - np.nanmedian(others, axis=1)))

    def _surroundings(self, rows: Indices, sizes: Array, replaced: Mask) -> tuple[Array, Array]:
        """Returns the median residual near each row, and the spread there, with earlier suspects as ordinary rows."""
        if not len(rows):
            return np.empty(0), np.empty(0)
        near, wider = (self._neighbours.around(rows, count) for count in (NEAR, WIDER))
        usual = np.where(replaced, 0.0, sizes)
        centres = np.median(usual[near], axis=1)
        near_spread = np.median(np.abs(usual[near] - centres[:, None]), axis=1) / NEAR_CHANCE
        wider_spread = np.median(np.abs(usual[wider] - centres[:, None]), axis=1) / WIDER_CHANCE
        return centres, np.maximum(near_spread, wider_spread) / MEDIAN_SIZE

    def _are_peaks(self, rows: Indices, sizes: Array, centres: Array) -> Mask:
        """A narrow peak rises and falls by steps, where a run of spikes begins or ends abruptly."""
        if self._places is None or self._places.shape[1] > 1 or not len(rows):
            return np.zeros(len(rows), dtype=bool)
        order, offsets = self._neighbours.order, np.arange(-RUN, RUN + 1)
        ranks = self._neighbours.ranks[rows, None] + offsets
        is_inside = (ranks >= 0) & (ranks < self._n)
        around = sizes[order[ranks.clip(0, self._n - 1)]] - centres[:, None]
        heights = np.where(is_inside, around, 0) * np.sign(sizes[rows, None])
        is_stray = heights > STRAY
        before = np.cumprod(is_stray[:, RUN - 1 :: -1], axis=1).sum(axis=1)
        after = np.cumprod(is_stray[:, RUN + 1 :], axis=1).sum(axis=1)
        in_run = (offsets >= -before[:, None]) & (offsets <= after[:, None])
        shoulder = SHOULDER * np.max(heights * in_run, axis=1)
        each = np.arange(len(rows))
        rises = heights[each, RUN - before] < shoulder
        falls = heights[each, RUN + after] < shoulder
        # Where the data end, the other side of a peak cannot be seen.
        is_cut_before, is_cut_after = ranks[:, RUN] - before == 0, ranks[:, RUN] + after == self._n - 1
        return np.asarray((rises | is_cut_before) & (falls | is_cut_after))

    def _spare_steps(self, scores: Array, tolerances: Array) -> None:
        """A smooth fit misses the rows on both sides of a step, though each agrees with its own side."""
        rows = np.flatnonzero(scores > FULL_WEIGHT)
        if self._places is not None and len(rows):
            gaps = np.abs(self._y[self._neighbours.around(rows, NEAR)] - self._y[rows, None])
            scores[rows[np.sum(gaps < tolerances[rows, None], axis=1) > AGREEING]] = 0

    def _spare_the_dragged(self, scores: Array, sizes: Array, replaced: Mask, by_neighbours: bool) -> None:
        """A row that a far larger new suspect may have dragged waits for the next pass, which is without that one."""
        is_new = (scores > SUSPECT) & ~replaced
        rows, of_new = np.flatnonzero(is_new), np.abs(sizes) * is_new
        if not len(rows):
            return
        bounds = np.full(len(rows), DRAGGED_FROM_AFAR * of_new.max())
        if by_neighbours:
            bounds = np.maximum(bounds, DRAGGED * of_new[self._neighbours.around(rows, NEAR)].max(axis=1))
        if self._subjects:
            largest = np.zeros(self._subjects.count)
            np.maximum.at(largest, self._subjects.index[rows], of_new[rows])
            bounds = np.maximum(bounds, DRAGGED * largest[self._subjects.index[rows]])
        scores[rows[of_new[rows] < bounds]] = FULL_WEIGHT

    def _room(self, fit: StiffFit) -> Array:
        """Returns 1 − each row's leverage, or its average if that is costly."""
        if self._is_costly:
            return np.full(self._n, 1 - fit.edf / self._n)
        return _room_at(fit, np.arange(self._n))

    def _most_edf(self, share: float) -> float:
        return most_stiff_edf(self._n, self._null_size, share)

    @cached_property
    def _plain_fit(self) -> StiffFit:
        return self._smoother(self._y, self._most_edf(MAX_EDF_SHARE))

    @cached_property
    def _neighbours(self) -> Neighbours:
        places = self._plain_fit.fitted[:, None] if self._places is None else self._places
        return Neighbours(places, self._y)


def _room_at(fit: StiffFit, rows: Indices) -> Array:
    return np.maximum(fit.own_room_at(rows), 1e-9) if len(rows) else np.empty(0)


def _standard_deviation(sizes: Array) -> float:
    """Estimates it from the median, which outliers do not move."""
    return float(np.median(sizes)) / MEDIAN_SIZE
