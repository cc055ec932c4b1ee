"""One penalised function of η, in the smoothest directions of a thin plate spline's ridge form."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from engine.core.arrays import Array, Indices
from engine.core.derivatives import Derivative
from engine.linear.decomposition import Functionals
from engine.splines.dense_thin_plate import DenseThinPlate
from engine.splines.kernel_model import KernelTerms

# The fall in n log V that shows a pattern, at an edf within this share of the directions.
CLEAR_PATTERN, ROUGHEST_SHARE = 20, 0.75
# Decades of λ past the ends of the spectrum, beyond which the fit no longer changes.
MARGIN = 3


class Smooth:
    """This is a function of the predictors ``axes``: a polynomial, and directions whose penalty is their sum of
    squares.
    """

    def __init__(self, smoother: DenseThinPlate, axes: slice, most_directions: int) -> None:
        self.smoother, self.axes = smoother, axes
        self.form = smoother.form.truncated(most_directions)

    @property
    def is_truncated(self) -> bool:
        return self.form.rank < self.smoother.form.rank

    def at_rows(self, rows: Indices) -> tuple[Array, Array]:
        """Returns the polynomial's columns and the directions'. All but the constant, which is first, sum to zero."""
        form = self.form
        sites = form.rows.index[rows]
        divisors = form.rows.site_root_weights[sites, None]
        return form.null_space.basis[sites] / divisors, form.vectors[sites] * np.sqrt(
            form.eigenvalues
        ) / divisors

    def at(self, x: Array) -> tuple[Array, Array]:
        return self._columns(self.smoother.evaluation(x[:, self.axes]))

    def has_axis(self, axis: int) -> bool:
        return self.axes.start <= axis < self.axes.stop

    def derivative_at(self, x: Array, derivative: Derivative) -> tuple[Array, Array]:
        """Returns the derivative of what ``at`` gives, for each length of that predictor's range."""
        if not self.has_axis(derivative.axis):
            return np.zeros((len(x), self.form.null_space.size)), np.zeros((len(x), self.form.rank))
        return self._columns(self.smoother.of_smooth_part(self._terms(x, derivative)))

    def unseen_covariance(self, x: Array, derivatives: Sequence[Derivative]) -> Array:
        """Returns nλ times the prior covariance of these that the kept directions do not hold, with a last axis
        for x.
        """
        terms = {
            j: self._terms(x, each)
            for j, each in enumerate(derivatives)
            if self.has_axis(each.axis) or not each.order
        }
        covariance = np.zeros((len(derivatives), len(derivatives), len(x)))

        def of_sum(*parts: KernelTerms) -> Array:
            total = KernelTerms(
                np.sum([each.fixed for each in parts], axis=0),
                np.sum([each.kernel for each in parts], axis=0),
            )
            return self.form.variance_terms(self.smoother.of_smooth_part(total))[2]

        for j, each in terms.items():
            covariance[j, j] = of_sum(each)
        for j, k in combinations(terms, 2):
            covariance[j, k] = covariance[k, j] = (
                of_sum(terms[j], terms[k]) - covariance[j, j] - covariance[k, k]
            ) / 2
        return covariance

    def unseen(self, x: Array) -> Array:
        """Returns nλ times the prior variance that no data at these sites can reduce."""
        return self.smoother.form.variance_terms(self.smoother.evaluation(x[:, self.axes]))[2]

    def span(self, log10_variance: float) -> tuple[float, float]:
        """Returns the useful range of log10(nλ), clear of rounding error."""
        highest, lowest = np.log10(self.form.eigenvalues[[0, -1]])
        # Large counts pin η down long before the penalty has fallen to the size of η's own roughness.
        lower = lowest - MARGIN + min(log10_variance, 0)
        rounding = np.log10(self.form.smallest_nlam) + log10_variance
        return float(max(lower, rounding)), float(highest + MARGIN + log10_variance)

    def noise_under_missed_pattern(self, residuals: Array) -> float | None:
        """Returns the variance that remains without a pattern that the directions left out hold, if there is one.

        A likelihood on the kept directions cannot see such a pattern at any λ. The Gaussian spline has them all.
        """
        if not self.is_truncated:
            return None
        whole = self.smoother.with_response(residuals)
        # GML would take a single fine cycle for noise. V does not, but it is erratic near interpolation.
        curve = whole.curve()
        scores = np.where(curve.edf < ROUGHEST_SHARE * whole.form.rank, curve.gcv, np.inf)
        best = whole.fit(log10_nlam=curve.log10_nlam[np.argmin(scores)])
        is_clear = scores[-1] > best.gcv * np.exp(CLEAR_PATTERN / whole.n)
        return best.sigma**2 if is_clear and best.edf > self.form.rank / 2 else None

    def _columns(self, functionals: Functionals) -> tuple[Array, Array]:
        form = self.form
        null = form.null_part(functionals)
        return null, (functionals.penalised - null @ form.cross) @ form.loadings / np.sqrt(form.eigenvalues)

    def _terms(self, x: Array, derivative: Derivative) -> KernelTerms:
        if not derivative.order:
            return self.smoother.value_terms(x[:, self.axes])
        own = Derivative(derivative.order, derivative.axis - self.axes.start)
        return self.smoother.derivative_terms(x[:, self.axes], own)
