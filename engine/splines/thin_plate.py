"""Thin plate and partial splines as users build them. Each holds the solver that suits its data."""

from typing import Any, Self

from numpy.typing import ArrayLike

from engine.core.abilities import Ability, revised
from engine.core.arrays import Array
from engine.core.choice import Rule
from engine.core.derivatives import Derivative
from engine.core.errors import InputError, Progress, no_progress
from engine.core.fit import Fit
from engine.core.inputs import Columns, as_columns
from engine.core.l_curve import LCurve
from engine.core.lazy import finding
from engine.core.model import Curve, Model
from engine.core.outliers import Outliers
from engine.core.probe import Probe
from engine.core.search import Minimum
from engine.linear.decomposition import Decomposition
from engine.linear.null_model import NullTest
from engine.linear.spectrum import Spectrum
from engine.linear.truncated_svd import as_tolerance
from engine.splines.dense_thin_plate import DenseThinPlate
from engine.splines.kernels.thin_plate import checked_order
from engine.splines.long_curve.model import LongCurve
from engine.splines.sites import MAX_SITES, TooManySitesError, has_too_many_sites

Solver = DenseThinPlate | LongCurve

# These abilities need a decomposition, whichever solver makes the fits.
NEED_DECOMPOSITION = {
    Ability.RIDGE_FORM,
    Ability.SPECTRUM,
    Ability.NULL_TEST,
    Ability.LAB,
    Ability.POSTERIOR_DRAWS,
    Ability.SPLINE_COEFFICIENTS,
}
# What to do about too many sites, by the number of predictors.
MANY_SITES_REMEDIES = {
    1: "Use order 2, which takes millions of points, or a spline on knots. ",
    2: "Use the multigrid model, which takes millions of points at order 2, or a spline on knots. ",
}


def prefers_linear_time(x: Columns) -> bool:
    """Says whether a cubic curve on these sites is to be fitted without a decomposition."""
    return has_too_many_sites(x.values)


class ThinPlate(Model[Fit]):
    """Minimises (1/n) Σ w_i (y_i − f(x_i))² + λ J_m(f), with J_m the integrated squared m-th derivatives.

    ``x`` is (n,) or (n, d). ``order`` is m, by default the least m ≥ 2 with 2m > d. ``scale`` divides each
    column by nothing ("none"), its "range" or its "sd". ``knots`` is a number of sites to spread through the data,
    or the sites themselves, to carry the basis in place of every site. ``truncate`` is the tolerance ‖J − J̃‖/‖J‖ of a
    truncated decomposition. ``truth``, the true mean at the data, gives R(λ). ``progress(stage, fraction)``
    is called as the work goes on; an exception raised in it cancels the work.

    A cubic curve on very many sites is solved in linear time, and any other spline by a decomposition.
    """

    criteria = DenseThinPlate.criteria
    lacks = revised(
        DenseThinPlate.lacks, loses={Ability.COVARIATES: "the partial spline is the one that takes them."}
    )

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        order: int | None = None,
        weights: ArrayLike | None = None,
        scale: str = "none",
        knots: ArrayLike | None = None,
        truncate: float | None = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._solve(
            x,
            y,
            order,
            knots,
            truncate,
            covariates=None,
            weights=weights,
            scale=scale,
            truth=truth,
            progress=progress,
        )

    def why_not(self, ability: Ability) -> str | None:
        if ability in NEED_DECOMPOSITION and self._is_too_long_to_decompose:
            return f"past {MAX_SITES:,} sites it is solved without a decomposition. Put the spline on knots for that."
        return super().why_not(ability)

    def ridge_form(self) -> DenseThinPlate:
        """Returns the decomposition. If the solver has none, it is built on the first call."""
        self.require(Ability.RIDGE_FORM)
        return self.solver if isinstance(self.solver, DenseThinPlate) else self._decomposed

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

    def with_response(self, y: ArrayLike, truth: ArrayLike | None = None) -> Self:
        """Returns the same design with a new response. Any decomposition is shared, not repeated."""
        model = self._copy()
        model._hold(self.solver.with_response(y, truth))
        return model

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
        if criterion:
            # This model, and not its solver, is the one to refuse.
            self._offered(criterion)
        fit = self.solver.fit(
            criterion, lam=lam, edf=edf, log10_nlam=log10_nlam, rss=rss, sigma=sigma, cost=cost
        )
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
        return self.solver.probe(x, covariates, progress)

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

    def _solve(
        self,
        x: ArrayLike,
        y: ArrayLike,
        order: int | None,
        knots: ArrayLike | None,
        truncate: float | None,
        **shared: Any,
    ) -> None:
        """Chooses the solver and builds it. ``shared`` holds the options that both solvers take."""
        columns = as_columns(x, "x")
        dimension = len(columns.names)
        self._tolerance = as_tolerance(truncate)
        is_cubic_curve = dimension == 1 and knots is None and checked_order(order, 1) == 2
        if is_cubic_curve and prefers_linear_time(columns):
            # Nothing is truncated, which meets any tolerance.
            self._hold(LongCurve(columns, y, **shared))
            self._is_too_long_to_decompose = has_too_many_sites(columns.values)
            return
        try:
            self._hold(DenseThinPlate(columns, y, order=order, knots=knots, truncate=truncate, **shared))
        except TooManySitesError as error:
            remedy = MANY_SITES_REMEDIES.get(dimension, "Use a spline on knots. ")
            raise TooManySitesError(error.sites, remedy) from None
        self._is_too_long_to_decompose = False

    def _hold(self, solver: Solver) -> None:
        self.solver = solver
        self.data, self.x, self.n = solver.data, solver.x, solver.n
        self.y, self.weights, self.truth = solver.y, solver.weights, solver.truth
        self.divisors, self.divided_by = solver.divisors, solver.divided_by
        self.order, self.knots, self.smoothest = solver.order, solver.knots, solver.smoothest
        self.coefficient_names, self.notes = solver.coefficient_names, solver.notes

    @finding
    def _decomposed(self) -> DenseThinPlate:
        data = self.data
        return DenseThinPlate(
            data.x,
            data.y,
            covariates=data.covariates,
            weights=self.weights,
            scale=self.divided_by,
            truncate=self._tolerance,
            truth=self.truth,
        )


class PartialSpline(ThinPlate):
    """This is a thin plate spline in ``x`` plus an unpenalised linear term in ``covariates``, (n,) or (n, c).

    The covariates may vary within replicates. The options are those of ``ThinPlate``.
    """

    lacks = DenseThinPlate.lacks

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        covariates: ArrayLike,
        *,
        order: int | None = None,
        weights: ArrayLike | None = None,
        scale: str = "none",
        knots: ArrayLike | None = None,
        truncate: float | None = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        if covariates is None:
            raise InputError("A partial spline needs a covariate. Without one, use the thin plate spline.")
        self._solve(
            x,
            y,
            order,
            knots,
            truncate,
            covariates=covariates,
            weights=weights,
            scale=scale,
            truth=truth,
            progress=progress,
        )
