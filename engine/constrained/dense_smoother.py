"""The decomposed thin plate spline on which the models of classes and counts are built."""

from numpy.typing import ArrayLike

from engine.core.arrays import Array
from engine.core.errors import Progress, TooLargeError
from engine.splines.sites import MAX_SITES
from engine.splines.thin_plate import ThinPlate


def dense_smoother(
    x: ArrayLike, y: Array, order: int | None, scale: str, progress: Progress, knots: Array | None = None
) -> ThinPlate:
    try:
        return ThinPlate(x, y, order=order, scale=scale, knots=knots, progress=progress)
    except TooLargeError:
        raise TooLargeError(
            f"There are more than {MAX_SITES:,} distinct sites, which is this model's limit. Round the "
            "predictors so that rows share sites, or fit a sample of the rows."
        ) from None
