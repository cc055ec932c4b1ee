"""Longitudinal data as a regression of each value on its subject's earlier ones."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

from engine.constrained.classes import read_groups
from engine.core.arrays import Array, Indices
from engine.core.errors import InputError, Note, TooLargeError
from engine.core.inputs import as_columns, as_vector
from engine.core.spread import check_spread
from engine.splines.thin_plate import ThinPlate

MAX_PAIRS, MAX_CELLS = 2000, 20_000_000
FEWEST_TIMES, FEWEST_FOR_A_MEAN, MANY_GAPS = 4, 3, 0.05


class Records:
    """Times are mapped to [0, 1]. A pair of times is the point (lag, midpoint).

    ``later`` lists the rows that have a predecessor, in input order. ``design`` has a row for each of those and
    a column for each of the distinct ``pairs``; it holds the earlier values.
    """

    def __init__(
        self, subject: ArrayLike, time: ArrayLike, y: ArrayLike, group: ArrayLike | None, centre: bool
    ) -> None:
        self.time_column = as_columns(time, "time", width=1)
        check_spread(self.time_column)
        given, rows = self.time_column.values[:, 0], len(self.time_column.values)
        self.start, self.extent = float(given.min()), float(np.ptp(given))
        self.times = ((given - self.start) / self.extent).round(12)
        names, self.subjects = read_groups(subject, "subject", rows)
        self._distinct, self._slots = np.unique(self.times, return_inverse=True)
        if len(self._distinct) < FEWEST_TIMES:
            raise InputError(
                f"Too few points: the covariance needs {FEWEST_TIMES} different times, not {len(self._distinct)}."
            )
        self.values = as_vector(y, "y", rows)
        self.notes: tuple[Note, ...] = ()
        self._inflation = np.ones(len(self._distinct))
        if centre:
            self._remove_means(
                np.zeros(rows, dtype=np.intp) if group is None else read_groups(group, "group", rows)[1]
            )
        order = np.lexsort((self.times, self.subjects))
        self._histories = np.split(order, np.flatnonzero(np.diff(self.subjects[order])) + 1)
        self._check_histories(names)
        self._pair_up()
        self._choose_schedule()

    def inflation_at(self, times: Array) -> Array:
        """Returns N/(N − the means fitted), which restores what removing the means took from the variance, as
        REML does.
        """
        return np.interp(times, self._distinct, self._inflation)

    def sample_covariance(self) -> Array:
        """Returns the covariance on the schedule, from the subjects seen at both times, or NaN where there are none."""
        table = np.zeros((self.subjects.max() + 1, len(self._distinct)))
        seen = np.zeros_like(table)
        table[self.subjects, self._slots], seen[self.subjects, self._slots] = (
            self.values * np.sqrt(self.inflation_at(self.times)),
            1,
        )
        table, seen = (each[:, np.searchsorted(self._distinct, self.schedule)] for each in (table, seen))
        counts = seen.T @ seen
        return np.divide(table.T @ table, counts, out=np.full_like(counts, np.nan), where=counts > 0)

    def _remove_means(self, groups: Indices) -> None:
        cells = np.unique(groups * len(self._distinct) + self._slots, return_inverse=True)[1]
        counts, spread = np.bincount(cells), np.ptp(self.values)
        whose = "each group's" if groups.any() else "the"
        if np.median(counts) >= FEWEST_FOR_A_MEAN:
            means, how = (np.bincount(cells, self.values) / counts)[cells], f"{whose} mean at each time"
            spent = np.bincount(self._slots, 1 / counts[cells]) / np.bincount(self._slots)
        else:
            means, how = np.empty_like(self.values), f"{whose} smooth mean curve, chosen by GML"
            spent = np.zeros(len(self._distinct))
            for members in (groups == each for each in np.unique(groups)):
                fit = ThinPlate(self.times[members], self.values[members]).fit("gml")
                means[members] = fit.fitted
                spent += fit.edf / len(self.values)
        self.values = self.values - means
        self._inflation = np.divide(1, 1 - spent, out=np.ones_like(spent), where=spent < 1 - 1e-9)
        if np.ptp(self.values) <= 1e-12 * spread:
            raise InputError(
                "Nothing varies once the means are removed, so there is no covariance. Choose another response."
            )
        self.notes = (Note("mean_removed", f"Subtracted from the values: {how}."),)

    def _check_histories(self, names: Any) -> None:
        for rows in self._histories:
            if (repeats := np.flatnonzero(np.diff(self.times[rows]) == 0)).size:
                when = self.time_column.values[rows[repeats[0]], 0]
                raise InputError(
                    f"Subject “{names[self.subjects[rows[0]]]}” is seen twice at time {when:g}. "
                    "Keep one value a time, or choose another column for the subject."
                )
        lengths = np.array([len(rows) for rows in self._histories])
        if np.count_nonzero(lengths > 2) < 3:
            raise InputError(
                "Too few points: at least three subjects must be seen three times. Check the subject column."
            )
        _check_size(int(lengths.max() * (lengths.max() - 1) // 2), len(self.times))

    def _pair_up(self) -> None:
        links = np.hstack([rows[np.array(np.tril_indices(len(rows), -1))] for rows in self._histories])
        late, early = self.times[links]
        self.pairs, columns = np.unique(
            np.column_stack([late - early, (late + early) / 2]).round(9), axis=0, return_inverse=True
        )
        _check_size(len(self.pairs), len(self.times))
        self.later, rows = np.unique(links[0], return_inverse=True)
        self.design = coo_array((self.values[links[1]], (rows, columns.ravel()))).toarray()

    def _choose_schedule(self) -> None:
        """φ belongs to a schedule: on more times than a subject has, its sums would have too many terms."""
        longest = max(self._histories, key=len)
        is_common = len(self._distinct) <= 1.25 * len(longest)
        self.schedule = self._distinct if is_common else self.times[longest]
        gaps = sum(int(np.ptp(self._slots[rows])) + 1 - len(rows) for rows in self._histories)
        if gaps > MANY_GAPS * len(self.times):
            cause = f"Subjects skip {gaps:,} times" if is_common else "Subjects are seen at different times"
            message = f"{cause}. A coefficient depends on which times lie between, so φ and the covariance are biased."
            self.notes += (Note("gaps", message, warning=True),)


def _check_size(pairs: int, rows: int) -> None:
    most = min(MAX_PAIRS, MAX_CELLS // rows)
    if pairs > most:
        raise TooLargeError(
            f"There are {pairs:,} or more different pairs of times, and the limit is {most:,}. Round the times."
        )
