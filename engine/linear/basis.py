"""A model's basis functions at new points, a block of points at a time."""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from engine.core.arrays import BLOCK_CELLS, Array, blocks
from engine.core.errors import EVALUATING, Progress, no_progress
from engine.linear.decomposition import Decomposition, Functionals
from engine.linear.spectrum import Spectrum

# Variances multiply each block by a large matrix, which pays only for blocks of many rows.
VARIANCE_CELLS = 8 * BLOCK_CELLS

Evaluation = Callable[[Array], Functionals]


class RidgeForm(Protocol):
    """These are the members of a linear model that its probes and draws need."""

    y: Array
    form: Decomposition
    spectrum: Spectrum

    def evaluation(self, points: Array) -> Functionals: ...

    def prior_covariances(self, points: Array) -> tuple[Array | float, Array | float]: ...


class DirectSums:
    """Sums the whole basis at each point. ``evaluation`` picks out some part of the fit, in place of its values."""

    def __init__(self, model: RidgeForm, points: Array, evaluation: Evaluation | None = None) -> None:
        self.model, self.points, self._evaluation = model, points, evaluation

    def values(self, free: Array, penalised: Array, progress: Progress = no_progress) -> Array:
        """Evaluates the function that has these coefficients, or one function for each of their columns."""
        return np.concatenate([block.of(free, penalised) for block in self.basis(progress)])

    def unit_errors(self, nlam: float, progress: Progress = no_progress) -> Array:
        """Returns the standard errors in units of σ."""
        form = self.model.form
        basis = self.basis(progress, VARIANCE_CELLS)
        return np.concatenate([form.unit_errors(nlam, *form.variance_terms(block)) for block in basis])

    def variance_terms(self, progress: Progress = no_progress) -> tuple[Array, Array, Array]:
        """Returns the terms from which the decomposition gives the standard errors at any λ."""
        terms = map(self.model.form.variance_terms, self.basis(progress, VARIANCE_CELLS))
        null, seen, unseen = zip(*terms, strict=True)
        return np.concatenate(null), np.vstack(seen), np.concatenate(unseen)

    def basis(self, progress: Progress = no_progress, cells: int = BLOCK_CELLS) -> Iterator[Functionals]:
        for block in blocks(len(self.points), len(self.model.form.loadings), cells):
            progress(EVALUATING, block.start / max(len(self.points), 1))
            yield (self._evaluation or self.model.evaluation)(self.points[block])
