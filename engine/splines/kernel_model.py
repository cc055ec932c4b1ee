"""Models given by a kernel and its null space, with replicates, weights and linear covariates."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import NOISE_BY_WEIGHTS, Ability, revised
from engine.core.arrays import EPSILON, Array, blocks
from engine.core.derivatives import Derivative
from engine.core.effort import announce_decomposition
from engine.core.errors import InputError, Note, Progress
from engine.core.inputs import Columns, as_columns, as_weights
from engine.core.lazy import finding
from engine.core.probe import Probe
from engine.core.residual_pattern import CLEAR, Neighbourhoods
from engine.core.training_data import TrainingData
from engine.linear.basis import DirectSums
from engine.linear.basis_size import check_knot_count
from engine.linear.decomposition import Functionals, decompose_design, decompose_kernel
from engine.linear.fit import LinearFit
from engine.linear.model import LinearFitType, LinearModel
from engine.linear.probe import DirectProbe, LinearProbe
from engine.linear.row_space import RowSpace
from engine.linear.subject_rows import row_space
from engine.splines.covariates import Covariates
from engine.splines.knots import KnotGaps, knot_spacing, unit_penalty_basis
from engine.splines.sites import Sites, find_sites


@dataclass(frozen=True)
class KernelTerms:
    """Holds functionals, one a row, applied to the null space's functions, to the kernel at each site, and to
    it twice.
    """

    fixed: Array
    kernel: Array
    diagonal: Array | float = 0.0

    def times(self, factor: float) -> "KernelTerms":
        return KernelTerms(factor * self.fixed, factor * self.kernel, factor**2 * self.diagonal)


class KernelFit(LinearFit):
    solver: "KernelModel[Any]"

    @property
    def coefficients(self) -> Array:
        free = self._solution[0]
        return free[len(free) - len(self.coefficient_names) :].copy()

    @property
    def season_coefficients(self) -> Array:
        free, count = self._solution[0], self.solver.linear_terms.shape[1]
        return free[len(free) - count : len(free) - len(self.coefficient_names)].copy()

    @property
    def coefficient_errors(self) -> Array:
        form, count = self.solver.form, len(self.coefficient_names)
        picks = np.eye(form.null_space.size)[form.null_space.size - count :]
        return self.error_of(Functionals(picks, np.zeros((count, len(form.loadings)))))

    def _own_notes(self) -> tuple[Note, ...]:
        knots = self.solver.knots
        if knots is None or len(knots) >= self.n:
            return super()._own_notes()
        if self.edf > len(knots) / 2:
            message = (
                f"edf is over half the {len(knots):,} knots, so they may be limiting the fit. Try more knots."
            )
        elif self.solver.misses_fine_detail:
            message = (
                f"Neighbouring residuals show a pattern that is too fine for {len(knots):,} knots to follow. "
                "Try more knots. Correlated errors can also cause this."
            )
        else:
            return super()._own_notes()
        return (*super()._own_notes(), Note("few_knots", message, warning=True))


class KernelModel(LinearModel[LinearFitType]):
    """A subclass calls ``_read_data``, and then ``_decompose`` or ``_decompose_on_knots`` from its ``_solve``."""

    lacks = revised(
        LinearModel.lacks,
        gains=[Ability.COVARIATES, Ability.DUPLICATE_ROWS, Ability.SUBJECTS, *NOISE_BY_WEIGHTS],
    )

    x: Columns
    covariates: Covariates
    sites: Sites

    def coordinates(self, x: Array) -> Array:
        """Converts from the data's units to the coordinates that the kernel takes."""
        return x

    def places_at(self, x: Array) -> Array:
        return self.coordinates(x)

    @property
    def linear_terms(self) -> Array:
        """Returns the columns of the season and of the covariates, in the counted rows."""
        return self.covariates.after(self.season_at(self.x.values))[self.noise.counted]

    @abstractmethod
    def kernel(self, points: Array, sites: Array) -> Array: ...

    def null_basis(self, points: Array) -> Array:
        """Returns the functions that the penalty does not see, at each point. The constant comes first."""
        return np.ones((len(points), 1))

    @abstractmethod
    def derivative_terms(self, x: Array, derivative: Derivative) -> KernelTerms:
        """Returns the derivative for each ``derivative_step`` of the predictor, at points in the data's units."""

    def derivative_step(self, axis: int) -> float:
        """Returns a length like the data's width.

        Derivatives over it are the size of values, as tests of rounding expect.
        """
        return float(np.ptp(self.x.values[:, axis]))

    def penalised_basis(self, places: Array) -> Array:
        return self.basis_from_kernel(self.kernel(places, self.sites.points))

    def basis_from_kernel(self, kernel: Array) -> Array:
        """Returns the basis, from the kernel at each site, which it may overwrite."""
        return self.form.rows.from_sites(kernel) if self.knots is None else kernel @ self.knot_basis

    def kernel_coefficients(self, penalised: Array) -> Array:
        """Returns the coefficients of the kernel at each site, from columns of those of the penalised basis."""
        if self.knots is not None:
            return self.knot_basis @ penalised
        return self.form.rows.to_sites(penalised)

    def kernel_diagonal(self, points: Array) -> Array | float:
        """Returns K(x, x), which is the same everywhere for a stationary kernel."""
        site = self.sites.points[:1]
        return float(self.kernel(site, site)[0, 0])

    @property
    def mean_covariates(self) -> Array | None:
        return self.covariates.mean_row

    def new_points(self, x: ArrayLike, covariates: ArrayLike | None) -> Array:
        points = self.x.like(x, "x")
        return np.hstack([points, self.season_at(points), self.covariates.at(covariates, len(points))])

    def evaluation(self, points: Array) -> Functionals:
        dimension = len(self.x.names)
        return self._functionals(self.value_terms(points[:, :dimension]), points[:, dimension:])

    def prior_covariances(self, points: Array) -> tuple[Array | float, Array | float]:
        x = points[:, : len(self.x.names)]
        prior = self.kernel(self.coordinates(x), self.coordinates(x))
        if self.knots is None:
            return prior, 0.0
        terms = self.value_terms(x)
        return prior, self.knot_gaps.covariance(
            prior, terms.kernel, terms.fixed, terms.kernel @ self.knot_basis
        )

    def value_terms(self, x: Array) -> KernelTerms:
        places = self.coordinates(x)
        kernel = self.kernel(places, self.sites.points)
        return KernelTerms(self.null_basis(places), kernel, self.kernel_diagonal(places))

    def derivative_evaluation(self, derivative: Derivative, x: Array) -> Functionals:
        return self.of_smooth_part(self.derivative_terms(x, derivative))

    def of_smooth_part(self, terms: KernelTerms) -> Functionals:
        """Returns functionals that see neither the covariates nor a season."""
        held = np.zeros((len(terms.fixed), self.form.null_space.size - terms.fixed.shape[1]))
        return replace(self._functionals(terms, held), counts_truncated=True)

    @finding
    def misses_fine_detail(self) -> bool:
        """Says whether the GCV fit's residuals hold a pattern that is finer than the knots."""
        if self.knots is None:
            return False
        fit, places = self.fit("gcv"), self.coordinates(self.x.values)
        spacing, residuals = knot_spacing(self.knots, places), np.sqrt(self.weights) * fit.own_residuals
        # Rounding error has patterns of its own.
        is_exact = fit.rss <= (1000 * EPSILON) ** 2 * (self.weights @ self.y**2)
        return not is_exact and Neighbourhoods(places).pattern(residuals, spacing, fit.edf) > CLEAR

    def _functionals(self, terms: KernelTerms, covariates: Array) -> Functionals:
        free, penalised = np.hstack([terms.fixed, covariates]), self.basis_from_kernel(terms.kernel)
        if self.knots is None:
            return Functionals(free, penalised, terms.diagonal)
        omitted = self.knot_gaps.variance(terms.diagonal, terms.kernel, terms.fixed, penalised)
        return Functionals(free, penalised, terms.diagonal, omitted)

    def probe_per_step(
        self, x: ArrayLike, derivative: Derivative, progress: Progress, once: bool
    ) -> tuple[Probe, float]:
        points = self.new_points(x, self.mean_covariates)[:, : len(self.x.names)]
        sums = DirectSums(self, points, partial(self.derivative_evaluation, derivative))
        step = self.derivative_step(derivative.axis)
        if once:
            return DirectProbe(sums), step
        return LinearProbe(sums, progress), step

    def _read_data(
        self,
        x: ArrayLike,
        y: ArrayLike,
        weights: ArrayLike | None,
        truth: ArrayLike | None,
        covariates: ArrayLike | None = None,
        predictors: int | None = None,
    ) -> None:
        self.x = as_columns(x, "x", width=predictors)
        self.n, self.divisors = len(self.x.values), np.ones(len(self.x.names))
        response = self._read_response(y, truth)
        self.weights = as_weights(weights, self.n)
        self.covariates = Covariates(covariates, self.n)
        self.data = TrainingData(x=self.x, y=response, covariates=self.covariates.columns)

    def _counted_places(self) -> Array:
        return self.coordinates(self.x.values[self.noise.counted])

    def _counted_sites(self) -> Sites:
        return find_sites(self._counted_places())

    def _free_columns(self, fixed: Array) -> Array:
        """Returns the null space's functions at each counted row, with the linear terms beside them."""
        self.coefficient_names = self.covariates.names
        free = np.hstack([fixed, self.linear_terms])
        if len(free) < free.shape[1] + 2:
            raise InputError(
                f"{len(free)} rows are too few: this model has {free.shape[1]} unpenalised terms and needs at "
                f"least {free.shape[1] + 2} rows. Add rows, or use fewer terms."
            )
        self.covariates.check_beside(
            free[:, : free.shape[1] - len(self.covariates.names)], self.noise.counted
        )
        return free

    def _row_space(self, sites: Sites) -> RowSpace:
        return row_space(self.weights, self.noise, sites.index, self.linear_terms)

    @staticmethod
    def _check_room(rows: RowSpace, null_size: int) -> None:
        if rows.dimension <= null_size:
            raise InputError(
                f"{rows.sites} distinct sites leave nothing to smooth once the unpenalised terms are fitted. "
                "Add sites, or use fewer covariates."
            )

    def _decompose_on_knots(self, knots: Sites, tolerance: float, progress: Progress) -> None:
        self.sites, self.knots, places = knots, knots.points, self._counted_places()
        check_knot_count(len(self.knots), self.n)
        free = self._free_columns(self.null_basis(places))
        announce_decomposition(self.n, len(self.knots))
        kernel, fixed = self.kernel(self.knots, self.knots), self.null_basis(self.knots)
        self.knot_basis = unit_penalty_basis(kernel.copy(), fixed)
        self.knot_gaps = KnotGaps(kernel, fixed, self.knot_basis)
        design = np.empty((len(places), self.knot_basis.shape[1]))
        for block in blocks(len(places), len(self.knots)):
            progress("Building the basis", 0.3 * block.start / self.n)
            design[block] = self.penalised_basis(places[block])
        progress(f"Decomposing {self.n:,} rows on {len(self.knots):,} knots", 0.3)
        self._set_form(decompose_design(row_space(self.weights, self.noise), free, design, tolerance))
        progress("Decomposed", 1.0)

    def _decompose(self, sites: Sites, tolerance: float, progress: Progress) -> None:
        self.sites = sites
        self.notes += sites.notes
        free = self._free_columns(self.null_basis(sites.points)[sites.index])
        rows = self._row_space(sites)
        self._check_room(rows, free.shape[1])
        announce_decomposition(rows.dimension, rows.dimension)
        kernel: Array = np.empty((rows.sites, rows.sites))
        for block in blocks(rows.sites, rows.sites):
            progress("Building the kernel", 0.15 * block.start / rows.sites)
            kernel[block] = self.kernel(sites.points[block], sites.points)
        progress(f"Decomposing {rows.sites:,} sites", 0.15)
        kernel = rows.kernel_from_sites(kernel)
        self._set_form(decompose_kernel(rows, free, kernel, tolerance))
        progress("Decomposed", 1.0)
