"""Evaluates fit after fit at the same points. A probe needs only a fit's λ and σ, whatever solved that fit."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, matvec
from engine.core.errors import Progress, no_progress
from engine.core.fit import Fit
from engine.core.lazy import cached_property
from engine.linear.basis import DirectSums
from engine.linear.decomposition import Functionals

# From a basis that is at hand, this many fits cost less than summing it to the filter nodes does.
FEW_FITS = 3


@dataclass(frozen=True)
class DirectProbe:
    """Keeps nothing, which is quicker for a single fit, and is in double precision."""

    sums: DirectSums

    def mean(self, fit: Fit) -> Array:
        return self.sums.values(*self.sums.model.spectrum.coefficients(10.0**fit.log10_nlam))

    def standard_error(self, fit: Fit) -> Array:
        return fit.sigma * self.sums.unit_errors(10.0**fit.log10_nlam)


class LinearProbe:
    """Holds the points' basis summed to the filter nodes, so a new λ is one thin matrix-vector product."""

    def __init__(
        self, sums: DirectSums, progress: Progress = no_progress, basis: list[Functionals] | None = None
    ) -> None:
        """``basis`` is that at the points, if it is at hand."""
        self._sums, self._model, self._basis = sums, sums.model, basis
        self._direct_fits = 0
        # Single precision has a narrow range, so the terms are held in units of the response's spread.
        self._unit = float(np.ptp(self._model.y)) or 1.0
        if basis is None:
            self._summed = self._sum(progress)

    def mean(self, fit: Fit) -> Array:
        nlam = 10.0**fit.log10_nlam
        if self._basis and self._direct_fits < FEW_FITS:
            self._direct_fits += 1
            return self._values(*self._model.spectrum.coefficients(nlam))
        base, terms = self._summed
        return base + self._unit * matvec(terms, self._model.form.filters.kept(nlam)).astype(float)

    def standard_error(self, fit: Fit) -> Array:
        return fit.sigma * self._model.form.unit_errors(10.0**fit.log10_nlam, *self._variance_terms)

    @cached_property
    def _summed(self) -> tuple[Array, Array]:
        return self._sum(no_progress)

    def _sum(self, progress: Progress) -> tuple[Array, Array]:
        """Returns the smoothest fit's values, and each filter node's addition to them."""
        form, data = self._model.form, self._model.spectrum.data
        penalised = form.filters.compress(form.loadings, data.penalised / form.eigenvalues)
        free = form.null_space.solve(np.column_stack([data.null, -form.cross @ penalised]))
        values = self._values(free, np.pad(penalised, ((0, 0), (1, 0))), progress)
        values[:, 1:] /= self._unit
        return values[:, 0].copy(), values[:, 1:].astype(np.float32)

    def _values(self, free: Array, penalised: Array, progress: Progress = no_progress) -> Array:
        if self._basis is None:
            return self._sums.values(free, penalised, progress)
        return np.concatenate([block.of(free, penalised) for block in self._basis])

    @cached_property
    def _variance_terms(self) -> tuple[Array, Array, Array]:
        return self._sums.variance_terms()
