"""The correlation matrix C of AR(1) errors at uneven times, which is never formed."""

import numpy as np
from scipy.linalg import solve_banded

from engine.core.arrays import Array


class Autoregression:
    """Errors a usual (median) step apart have the ``correlation`` ρ, and those k steps apart ρᵏ.

    ``links`` holds φ, the correlation of each row with the next in time, and ``fresh`` holds 1 − φ². The methods take
    and give values in the order of the rows.
    """

    def __init__(self, times: Array, correlation: float) -> None:
        self.correlation = correlation
        self.order = np.argsort(times)
        self.ranks = np.empty_like(self.order)
        self.ranks[self.order] = np.arange(len(times))
        gaps = np.diff(times[self.order])
        with np.errstate(divide="ignore"):
            log_links = gaps / np.median(gaps) * np.log(correlation)
        self.links, self.fresh = np.exp(log_links), -np.expm1(2 * log_links)

    @property
    def log_determinant(self) -> float:
        return float(np.log(self.fresh).sum())

    @property
    def weights(self) -> Array:
        """Returns w in r′C⁻¹r = Σ w r² + Σ k (Δr)², where Δr is the change from one time to the next."""
        shares = 1 / (1 + np.r_[0, self.links, 0])
        return (shares[:-1] - (1 - shares[1:]))[self.ranks]

    @property
    def stiffness(self) -> Array:
        """Returns k in the same sum, in the order of time."""
        return self.links / self.fresh

    def whiten(self, values: Array) -> Array:
        """Returns L⁻¹v, where LL′ = C: each row less what its predecessor predicts, rescaled."""
        ordered, (own, following) = values[self.order].T, self._bands
        return (ordered * own + np.roll(ordered * following, 1, axis=-1)).T[self.ranks]

    def whiten_transposed(self, values: Array) -> Array:
        """Returns L⁻ᵀv."""
        ordered, (own, following) = values[self.order].T, self._bands
        return (ordered * own + np.roll(ordered, -1, axis=-1) * following).T[self.ranks]

    def colour(self, values: Array) -> Array:
        """Returns Lv, which undoes the whitening."""
        return solve_banded((1, 0), self._bands, values[self.order])[self.ranks]

    @property
    def _bands(self) -> Array:
        """Returns the diagonal of L⁻¹, and the band below it."""
        factors = 1 / np.sqrt(self.fresh)
        return np.array([np.r_[1, factors], np.r_[-self.links * factors, 0]])
