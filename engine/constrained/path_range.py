"""How far towards interpolation the path of constrained solutions goes."""

from collections.abc import Sequence

import numpy as np

from engine.constrained.places import is_crowded
from engine.core.choice import Rule
from engine.splines.dense_thin_plate import DenseThinPlate

STEPS_A_DECADE = 10
# In decades below the largest eigenvalue: how far the path always goes for bounds, slopes and curvatures.
USUAL_DECADES = (8, 5, 4)
# While constraints bind, it stops short of interpolation, where solves are slow and one repeated row sends V to zero.
ROUGHEST_SHARE = 0.95
# With fewer constraint points than this for each degree of freedom, a fit slips between those on a shape.
# Points that follow crowded sites leave less room for that.
POINTS_AN_EDF, POINTS_AN_EDF_IN_A_CROWD = 3, 1.5
# The path goes this many steps past a minimum.
MARGIN = 5
NOTICEABLE = 0.01


class PathRange:
    """``places`` are all the values of log10(nλ) that the path could take in, from smooth to rough."""

    def __init__(self, smoother: DenseThinPlate, derivative: int, points: int, criterion: str) -> None:
        spectrum = smoother.spectrum
        lower, upper = spectrum.span(2)
        first, last = np.ceil(np.array([upper, smoother.curve().log10_nlam[0]]) * STEPS_A_DECADE)
        self.places = np.arange(first, last - 1, -1) / STEPS_A_DECADE
        most_edf = min(spectrum.null_size + ROUGHEST_SHARE * smoother.form.rank, smoother.edf_at(lower))
        self._roughest = smoother.fit(edf=most_edf).log10_nlam
        self.usual = max(upper - 2 - USUAL_DECADES[derivative], self._roughest)
        sites = smoother.sites.points
        follows_sites = sites.shape[1] == 1 and is_crowded(sites[:, 0])
        held_edf = max(
            points / (POINTS_AN_EDF_IN_A_CROWD if follows_sites else POINTS_AN_EDF), spectrum.null_size
        )
        if derivative and held_edf < most_edf:
            self._roughest = min(self.usual, smoother.fit(edf=held_edf).log10_nlam)
        free_choice = smoother.minima(Rule(criterion))[0]
        self._wanted = free_choice.log10_nlam - MARGIN / STEPS_A_DECADE
        self._derivative = derivative
        if free_choice.limit and not derivative:
            self._wanted = np.inf

    def includes(self, place: float, scores: Sequence[float], is_binding: bool) -> bool:
        """Says whether the path goes here, given the ``scores`` so far and whether a constraint bound at the last."""
        if place >= self.usual or not is_binding:
            return True
        if place < self._roughest:
            return False
        # A shape smooths by itself, so its criterion can go on falling a little for ever.
        if self._derivative == 2:
            return place >= self._wanted and scores[-1] < (1 - NOTICEABLE) * scores[-MARGIN:][0]
        is_falling = not self._derivative and len(scores) - int(np.argmin(scores)) <= MARGIN
        return is_falling or place >= self._wanted
