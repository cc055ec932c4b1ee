"""A curve's figures between the values of λ at which it was solved. Here a *place* is log10(nλ)."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import make_interp_spline

from engine.core.arrays import Array
from engine.splines.long_curve.regression import Regression

DEGREE = 5


def smoothly_between(places: Array, known_places: Array, values: Array) -> Array:
    """Interpolates a figure that cannot be negative. Beyond the known places it is held level."""
    places = np.clip(places, known_places[0], known_places[-1])
    if len(values) <= DEGREE or values.min() <= 0:
        return np.interp(places, known_places, values)
    return np.exp(make_interp_spline(known_places, np.log(values), DEGREE)(places))


def regressions_between(places: Array, known_places: Array, known: list[Regression]) -> list[Regression]:
    """Returns a regression for each place. Only its edf, RSS, GML score and risk are that place's own."""

    def between(values: list[float]) -> list[float]:
        return smoothly_between(places, known_places, np.array(values)).tolist()

    first = known[0]
    # V divides by n − edf, which must stay accurate as it vanishes.
    spare = between([each.n - each.edf for each in known])
    rss, gml = between([each.rss for each in known]), between([each.gml for each in known])
    risk = between([each.risk or 0.0 for each in known])
    return [
        replace(first, edf=first.n - spare[at], rss=rss[at], gml=gml[at], risk=risk[at])
        for at in range(len(places))
    ]
