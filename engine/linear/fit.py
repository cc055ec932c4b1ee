"""The fit of a model in the ridge form, with its Bayesian standard errors (Wahba 1990, chapter 5)."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import Ability
from engine.core.arrays import BLOCK_CELLS, Array, Indices, blocks, matvec, read_only
from engine.core.errors import Note, Progress, no_progress
from engine.core.fit import ALONE, Fit
from engine.core.lazy import cached_property
from engine.core.truncation import Truncation
from engine.linear.decomposition import Functionals, KernelDecomposition
from engine.linear.many_variances import TriangularVariance
from engine.linear.odd_rows import copy_notes
from engine.linear.posterior import PosteriorDraws

if TYPE_CHECKING:
    from engine.linear.model import LinearModel

# Variances multiply each block by a large matrix, which pays only for blocks of many rows.
VARIANCE_CELLS = 8 * BLOCK_CELLS

Evaluation = Callable[[Array], Functionals]


class LinearFit(Fit):
    model: "LinearModel[Any]"

    @cached_property
    def edf(self) -> float:
        return self._at_lambda(self.model.spectrum.edf)

    @cached_property
    def rss(self) -> float:
        return self._at_lambda(self.model.spectrum.rss)

    @cached_property
    def risk(self) -> float | None:
        return None if self.model.truth is None else self._at_lambda(self.model.spectrum.risk)

    @property
    def gml(self) -> float:
        return self._at_lambda(self.model.spectrum.gml)

    @property
    def roughness(self) -> float:
        """The penalty J(f)."""
        return self._at_lambda(self.model.spectrum.roughness)

    @cached_property
    def fitted(self) -> Array:
        return read_only(self.model.y - self.residuals)

    @cached_property
    def residuals(self) -> Array:
        return read_only(
            self.model.spectrum.weighted_residuals(self._nlam) / self.model.form.rows.root_weights
        )

    @cached_property
    def leverage(self) -> Array:
        return read_only(self.model.form.leverage(self._nlam))

    @property
    def truncation(self) -> Truncation:
        return self.model.form.truncation(self._nlam)

    @property
    def outliers(self) -> Indices:
        return super().outliers if self.model.outliers is None else self.model.outliers.rows.copy()

    def predict(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        points = self.model.new_points(x, covariates)
        return np.concatenate([self.apply(block) for block in evaluations(self.model, points)])

    def standard_error(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        form, points = self.model.form, self.model.new_points(x, covariates)
        quick = None
        if isinstance(form, KernelDecomposition) and TriangularVariance.suits(form, len(points)):
            quick = TriangularVariance(form, self._nlam)
        errors: list[Array] = []
        for block in evaluations(self.model, points, VARIANCE_CELLS):
            if quick and (variance := quick.of(block)) is not None:
                errors.append(self.sigma * np.sqrt(variance))
            else:
                quick = None
                errors.append(self.error_of(block))
        return np.concatenate(errors)

    def posterior_draws(
        self, x: ArrayLike, covariates: ArrayLike | None = None, count: int = 10, seed: int = 0
    ) -> Array:
        draws = PosteriorDraws(self.model, self.model.new_points(x, covariates), count, seed)
        return self.predict(x, covariates) + draws.deviations(self)

    def apply(self, functionals: Functionals) -> Array:
        free, penalised = self._solution
        return matvec(functionals.free, free) + matvec(functionals.penalised, penalised)

    def error_of(self, functionals: Functionals) -> Array:
        return self.error_from(*self.model.form.variance_terms(functionals))

    def error_from(self, null: Array, seen: Array, unseen: Array) -> Array:
        variance = null + matvec(seen, self.model.form.filters.kept(self._nlam)) + unseen / self._nlam
        return self.sigma * np.sqrt(np.maximum(variance, 0))

    @cached_property
    def _solution(self) -> tuple[Array, Array]:
        """The coefficients of the unpenalised basis and of the penalised one."""
        form, data = self.model.form, self.model.spectrum.data
        penalised = matvec(form.loadings, data.penalised / (form.eigenvalues + self._nlam))
        return form.null_space.solve(data.null - form.cross @ penalised), penalised

    @cached_property
    def _residual_df(self) -> float:
        return self._at_lambda(self.model.spectrum.residual_df)

    @cached_property
    def _leverage_complement(self) -> Array:
        complement = self.model.form.leverage_complement(self._nlam)
        return np.where(complement > 1e-25, complement, 0.0)

    def _own_notes(self) -> tuple[Note, ...]:
        outliers = self.model.outliers
        notes = (*copy_notes(self.model.copies), *(outliers.notes if outliers else ()), *super()._own_notes())
        truncation = self.truncation
        if truncation.safe:
            return notes
        if self.model.form.dropped > self.model.form.rounding * (truncation.full_rank - truncation.rank):
            cause, remedy = "Truncation", "Lower the tolerance."
        else:
            cause, remedy = "Rounding error", "Try a larger λ or a lower order, or leave out far-off points."
        message = (
            f"{cause} leaves {truncation.rank} of {truncation.full_rank} directions, which may alter the fit "
            f"at this λ (diagnostic {truncation.diagnostic:.4f}; above 0.999 is safe). {remedy}"
        )
        return (*notes, Note("truncation", message, warning=True))

    def _why_no_leave_one_out(self) -> str | None:
        if reason := self.model.lacks.get(Ability.LEAVE_ONE_OUT):
            return reason
        return ALONE if self.model.has_lone_row or not self._leverage_complement.all() else None

    def _at_lambda(self, score: Callable[[Array], Array]) -> float:
        return float(score(np.array([self.log10_nlam]))[0])


def evaluations(
    model: "LinearModel[Any]",
    points: Array,
    cells: int = BLOCK_CELLS,
    progress: Progress = no_progress,
    evaluation: Evaluation | None = None,
) -> Iterator[Functionals]:
    for block in blocks(len(points), len(model.form.loadings), cells):
        progress("Evaluating the fit", block.start / max(len(points), 1))
        yield (evaluation or model.evaluation)(points[block])
