"""Rows that share an error: each subject has an offset of its own, of variance τσ²."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from engine.core.arrays import Array, Indices
from engine.core.errors import InputError

MISSING_LABELS = {"None", "nan", "<NA>", "NaT"}


@dataclass(frozen=True, eq=False)
class Subjects:
    index: Indices  # of each row's subject
    count: int
    name: str | None  # of the column of labels
    ratio: float | None = None  # τ. Until it is learnt, the rows are taken to be independent

    @classmethod
    def of(cls, labels: Any, rows: int) -> "Subjects":
        heading = next(iter(getattr(labels, "columns", ())), getattr(labels, "name", None))
        name = heading if isinstance(heading, str) else None
        what = f"“{name}”" if name else "subject"
        values = np.asarray(labels, dtype=object)
        if values.shape not in ((rows,), (rows, 1)):
            raise InputError(
                f"{what} has shape {values.shape}. Give one label for each of the {rows:,} rows."
            )
        numbers: dict[Any, int] = {}
        index = np.array([numbers.setdefault(label, len(numbers)) for label in values.ravel()], dtype=np.intp)
        if any(not isinstance(label, str) and str(label) in MISSING_LABELS for label in numbers):
            raise InputError(f"{what} has missing labels. Leave those rows out, or fill them in.")
        if len(numbers) == 1:
            raise InputError(
                f"{what} is the same in every row, so there are no subjects to compare. Leave the subject out."
            )
        if len(numbers) == rows:
            raise InputError(
                f"{what} differs in every row, so no rows share an error. Choose a column whose values repeat, "
                "or leave the subject out."
            )
        return cls(index, count=len(numbers), name=name)


class SharedErrors:
    """These are the errors of weighted rows, whose covariance is σ²(I + U diag(τm) U′).

    m is a subject's total weight. U has a column of unit length for each subject, which is √(w/m) on its rows. Any
    power of the covariance only rescales those columns, so no large matrix is ever formed.
    """

    def __init__(self, weights: Array, index: Indices, ratio: float) -> None:
        self.index = np.unique(index, return_inverse=True)[1]
        self.totals = np.bincount(self.index, weights)
        self.shares = np.sqrt(weights / self.totals[self.index])
        self.basis = csr_array((self.shares, (np.arange(len(weights)), self.index)))
        self._stretch = 1 + ratio * self.totals

    def change(self, power: float) -> Array:
        """Returns c, for which that power of the covariance is I + U diag(c) U′."""
        return self._stretch**power - 1

    def apply(self, power: float, weighted: Array) -> Array:
        """Multiplies a vector, or the columns of a matrix, by that power of the covariance."""
        sums = self.basis.T @ weighted
        return np.asarray(weighted + self.basis @ (sums.T * self.change(power)).T)
