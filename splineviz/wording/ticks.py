"""Round values in the table's units, along an axis that may be on a scale. ``plot/ticks.js`` does the same."""

import numpy as np

from engine.core.arrays import Array
from engine.scales.scale import Scale
from splineviz.wording.numbers import round_levels

# Over a smaller ratio than this, even steps in the table's units are near enough even on the scale.
NEARLY_LINEAR = 5
LEADING_DIGITS = ((1, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))


def round_places(span: tuple[float, float], scale: Scale | None, count: int = 8) -> tuple[Array, Array]:
    """About ``count`` places within a span of the scale, and the value to write at each."""
    if scale is None:
        levels = round_levels(*span, count)
        return levels, levels
    low, high = scale.back(span)
    if not low < high:
        return np.empty(0), np.empty(0)
    if high < NEARLY_LINEAR * low:
        values = round_levels(low, high, count)
    elif scale.is_log:
        values = _log_values(low, high, count)
    else:
        values = _root_values(low, high, count, scale)
    values = values[(values >= low) & (values <= high)]
    return scale.forward(values), values


def _log_values(low: float, high: float, count: int) -> Array:
    least, greatest = np.log10([max(low, 1e-300), high])
    digits = next((each for each in LEADING_DIGITS if len(each) * (greatest - least) <= 1.2 * count), (1,))
    stride = max(round((greatest - least) / count), 1)
    powers = stride * np.arange(np.floor(least / stride), np.ceil(greatest / stride) + 1)
    return np.outer(10.0**powers, digits).ravel()


def _root_values(low: float, high: float, count: int, scale: Scale) -> Array:
    """Takes even steps in the root, and rounds each as far as the gap to the next allows."""
    roots, step = np.linspace(scale.forward(low), scale.forward(high), count + 1, retstep=True)
    gaps = np.maximum(step * scale.back_derivatives(roots)[0], scale.back(step))
    units = 10 ** np.floor(np.log10(gaps))
    units *= np.where(gaps >= 5 * units, 5, 1)
    return np.unique(np.round(scale.back(roots) / units) * units)
