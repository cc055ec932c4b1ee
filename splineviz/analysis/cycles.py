"""How many times a periodic curve repeats across its data, and where its first period lies."""

import math

import numpy as np

from splineviz.analysis.build import Analysis

# With more cycles than this across a plot, each is only a few pixels wide, and its shape cannot be seen.
MAX_CYCLES_DRAWN = 40


def has_many_cycles(analysis: Analysis) -> bool:
    """Returns whether the curve repeats so often that it is better seen folded onto one period."""
    period = analysis.model.period
    if period is None:
        return False
    return float(np.ptp(analysis.values("x")[:, 0])) > MAX_CYCLES_DRAWN * period


def first_period(analysis: Analysis, period: float) -> tuple[float, float]:
    """Returns the ends of the period that holds the first row.

    It starts a whole number of periods from zero or, for dates, from the midnight before that row.
    """
    first = float(analysis.values("x")[:, 0].min())
    origin = math.floor(first) if analysis.is_date("x") else 0
    start = origin + period * math.floor((first - origin) / period)
    return start, start + period
