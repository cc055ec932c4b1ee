"""Minimises deviance + ρθ'Pθ for η = Xθ, where P is diagonal and zero in its first h places, and scores the result.

With W the variances and H = X'WX + ρP: edf = tr(H⁻¹X'WX), and var(θ) = φH⁻¹ for a dispersion φ.
If the link is not canonical, W is the expected curvature there, as in mgcv, and the observed one in Newton's steps
and in the Laplace criterion.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.lazy import cached_property
from engine.likelihood.design import Design
from engine.likelihood.response import Response

MAX_STEPS, MAX_HALVINGS = 200, 60
# Only there to keep a variance that has underflowed from dividing by zero.
LEAST_VARIANCE = 1e-150
# A step is the last if it gains this share of the objective, or moves η by this much.
SETTLED_GAIN, SETTLED_MOVE = 1e-10, 1e-8


@dataclass(frozen=True)
class Likelihood:
    """``stiffness`` is the diagonal of P, without its zeros."""

    response: Response
    design: Design
    stiffness: Array

    def maximise(self, nlam: float, start: Array | None) -> "Estimate":
        """The estimate says whether the iteration ``converged``."""
        estimate = Estimate(self, nlam, self._constant() if start is None else start)
        for _ in range(MAX_STEPS):
            gradient = estimate.gradient
            step = estimate.solve(gradient)
            # Newton converges quadratically, so one whole step from here is exact to rounding.
            if (
                step @ gradient < SETTLED_GAIN * estimate.objective
                or np.abs(self.design.times(step)).max() < SETTLED_MOVE
            ):
                return Estimate(self, nlam, estimate.theta + step, converged=True)
            shorter = (Estimate(self, nlam, estimate.theta + step / 2**k) for k in range(MAX_HALVINGS))
            better = next((each for each in shorter if each.objective < estimate.objective), None)
            if better is None:
                # Rounding error in the objective hides any further gain.
                estimate.converged = bool(step @ gradient < SETTLED_GAIN**0.5 * estimate.objective)
                break
            estimate = better
        return estimate

    def _constant(self) -> Array:
        theta, place = np.zeros(self.design.size), self.design.covariates.shape[1]
        theta[place] = self.response.level / self.design.at_sites[0, 0]
        return theta


class Estimate:
    """``eta`` includes the log exposure, and ``variance`` is that of a row's count."""

    def __init__(self, likelihood: Likelihood, nlam: float, theta: Array, converged: bool = False) -> None:
        self.nlam, self.theta, self.converged = nlam, theta, converged
        self._response, self._design = response, design = likelihood.response, likelihood.design
        self.eta = design.times(theta) + response.offset
        self.deviance = float(response.trials @ response.family.deviances(response.y, self.eta))
        self.penalties = np.r_[np.zeros(design.null_size), nlam * likelihood.stiffness]
        self.penalty = float(self.penalties @ theta**2)
        self.objective = self.deviance + self.penalty

    @cached_property
    def mean(self) -> Array:
        return self._response.family.mean(self.eta)

    @cached_property
    def variance(self) -> Array:
        return np.maximum(self._response.trials * self._response.family.variance(self.eta), LEAST_VARIANCE)

    @cached_property
    def weights(self) -> Array:
        """Returns the expected curvature of each row's log likelihood."""
        return self.variance * self._response.family.damping(self.eta) ** 2

    @cached_property
    def count_residuals(self) -> Array:
        return self._response.trials * self._response.family.residuals(self._response.y, self.eta)

    @property
    def pearson_residuals(self) -> Array:
        return self.count_residuals / np.sqrt(self.variance)

    @property
    def gradient(self) -> Array:
        slopes = self.count_residuals * self._response.family.damping(self.eta)
        return self._design.transposed_times(slopes) - self.penalties * self.theta

    def solve(self, right: Array) -> Array:
        """Returns H⁻¹b."""
        unit, divisors = self._hessian
        return np.linalg.solve(unit, right / divisors) / divisors

    @cached_property
    def covariance(self) -> Array:
        """Returns H⁻¹."""
        if self._response.family.is_canonical:
            return _inverse(*self._hessian)
        return _inverse(*self._scaled_hessian(self.weights))

    @cached_property
    def column_edf(self) -> Array:
        return 1 - self.penalties * np.diag(self.covariance)

    @property
    def edf(self) -> float:
        return float(self.column_edf.sum())

    @cached_property
    def leverage(self) -> Array:
        return self.weights * self._design.diagonal(self.covariance)

    @cached_property
    def pearson(self) -> float:
        """Returns χ². A quasi family's has Fletcher's correction, as in mgcv, which steadies it where counts
        are small.
        """
        family, squares = self._response.family, float(np.sum(self.pearson_residuals**2))
        if not family.is_quasi:
            return squares
        skew = float(np.mean(family.variance_slope(self.eta) * self.count_residuals / self.variance))
        return squares / (1 + max(skew, -0.9))

    @property
    def dispersion(self) -> float:
        return self.pearson / self._residual_df if self._response.family.is_quasi else 1.0

    @property
    def gcv(self) -> float:
        return len(self.eta) * self.pearson / self._residual_df**2

    @property
    def laplace(self) -> float:
        return self.quasi_laplace if self._response.family.is_quasi else self.plain_laplace

    @property
    def plain_laplace(self) -> float:
        """Returns −2 log of the approximate marginal likelihood: deviance + ρθ'Pθ + log det H − log det⁺ ρP."""
        return self.objective + self._complexity

    @property
    def quasi_laplace(self) -> float:
        """Returns that score with its first two terms divided by φ, plus (n − h) log φ, at the φ that minimises it."""
        return self._contrasts * (1 + float(np.log(self._laplace_dispersion))) + self._complexity

    def laplace_slope(self, columns: Array) -> float:
        """Returns the derivative of ``laplace`` in the log of the penalty on the ``columns`` marked with 1."""
        family, own = self._response.family, self.penalties * columns
        of_objective = own @ self.theta**2 / (self._laplace_dispersion if family.is_quasi else 1)
        inverse, leverage = self._observed
        column_edf = 1 - self.penalties * np.diag(inverse)
        # The curvatures in H move with η.
        moved = self._design.times(inverse @ (-own * self.theta))
        of_curvatures = (leverage * family.curvature_slope(self.eta)) @ moved
        return float(of_objective - column_edf[own > 0].sum() + of_curvatures)

    @property
    def schall_dispersion(self) -> float:
        """Returns the φ for which this is Schall's fixed point, ρθ'Pθ = φ(edf − h)."""
        return self.penalty / float(self.column_edf[self._design.null_size :].sum())

    @property
    def iterated_ubr_dispersion(self) -> float:
        """Returns the φ for which the unbiased risk of the last Newton step is stationary in ρ."""
        root = np.sqrt(self.penalties)
        removed, pull = self.covariance * np.outer(root, root), root * self.theta
        return float(pull @ removed @ pull / (np.trace(removed) - np.sum(removed**2)))

    @cached_property
    def _curvatures(self) -> Array:
        response = self._response
        if response.family.is_canonical:
            return self.variance
        return np.maximum(response.family.curvature(response.y, self.eta), LEAST_VARIANCE)

    @cached_property
    def _observed(self) -> tuple[Array, Array]:
        """Returns H⁻¹ and the leverages, both with the observed curvatures."""
        if self._response.family.is_canonical:
            return self.covariance, self.leverage
        inverse = _inverse(*self._hessian)
        return inverse, self._curvatures * self._design.diagonal(inverse)

    @cached_property
    def _hessian(self) -> tuple[Array, Array]:
        return self._scaled_hessian(self._curvatures)

    def _scaled_hessian(self, weights: Array) -> tuple[Array, Array]:
        """Returns H with a unit diagonal, and the divisors that give it one: the columns' sizes differ by many
        decades.
        """
        hessian = self._design.gram(weights) + np.diag(self.penalties)
        divisors = np.sqrt(np.diag(hessian))
        return hessian / np.outer(divisors, divisors), divisors

    @cached_property
    def _complexity(self) -> float:
        unit, divisors = self._hessian
        prior = np.log(self.penalties[self._design.null_size :]).sum()
        return float(np.linalg.slogdet(unit)[1] + 2 * np.log(divisors).sum() - prior)

    @property
    def _contrasts(self) -> int:
        return len(self.eta) - self._design.null_size

    @property
    def _laplace_dispersion(self) -> float:
        # An exact fit leaves only rounding error, whose log would pass for a criterion.
        return max(self.objective, 1e-14 * float(self.variance.sum())) / self._contrasts

    @property
    def _residual_df(self) -> float:
        return max(len(self.eta) - self.edf, 1e-12)


def _inverse(unit: Array, divisors: Array) -> Array:
    return np.linalg.inv(unit) / np.outer(divisors, divisors)
