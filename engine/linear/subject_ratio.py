"""Chooses τ, the variance of the subjects' offsets over σ², along with λ by GML.

There are two variances to choose, τ and 1/nλ. With one held, a single eigendecomposition gives the likelihood at every
value of the other. That is done for the one with fewer unknowns. With S and b its design's products with itself and
with y, both under the held covariance, and θ its variance, −2 log likelihood is

    (n − h) log(y′Py − b′(S + I/θ)⁻¹b) + log det(I + θS) + the held covariance's log determinant.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.core.arrays import EPSILON, Array, Indices
from engine.core.errors import InputError
from engine.core.noise.subjects import SharedErrors
from engine.core.search import Minimum, even_grid, find_minima, refined_minima
from engine.linear.spectrum import Spectrum
from engine.linear.subject_rows import subject_overlaps

# The range of log10(τm) that is searched, for a subject of the mean total weight m.
LEAST_RATIO, MOST_RATIO = -4.0, 8.0
PRECISION = 1e-3
# Offsets are lost in the unpenalised terms if they add less than this to them.
LEAST_FREEDOM = 1e-6


@dataclass(frozen=True, kw_only=True)
class _Products:
    of_design: Array  # S
    with_response: Array  # b
    of_response: float  # y′Py
    log_determinant: float


class SubjectRatio:
    """``spectrum`` is that of the rows as if they were independent, and ``index`` gives each one's subject."""

    def __init__(self, spectrum: Spectrum, index: Indices) -> None:
        form, data = spectrum.form, spectrum.data
        self._spectrum, errors = spectrum, SharedErrors(form.rows.root_weights**2, index, 0.0)
        self._totals = errors.totals
        overlaps = subject_overlaps(form.rows, errors)
        self._on_free, self._on_penalised = overlaps @ form.null_space.basis, overlaps @ form.vectors
        self._on_response = self._on_penalised @ data.penalised + errors.basis.T @ data.remainder
        self._ratio_range = np.array([LEAST_RATIO, MOST_RATIO]) - np.log10(self._totals.mean())

    def likeliest(self) -> float:
        if len(self._totals) - np.sum(self._on_free**2) < LEAST_FREEDOM:
            raise InputError(
                "The covariates already give each subject a level of its own, so the offsets cannot be told from "
                "them. Leave out the subject, or those covariates."
            )
        if not (self._spectrum.leftover_squares or self._spectrum.squares.any()):
            return 0.0
        if len(self._totals) <= self._spectrum.form.rank:
            ratio_at = cache(lambda place: self._best(self._at_lambda(place), *self._ratio_range))
            place = _least(lambda place: ratio_at(place).value, *self._spectrum.span(3)).log10_nlam
            best = ratio_at(place)
        else:
            lower, upper = self._spectrum.span(3)
            best = _least(
                lambda ratio: self._best(self._at_ratio(ratio), -upper, -lower).value, *self._ratio_range
            )
        return 0.0 if best.limit == "lower" else float(10**best.log10_nlam)

    def _at_lambda(self, log10_nlam: float) -> _Products:
        spectrum, place, roots = self._spectrum, np.array([log10_nlam]), np.sqrt(self._totals)
        kept_part = self._on_penalised * spectrum.kept(place)
        gram = np.eye(len(roots)) - self._on_free @ self._on_free.T - kept_part @ self._on_penalised.T
        return _Products(
            of_design=gram * np.outer(roots, roots),
            with_response=roots * (self._on_response - kept_part @ spectrum.data.penalised),
            of_response=float(spectrum.objective(place)[0]),
            log_determinant=-float(spectrum.log_determinant(place)[0]),
        )

    def _at_ratio(self, log10_ratio: float) -> _Products:
        spectrum, free = self._spectrum, self._spectrum.null_size
        stretch = 1 + 10**log10_ratio * self._totals
        # The products of the unpenalised directions, the penalised ones and y, under the subjects' covariance.
        overlaps = np.column_stack([self._on_free, self._on_penalised, self._on_response])
        products = np.eye(overlaps.shape[1])
        products[free:-1, -1] = products[-1, free:-1] = spectrum.data.penalised
        products[-1, -1] = spectrum.leftover_squares + spectrum.squares.sum()
        products -= (overlaps.T * (1 - 1 / stretch)) @ overlaps
        of_free, crossed = products[:free, :free], products[:free, free:]
        rest = products[free:, free:] - crossed.T @ np.linalg.solve(of_free, crossed)
        roots = np.sqrt(spectrum.eigenvalues)
        return _Products(
            of_design=rest[:-1, :-1] * np.outer(roots, roots),
            with_response=roots * rest[:-1, -1],
            of_response=float(rest[-1, -1]),
            log_determinant=float(np.log(stretch).sum() + np.linalg.slogdet(of_free)[1]),
        )

    def _best(self, products: _Products, lower: float, upper: float) -> Minimum:
        """Returns the likeliest log10 θ in this range, with its −2 log likelihood."""
        values, vectors = np.linalg.eigh(products.of_design)
        values, squares = values.clip(min=0), (products.with_response @ vectors) ** 2
        least = max(EPSILON * products.of_response, np.finfo(float).tiny)
        freedom = self._spectrum.n - self._spectrum.null_size

        def deviance(log10_variance: Array) -> Array:
            variances = 10.0 ** log10_variance[:, None]
            left = products.of_response - np.sum(squares / (values + 1 / variances), axis=1)
            volume = np.log1p(variances * values).sum(axis=1) + products.log_determinant
            return freedom * np.log(np.maximum(left, least)) + volume

        return find_minima(deviance, lower, upper, step=0.25)[0]


def _least(deviance: Callable[[float], float], lower: float, upper: float) -> Minimum:
    score, grid = (
        np.vectorize(lambda place: deviance(float(place)), otypes=[float]),
        even_grid(lower, upper, 1.0),
    )
    return refined_minima(score, grid, score(grid), PRECISION)[0]
