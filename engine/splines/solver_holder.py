"""A model that leaves its fits to a solver: either a decomposition, or the long curve's, which needs none."""

from collections.abc import Callable
from dataclasses import replace
from operator import methodcaller
from typing import Any

from numpy.typing import ArrayLike

from engine.core.abilities import Ability
from engine.core.arrays import Array
from engine.core.choice import Rule
from engine.core.derivatives import Derivative
from engine.core.errors import Note, Progress, no_progress, share_of
from engine.core.fit import Fit
from engine.core.l_curve import LCurve
from engine.core.lazy import cached_property
from engine.core.model import Curve, Model
from engine.core.noise.description import CORRELATED, Noise
from engine.core.noise.learning import solve_counted
from engine.core.noise.under_noise import SHARE_FOR_LEARNING
from engine.core.outliers import Outliers
from engine.core.probe import Probe
from engine.core.search import Minimum
from engine.linear.decomposition import Decomposition
from engine.linear.null_model import NullTest
from engine.linear.spectrum import Spectrum
from engine.splines.long_curve.model import LongCurve, TooSmallLambdaError
from engine.splines.series.correlation import alternation_notes, correlation_note
from engine.splines.series.dense import DenseSeries
from engine.splines.series.long import LongSeries
from engine.splines.sites import MAX_SITES, has_too_many_sites
from engine.splines.spline_noise import learn_spline_noise
from engine.splines.spline_problem import DenseSolver, SplineProblem

# Under this correlation, neighbouring errors may in truth be opposed.
NO_CORRELATION = 0.01

# These abilities need a decomposition, whichever solver makes the fits.
NEED_DECOMPOSITION = {
    Ability.RIDGE_FORM,
    Ability.SPECTRUM,
    Ability.NULL_TEST,
    Ability.LAB,
    Ability.POSTERIOR_DRAWS,
    Ability.SPLINE_COEFFICIENTS,
}


class _EitherProbe:
    """This is a long curve's probe, which also takes the few fits that are left to the decomposition."""

    def __init__(self, quick: Probe, probe_of: Callable[[Model[Any]], Probe]) -> None:
        self._quick, self._probe_of = quick, probe_of

    def mean(self, fit: Fit) -> Array:
        return self._probe_for(fit).mean(fit)

    def standard_error(self, fit: Fit) -> Array:
        return self._probe_for(fit).standard_error(fit)

    def _probe_for(self, fit: Fit) -> Probe:
        return self._quick if isinstance(fit.solver, LongCurve) else self._probe_of(fit.solver)


class SolverHolder(Model[Fit]):
    """A subclass states its problem, and gives it to ``_solve_problem``."""

    solver: DenseSolver | LongCurve
    order: int
    _decomposed: DenseSolver | None  # the decomposition of a long curve, once it has been asked for
    _problem: SplineProblem

    def why_not(self, ability: Ability) -> str | None:
        if ability in NEED_DECOMPOSITION and ability not in self.lacks and self._is_too_long_to_decompose:
            remedy = (
                "Fit a part of the series" if CORRELATED in self.noise.kinds else "Put the spline on knots"
            )
            return f"past {MAX_SITES:,} sites it is solved without a decomposition. {remedy} for that."
        return super().why_not(ability) or self._problem.why_not(ability)

    def ridge_form(self, progress: Progress = no_progress) -> DenseSolver:
        """Returns the decomposition. If the solver has none, it is built on the first call."""
        self.require(Ability.RIDGE_FORM)
        if not isinstance(self.solver, LongCurve):
            return self.solver
        if self._decomposed is None:
            self._decomposed = self._problem.decomposed(self.noise, progress)
        return self._decomposed

    @property
    def is_decomposed(self) -> bool:
        return not self.is_solved_in_linear_time or self._decomposed is not None

    @property
    def is_solved_in_linear_time(self) -> bool:
        return isinstance(self.solver, LongCurve)

    @property
    def has_quick_leave_one_out(self) -> bool:
        return self.solver.has_quick_leave_one_out

    def is_beyond_its_solver(self, log10_nlam: float) -> bool:
        return self.solver.is_beyond_its_solver(log10_nlam) and self.can(Ability.RIDGE_FORM)

    @property
    def form(self) -> Decomposition:
        return self.ridge_form().form

    @property
    def spectrum(self) -> Spectrum:
        return self.ridge_form().spectrum

    def null_test(self, criterion: str = "gml", draws: int = 2000, seed: int = 0) -> NullTest:
        """Tests whether the unpenalised terms alone would do, by Monte Carlo."""
        self.require(Ability.NULL_TEST)
        return self.ridge_form().null_test(criterion, draws, seed)

    def fit(
        self,
        criterion: str | None = None,
        *,
        lam: float | None = None,
        edf: float | None = None,
        log10_nlam: float | None = None,
        rss: float | None = None,
        sigma: float | None = None,
        cost: float = 1.0,
    ) -> Fit:
        # This model, and not its solver, is the one to refuse.
        if criterion:
            self._offered(criterion)
        if rss is not None:
            self.require(Ability.MATCHED_RSS)
        try:
            fit = self.solver.fit(
                criterion, lam=lam, edf=edf, log10_nlam=log10_nlam, rss=rss, sigma=sigma, cost=cost
            )
        except TooSmallLambdaError as error:
            if not self.is_beyond_its_solver(error.log10_nlam):
                raise
            fit = self.ridge_form().fit(log10_nlam=error.log10_nlam)
        return fit.of_model(self)

    def curve(self) -> Curve:
        return self.solver.curve()

    def edf_at(self, log10_nlam: float) -> float:
        return self.solver.edf_at(log10_nlam)

    def minima(self, rule: Rule) -> tuple[Minimum, ...]:
        return self.solver.minima(rule)

    def score(self, rule: Rule, log10_nlam: Array) -> Array:
        return self.solver.score(rule, log10_nlam)

    def probe(
        self, x: ArrayLike, covariates: ArrayLike | None = None, progress: Progress = no_progress
    ) -> Probe:
        probe = self.solver.probe(x, covariates, progress)
        if self.is_solved_in_linear_time:
            return _EitherProbe(probe, methodcaller("probe", x, covariates))
        return probe

    def trend_probe(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Probe:
        probe = self.solver.trend_probe(x, covariates)
        if self.is_solved_in_linear_time:
            return _EitherProbe(probe, methodcaller("trend_probe", x, covariates))
        return probe

    def derivative_probe(
        self,
        x: ArrayLike,
        order: int = 1,
        axis: int = 0,
        progress: Progress = no_progress,
        *,
        once: bool = False,
    ) -> Probe:
        probe = super().derivative_probe(x, order, axis, progress, once=once)
        if self.is_solved_in_linear_time:
            return _EitherProbe(probe, methodcaller("derivative_probe", x, order, axis, once=True))
        return probe

    def probe_per_step(
        self, x: ArrayLike, derivative: Derivative, progress: Progress, once: bool
    ) -> tuple[Probe, float]:
        return self.solver.probe_per_step(x, derivative, progress, once)

    def why_no_derivative(self, order: int = 1) -> str | None:
        return self.solver.why_no_derivative(order)

    def why_no_derivative_error(self, order: int = 1) -> str | None:
        return self.solver.why_no_derivative_error(order)

    @property
    def l_curve(self) -> LCurve:
        return self.solver.l_curve

    @property
    def limited_by_rounding(self) -> bool:
        return self.solver.limited_by_rounding

    @property
    def mean_covariates(self) -> Array | None:
        return self.solver.mean_covariates

    @property
    def noise_variance(self) -> float | None:
        return self.solver.noise_variance

    def places_at(self, x: Array) -> Array | None:
        return self.solver.places_at(x)

    def _find_outliers(self) -> Outliers:
        if self.noise.correlation is None:
            return self.solver.outliers
        # A spike stands out best from a fit that follows the correlated errors too.
        return self._problem.solver(replace(self.noise, correlation=None), no_progress).outliers

    def _solve_problem(self, problem: SplineProblem, asked: Noise, progress: Progress) -> None:
        self._problem, self.order = problem, problem.order
        self._check_noise(asked)
        noise = asked
        notes: tuple[Note, ...] = ()
        if not asked.is_plain:
            noise, notes = learn_spline_noise(problem, asked, share_of(progress, 0, SHARE_FOR_LEARNING))
            progress = share_of(progress, SHARE_FOR_LEARNING, 1)
        self._hold(solve_counted(problem.solver, noise, progress))
        if isinstance(self.solver, DenseSeries | LongSeries):
            self.correlation, is_chosen = self.solver.errors.correlation, asked.correlation is None
            self.notes += (correlation_note(self.correlation, is_chosen), *notes)
            if is_chosen and self.correlation < NO_CORRELATION:
                self.notes += alternation_notes(self.fit(), self.solver.errors)

    def _hold(self, solver: DenseSolver | LongCurve) -> None:
        self.solver, self._decomposed = solver, None
        self._problem = self._problem.as_read_by(solver)
        self.data, self.x, self.n = solver.data, solver.x, solver.n
        self.y, self.weights, self.truth = solver.y, solver.weights, solver.truth
        self.noise, self._given_weights = solver.noise, solver.given_weights
        self.criteria, self.default_criterion = solver.criteria, solver.default_criterion
        self.divisors, self.divided_by = solver.divisors, solver.divided_by
        self.knots, self.smoothest = solver.knots, solver.smoothest
        self.coefficient_names, self.notes = solver.coefficient_names, solver.notes

    @cached_property
    def _is_too_long_to_decompose(self) -> bool:
        return isinstance(self.solver, LongCurve) and has_too_many_sites(self.x.values)
