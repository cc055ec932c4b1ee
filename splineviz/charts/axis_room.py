"""What to do about values that move with λ on an axis that holds still."""

import numpy as np

from engine.core.arrays import Array
from splineviz.charts.chart import Axis, Columns
from splineviz.charts.marks import padded

# Both are shares of an axis. It no longer suits values that run further beyond it, or that fill less of it.
MAX_OVERRUN = 0.5
LEAST_FILLED = 0.2
# Values are cut off this many axis lengths away, where their size would only cost the λ path its precision.
CLIPPED_AT = 20


def has_room_for(axis: Axis, wanted: tuple[float, float], least_filled: float = LEAST_FILLED) -> bool:
    """Returns whether the axis is near enough to the range that a new chart would choose."""
    low, high = axis.range
    length = high - low
    overrun = max(low - wanted[0], wanted[1] - high)
    return bool(overrun <= MAX_OVERRUN * length and wanted[1] - wanted[0] >= least_filled * length)


def runs_off(values: Array, axis: Axis) -> bool:
    low, high = axis.range
    return bool(np.any((values < low) | (values > high)))


def clipped(values: Array, axis: Axis) -> Array:
    return np.clip(values, *padded(axis.range, share=CLIPPED_AT))


def clipped_band(lower: Array, upper: Array, axis: Axis) -> Columns:
    return {"low": clipped(lower, axis), "y": clipped(upper, axis)}
