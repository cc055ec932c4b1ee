"""Thin plate and partial splines as users build them: dense, or a long curve past the dense limit."""

from inspect import signature
from typing import Any

from numpy.typing import ArrayLike

from engine.core.arrays import Array
from engine.core.errors import InputError, Progress
from engine.core.inputs import as_columns
from engine.splines.dense_thin_plate import DenseThinPlate
from engine.splines.kernels import thin_plate
from engine.splines.long_curve.model import LongCurve
from engine.splines.sites import Sites, TooManySitesError, find_sites, has_too_many_sites


class _DenseOrLong(DenseThinPlate):
    def __new__(cls, *arguments: Any, **options: Any) -> Any:
        # Copying and unpickling give no arguments.
        if not (arguments or options):
            return super().__new__(cls)
        given = signature(cls.__init__).bind(None, *arguments, **options).arguments
        del given["self"]
        order, knots = given.pop("order", None), given.pop("knots", None)
        is_cubic = knots is None and (order is None or thin_plate.checked_order(order, 1) == 2)
        is_partial = given.get("covariates") is not None
        if is_cubic and (is_partial or not issubclass(cls, PartialSpline)):
            x = as_columns(given["x"], "x").values
            if x.shape[1] == 1 and has_too_many_sites(x):
                return (LongPartialCurve if is_partial else LongCurve)(**given)
        return super().__new__(cls)

    def _find_sites(self, points: Array) -> Sites:
        try:
            return find_sites(points)
        except TooManySitesError as error:
            others = {
                1: "Use order 2, which takes millions of points, or a spline on knots. ",
                2: "Use the multigrid model, which takes millions of points at order 2, or a spline on knots. ",
            }
            raise TooManySitesError(
                error.sites, others.get(points.shape[1], "Use a spline on knots. ")
            ) from None


class ThinPlate(_DenseOrLong):
    """Minimises (1/n) Σ w_i (y_i − f(x_i))² + λ J_m(f), with J_m the integrated squared m-th derivatives.

    ``x`` is (n,) or (n, d). ``order`` is m, by default the least m ≥ 2 with 2m > d. ``scale`` divides each
    column by nothing ("none"), its "range" or its "sd". ``knots`` is a number of sites to spread through the data,
    or the sites themselves, to carry the basis in place of every site. ``truncate`` is the tolerance ‖J − J̃‖/‖J‖ of a
    truncated decomposition. ``truth``, the true mean at the data, gives R(λ). ``progress(stage, fraction)``
    is called as the work goes on; an exception raised in it cancels the work.

    A cubic spline on more sites than a decomposition can take is built as a ``LongCurve``.
    """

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
        super().__init__(
            x,
            y,
            order=order,
            weights=weights,
            scale=scale,
            knots=knots,
            truncate=truncate,
            truth=truth,
            progress=progress,
        )


class PartialSpline(ThinPlate):
    """A thin plate spline in ``x`` plus an unpenalised linear term in ``covariates``, (n,) or (n, c).

    The covariates may vary within replicates. The options are those of ``ThinPlate``.
    """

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
        DenseThinPlate.__init__(
            self,
            x,
            y,
            covariates=covariates,
            order=order,
            weights=weights,
            scale=scale,
            knots=knots,
            truncate=truncate,
            truth=truth,
            progress=progress,
        )


@PartialSpline.register
class LongPartialCurve(LongCurve):
    """So that whatever a constructor returns is an instance of it."""


ThinPlate.register(LongCurve)
