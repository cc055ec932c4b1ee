"""Thin plate and partial splines as users build them. Each holds the solver that suits its data."""

from typing import Any, Self

from numpy.typing import ArrayLike

from engine.core.abilities import Ability, revised
from engine.core.errors import InputError, Progress, no_progress
from engine.core.inputs import as_columns
from engine.core.noise.arguments import Kinds, Periods, asked_noise
from engine.linear.truncated_svd import as_tolerance
from engine.splines.dense_thin_plate import DenseThinPlate
from engine.splines.kernels.thin_plate import checked_order
from engine.splines.long_curve.model import LongCurve
from engine.splines.solver_holder import SolverHolder
from engine.splines.spline_problem import SplineProblem

# On so many sites, a decomposition takes as long as solving one response in linear time.
EVEN_COST_SITES = 1000
PARTIAL_LACKS = revised(DenseThinPlate.lacks, gains=[Ability.CORRELATED_NOISE, Ability.SEASON])


class ThinPlate(SolverHolder):
    """Minimises (1/n) Σ w_i (y_i − f(x_i))² + λ J_m(f), with J_m the integrated squared m-th derivatives.

    ``x`` is (n,) or (n, d). ``order`` is m, by default the least m ≥ 2 with 2m > d. ``scale`` divides each
    column by nothing ("none"), its "range" or its "sd". ``knots`` is a number of sites to spread through the data,
    or the sites themselves, to carry the basis in place of every site. ``truncate`` is the tolerance ‖J − J̃‖/‖J‖ of a
    truncated decomposition. ``truth``, the true mean at the data, gives R(λ). ``progress(stage, fraction)``
    is called as the work goes on; an exception raised in it cancels the work.

    ``noise`` is "outliers", "changing" or "correlated", or a list of them. ``subject`` labels the rows that share an
    offset. ``season`` is a period, or a list of them, in the units of ``x``.

    A cubic curve on many sites is solved in linear time, and any other spline by a decomposition.
    """

    criteria = DenseThinPlate.criteria
    lacks = revised(
        PARTIAL_LACKS, loses={Ability.COVARIATES: "the partial spline is the one that takes them."}
    )
    _responses_asked = 0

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
        noise: Kinds = None,
        subject: ArrayLike | None = None,
        season: Periods = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        problem = _problem(x, order, truncate, y=y, weights=weights, scale=scale, knots=knots, truth=truth)
        asked = asked_noise(problem.x, noise=noise, subject=subject, season=season)
        self._solve_problem(problem, asked, progress or no_progress)

    def with_response(self, y: ArrayLike, truth: ArrayLike | None = None) -> Self:
        """Returns the same design with a new response. A decomposition that has been built makes its fits."""
        self.require(Ability.NEW_RESPONSE)
        self._responses_asked += 1
        solver = self.ridge_form() if self.is_decomposed or self._decomposition_pays() else self.solver
        model = self._copy()
        model._responses_asked = 0
        model._hold(solver.with_response(y, truth))
        return model

    def _decomposition_pays(self) -> bool:
        """Says whether the responses solved in linear time have by now cost as much as a decomposition would."""
        if not isinstance(self.solver, LongCurve) or not self.can(Ability.RIDGE_FORM):
            return False
        return self._responses_asked > 1 + (self.solver.sample.site_count / EVEN_COST_SITES) ** 3


class PartialSpline(ThinPlate):
    """This is a thin plate spline in ``x`` plus an unpenalised linear term in ``covariates``, (n,) or (n, c).

    The covariates may vary within replicates. The options are those of ``ThinPlate``.
    """

    lacks = PARTIAL_LACKS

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
        noise: Kinds = None,
        subject: ArrayLike | None = None,
        season: Periods = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        if covariates is None:
            raise InputError("A partial spline needs a covariate. Without one, use the thin plate spline.")
        problem = _problem(
            x,
            order,
            truncate,
            y=y,
            covariates=covariates,
            weights=weights,
            scale=scale,
            knots=knots,
            truth=truth,
        )
        asked = asked_noise(problem.x, noise=noise, subject=subject, season=season)
        self._solve_problem(problem, asked, progress or no_progress)


def _problem(x: ArrayLike, order: int | None, truncate: float | None, **others: Any) -> SplineProblem:
    columns, tolerance = as_columns(x, "x"), as_tolerance(truncate)
    return SplineProblem(
        x=columns, order=checked_order(order, len(columns.names)), tolerance=tolerance, **others
    )
