"""A response in the ridge form, and every criterion as a sum over its spectrum.

With t = log10(nλ), z = G'y and r_j = nλ/(e_j + nλ); h unpenalised columns; and n₀ directions that no fit
reaches, in which y has the sum of squares r₀ (Wahba 1990, chapter 4):

    RSS = r₀ + Σ r_j² z_j²        n − edf = n₀ + Σ r_j
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import EPSILON, Array, matvec
from engine.core.lazy import cached_property
from engine.linear.decomposition import Decomposition


@dataclass(frozen=True)
class Rotated:
    """This is a weighted response split into Q₁'y, z = G'y, and the remainder in each row."""

    null: Array
    penalised: Array
    remainder: Array
    noise: float  # the size of their rounding error

    @classmethod
    def of(cls, values: Array, form: Decomposition) -> "Rotated":
        rows, basis = form.rows, form.null_space.basis
        weighted = rows.whiten(values)
        null = basis.T @ rows.reduce(weighted)
        rest = weighted - rows.expand(basis @ null)
        penalised = rows.reduce(rest) @ form.vectors
        remainder = rest - rows.expand(form.vectors @ penalised)
        # What is only rounding must be zero, or the search would go looking for structure in it.
        noise = 100 * EPSILON * np.linalg.norm(weighted)
        if np.linalg.norm(rest) <= noise:
            penalised = np.zeros_like(penalised)
        if np.linalg.norm(remainder) <= noise or rows.n == len(null) + len(penalised):
            remainder = np.zeros_like(remainder)
        return cls(null, penalised, remainder, float(noise))


class Spectrum:
    """Holds the criteria of one response. Each takes an array of t = log10(nλ)."""

    def __init__(self, form: Decomposition, y: Array, truth: Array | None = None) -> None:
        self.form = form
        self.n = form.rows.n
        self.null_size = form.null_space.size
        self.eigenvalues = form.eigenvalues
        self.data = Rotated.of(y, form)
        self.truth = None if truth is None else Rotated.of(truth, form)
        self.squares = self.data.penalised**2
        self.leftover_squares = float(self.data.remainder @ self.data.remainder)
        self.leftover_count = self.n - self.null_size - form.rank

    def span(self, margin: float) -> tuple[float, float]:
        """Returns the range from ``margin`` decades below the spectrum to as many above, but clear of rounding
        error.
        """
        lower = max(np.log10(self.eigenvalues[-1]) - margin, np.log10(self.form.smallest_nlam))
        return float(lower), float(np.log10(self.eigenvalues[0]) + margin)

    def removed(self, t: Array) -> Array:
        return 1 / (1 + self._ratios(t))

    def kept(self, t: Array) -> Array:
        return 1 / (1 + 1 / self._ratios(t))

    def edf(self, t: Array) -> Array:
        return self.null_size + self.kept(t).sum(axis=1)

    def residual_df(self, t: Array) -> Array:
        return self.leftover_count + self.removed(t).sum(axis=1)

    def rss(self, t: Array) -> Array:
        return self.leftover_squares + matvec(self.removed(t) ** 2, self.squares)

    def roughness(self, t: Array) -> Array:
        """Returns J(f) = Σ e z²/(e + nλ)²."""
        return matvec(self.kept(t) ** 2, self.squares / self.eigenvalues)

    def gcv(self, t: Array, cost: float = 1.0) -> Array:
        """Returns V = n RSS/(n − cost·edf)², infinite once the bracket is not positive."""
        removed = self.removed(t)
        spare = self.leftover_count + removed.sum(axis=1)
        if cost != 1:
            spare -= (cost - 1) * self.edf(t)
        rss = self.leftover_squares + matvec(removed**2, self.squares)
        return np.divide(self.n * rss, spare**2, out=np.full(len(t), np.inf), where=spare > 0)

    def gml(self, t: Array) -> Array:
        """Returns M = y'(I − A)y / (n det⁺(I − A)^(1/(n − h)))."""
        return self.objective(t) / self.n * np.exp(-self.log_determinant(t) / (self.n - self.null_size))

    def objective(self, t: Array) -> Array:
        """Returns y'(I − A)y, which is RSS + nλJ(f)."""
        return self.leftover_squares + matvec(self.removed(t), self.squares)

    def log_determinant(self, t: Array) -> Array:
        """Returns log det⁺(I − A)."""
        return -np.log1p(self._ratios(t)).sum(axis=1)

    def unbiased_risk(self, t: Array, sigma: float) -> Array:
        """Returns U = RSS/n + 2σ² edf/n, which estimates R + σ²."""
        return (self.rss(t) + 2 * sigma**2 * self.edf(t)) / self.n

    def ocv(self, t: Array) -> Array:
        """Returns V₀ = (1/n) Σ w_i (y_i − f_i)²/(1 − a_ii)²: leave-one-out error with nλ held fixed."""
        deleted = (self.weighted_residuals(nlam) / self.form.leverage_complement(nlam) for nlam in 10.0**t)
        return np.array([np.mean(errors**2) for errors in deleted])

    def risk(self, t: Array) -> Array:
        """Returns R = (1/n) Σ w_i (f̂_i − f_i)², for a known truth f."""
        assert self.truth is not None
        fixed = np.sum((self.data.null - self.truth.null) ** 2) + np.sum(self.truth.remainder**2)
        errors = self.kept(t) * self.data.penalised - self.truth.penalised
        return (fixed + np.sum(errors**2, axis=1)) / self.n

    def coefficients(self, nlam: float) -> tuple[Array, Array]:
        """Returns the coefficients of the unpenalised basis and of the penalised one."""
        form = self.form
        penalised = matvec(form.loadings, self.data.penalised / (form.eigenvalues + nlam))
        return form.null_space.solve(self.data.null - form.cross @ penalised), penalised

    def weighted_residuals(self, nlam: float) -> Array:
        removed = matvec(self._residual_terms, self.form.filters.removed(nlam))
        return self._remainder + self.form.rows.expand(removed)

    @cached_property
    def _remainder(self) -> Array:
        # On a row that λ = 0 interpolates, rounding error would swamp the residual as it vanishes.
        remainder = self.data.remainder
        return np.where((self.form.unreachable > 0) | (np.abs(remainder) > self.data.noise), remainder, 0.0)

    @cached_property
    def _residual_terms(self) -> Array:
        return self.form.filters.compress(self.form.vectors, self.data.penalised)

    def _ratios(self, t: Array) -> Array:
        return self.eigenvalues / 10.0 ** t[:, None]
