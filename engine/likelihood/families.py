"""The families of a response, each with its link η. All values are for a row of one trial."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import expit, logit, xlogy

from engine.core.arrays import Array

# Only a trial step that is about to be halved, or a wild extrapolation, comes near this.
LARGEST_LOG = 300
NEGATIVE_BINOMIAL = "negative_binomial"


@dataclass(frozen=True)
class Family(ABC):
    """A quasi family's variance is the plain one's times a dispersion, which is estimated.

    The methods that are not abstract hold for a canonical link, where the variance is the mean's slope in η.
    """

    name: str
    is_quasi: bool = False
    link_name: ClassVar[str]
    is_binomial: ClassVar[bool]
    is_canonical: ClassVar[bool] = True

    @property
    def words(self) -> str:
        """Returns the name as a sentence has it."""
        return self.name.replace("_", " ")

    @property
    def has_shape(self) -> bool:
        return self.name == NEGATIVE_BINOMIAL

    def damping(self, eta: Array) -> Array | float:
        """Returns the mean's slope in η over the variance, which turns a residual into the log likelihood's slope."""
        return 1.0

    def curvature(self, y: Array, eta: Array) -> Array:
        """Returns minus the second derivative of the log likelihood in η."""
        return self.variance(eta)

    def curvature_slope(self, eta: Array) -> Array:
        """Returns the derivative of the log of the curvature in η."""
        return self.variance_slope(eta)

    @abstractmethod
    def link(self, mean: Array) -> Array: ...

    @abstractmethod
    def mean(self, eta: Array) -> Array: ...

    @abstractmethod
    def variance(self, eta: Array) -> Array: ...

    @abstractmethod
    def variance_slope(self, eta: Array) -> Array:
        """Returns the derivative of the variance in the mean."""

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


@dataclass(frozen=True)
class NegativeBinomial(Poisson):
    """These counts have the variance μ + μ²/shape. The link is still the log, which is not canonical here."""

    shape: float = 1.0
    is_canonical = False

    def variance(self, eta: Array) -> Array:
        return self.mean(eta) / self.damping(eta)

    def variance_slope(self, eta: Array) -> Array:
        return 1 + 2 * self.mean(eta) / self.shape

    def damping(self, eta: Array) -> Array:
        return self.shape / (self.shape + self.mean(eta))

    def curvature(self, y: Array, eta: Array) -> Array:
        return self.mean(eta) * self.damping(eta) ** 2 * (1 + y / self.shape)

    def curvature_slope(self, eta: Array) -> Array:
        return 2 * self.damping(eta) - 1

    def deviances(self, y: Array, eta: Array) -> Array:
        mean, shape = self.mean(np.maximum(eta, -LARGEST_LOG)), self.shape
        # In this form neither large counts nor a large shape lose digits to cancellation.
        of_counts = _log_ratio(np.maximum(y, 1) * (mean + shape), mean * (y + shape), shape * (y - mean))
        of_shape = _log_ratio(mean + shape, y + shape, mean - y)
        return 2 * np.maximum(y * of_counts + shape * of_shape, 0)


def _log_ratio(top: Array, bottom: Array, difference: Array) -> Array:
    """Returns log(top/bottom), using their ``difference`` where they are close."""
    excess = difference / bottom
    return np.where(excess > -0.5, np.log1p(np.maximum(excess, -0.5)), np.log(top / bottom))


FAMILIES = {
    family.name: family
    for family in (
        Binomial("binomial"),
        Poisson("poisson"),
        Binomial("quasibinomial", is_quasi=True),
        Poisson("quasipoisson", is_quasi=True),
        # Its shape is infinite until one is learnt.
        Poisson(NEGATIVE_BINOMIAL),
    )
}
