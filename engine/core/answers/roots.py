"""The zeros of a function, in many brackets at once."""

from collections.abc import Callable

import numpy as np

from engine.core.arrays import EPSILON, Array, Indices

# A place is found to this share of its bracket.
PRECISION, MAX_STEPS = 1e-9, 60


def zeros_between(
    function: Callable[[Array, Indices], Array], low: Array, high: Array, at_low: Array, at_high: Array
) -> Array:
    """Finds a zero in each bracket, by the Illinois form of false position.

    ``function`` is given some places, and the position of the bracket to which each belongs.
    """
    older, newer, at_older, at_newer = (each.copy() for each in (low, high, at_low, at_high))
    tolerance = PRECISION * np.abs(high - low) + 4 * EPSILON * np.abs(high)
    live = np.flatnonzero(at_low != at_high)
    for _ in range(MAX_STEPS):
        if not live.size:
            break
        last, at_last = newer[live], at_newer[live]
        trial = last - (last - older[live]) * (at_last / (at_last - at_older[live]))
        at_trial = function(trial, live)
        has_crossed = np.sign(at_trial) != np.sign(at_last)
        older[live] = np.where(has_crossed, last, older[live])
        at_older[live] = np.where(has_crossed, at_last, at_older[live] / 2)
        newer[live], at_newer[live] = trial, at_trial
        live = live[(np.abs(trial - older[live]) > tolerance[live]) & (at_trial != 0)]
    return newer
