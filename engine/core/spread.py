"""Whether the sites spread out enough to carry a surface."""

import numpy as np

from engine.core.arrays import RANK_TOLERANCE, Array
from engine.core.errors import InputError, Note
from engine.core.inputs import Columns

NEARLY_FLAT = 1e-3


def check_spread(x: Columns) -> tuple[Note, ...]:
    """Refuses sites that lie in fewer dimensions than they have coordinates, and warns if they nearly do."""
    dimension = len(x.names)
    shape = {2: "on a line", 3: "in a plane"}.get(dimension, "in a flat subspace")
    remedy = "Fit a 1-D curve on one of the columns." if dimension == 2 else "Leave one predictor out."
    # Column by column, sums down the rows are many times faster.
    values = np.asfortranarray(x.values)
    spread = np.ptp(values, axis=0)
    if not spread.all():
        name = x.names[int(np.argmin(spread))]
        if dimension == 1:
            raise InputError(f"“{name}” is the same in every row. Choose a predictor that varies.")
        remedy = "Leave it out and fit a 1-D curve." if dimension == 2 else "Leave it out."
        raise InputError(f"“{name}” is the same in every row, so the sites lie {shape}. {remedy}")
    thinness = _thinness((values - values.mean(axis=0)) / spread)
    names = ", ".join(f"“{name}”" for name in x.names)
    if thinness < RANK_TOLERANCE:
        raise InputError(
            f"The sites lie {shape}: {names} are collinear, so no surface is determined. {remedy}"
        )
    if thinness < NEARLY_FLAT:
        message = f"The sites lie very nearly {shape}, so the surface away from them means little. {remedy}"
        return (Note("nearly_collinear", message, warning=True),)
    return ()


def _thinness(centred: Array) -> float:
    sizes = np.linalg.svd(centred, compute_uv=False)
    return float(sizes[-1] / sizes[0])
