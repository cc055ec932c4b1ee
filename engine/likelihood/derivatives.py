"""Derivatives of a likelihood's fit, on the link's scale or the mean's."""

import numpy as np

from engine.core.arrays import Array, blocks
from engine.core.derivatives import Derivative
from engine.core.lazy import cached_property
from engine.likelihood.probe import LinkedFit, LinkedModel


class ChainProbe:
    """This is a derivative of η, or by the chain rule one of the mean g(η), for each ``step`` of the predictor.

    The mean's are g′η′ and g′η″ + g″η′². Their errors are by the delta method, from the joint
    posterior of η, η′ and η″.
    """

    def __init__(self, model: LinkedModel, points: Array, derivative: Derivative, of_link: bool) -> None:
        self._model, self._points, self._of_link, basis = model, points, of_link, model.basis
        orders = [derivative.order] if of_link else range(derivative.order + 1)
        self._parts = [Derivative(order, derivative.axis) for order in orders]
        self._blocks = list(blocks(len(points), max(len(each.form.loadings) for each in basis.smooths)))
        self._designs = np.array(
            [
                np.vstack([basis.derivative_at(points[block], part) for block in self._blocks])
                for part in self._parts
            ]
        )
        self.step = float(np.ptp(basis.x.values[:, derivative.axis]))

    def mean(self, fit: LinkedFit) -> Array:
        return self._chain(fit)[0]

    def standard_error(self, fit: LinkedFit) -> Array:
        gradient = self._chain(fit)[1]
        design = np.einsum("ki,kij->ij", gradient, self._designs)
        seen = np.einsum("ij,ij->i", design @ fit.estimate.covariance, design)
        unseen = np.einsum("ji,jki,ki->i", gradient, self._unseen, gradient)
        return np.sqrt(fit.estimate.dispersion * np.maximum(seen + unseen / fit.estimate.nlam, 0))

    def _chain(self, fit: LinkedFit) -> tuple[Array, Array]:
        """Returns the derivative, and its gradient in the parts."""
        parts = self._designs @ fit.estimate.theta
        if self._of_link:
            return parts[0], np.ones_like(parts)
        (first, second, third), slope = self._model.family.mean_derivatives(parts[0]), parts[1]
        if len(parts) == 2:
            return first * slope, np.array([second * slope, first])
        gradient = np.array([second * parts[2] + third * slope**2, 2 * second * slope, first])
        return first * parts[2] + second * slope**2, gradient

    @cached_property
    def _unseen(self) -> Array:
        each = [
            theta
            * np.dstack(
                [smooth.unseen_covariance(self._points[block], self._parts) for block in self._blocks]
            )
            for theta, smooth in zip(self._model.thetas, self._model.basis.smooths, strict=True)
        ]
        return np.sum(each, axis=0)
