"""Sums over the spectrum at a cost that does not grow with its length."""

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from engine.core.arrays import Array

PANEL_DECADES = 2.0
PANEL_NODES = 28


class FilterBasis:
    """Replaces the eigenvalues e_j by a few nodes.

    Whatever depends on λ is a sum Σ_j m_j g(e_j), with g(e) = e/(e + nλ) or 1 − that. As a function of
    ln e, g has no pole within π of the real line, whatever λ is. So Chebyshev interpolation with 28 nodes
    to two decades gives it to about 1e-14, and the sum becomes Σ_k (mL)_k g(node_k), where the
    interpolation matrix L is free of λ.
    """

    def __init__(self, eigenvalues: Array) -> None:
        logs = np.log10(eigenvalues)
        depth = (logs.max() - logs) / PANEL_DECADES
        panels, panel_of = np.unique(depth.astype(int), return_inverse=True)
        self.nodes = eigenvalues
        self._interpolation: Array | None = None
        if len(panels) * PANEL_NODES >= len(eigenvalues):
            return
        points = chebpts1(PANEL_NODES)
        self.nodes = 10 ** (logs.max() - PANEL_DECADES * (panels[:, None] + (points + 1) / 2)).ravel()
        cardinal = chebvander(2 * (depth % 1) - 1, PANEL_NODES - 1) @ np.linalg.inv(
            chebvander(points, PANEL_NODES - 1)
        )
        interpolation = np.zeros((len(eigenvalues), len(panels), PANEL_NODES))
        interpolation[np.arange(len(eigenvalues)), panel_of] = cardinal
        self._interpolation = interpolation.reshape(len(eigenvalues), -1)

    def compress(self, terms: Array, factors: Array | None = None) -> Array:
        """Turns a column for each eigenvalue, times its factor, into a column for each node."""
        if self._interpolation is None:
            return terms if factors is None else terms * factors
        return terms @ (self._interpolation if factors is None else factors[:, None] * self._interpolation)

    def kept(self, nlam: float) -> Array:
        return self.nodes / (self.nodes + nlam)

    def removed(self, nlam: float) -> Array:
        return nlam / (self.nodes + nlam)
