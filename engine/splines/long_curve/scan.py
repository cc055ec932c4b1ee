"""The values of λ at which a long curve is solved in search of the best. Here a *place* is log10(nλ)."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq

from engine.core.arrays import Array
from engine.core.errors import Progress
from engine.core.search import COARSE, Minimum, even_grid, refined_minima
from engine.splines.long_curve.between import regressions_between
from engine.splines.long_curve.regression import CurveRows, Regression

Figure = Callable[[Regression], float]

# In decades: the step of the scan, and the precision of a minimum, while a solve has no more than so many pieces.
PACES = ((4_000, 0.25, 1e-4), (40_000, 0.5, 1e-3), (np.inf, 1.0, 0.03))
# These are the same for a short curve, on any number of pieces.
FINE_STEP, FINE_PRECISION = 0.25, 1e-5
# The scan starts and ends where edf is this near its limits: absolutely, and as a share of the sites.
NEARLY_THE_LIMIT = 1e-4
# On more sites than this, it may end early if the best fit leaves only white noise, to this many standard errors.
MANY_SITES, STANDARD_ERRORS = 10_000, 3
# Past half of the sites it ends once V is this many times its least value, and still rising.
HOPELESS = 3.0
# On over this many sites and pieces, λ is sought on the pieces of a fit two decades smoother. That lowers edf by
# up to 0.3%, but the criteria hardly notice, since what is left out is next to nothing but noise.
SITES_FOR_SLACK, MANY_PIECES, SLACK = 50_000, 4_000, 2
MAX_KNOWN = 1000


def rough_solve(rows: CurveRows, place: float) -> Regression:
    """Solves for the search alone. Where that would be slow, it uses longer pieces than a fit does."""
    is_slow = rows.site_count > SITES_FOR_SLACK and rows.piece_count(place) > MANY_PIECES
    return rows.regression(rows.solve(place, slack=SLACK if is_slow else 0))


def interpolates(rows: CurveRows, fitted: Regression) -> bool:
    return fitted.spline_edf > (1 - NEARLY_THE_LIMIT) * rows.site_count


def stiff_place(rows: CurveRows, most_edf: float) -> float:
    """Returns about GML's choice among the fits whose edf is within this, from far fewer solves than a scan."""
    solved = cache(lambda place: rough_solve(rows, place))
    places = [rows.smoothest_place]
    while solved(places[-1]).edf < most_edf and not interpolates(rows, solved(places[-1])):
        places.append(places[-1] - 1)
    grid = np.array(places[::-1])
    score = np.vectorize(lambda place: solved(float(place)).gml, otypes=[float])
    best = refined_minima(score, grid, score(grid), COARSE)[0].log10_nlam
    if solved(best).edf <= most_edf:
        return best
    return float(brentq(lambda place: solved(place).edf - most_edf, best, places[0], xtol=COARSE))


class Scan:
    """``places`` rise, from where no rougher fit could be better to the straight line."""

    def __init__(self, sample: CurveRows, progress: Progress) -> None:
        self._sample = sample
        self._known: dict[float, Regression] = {}
        self.places = self._descend(progress)[::-1]
        self.lowest = self.places[0]
        if not interpolates(sample, self.at(self.lowest)):
            least = float(np.log10(sample.even_eigenvalues(np.array(float(sample.site_count)))))
            self.lowest = min(self.lowest, least) - sample.decades_beyond

    def at(self, place: float) -> Regression:
        if known := self._known.get(place):
            return known
        fitted = rough_solve(self._sample, place)
        if len(self._known) < MAX_KNOWN:
            self._known[place] = fitted
        return fitted

    def along(self, figure: Figure, places: Array) -> Array:
        return np.array([figure(self.at(place)) for place in places.tolist()])

    def tabulated(self, places: Array) -> list[Regression]:
        """Returns the figures at many places. A short curve's are interpolated, since its scan is fine enough."""
        if not self._sample.is_short or places.min() < self.lowest or places.max() > self.places[-1]:
            return [self.at(place) for place in places.tolist()]
        known = self.places
        if places.min() < known[0]:
            rougher = min(places.min(), known[0] - 2 * FINE_STEP)
            known = [*even_grid(rougher, known[0], FINE_STEP)[:-1].tolist(), *known]
        return regressions_between(places, np.array(known), [self.at(place) for place in known])

    def minima(self, figure: Figure) -> tuple[Minimum, ...]:
        """A criterion that is still falling where the scan ended is followed further."""
        places, values = list(self.places), [figure(self.at(place)) for place in self.places]
        while self._is_worth_following(places, values):
            places.insert(0, max(places[0] - 1, self.lowest))
            values.insert(0, figure(self.at(places[0])))
        precision = self._pace(places[int(np.argmin(values))])[1]
        return refined_minima(lambda t: self.along(figure, t), np.array(places), np.array(values), precision)

    def _is_worth_following(self, places: list[float], values: list[float]) -> bool:
        if values[0] >= values[1] or places[0] <= self.lowest:
            return False
        if not self._sample.is_short:
            return True
        return values[0] == min(values) and not interpolates(self._sample, self.at(places[0]))

    def _has_gone_far_enough(self, places: list[float]) -> bool:
        """A short curve goes as far as a decomposition would, and further only while a criterion improves."""
        sample, known = self._sample, [self.at(place) for place in places]
        scores, last = [each.gcv() for each in known], known[-1]
        if not sample.is_short:
            is_rising = len(scores) > 1 and scores[-1] >= scores[-2]
            return is_rising and last.edf > sample.site_count / 2 and scores[-1] > HOPELESS * min(scores)
        # Where sites are bunched, rounding stops a decomposition long before the fits that matter.
        if last.edf < sample.site_count / 3 or places[-1] > sample.rounding_place:
            return False
        return scores[-1] > min(scores) and last.gml > min(each.gml for each in known)

    def _descend(self, progress: Progress) -> list[float]:
        sample, sites = self._sample, self._sample.site_count
        place = sample.smoothest_place
        places: list[float] = []
        scores: list[float] = []
        pattern_at = cache(lambda place: sample.residual_correlation(sample.solve(place, True, SLACK)))
        while np.isfinite((fitted := self.at(place)).edf):
            progress("Solving along λ", np.log(fitted.edf) / np.log(sites + sample.null_size))
            if fitted.edf - sample.null_size < NEARLY_THE_LIMIT:
                places, scores = [], []
            places.append(place)
            scores.append(fitted.gcv())
            is_rising = len(scores) > 1 and scores[-1] >= scores[-2]
            if self._has_gone_far_enough(places) or interpolates(sample, fitted):
                break
            # Finer detail than this lowers V only if it holds a share of the variance as large as its share of edf.
            harmless = fitted.edf / sites / 2
            is_telling = sites > MANY_SITES and harmless > STANDARD_ERRORS / np.sqrt(sites)
            if is_telling and is_rising and pattern_at(places[np.argmin(scores)]) < harmless:
                break
            place -= self._pace(place)[0] if len(scores) > 1 else self._first_step
        return places

    @property
    def _first_step(self) -> float:
        return 2 * FINE_STEP if self._sample.is_short else 1.0

    def _pace(self, place: float) -> tuple[float, float]:
        if self._sample.is_short:
            return FINE_STEP, FINE_PRECISION
        count = self._sample.piece_count(place)
        return next((step, precision) for most, step, precision in PACES if count <= most)
