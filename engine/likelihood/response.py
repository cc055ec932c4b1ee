"""A response of two classes, of successes out of trials, or of counts with their exposure."""

from copy import copy

import numpy as np
from numpy.typing import ArrayLike

from engine.constrained.classes import read_labels
from engine.core.arrays import Array, read_only
from engine.core.errors import InputError, Note
from engine.core.inputs import as_choice, as_vector
from engine.likelihood.families import FAMILIES, NEGATIVE_BINOMIAL, NegativeBinomial

# A share times its trials misses a whole number by rounding error.
WHOLE_TOLERANCE = 1e-9


class Response:
    """``y`` is a count or the share of successes. ``trials`` and ``exposure`` are 1 where none were given."""

    def __init__(
        self,
        y: ArrayLike,
        rows: int,
        family: str | None,
        trials: ArrayLike | None,
        exposure: ArrayLike | None,
    ) -> None:
        self.has_trials, self.has_exposure = trials is not None, exposure is not None
        name = self._likely_family(y) if family is None else family
        self.family = FAMILIES[as_choice(name, "The family", tuple(FAMILIES))]
        self._check_family()
        self.trials, self.exposure = _sizes(trials, "trials", rows), _sizes(exposure, "exposure", rows)
        self.offset = np.log(self.exposure)
        self.notes: tuple[Note, ...] = ()
        if not self.family.is_binomial:
            values = self._read_counts(as_vector(y, "y", rows))
        elif self.has_trials:
            values = self._read_successes(as_vector(y, "y", rows))
        elif self.family.is_quasi and not _looks_binary(y):
            values = _checked_shares(as_vector(y, "y", rows))
        else:
            values = self._read_classes(y, rows)
        self.y = read_only(values)

    def with_shape(self, shape: float) -> "Response":
        """Returns the same counts as negative binomial ones. An infinite shape makes them Poisson."""
        shaped = copy(self)
        if np.isinf(shape):
            shaped.family = FAMILIES[NEGATIVE_BINOMIAL]
        else:
            shaped.family = NegativeBinomial(NEGATIVE_BINOMIAL, shape=shape)
        return shaped

    @property
    def is_whole(self) -> bool:
        """Says whether every count is a whole number, which a quasi family does not require."""
        return not _not_counts(self.y * self.trials).size

    @property
    def is_binary(self) -> bool:
        return self.family.is_binomial and self.trials.max() == 1 and bool(np.isin(self.y, (0, 1)).all())

    @property
    def can_collapse(self) -> bool:
        """Says whether the quasi criterion may fall without end as a fit runs off to the zeros of whole counts."""
        is_certain = (self.y == 0) | ((self.y == 1) & self.family.is_binomial)
        return self.family.is_quasi and bool(is_certain.any()) and self.is_whole

    @property
    def events(self) -> float:
        """Returns how much there is to learn from: the rarer outcome's count, or the number of counts above zero."""
        if self.family.is_binomial:
            return float(min(self.trials @ self.y, self.trials @ (1 - self.y)))
        return float(np.count_nonzero(self.y))

    @property
    def level(self) -> float:
        """Returns the best constant η."""
        return float(self.family.link(np.array(self.trials @ self.y / (self.trials @ self.exposure))))

    @property
    def log10_variance(self) -> float:
        """Returns the log of a row's weight at that level, which for a canonical link is its variance.

        The weights shift the range of λ.
        """
        eta = self.level + self.offset
        weights = self.trials * self.family.variance(eta) * self.family.damping(eta) ** 2
        return float(np.log10(np.mean(weights)))

    def read_truth(self, truth: ArrayLike) -> Array:
        values = as_vector(truth, "truth", len(self.y))
        if values.min() < 0 or (self.family.is_binomial and values.max() > 1):
            means = "probabilities" if self.family.is_binomial else "expected counts"
            raise InputError(
                f"The true values must be means: here, {means}. Correct them, or leave them out."
            )
        return values

    def _likely_family(self, y: ArrayLike) -> str:
        return "binomial" if self.has_trials or (not self.has_exposure and _looks_binary(y)) else "poisson"

    def _check_family(self) -> None:
        if self.has_trials and self.has_exposure:
            raise InputError("Trials are for successes, and exposure is for counts. Leave one of them out.")
        if self.has_trials and not self.family.is_binomial:
            raise InputError(
                f"The {self.family.words} family has no trials. Choose a binomial family, or give that column "
                "as the exposure."
            )
        if self.has_exposure and self.family.is_binomial:
            raise InputError(
                f"The {self.family.name} family has no exposure. Choose a Poisson family, or give that column "
                "as the trials."
            )

    def _read_counts(self, counts: Array) -> Array:
        if self.family.is_quasi and counts.min() >= 0:
            return counts
        if (bad := _not_counts(counts)).size:
            other = (
                "For a rate, give the count and its exposure; for a share, the successes and their trials; for "
                "other amounts, choose the quasipoisson family."
                if counts.min() >= 0
                else "Choose a column of counts or of two classes."
            )
            raise InputError(
                f"Counts are whole numbers from 0 up, but the response has {bad[0]:.12g}. {other}"
            )
        return np.round(counts)

    def _read_successes(self, successes: Array) -> Array:
        if (bad := _not_counts(self.trials)).size:
            raise InputError(
                f"Trials are whole numbers, but one is {bad[0]:.12g}. Correct them, or choose another column."
            )
        self.trials = read_only(np.round(self.trials))
        if (bad := _not_counts(successes)).size:
            remedy = (
                "It looks like a share: multiply it by the trials, and round."
                if successes.min() >= 0 and successes.max() <= 1
                else "Choose a column of whole numbers from 0 up."
            )
            raise InputError(
                f"With trials, the response is the count of successes, but it has {bad[0]:.12g}. {remedy}"
            )
        if (over := np.flatnonzero(np.round(successes) > self.trials)).size:
            raise InputError(
                f"{over.size:,} row(s) have more successes than trials, the first {successes[over[0]]:g} out of "
                f"{self.trials[over[0]]:g}. Trials count the successes and the failures together: correct them, "
                "or choose other columns."
            )
        return np.round(successes) / self.trials

    def _read_classes(self, y: ArrayLike, rows: int) -> Array:
        if not _looks_binary(y) and (distinct := len(np.unique(as_vector(y, "y", rows)))) > 2:
            raise InputError(
                f"A 0/1 response has two values, and this has {distinct:,}. For successes, give their trials "
                "too; for shares, choose the quasibinomial family; for counts, the Poisson family; for more "
                "classes, the class probabilities model."
            )
        classes, codes = read_labels(y, rows)
        if len(classes) > 2:
            raise InputError(
                f"A 0/1 response has two values, and this has {len(classes)}. Use the class probabilities model."
            )
        if classes.tolist() != [0, 1]:
            self.notes = (Note("coded", f"“{classes[1]}” counts as 1, and “{classes[0]}” as 0."),)
        return codes.astype(float)


def _looks_binary(y: ArrayLike) -> bool:
    cells = np.ravel(np.asarray(y, dtype=object))
    return len(set(map(str, cells))) <= 2 or any(isinstance(each, str) for each in cells)


def _not_counts(values: Array) -> Array:
    return values[(values < 0) | (np.abs(values - np.round(values)) > WHOLE_TOLERANCE * values)]


def _checked_shares(shares: Array) -> Array:
    if (bad := shares[(shares < 0) | (shares > 1)]).size:
        raise InputError(
            f"Without trials, the response is a share from 0 to 1, but it has {bad[0]:g}. If it counts "
            "successes, give their trials too."
        )
    return shares


def _sizes(data: ArrayLike | None, what: str, rows: int) -> Array:
    sizes = read_only(np.ones(rows)) if data is None else as_vector(data, what, rows)
    if (bad := sizes[sizes <= 0]).size:
        raise InputError(
            f"The {what} must be above 0, but {bad.size:,} row(s) have {bad.max():g} or less. Correct them, or "
            "leave those rows out."
        )
    return sizes
