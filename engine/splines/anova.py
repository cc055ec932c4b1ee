"""Additive and interaction splines, with a smoothing parameter for each part (Wahba 1990, chapter 10)."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import NOISE_BY_WEIGHTS, Ability, revised
from engine.core.arrays import Array
from engine.core.derivatives import Derivative, why_spline_has_no_error, why_spline_has_none
from engine.core.errors import InputError, Progress, TooLargeError, no_progress, share_of
from engine.core.inputs import as_choice, as_floats
from engine.core.noise.arguments import Kinds, Periods, asked_noise
from engine.core.spread import check_spread
from engine.linear.basis import DirectSums
from engine.linear.decomposition import Functionals
from engine.linear.null_space import NullSpace, first_dependent
from engine.linear.probe import LinearProbe
from engine.linear.several_parameters import Terms, choose_thetas
from engine.linear.tuned_model import TunedModel
from engine.splines.kernel_model import KernelFit, KernelModel, KernelTerms
from engine.splines.kernels.anova import AnovaKernel, Term
from engine.splines.sites import Sites

# Every step of the iteration decomposes afresh, and holds a few matrices for each kernel.
MAX_SITES, MAX_CELLS = 1500, 30_000_000
DOMAIN_MARGIN = 0.05
ALWAYS_CUBIC = "This model is such a spline in each predictor. Use a thin plate spline of a higher order."


class AnovaFit(KernelFit):
    model: "Anova"

    @property
    def term_names(self) -> tuple[str, ...]:
        return tuple(self.model.terms)

    @property
    def term_log10_nlam(self) -> dict[str, Array]:
        """Returns log10(nλ/θ) for each of a term's kernels. Only these ratios are determined."""
        places = self.log10_nlam - np.log10(self.model.thetas)
        parts = self.model.kernels.parts
        return {name: places[[own == term for own, _ in parts]] for name, term in self.model.terms.items()}

    def term(self, name: str, x: ArrayLike) -> Array:
        """Returns one term's share of the fit, at points with all the predictors. It averages zero over its domain."""
        return self.apply(
            self.model.term_evaluation(name, self.model.new_points(x, self.model.mean_covariates))
        )

    def term_error(self, name: str, x: ArrayLike) -> Array:
        return self.error_of(
            self.model.term_evaluation(name, self.model.new_points(x, self.model.mean_covariates))
        )


class Anova(KernelModel[AnovaFit], TunedModel[AnovaFit]):
    """This is a constant, a cubic spline in each predictor, and any ``interactions``: True for all pairs, or
    some pairs.

    ``domain`` is a (low, high) for each predictor, by default its range and 5% more each way; the fit does not
    extend beyond it. ``tuning`` is the criterion for the terms' relative smoothness. ``covariates`` enter linearly.
    """

    _fit_type = AnovaFit
    lacks = revised(
        TunedModel.lacks,
        gains=[
            Ability.COVARIATES,
            Ability.DUPLICATE_ROWS,
            Ability.TERMS,
            Ability.SUBJECTS,
            *NOISE_BY_WEIGHTS,
        ],
        loses={Ability.FLAT_DISTANCE: "each predictor has a curve of its own."},
    )

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        covariates: ArrayLike | None = None,
        interactions: bool | Sequence[Sequence[int | str]] = False,
        domain: ArrayLike | None = None,
        tuning: str = "gml",
        weights: ArrayLike | None = None,
        noise: Kinds = None,
        subject: ArrayLike | None = None,
        season: Periods = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._read_data(x, y, weights, truth, covariates)
        names = self.x.names
        self._data_notes = check_spread(self.x)
        self.domain = self._read_domain(domain)
        pairs = self._read_pairs(interactions)
        lines = "a line in each predictor with their products" if pairs else "a line in each predictor"
        self.smoothest = self.covariates.added_to(lines)
        self.terms = {
            " × ".join(names[axis] for axis in term): term
            for term in [*((axis,) for axis in range(len(names))), *pairs]
        }
        self.kernels = AnovaKernel(list(self.terms.values()))
        self.tuning = tuning
        self._solve_with(
            asked_noise(self.x, noise=noise, subject=subject, season=season), progress or no_progress
        )

    def coordinates(self, x: Array) -> Array:
        unit = (x - self.domain[:, 0]) / np.ptp(self.domain, axis=1)
        if (outside := np.flatnonzero(np.any(np.abs(unit - 0.5) > 0.5 + 1e-9, axis=0))).size:
            low, high = self.domain[outside[0]]
            raise InputError(
                f"“{self.x.names[outside[0]]}” goes outside its domain, {low:g} to {high:g}. Give a wider domain."
            )
        return unit

    def kernel(self, points: Array, sites: Array) -> Array:
        return self.kernels.combined(self.thetas, points[:, None], sites)

    def kernel_diagonal(self, points: Array) -> Array:
        return self.kernels.combined(self.thetas, points, points)

    def null_basis(self, points: Array) -> Array:
        return self.kernels.null_basis(points)

    def why_no_derivative(self, order: int = 1) -> str | None:
        return why_spline_has_none(order, 2, 1, ALWAYS_CUBIC)

    def why_no_derivative_error(self, order: int = 1) -> str | None:
        return why_spline_has_no_error(order, 2, 1, ALWAYS_CUBIC)

    def derivative_step(self, axis: int) -> float:
        return float(np.ptp(self.domain[axis]))

    def derivative_terms(self, x: Array, derivative: Derivative) -> KernelTerms:
        places, kernels = self.coordinates(x), self.kernels
        fixed = kernels.null_derivative(places, derivative)
        kernel = kernels.derivative(self.thetas, places[:, None], self.sites.points, derivative)
        if self.why_no_derivative_error(derivative.order):
            return KernelTerms(fixed, kernel)
        return KernelTerms(
            fixed, kernel, kernels.derivative(self.thetas, places, places, derivative, of_both=True)
        )

    def term_evaluation(self, name: str, points: Array) -> Functionals:
        term = self.terms[as_choice(name, "The term", tuple(self.terms))]
        places = self.coordinates(points[:, : len(self.x.names)])
        is_own = np.array([False, *(each == term for each in self.kernels.terms)])
        free = np.hstack(
            [self.null_basis(places) * is_own, np.zeros((len(points), len(self.covariates.names)))]
        )
        kernel = self.kernels.combined(self.thetas, places[:, None], self.sites.points, term)
        prior = self.kernels.combined(self.thetas, places, places, term)
        return Functionals(free, self.form.rows.from_sites(kernel), prior)

    def term_probe(self, name: str, x: ArrayLike) -> LinearProbe:
        points = self.new_points(x, self.mean_covariates)
        return LinearProbe(DirectSums(self, points, partial(self.term_evaluation, name)))

    def _solve(self, progress: Progress) -> None:
        self.sites = self._find_sites()
        self._start_tuning(self.tuning, progress)

    def _find_sites(self) -> Sites:
        most = min(MAX_SITES, int(np.sqrt(MAX_CELLS / len(self.kernels.parts))))
        try:
            sites = self._counted_sites()
            count = len(sites.points)
            if count <= most:
                return sites
        except TooLargeError:  # its message gives a limit that is not this model's
            count = len(np.unique(self.x.values, axis=0))
        fewer_terms = " Fewer terms would also do." if count <= MAX_SITES else ""
        raise TooLargeError(
            f"With these terms the limit is {most:,} distinct sites, and there are {count:,}. Fit a sample of "
            f"the rows, or round the predictors so that rows share sites.{fewer_terms}"
        )

    def _tune(self, progress: Progress) -> None:
        points, rows = self.sites.points, self._row_space(self.sites)
        free = rows.from_sites(self.null_basis(points).T).T
        if len(points) < free.shape[1] + 2 or first_dependent(free) is not None:
            raise InputError(
                "Too few points: the distinct sites do not determine these terms. Add rows, or use fewer terms."
            )
        if self.covariates.names:
            by_row = self._free_columns(self.null_basis(points)[self.sites.index])
            free = rows.reduce(rows.whiten(by_row))
            self._check_room(rows, free.shape[1])
        weighted = rows.whiten(self.y[self.noise.counted])
        reduced = rows.reduce(weighted)
        kernels = (
            rows.kernel_from_sites(np.array(part)) for part in self.kernels.each(points[:, None], points)
        )
        terms = Terms.of(NullSpace(free), kernels, reduced, weighted - rows.expand(reduced), self.tuning)
        self.thetas, unsettled = choose_thetas(terms, share_of(progress, 0, 0.8))
        self.notes = (*self._data_notes, *unsettled)
        self._decompose(self.sites, 0.0, share_of(progress, 0.8, 1))

    def _read_domain(self, domain: ArrayLike | None) -> Array:
        values = self.x.values
        if domain is None:
            return np.column_stack([values.min(axis=0), values.max(axis=0)]) + np.outer(
                np.ptp(values, axis=0), [-DOMAIN_MARGIN, DOMAIN_MARGIN]
            )
        given = as_floats(domain, "domain")
        if given.shape not in ((2,), (values.shape[1], 2)) or not np.all(
            np.isfinite(given) & (np.diff(given) > 0)
        ):
            raise InputError("The domain must be a low and a high value, for all the predictors or for each.")
        return np.broadcast_to(given, (values.shape[1], 2))

    def _read_pairs(self, interactions: bool | Sequence[Sequence[int | str]]) -> list[Term]:
        names = self.x.names
        every: list[Term] = list(combinations(range(len(names)), 2))
        if isinstance(interactions, bool):
            return every if interactions else []
        wanted = [
            {names.index(each) if each in names else each for each in np.ravel(pair).tolist()}
            for pair in interactions
        ]
        if not all(pair in map(set, every) for pair in wanted):
            raise InputError(
                f"Each interaction must be two predictors, by position or by name: {', '.join(names)}."
            )
        return [pair for pair in every if set(pair) in wanted]
