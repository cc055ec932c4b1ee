"""Evaluates fit after fit at the same points. A probe needs only a fit's λ and σ, whatever solved that fit."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, matvec
from engine.core.errors import Progress
from engine.core.fit import Fit
from engine.core.lazy import cached_property
from engine.linear.basis import VARIANCE_CELLS, Evaluation, RidgeForm, evaluations
from engine.linear.decomposition import Functionals

# From a basis that is at hand, this many fits cost less than summing it to the filter nodes does.
FEW_FITS = 3


@dataclass(frozen=True)
class DirectProbe:
    """Keeps nothing, which is quicker for a single fit, and is in double precision."""

    model: RidgeForm
    points: Array
    evaluation: Evaluation

    def mean(self, fit: Fit) -> Array:
        return _values(self.model, fit, evaluations(self.model, self.points, evaluation=self.evaluation))

    def standard_error(self, fit: Fit) -> Array:
        form, nlam = self.model.form, 10.0**fit.log10_nlam
        parts = evaluations(self.model, self.points, VARIANCE_CELLS, evaluation=self.evaluation)
        return fit.sigma * np.concatenate(
            [form.unit_errors(nlam, *form.variance_terms(block)) for block in parts]
        )


class LinearProbe:
    """Holds the points' basis summed to the filter nodes, so a new λ is one thin matrix-vector product."""

    def __init__(
        self,
        model: RidgeForm,
        points: Array,
        progress: Progress,
        evaluation: Evaluation | None = None,
        basis: list[Functionals] | None = None,
    ) -> None:
        """``evaluation`` picks out some part of the fit, in place of its values. ``basis`` is that at the points."""
        self._model, self._points, self._evaluation, self._basis = model, points, evaluation, basis
        self._direct_fits = 0
        # Single precision has a narrow range, so the terms are held in units of the response's spread.
        self._unit = float(np.ptp(model.y)) or 1.0
        if basis is None:
            self._summed = self._sum(evaluations(model, points, progress=progress, evaluation=evaluation))

    def mean(self, fit: Fit) -> Array:
        if self._basis and self._direct_fits < FEW_FITS:
            self._direct_fits += 1
            return _values(self._model, fit, self._basis)
        base, terms = self._summed
        kept = self._model.form.filters.kept(10.0**fit.log10_nlam)
        return base + self._unit * matvec(terms, kept).astype(float)

    def standard_error(self, fit: Fit) -> Array:
        return fit.sigma * self._model.form.unit_errors(10.0**fit.log10_nlam, *self._variance_terms)

    @cached_property
    def _summed(self) -> tuple[Array, Array]:
        return self._sum(self._basis or ())

    def _sum(self, basis: Iterable[Functionals]) -> tuple[Array, Array]:
        """Returns the smoothest fit's values, and each filter node's addition to them."""
        form, data = self._model.form, self._model.spectrum.data
        penalised = form.filters.compress(form.loadings, data.penalised / form.eigenvalues)
        free = -form.null_space.solve(form.cross @ penalised)
        smoothest = form.null_space.solve(data.null)
        bases, terms = [], []
        for block in basis:
            bases.append(block.free @ smoothest)
            terms.append(((block.penalised @ penalised + block.free @ free) / self._unit).astype(np.float32))
        return np.concatenate(bases), np.vstack(terms)

    @cached_property
    def _variance_terms(self) -> tuple[Array, Array, Array]:
        parts = evaluations(self._model, self._points, VARIANCE_CELLS, evaluation=self._evaluation)
        null, seen, unseen = zip(*map(self._model.form.variance_terms, parts), strict=True)
        return np.concatenate(null), np.vstack(seen), np.concatenate(unseen)


def _values(model: RidgeForm, fit: Fit, basis: Iterable[Functionals]) -> Array:
    coefficients = model.spectrum.coefficients(10.0**fit.log10_nlam)
    return np.concatenate([block.of(*coefficients) for block in basis])
