"""Round values in the table's units, along an axis that is on a smoothing scale. ``plot/ticks.js`` does the same."""

import numpy as np

from engine.core.arrays import Array
from splineviz.charts.chart import Axis
from splineviz.charts.marks import round_levels
from splineviz.data.scales import LOG, SCALES

# Over a smaller ratio than this, even steps in the table's units are near enough even on the scale.
NEARLY_LINEAR = 5
LEADING_DIGITS = ((1, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))


def round_places(axis: Axis, count: int = 8) -> tuple[Array, Array]:
    """About ``count`` places along the axis, and the value to write at each."""
    if axis.transform is None:
        return (levels := round_levels(*axis.range, count)), levels
    scale = SCALES[axis.transform]
    low, high = scale.back(axis.range)
    if not low < high:
        return np.empty(0), np.empty(0)
    if high < NEARLY_LINEAR * low:
        values = round_levels(low, high, count)
    else:
        values = _log_values(low, high, count) if scale is LOG else _root_values(low, high, count)
    values = values[(values >= low) & (values <= high)]
    return scale.forward(values), values


def _log_values(low: float, high: float, count: int) -> Array:
    least, greatest = np.log10([max(low, 1e-300), high])
    digits = next((each for each in LEADING_DIGITS if len(each) * (greatest - least) <= 1.2 * count), (1,))
    stride = max(round((greatest - least) / count), 1)
    powers = stride * np.arange(np.floor(least / stride), np.ceil(greatest / stride) + 1)
    return np.outer(10.0**powers, digits).ravel()


def _root_values(low: float, high: float, count: int) -> Array:
    """Even steps in the root, each rounded as far as the gap to the next allows."""
    roots, step = np.linspace(np.sqrt(low), np.sqrt(high), count + 1, retstep=True)
    gaps = step * np.maximum(2 * roots, step)
    units = 10 ** np.floor(np.log10(gaps))
    units *= np.where(gaps >= 5 * units, 5, 1)
    return np.unique(np.round(roots**2 / units) * units)
