"""Evaluates fit after fit of a likelihood at the same points."""

from typing import Protocol

import numpy as np

from engine.core.arrays import Array, blocks
from engine.core.lazy import cached_property
from engine.likelihood.basis import Basis
from engine.likelihood.families import Family
from engine.likelihood.newton import Estimate


class LinkedModel(Protocol):
    """These are the members of ``Generalized`` that its probes need."""

    basis: Basis

    @property
    def family(self) -> Family: ...

    @property
    def thetas(self) -> Array: ...


class LinkedFit(Protocol):
    @property
    def estimate(self) -> Estimate: ...


class LinkProbe:
    """Evaluates η without the log exposure, or one ``smooth`` of it."""

    def __init__(self, model: LinkedModel, points: Array, smooth: int | None = None) -> None:
        self._model, self._points, basis = model, points, model.basis
        self._smooths = range(len(basis.smooths)) if smooth is None else [smooth]
        self._blocks = list(blocks(len(points), max(len(each.form.loadings) for each in basis.smooths)))
        self._design = np.vstack([basis.at(points[block]) for block in self._blocks])
        if smooth is not None:
            self._design *= basis.owners == smooth

    def mean(self, fit: LinkedFit) -> Array:
        return self._design @ fit.estimate.theta

    def standard_error(self, fit: LinkedFit) -> Array:
        seen = np.einsum("ij,ij->i", self._design @ fit.estimate.covariance, self._design)
        return np.sqrt(fit.estimate.dispersion * (np.maximum(seen, 0) + self._unseen / fit.estimate.nlam))

    @cached_property
    def _unseen(self) -> Array:
        smooths, thetas = self._model.basis.smooths, self._model.thetas
        parts = [
            thetas[j] * np.concatenate([smooths[j].unseen(self._points[block]) for block in self._blocks])
            for j in self._smooths
        ]
        return np.sum(parts, axis=0)


class GeneralizedProbe:
    """Evaluates the probability, or the mean count at an exposure of 1."""

    def __init__(self, model: LinkedModel, points: Array) -> None:
        self._family, self.link = model.family, LinkProbe(model, points)

    def mean(self, fit: LinkedFit) -> Array:
        return self._family.mean(self.link.mean(fit))

    def standard_error(self, fit: LinkedFit) -> Array:
        return self._family.mean_derivatives(self.link.mean(fit))[0] * self.link.standard_error(fit)

    def interval(self, fit: LinkedFit, multiple: float) -> tuple[Array, Array]:
        eta, spread = self.link.mean(fit), multiple * self.link.standard_error(fit)
        return self._family.mean(eta - spread), self._family.mean(eta + spread)
