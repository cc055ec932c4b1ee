"""The fit of a model in the ridge form, with its Bayesian standard errors (Wahba 1990, chapter 5)."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import LONE_ROW, LONE_SUBJECT, Ability
from engine.core.arrays import Array, Indices, read_only
from engine.core.errors import Note, Progress, share_of
from engine.core.fit import Fit
from engine.core.lazy import cached_property
from engine.core.truncation import HARMFUL_DIAGNOSTIC, Truncation
from engine.linear.decomposition import Functionals
from engine.linear.posterior import terms_of_sums
from engine.linear.subject_rows import SubjectRows

if TYPE_CHECKING:
    from engine.linear.model import LinearModel

SHARE_FOR_MEANS = 0.2


class LinearFit(Fit):
    solver: "LinearModel[Any]"

    @cached_property
    def edf(self) -> float:
        return self._at_lambda(self.solver.spectrum.edf)

    @cached_property
    def rss(self) -> float:
        return self._at_lambda(self.solver.spectrum.rss)

    @cached_property
    def risk(self) -> float | None:
        return None if self.solver.truth is None else self._at_lambda(self.solver.spectrum.risk)

    @property
    def gml(self) -> float:
        return self._at_lambda(self.solver.spectrum.gml)

    @property
    def roughness(self) -> float:
        """Returns the penalty J(f)."""
        return self._at_lambda(self.solver.spectrum.roughness)

    @cached_property
    def fitted(self) -> Array:
        return read_only(self.solver.y - self.residuals)

    @cached_property
    def residuals(self) -> Array:
        return self._with_rows_set_aside(self.solver.form.rows.colour(self._counted_whitened))

    @cached_property
    def leverage(self) -> Array:
        return read_only(self.solver.noise.of_every_row(self._counted_leverage(), 0.0))

    def leverage_at(self, rows: Indices) -> Array:
        if hat := self.solver.form.by_subject:
            return self._at_rows(rows, partial(hat.leverage, self._kept_shares))
        return super().leverage_at(rows)

    @cached_property
    def own_residuals(self) -> Array:
        rows, noise = self.solver.form.rows, self.solver.noise
        if not isinstance(rows, SubjectRows):
            return self.residuals
        own = rows.shared.apply(-0.5, self._counted_whitened) / rows.root_weights
        return read_only(noise.of_every_row(own, self.residuals[noise.set_aside]))

    def own_room_at(self, rows: Indices) -> Array:
        if hat := self.solver.form.by_subject:
            return self._at_rows(rows, partial(hat.own_room, self._kept_shares))
        return super().own_room_at(rows)

    @cached_property
    def cv_residuals(self) -> Array:
        """Returns each row's error when it is left out at this nλ, along with the rest of its subject."""
        form, noise = self.solver.form, self.solver.noise
        self.require(Ability.LEAVE_ONE_OUT)
        if not form.by_subject:
            return read_only(self.residuals / self._leverage_complement)
        errors = form.rows.colour(form.by_subject.left_out_errors(self._kept_shares, self._counted_whitened))
        return read_only(noise.of_every_row(errors, self.residuals[noise.set_aside]))

    @property
    def truncation(self) -> Truncation:
        return self.solver.form.truncation(self._nlam)

    def predict(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        return self.solver.sums_at(x, covariates).values(*self._solution)

    def standard_error(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        return self.sigma * self.solver.sums_at(x, covariates).unit_errors(self._nlam)

    def at_points(
        self, x: Any, covariates: Any, with_errors: bool, progress: Progress
    ) -> tuple[Array, Array | None]:
        """The points are not split into blocks, since the tree is quicker the more of them it is given."""
        sums = self.solver.sums_at(x, covariates)
        if not with_errors:
            return sums.values(*self._solution, progress), None
        means = sums.values(*self._solution, share_of(progress, 0, SHARE_FOR_MEANS))
        return means, self.sigma * sums.unit_errors(self._nlam, share_of(progress, SHARE_FOR_MEANS, 1))

    def apply(self, functionals: Functionals) -> Array:
        return functionals.of(*self._solution)

    def error_of(self, functionals: Functionals) -> Array:
        form = self.solver.form
        return self.sigma * form.unit_errors(self._nlam, *form.variance_terms(functionals))

    def _covariance_of_sums(self, x: ArrayLike, covariates: ArrayLike | None, sums: Array) -> Array:
        null, seen, unseen = terms_of_sums(self.solver, self.solver.new_points(x, covariates), sums)
        shrunk = seen / (self.solver.form.eigenvalues + self._nlam)
        return self.sigma**2 * (null @ null.T + shrunk @ seen.T + unseen / self._nlam)

    @cached_property
    def _solution(self) -> tuple[Array, Array]:
        return self.solver.spectrum.coefficients(self._nlam)

    @property
    def _kept_shares(self) -> Array:
        return self.solver.form.kept(self._nlam)

    @cached_property
    def _counted_whitened(self) -> Array:
        return self.solver.spectrum.weighted_residuals(self._nlam)

    @property
    def _whitened_residuals(self) -> Array:
        return self.solver.noise.of_every_row(self._counted_whitened, 0.0)

    def _counted_leverage(self) -> Array:
        form = self.solver.form
        if form.by_subject:
            return form.by_subject.leverage(self._kept_shares, np.arange(form.rows.n))
        return form.leverage(self._nlam)

    @cached_property
    def _residual_df(self) -> float:
        return self._at_lambda(self.solver.spectrum.residual_df)

    @cached_property
    def _leverage_complement(self) -> Array:
        complement = self.solver.form.leverage_complement(self._nlam)
        return self.solver.noise.of_every_row(np.where(complement > 1e-25, complement, 0.0), 1.0)

    def _own_notes(self) -> tuple[Note, ...]:
        notes = super()._own_notes()
        truncation = self.truncation
        if truncation.safe:
            return notes
        if self.solver.form.dropped > self.solver.form.rounding * (truncation.full_rank - truncation.rank):
            cause, remedy = "Truncation", "Lower the tolerance."
        else:
            cause, remedy = "Rounding error", "Try a larger λ or a lower order, or leave out far-off points."
        message = (
            f"{cause} leaves {truncation.rank} of {truncation.full_rank} directions, which may alter the fit "
            f"at this λ (diagnostic {truncation.diagnostic:.4f}; above 0.999 is safe). {remedy}"
        )
        return (*notes, Note("truncation", message, warning=truncation.diagnostic <= HARMFUL_DIAGNOSTIC))

    def _why_no_leave_one_out_here(self) -> str | None:
        if self.solver.form.by_subject:
            return LONE_SUBJECT if self.solver.has_lone_row else None
        return LONE_ROW if self.solver.has_lone_row or not self._leverage_complement.all() else None

    def _at_lambda(self, score: Callable[[Array], Array]) -> float:
        return float(score(np.array([self.log10_nlam]))[0])
