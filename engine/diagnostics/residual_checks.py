"""Residuals that are about standard normal and independent if the model is right, and checks that they are."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq
from scipy.special import bdtr, bdtrc, betainc, betaincinv, ndtri, pdtr, pdtrc

from engine.core.abilities import Ability
from engine.core.arrays import Array, Indices
from engine.core.fit import Fit, normal_multiple
from engine.likelihood.families import NegativeBinomial
from engine.likelihood.fit import GeneralizedFit

Kind = Literal["studentised", "whitened", "decorrelated", "quantile", "deviance"]

# Not 0, which simulations and the choice of the rows to draw use: those draws must not be repeated here.
SEED = 1996
# A tail's probability stops here, which is 8 standard deviations out.
LEAST_TAIL = 6e-16
# A longer series is checked on this many rows, in so many runs of neighbours.
MAX_SERIES_ROWS, RUNS = 20_000, 20
# Steps count as even up to this ratio, which the months of a calendar stay within.
EVEN_RATIO = 1.12
FEWEST_IN_A_THIRD = 5
FREQUENCIES = 2048
# A fit that all but interpolates is taken to keep this share of the noise.
MAX_KEPT = 0.99


def residual_kind(fit: Fit) -> Kind:
    if isinstance(fit, GeneralizedFit):
        return "deviance" if fit.model.family.is_quasi else "quantile"
    if fit.model.noise.subjects:
        return "decorrelated"
    return "whitened" if fit.model.can(Ability.CORRELATION) else "studentised"


def standard_residuals(fit: Fit, rows: Indices) -> Array:
    """Returns the residuals of the ``residual_kind``, at these rows."""
    if isinstance(fit, GeneralizedFit):
        return (_deviance_residuals if fit.model.family.is_quasi else _quantile_residuals)(fit, rows)
    return fit.studentized_at(rows)


def _quantile_residuals(fit: GeneralizedFit, rows: Indices) -> Array:
    """Returns Φ⁻¹(u), with u uniform between P(Y < y) and P(Y ≤ y) (Dunn and Smyth 1996).

    A row keeps its draw at every λ.
    """
    model, mean = fit.model, fit.fitted[rows]
    trials = model.weights[rows].astype(np.int64)
    counts = np.round(model.y[rows] * trials).astype(np.int64)
    limits = np.stack([np.maximum(counts - 1, 0), counts])
    if model.family.is_binomial:
        below, above = bdtr(limits, trials, mean), bdtrc(limits, trials, mean)
    elif isinstance(model.family, NegativeBinomial):
        shape = model.family.shape
        below = betainc(shape, limits + 1, shape / (shape + mean))
        above = betainc(limits + 1, shape, mean / (shape + mean))
    else:
        below, above = pdtr(limits, mean), pdtrc(limits, mean)
    below[0, counts == 0], above[0, counts == 0] = 0, 1
    share = np.random.default_rng(SEED).random(fit.n)[rows]
    # Each tail is found by itself, since 1 − u would lose the upper one to rounding.
    lower, upper = (((1 - share) * tail[0] + share * tail[1]).clip(min=LEAST_TAIL) for tail in (below, above))
    return np.where(lower < upper, ndtri(lower), -ndtri(upper))


def _deviance_residuals(fit: GeneralizedFit, rows: Indices) -> Array:
    """Returns ±√(d/(φ(1 − a))), for a row's deviance d and leverage a, and the dispersion φ (McCullagh and
    Nelder 1989).
    """
    model = fit.model
    deviances = model.weights[rows] * model.family.deviances(model.y[rows], fit.estimate.eta[rows])
    variance = fit.dispersion * (1 - fit.leverage[rows])
    squares = np.divide(deviances.clip(min=0), variance, out=np.zeros(len(rows)), where=variance > 0)
    return np.sign(fit.residuals[rows]) * np.sqrt(squares)


def normal_scores(count: int) -> Array:
    """Returns about where a standard normal sample of this size lies, in rising order, as R's ``qqnorm`` does."""
    offset = 3 / 8 if count <= 10 else 1 / 2
    return ndtri((np.arange(1, count + 1) - offset) / (count + 1 - 2 * offset))


def normal_envelope(count: int, level: float) -> tuple[Array, Array]:
    """Returns pointwise limits for that sample: Φ of the kth smallest of n values has the distribution Beta(k,
    n + 1 − k).
    """
    ranks = np.arange(1, count + 1)
    lower = ndtri(betaincinv(ranks, ranks[::-1], (1 - level) / 2))
    return lower, -lower[::-1]


def ranks_of(values: Array) -> Indices:
    """Returns ranks from 0. Equal values take theirs in turn."""
    return np.argsort(np.argsort(values, kind="stable"))


def spread_by_thirds(fitted: Array, residuals: Array) -> Array | None:
    """Returns the residuals' root mean square in the low, middle and high third of the fitted values; None if few."""
    if len(fitted) < 3 * FEWEST_IN_A_THIRD:
        return None
    thirds = np.array_split(residuals[np.argsort(fitted, kind="stable")], 3)
    return np.sqrt([np.mean(third**2) for third in thirds])


@dataclass(frozen=True)
class Steps:
    """Holds the least, the median and the greatest step between neighbouring sites."""

    least: float
    usual: float
    greatest: float

    @property
    def are_even(self) -> bool:
        return self.greatest <= EVEN_RATIO * self.least


class Lags:
    """Holds the autocorrelation of residuals along one predictor. A lag counts its distinct values, or sites.

    Rows at one site have no order, so they are pooled: their sum is divided by the root of their number.
    """

    def __init__(self, x: Array) -> None:
        random = np.random.default_rng(SEED)
        sites, site_of = np.unique(x, return_inverse=True)
        self.steps = Steps(*map(float, np.quantile(np.diff(sites), [0, 0.5, 1])))
        self.has_ties = len(sites) < len(x)
        runs = _runs(len(sites))
        self._shape = runs.shape
        slots = np.full(len(sites), -1)
        slots[runs.ravel()] = np.arange(runs.size)
        rows = np.flatnonzero(slots[site_of] >= 0)
        if len(rows) > MAX_SERIES_ROWS:
            # Each site keeps a few of its rows, at random.
            rows = random.permutation(rows)
            rows = rows[np.argsort(site_of[rows], kind="stable")]
            turns = np.arange(len(rows)) - np.searchsorted(site_of[rows], site_of[rows])
            rows = rows[turns < MAX_SERIES_ROWS // runs.size]
        self.rows, self._slots = rows, slots[site_of[rows]]
        self._root_sizes = np.sqrt(np.bincount(self._slots))
        self.site_count, self.run_count, self._all_sites = runs.size, len(runs), len(sites)
        self.lags = np.arange(1, min(int(10 * np.log10(runs.size)), runs.size // 2) + 1)

    def correlations(self, residuals: Array) -> Array:
        """Returns Σ eₜeₜ₊ₖ/Σ eₜ² at each lag k, for the centred residuals e at ``rows``, as R's ``acf`` does."""
        pooled = np.bincount(self._slots, residuals) / self._root_sizes
        runs = (pooled - pooled.mean()).reshape(self._shape)
        products = [np.einsum("ij,ij", runs[:, lag:], runs[:, :-lag]) for lag in self.lags]
        return np.array(products) / (np.einsum("ij,ij", runs, runs) or 1.0)

    def limit(self, level: float) -> float:
        """Returns what the correlation of independent values stays within, at any one lag (Bartlett 1946)."""
        return normal_multiple(level) / float(np.sqrt(self.site_count))

    def expected(self, edf: float) -> Array:
        """Returns about what smoothing alone makes of the correlations of independent noise.

        On even sites a cubic spline keeps the share s = 1/(1 + λq) of the frequency ω, where
        q = 48 sin⁴(ω/2)/(2 + cos ω). λ is set so that s averages edf a site. The residuals' spectrum is then (1 − s)².
        """
        frequencies = np.pi * (np.arange(FREQUENCIES) + 0.5) / FREQUENCIES
        stiffness = 48 * np.sin(frequencies / 2) ** 4 / (2 + np.cos(frequencies))
        share = min(edf / self._all_sites, MAX_KEPT)

        def kept(log10_lam: float) -> Array:
            return 1 / (1 + 10**log10_lam * stiffness)

        spectrum = (1 - kept(brentq(lambda t: kept(t).mean() - share, -10, 30))) ** 2
        return np.einsum("kw,w", np.cos(np.outer(self.lags, frequencies)), spectrum) / spectrum.sum()


def _runs(count: int) -> Indices:
    """Returns a row of neighbouring sites for each run: all the sites, or runs that are spread evenly along them."""
    if count <= MAX_SERIES_ROWS:
        return np.arange(count)[None]
    length = MAX_SERIES_ROWS // RUNS
    return (np.arange(RUNS) * (count - length) // (RUNS - 1))[:, None] + np.arange(length)
