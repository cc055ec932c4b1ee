"""The binomial and Poisson families, each with its canonical link η. All values are for a row of one trial."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import expit, logit, xlogy

from engine.core.arrays import Array

# Only a trial step that is about to be halved, or a wild extrapolation, comes near this.
LARGEST_LOG = 300


@dataclass(frozen=True)
class Family(ABC):
    """A quasi family's variance is the plain one's times a dispersion, which is estimated."""

    name: str
    is_quasi: bool = False
    link_name: ClassVar[str]
    is_binomial: ClassVar[bool]

    @abstractmethod
    def link(self, mean: Array) -> Array: ...

    @abstractmethod
    def mean(self, eta: Array) -> Array: ...

    @abstractmethod
    def variance(self, eta: Array) -> Array: ...

    @abstractmethod
    def variance_slope(self, eta: Array) -> Array:
        """Returns the derivative of the variance in the mean, which is also that of its log in η."""

    @abstractmethod
    def mean_derivatives(self, eta: Array) -> tuple[Array, Array, Array]:
        """Returns the first three derivatives of the mean in η."""

    @abstractmethod
    def residuals(self, y: Array, eta: Array) -> Array: ...

    @abstractmethod
    def deviances(self, y: Array, eta: Array) -> Array: ...


class Binomial(Family):
    link_name, is_binomial = "logit", True

    def link(self, mean: Array) -> Array:
        return logit(mean)

    def mean(self, eta: Array) -> Array:
        return expit(eta)

    def variance(self, eta: Array) -> Array:
        return expit(eta) * expit(-eta)

    def variance_slope(self, eta: Array) -> Array:
        return -np.tanh(eta / 2)

    def mean_derivatives(self, eta: Array) -> tuple[Array, Array, Array]:
        variance = self.variance(eta)
        return variance, variance * self.variance_slope(eta), variance * (1 - 6 * variance)

    def residuals(self, y: Array, eta: Array) -> Array:
        # y − expit(η) would round to zero as the classes separate.
        return y * expit(-eta) - (1 - y) * expit(eta)

    def deviances(self, y: Array, eta: Array) -> Array:
        loss = y * np.logaddexp(0, -eta) + (1 - y) * np.logaddexp(0, eta)
        return 2 * np.maximum(loss + xlogy(y, y) + xlogy(1 - y, 1 - y), 0)


class Poisson(Family):
    link_name, is_binomial = "log", False

    def link(self, mean: Array) -> Array:
        return np.log(mean)

    def mean(self, eta: Array) -> Array:
        return np.exp(np.minimum(eta, LARGEST_LOG))

    def variance(self, eta: Array) -> Array:
        return self.mean(eta)

    def variance_slope(self, eta: Array) -> Array:
        return np.ones_like(eta)

    def mean_derivatives(self, eta: Array) -> tuple[Array, Array, Array]:
        mean = self.mean(eta)
        return mean, mean, mean

    def residuals(self, y: Array, eta: Array) -> Array:
        return y - self.mean(eta)

    def deviances(self, y: Array, eta: Array) -> Array:
        # In terms of log(μ/y), large counts lose no digits to cancellation.
        excess = np.minimum(eta - np.log(np.where(y > 0, y, 1)), LARGEST_LOG)
        return 2 * np.where(y > 0, y * (np.expm1(excess) - excess), self.mean(eta))


FAMILIES = {
    family.name: family
    for family in (
        Binomial("binomial"),
        Poisson("poisson"),
        Binomial("quasibinomial", is_quasi=True),
        Poisson("quasipoisson", is_quasi=True),
    )
}
