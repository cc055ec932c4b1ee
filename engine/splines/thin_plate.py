"""Thin plate and partial splines as users build them. Each holds the solver that suits its data."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import Ability, revised
from engine.core.errors import InputError, Progress
from engine.core.inputs import Columns, as_columns, axis_divisors
from engine.linear.truncated_svd import as_tolerance
from engine.splines.covariates import Covariates
from engine.splines.dense_thin_plate import WIDEST_KERNEL_DECADES, DenseThinPlate
from engine.splines.kernels.thin_plate import checked_order
from engine.splines.long_curve.model import LongCurve
from engine.splines.sites import Sites, TooManySitesError, find_sites, has_too_many_sites
from engine.splines.solver_holder import SolverHolder

# On more distinct sites than this, a cubic curve is solved sooner in linear time than by a decomposition.
MAX_DECOMPOSED_SITES = 1000
# On so many sites, a decomposition takes as long as solving one response in linear time.
EVEN_COST_SITES = 1000
# What to do about too many sites, by the number of predictors.
MANY_SITES_REMEDIES = {
    1: "Use order 2, which takes millions of points, or a spline on knots. ",
    2: "Use the multigrid model, which takes millions of points at order 2, or a spline on knots. ",
}


def prefers_linear_time(sites: Sites, covariate_count: int) -> bool:
    """Says whether a cubic curve on these sites is quicker to fit without a decomposition."""
    # Every eight covariates add about as much again to the linear solver's time, and nothing to a decomposition's,
    # which grows as the sites to the power 2.5.
    return len(sites.points) > MAX_DECOMPOSED_SITES * (1 + covariate_count / 8) ** (1 / 2.5)


def _has_extreme_units(x: Columns, scale: str) -> bool:
    """Says whether λ, which goes as the cube of the curve's length, could leave the range of a float."""
    half_width = np.ptp(x.values) / axis_divisors(x.values, scale)[0] / 2
    return bool(3 * abs(np.log10(half_width)) > WIDEST_KERNEL_DECADES)


class ThinPlate(SolverHolder):
    """Minimises (1/n) Σ w_i (y_i − f(x_i))² + λ J_m(f), with J_m the integrated squared m-th derivatives.

    ``x`` is (n,) or (n, d). ``order`` is m, by default the least m ≥ 2 with 2m > d. ``scale`` divides each
    column by nothing ("none"), its "range" or its "sd". ``knots`` is a number of sites to spread through the data,
    or the sites themselves, to carry the basis in place of every site. ``truncate`` is the tolerance ‖J − J̃‖/‖J‖ of a
    truncated decomposition. ``truth``, the true mean at the data, gives R(λ). ``progress(stage, fraction)``
    is called as the work goes on; an exception raised in it cancels the work.

    A cubic curve on many sites is solved in linear time, and any other spline by a decomposition.
    """

    solver: DenseThinPlate | LongCurve
    criteria = DenseThinPlate.criteria
    lacks = revised(
        DenseThinPlate.lacks, loses={Ability.COVARIATES: "the partial spline is the one that takes them."}
    )
    _to_decompose = "Put the spline on knots for that."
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

    def with_response(self, y: ArrayLike, truth: ArrayLike | None = None) -> Self:
        """Returns the same design with a new response. A decomposition that has been built makes its fits."""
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
        self.order = checked_order(order, dimension)
        is_cubic_curve = dimension == 1 and knots is None and self.order == 2
        if is_cubic_curve and (solver := self._linear_time_solver(columns, y, shared)):
            self._hold(solver)
            return
        try:
            self._hold(DenseThinPlate(columns, y, order=order, knots=knots, truncate=truncate, **shared))
        except TooManySitesError as error:
            remedy = MANY_SITES_REMEDIES.get(dimension, "Use a spline on knots. ")
            raise TooManySitesError(error.sites, remedy) from None

    def _linear_time_solver(self, x: Columns, y: ArrayLike, options: dict[str, Any]) -> LongCurve | None:
        """Returns None if this cubic curve is to be left to a decomposition."""
        if has_too_many_sites(x.values):
            # Nothing is truncated, which meets any tolerance.
            return LongCurve(x, y, **options)
        sites, covariates = find_sites(x.values), Covariates(options["covariates"], len(x.values))
        if self._tolerance or not prefers_linear_time(sites, len(covariates.names)):
            return None
        if _has_extreme_units(x, options["scale"]):
            return None
        return LongCurve(x, y, sites=sites, **options)

    def _decompose(self, progress: Progress) -> DenseThinPlate:
        data = self.data
        return DenseThinPlate(
            data.x,
            data.y,
            covariates=data.covariates,
            weights=self.weights,
            scale=self.divided_by,
            truncate=self._tolerance,
            truth=self.truth,
            progress=progress,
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
