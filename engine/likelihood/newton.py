"""Minimises deviance + ρ‖γ‖² for η = Xθ, where γ is θ without its first h entries, and scores the result.

With W the variances, P = diag(0, I) and H = X'WX + ρP: edf = tr(H⁻¹X'WX), and var(θ) = H⁻¹.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, Indices
from engine.core.lazy import cached_property
from engine.likelihood.families import Family

MOST_STEPS, LEAST_VARIANCE = 200, 1e-10


@dataclass(frozen=True)
class Likelihood:
    """``design`` has a row for each distinct site, and ``index`` gives each observation's."""

    family: Family
    design: Array
    null_size: int
    index: Indices
    y: Array

    def maximise(self, nlam: float, start: Array | None) -> "Estimate":
        if start is None:
            level = np.full(len(self.design), self.family.link(np.mean(self.y, keepdims=True))[0])
            start = np.zeros(self.design.shape[1])
            start[: self.null_size] = np.linalg.lstsq(self.design[:, : self.null_size], level)[0]
        estimate = Estimate(self, nlam, start)
        for _ in range(MOST_STEPS):
            gradient = estimate.gradient
            step = np.linalg.solve(estimate.hessian, gradient)
            # Newton converges quadratically, so one whole step from here is exact to rounding.
            if step @ gradient < 1e-10 * (1 + estimate.objective):
                return Estimate(self, nlam, estimate.theta + step)
            while (trial := Estimate(self, nlam, estimate.theta + step)).objective > estimate.objective:
                step = step / 2
            estimate = trial
        return estimate


class Estimate:
    def __init__(self, likelihood: Likelihood, nlam: float, theta: Array) -> None:
        self._likelihood, self.nlam, self.theta = likelihood, nlam, theta
        family, free = likelihood.family, likelihood.null_size
        self.eta = (likelihood.design @ theta)[likelihood.index]
        self.mean, self.variance = (
            family.mean(self.eta),
            np.maximum(family.variance(self.eta), LEAST_VARIANCE),
        )
        self.deviance = float(family.deviances(likelihood.y, self.eta).sum())
        self._penalised = np.r_[np.zeros(free), theta[free:]]
        self.roughness = float(theta[free:] @ theta[free:])
        self.objective = self.deviance + nlam * self.roughness

    @property
    def gradient(self) -> Array:
        likelihood = self._likelihood
        return (
            np.bincount(likelihood.index, likelihood.y - self.mean) @ likelihood.design
            - self.nlam * self._penalised
        )

    @cached_property
    def hessian(self) -> Array:
        likelihood = self._likelihood
        rooted = likelihood.design * np.sqrt(np.bincount(likelihood.index, self.variance))[:, None]
        return rooted.T @ rooted + self.nlam * np.diag(np.arange(len(self.theta)) >= likelihood.null_size)

    @cached_property
    def covariance(self) -> Array:
        return np.linalg.inv(self.hessian)

    @cached_property
    def edf(self) -> float:
        return len(self.theta) - self.nlam * float(np.trace(self._penalised_block))

    @property
    def leverage(self) -> Array:
        design = self._likelihood.design
        return self.variance * np.einsum("ij,ij->i", design @ self.covariance, design)[self._likelihood.index]

    @property
    def pearson(self) -> float:
        return float(np.sum((self._likelihood.y - self.mean) ** 2 / self.variance))

    @property
    def gcv(self) -> float:
        return len(self.eta) * self.pearson / (len(self.eta) - self.edf) ** 2

    @property
    def laplace(self) -> float:
        """deviance + ρ‖γ‖² + log det H − rank(P) log ρ: −2 log of the approximate marginal likelihood."""
        return self.objective + float(
            np.linalg.slogdet(self.hessian)[1] - len(self._penalised_block) * np.log(self.nlam)
        )

    @property
    def ubre(self) -> float:
        return (self.deviance + 2 * self.edf) / len(self.eta)

    @property
    def schall(self) -> float:
        """Zero at Schall's fixed point, ρ‖γ‖² = edf − h; positive where λ should fall."""
        return self.nlam * self.roughness / (self.edf - self._likelihood.null_size) - 1

    @property
    def iterated_ubr(self) -> float:
        """Zero where the unbiased risk of the last Newton step is stationary in ρ; positive where λ should fall."""
        block = self._penalised_block
        rising = self.nlam * self._penalised @ self.covariance @ self._penalised
        return float(rising / (np.trace(block) - self.nlam * np.sum(block**2)) - 1)

    @property
    def _penalised_block(self) -> Array:
        free = self._likelihood.null_size
        return self.covariance[free:, free:]
