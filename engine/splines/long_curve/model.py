"""What ``ThinPlate`` and ``PartialSpline`` become for a cubic spline on more sites than a dense matrix can take."""

import copy
from collections.abc import Callable
from functools import cache
from typing import NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array, read_only
from engine.core.choice import Rule
from engine.core.errors import InputError, Progress, TooLargeError, no_progress
from engine.core.inputs import as_columns, as_vector, as_weights, axis_divisors
from engine.core.model import Curve, Model
from engine.core.search import Minimum, Score, find_root, refined_minima
from engine.linear.truncated_svd import as_tolerance
from engine.splines.covariates import Covariates
from engine.splines.kernels.thin_plate import describe_null_space
from engine.splines.long_curve.fit import LongCurveFit, LongCurveProbe
from engine.splines.long_curve.regression import Regression, Sample
from engine.splines.sites import MAX_SITES, replicate_notes

MAX_ROWS, MAX_CELLS = 5_000_000, 30_000_000
# In decades: the step of the scan, and the precision of a minimum, while a solve has no more than so many pieces.
PACES = ((4_000, 0.25, 1e-4), (40_000, 0.5, 1e-3), (np.inf, 1.0, 0.03))
# The scan starts and ends where edf is this near its limits: absolutely, and as a share of the sites.
NEARLY_THE_LIMIT = 1e-4
# On more sites than this, it may end early if the best fit leaves only white noise, to this many standard errors.
MANY_SITES, STANDARD_ERRORS = 50_000, 3
# Past half of the sites it ends once V is this many times its least value, and still rising.
HOPELESS = 3.0
# On many sites and over this many pieces, λ is sought on the pieces of a fit two decades smoother. That lowers edf by
# up to 0.3%, but the criteria hardly notice, since what is left out is next to nothing but noise.
MANY_PIECES, SLACK = 4_000, 2
MOST_KNOWN = 1000


class LongCurve(Model[LongCurveFit]):
    _fit_type = LongCurveFit
    criteria = ("gcv", "gml", "ocv", "ubr", "discrepancy")
    order = 2

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        covariates: ArrayLike | None = None,
        *,
        weights: ArrayLike | None = None,
        scale: str = "none",
        truncate: float | None = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        """Nothing is truncated, which meets any tolerance."""
        as_tolerance(truncate)
        self.x = as_columns(x, "x", width=1)
        self.n, self.divisors = len(self.x.values), axis_divisors(self.x.values, scale)
        self.weights, self.covariates = as_weights(weights, self.n), Covariates(covariates, self.n)
        self.coefficient_names = names = self.covariates.names
        if self.n > (most := min(MAX_ROWS, MAX_CELLS // (1 + len(names)))):
            raise TooLargeError(
                f"{self.n:,} rows are too many for this curve, whose limit is {most:,}. Average neighbouring "
                "rows, or fit a part."
            )
        self.smoothest = describe_null_space(2, 1, names)
        if names:
            self.covariates.check_beside(
                np.column_stack([np.ones(self.n), self.x.values - self.x.values.mean()])
            )
        self._take_response(y, truth, progress or no_progress)

    def with_response(self, y: ArrayLike, truth: ArrayLike | None = None) -> Self:
        model = copy.copy(self)
        model._take_response(y, truth, no_progress)
        return model

    def null_test(self, criterion: str = "gml", draws: int = 2000, seed: int = 0) -> NoReturn:
        raise InputError(
            f"The test of the null model needs the spectrum, which is not computed past {MAX_SITES:,} sites. "
            "Put the spline on knots to test it."
        )

    def curve(self) -> Curve:
        return self._curve

    def edf_at(self, log10_nlam: float) -> float:
        return (self._regression if log10_nlam in self._tabulated else self._solved)(log10_nlam).edf

    def probe(
        self, x: ArrayLike, covariates: ArrayLike | None = None, progress: Progress = no_progress
    ) -> LongCurveProbe:
        points = self.x.like(x, "x")[:, 0] / self.divisors[0] / self.sample.unit
        return LongCurveProbe(points, self.covariates.at(covariates, len(points)))

    def even_eigenvalues(self, directions: Array) -> Array:
        """The jth eigenvalue as it would be for even sites and weights: W L³/(π(j + ½))⁴, as for a free beam."""
        length = float(np.ptp(self.x.values)) / self.divisors[0]
        return self.sample.total_weight * length**3 / (np.pi * (directions + 0.5)) ** 4

    def score(self, rule: Rule, log10_nlam: Array) -> Array:
        if rule.criterion == "ocv":
            places, values = self._leave_one_out_table()
            return np.exp(np.interp(log10_nlam, places, np.log(np.maximum(values, np.finfo(float).tiny))))
        return self._along(lambda each: self._score_of(rule, each))(log10_nlam)

    def minima(self, rule: Rule) -> tuple[Minimum, ...]:
        if rule.criterion == "discrepancy":
            ends = self._search_range()
            mean_square = np.vectorize(lambda place: self._solved(place).rss / self.n, otypes=[float])
            return (find_root(mean_square, rule.sigma**2, ends, ends),)
        if rule.cost * self.sample.null_size >= self.n:
            raise InputError(f"A GCV cost factor of {rule.cost:g} is too large for {self.n} rows. Lower it.")
        if rule in self._minima:
            return self._minima[rule]
        if rule.criterion == "ocv":
            score = np.vectorize(self._leave_one_out, otypes=[float])
            minima = refined_minima(score, *self._leave_one_out_table(), precision=1e-2)
        else:
            minima = self._search(lambda t: self.score(rule, t))
        if rule == Rule(rule.criterion):
            self._minima[rule] = minima
        return minima

    def _take_response(self, y: ArrayLike, truth: ArrayLike | None, progress: Progress) -> None:
        progress("Sorting the rows", 0.0)
        self.y = as_vector(y, "y", self.n)
        self.truth = None if truth is None else as_vector(truth, "truth", self.n)
        x = self.x.values[:, 0] / self.divisors[0]
        self.sample = Sample(x, self.y, self.weights, self.covariates.centred, self.truth)
        self.site_count = len(self.sample.partitions.site_rows)
        self.notes = replicate_notes(self.n, self.site_count)
        self._known: dict[float, Regression] = {}
        self._tabulated: set[float] = set()
        self._minima: dict[Rule, tuple[Minimum, ...]] = {}
        self._deleted: tuple[Array, Array] | None = None
        self._scan(progress)
        self._curve = self._tabulate(progress)
        progress("Solved", 1.0)

    def _scan(self, progress: Progress) -> None:
        """From the straight line towards interpolation, for as long as a rougher fit could be better."""
        sample, sites = self.sample, self.site_count
        place = float(np.log10(sample.total_weight) - sample.own_place(0)) + 2
        self._places: list[float] = []
        scores: list[float] = []
        pattern_at = cache(
            lambda place: sample.residual_correlation(self.weights, sample.solve(place, True, SLACK))
        )
        while True:
            fitted = self._regression(place)
            progress("Solving along λ", 0.8 * np.log(fitted.edf) / np.log(sites + sample.null_size))
            if fitted.edf - sample.null_size < NEARLY_THE_LIMIT:
                self._places, scores = [], []
            self._places.append(place)
            scores.append(self._score_of(Rule("gcv"), fitted))
            if fitted.edf - len(self.coefficient_names) > (1 - NEARLY_THE_LIMIT) * sites:
                break
            if fitted.edf > sites / 2 and scores[-1] > max(HOPELESS * min(scores), scores[-2]):
                break
            # Finer detail than this lowers V only if it holds a share of the variance as large as its share of edf.
            harmless = fitted.edf / sites / 2
            is_telling = sites > MANY_SITES and harmless > STANDARD_ERRORS / np.sqrt(sites)
            if (
                is_telling
                and scores[-1] >= scores[-2]
                and pattern_at(self._places[np.argmin(scores)]) < harmless
            ):
                break
            place -= self._pace(place)[0] if len(scores) > 1 else 1.0
        self._places.reverse()

    def _tabulate(self, progress: Progress) -> Curve:
        minima = {}
        for step, name in enumerate(("gcv", "gml")):
            progress("Choosing λ", 0.8 + 0.1 * step)
            minima[name] = self.minima(Rule(name))
        risk = self._along(lambda each: each.risk or 0.0)
        if self.truth is not None:
            minima["risk"] = self._search(risk)
        grid = np.union1d(self._places, [each.log10_nlam for found in minima.values() for each in found])
        self._tabulated = set(grid.tolist())
        edf = read_only(self._along(lambda each: each.edf)(grid))
        gcv, gml = (read_only(self.score(Rule(name), grid)) for name in ("gcv", "gml"))
        return Curve(
            read_only(grid), edf, gcv, gml, None if self.truth is None else read_only(risk(grid)), minima
        )

    def _search(self, score: Score) -> tuple[Minimum, ...]:
        """A criterion that is still falling where the scan ended is followed further."""
        places = list(self._places)
        values = score(np.array(places)).tolist()
        while values[0] < values[1] and places[0] > self._search_range()[0]:
            places.insert(0, max(places[0] - 1, self._search_range()[0]))
            values.insert(0, float(score(np.array(places[:1]))[0]))
        precision = self._pace(places[int(np.argmin(values))])[1]
        return refined_minima(score, np.array(places), np.array(values), precision)

    def _score_of(self, rule: Rule, fitted: Regression) -> float:
        match rule.criterion:
            case "gcv":
                spare = self.n - rule.cost * fitted.edf
                return self.n * fitted.rss / spare**2 if spare > 0 else np.inf
            case "gml":
                return fitted.gml
            case "ubr":
                return (fitted.rss + 2 * rule.sigma**2 * fitted.edf) / self.n
        return fitted.rss / self.n

    def _leave_one_out(self, place: float) -> float:
        fit = LongCurveFit(self, float(place))
        room = 1 - fit.leverage
        return float(np.mean(self.weights * (fit.residuals / room) ** 2)) if room.min() > 1e-12 else np.inf

    def _leave_one_out_table(self) -> tuple[Array, Array]:
        """A decade apart, since each value takes a pass over the rows."""
        if self._deleted is None:
            places = np.append(np.arange(self._places[0], self._places[-1] - 0.5), self._places[-1])
            if self._leave_one_out(places[-1]) == np.inf:
                raise InputError(
                    "Leave-one-out is undefined here: one row alone determines an unpenalised term, "
                    "so the others cannot predict it. Choose GCV or GML."
                )
            values = np.array([self._leave_one_out(place) for place in places])
            self._deleted = places[np.isfinite(values)], values[np.isfinite(values)]
        return self._deleted

    def _along(self, figure: Callable[[Regression], float]) -> Score:
        return lambda places: np.array([figure(self._regression(place)) for place in places.tolist()])

    def _regression(self, place: float) -> Regression:
        """For the search and the curves."""
        if known := self._known.get(place):
            return known
        pieces = self.sample.partitions.count(self.sample.own_place(place))
        fitted = self._solved(place, SLACK * (self.site_count > MANY_SITES and pieces > MANY_PIECES))
        if len(self._known) < MOST_KNOWN:
            self._known[place] = fitted
        return fitted

    def _solved(self, place: float, slack: int = 0) -> Regression:
        return self.sample.regression(self.sample.solve(place, slack=slack))

    def _pace(self, place: float) -> tuple[float, float]:
        count = self.sample.partitions.count(self.sample.own_place(place))
        return next((step, precision) for most, step, precision in PACES if count <= most)

    def _within_reach(self, log10_nlam: float) -> float:
        least = self._search_range()[0] - 2
        if log10_nlam < least:
            raise InputError(f"That λ is too small to compute with. Use {10**least / self.n:.2g} or more.")
        return super()._within_reach(log10_nlam)

    def _search_range(self) -> tuple[float, float]:
        """If the scan ended early, this goes on well past the least eigenvalue that even sites would have."""
        lowest, highest = self._places[0], self._places[-1]
        if (
            self._regression(lowest).edf - len(self.coefficient_names)
            <= (1 - NEARLY_THE_LIMIT) * self.site_count
        ):
            typical = float(np.log10(self.even_eigenvalues(np.array(float(self.site_count)))))
            lowest = min(lowest, typical) - 8
        return lowest, highest
