"""A model that leaves its fits to a solver: either a decomposition, or the long curve's, which needs none."""

from abc import abstractmethod
from collections.abc import Callable
from operator import methodcaller
from typing import Any

from numpy.typing import ArrayLike

from engine.core.abilities import Ability
from engine.core.arrays import Array
from engine.core.choice import Rule
from engine.core.derivatives import Derivative
from engine.core.errors import Progress, no_progress
from engine.core.fit import Fit
from engine.core.l_curve import LCurve
from engine.core.lazy import cached_property
from engine.core.model import Curve, Model
from engine.core.outliers import Outliers
from engine.core.probe import Probe
from engine.core.search import Minimum
from engine.linear.decomposition import Decomposition
from engine.linear.null_model import NullTest
from engine.linear.spectrum import Spectrum
from engine.splines.kernel_model import KernelModel
from engine.splines.long_curve.model import LongCurve, TooSmallLambdaError
from engine.splines.sites import MAX_SITES, has_too_many_sites

DenseSolver = KernelModel[Any]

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
    """A subclass builds a solver, and gives it to ``_hold``."""

    solver: DenseSolver | LongCurve
    order: int
    _decomposed: DenseSolver | None  # the decomposition of a long curve, once it has been asked for
    _to_decompose: str  # the remedy, if there are too many sites for a decomposition

    def why_not(self, ability: Ability) -> str | None:
        if ability in NEED_DECOMPOSITION and ability not in self.lacks and self._is_too_long_to_decompose:
            return f"past {MAX_SITES:,} sites it is solved without a decomposition. {self._to_decompose}"
        return super().why_not(ability)

    def ridge_form(self, progress: Progress = no_progress) -> DenseSolver:
        """Returns the decomposition. If the solver has none, it is built on the first call."""
        self.require(Ability.RIDGE_FORM)
        if not isinstance(self.solver, LongCurve):
            return self.solver
        if self._decomposed is None:
            self._decomposed = self._decompose(progress)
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

    def _find_outliers(self) -> Outliers:
        return self.solver.outliers

    def _hold(self, solver: DenseSolver | LongCurve) -> None:
        self.solver, self._decomposed = solver, None
        self.data, self.x, self.n = solver.data, solver.x, solver.n
        self.y, self.weights, self.truth = solver.y, solver.weights, solver.truth
        self.divisors, self.divided_by = solver.divisors, solver.divided_by
        self.knots, self.smoothest = solver.knots, solver.smoothest
        self.coefficient_names, self.notes = solver.coefficient_names, solver.notes

    @cached_property
    def _is_too_long_to_decompose(self) -> bool:
        return isinstance(self.solver, LongCurve) and has_too_many_sites(self.x.values)

    @abstractmethod
    def _decompose(self, progress: Progress) -> DenseSolver:
        """Builds the same model by a decomposition."""
