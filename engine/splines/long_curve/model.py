"""The solver that ``ThinPlate`` and ``PartialSpline`` hold for a cubic curve on many sites."""

from dataclasses import replace
from operator import attrgetter
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import NO_OCV, Ability, revised
from engine.core.arrays import Array, read_only
from engine.core.choice import Rule
from engine.core.derivatives import Derivative, why_spline_has_no_error, why_spline_has_none
from engine.core.errors import InputError, Progress, TooLargeError, no_progress, share_of
from engine.core.inputs import Columns, as_columns, as_weights, axis_divisors
from engine.core.l_curve import LCurve
from engine.core.lazy import cached_property, finding
from engine.core.model import FURTHEST_DECADES, Curve, Model
from engine.core.noise.description import PLAIN, Noise
from engine.core.noise.outlier_search import OutlierSearch
from engine.core.search import Minimum, even_grid, find_root, refined_minima
from engine.core.training_data import TrainingData
from engine.linear.model import CURVE_MARGIN, CURVE_STEP, LIMIT_MARGIN, SEARCH_MARGIN
from engine.linear.row_space import RowSpace
from engine.splines.covariates import Covariates
from engine.splines.dense_thin_plate import check_within_reach
from engine.splines.kernels.thin_plate import describe_null_space
from engine.splines.long_curve.between import smoothly_between
from engine.splines.long_curve.fit import LongCurveFit, LongCurveProbe
from engine.splines.long_curve.l_curve import TabulatedLCurve
from engine.splines.long_curve.regression import CurveRows, Regression
from engine.splines.long_curve.scan import FINE_PRECISION, FINE_STEP, Scan, stiff_place
from engine.splines.sites import Sites, replicate_notes

MAX_ROWS, MAX_CELLS = 5_000_000, 30_000_000
HIGHER_ORDER = "Use a spline of a higher order, on knots."
# On more rows than this, a pass over them all is too slow to repeat freely.
MANY_ROWS = 50_000
# λ may go this many decades below the range that is searched.
DECADES_BELOW = 2


class TooSmallLambdaError(InputError):
    def __init__(self, message: str, log10_nlam: float = -np.inf) -> None:
        super().__init__(message)
        self.log10_nlam = log10_nlam


def linear_terms(x: Columns, covariates: Covariates, noise: Noise) -> Array:
    """Returns the columns of the season and of the covariates, in the counted rows.

    It refuses a curve that is too large, or a covariate that the straight line and the season explain.
    """
    count, season = len(x.values), noise.season
    width = 1 + len(covariates.names) + (len(season.waves) if season else 0)
    if count > (most := min(MAX_ROWS, MAX_CELLS // width)):
        raise TooLargeError(
            f"{count:,} rows are too many for this curve, whose limit is {most:,}. Average neighbouring "
            "rows, or fit a part."
        )
    seasonal = season.columns(x.values[:, 0]) if season else np.empty((count, 0))
    if covariates.names:
        fixed = np.column_stack([np.ones(count), x.values - x.values.mean(), seasonal])
        covariates.check_beside(fixed[noise.counted], noise.counted)
    return covariates.after(seasonal)[noise.counted]


class LongCurve(Model[LongCurveFit]):
    """Given ``sites``, it merges near-replicates as a decomposition does. Otherwise only equal x share a site.

    The ``sites`` and the ``sample`` are those of the counted rows.
    """

    _fit_type = LongCurveFit
    lacks = revised(
        Model.lacks,
        gains=[
            Ability.LEAVE_ONE_OUT,
            Ability.COST_FACTOR,
            Ability.OUTLIERS,
            Ability.DUPLICATE_ROWS,
            Ability.ROUGHNESS,
            Ability.NEW_RESPONSE,
            Ability.COVARIATES,
            Ability.MATCHED_RSS,
            Ability.L_CURVE,
        ],
        loses={Ability.SPECTRUM: "it is solved without one, and nothing is truncated."},
    )
    criteria: tuple[str, ...] = ("gcv", "gml", "ocv", "ubr", "discrepancy", "lcurve")
    order = 2

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        covariates: ArrayLike | None = None,
        *,
        weights: ArrayLike | None = None,
        scale: str = "none",
        noise: Noise = PLAIN,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
        sites: Sites | None = None,
    ) -> None:
        self._sites = sites
        self.x = as_columns(x, "x", width=1)
        self.n, self.divisors = len(self.x.values), axis_divisors(self.x.values, scale)
        self.divided_by = scale
        self.weights, self.covariates = as_weights(weights, self.n), Covariates(covariates, self.n)
        self._take_noise(noise)
        self._linear_terms = linear_terms(self.x, self.covariates, noise)
        self.coefficient_names = self.covariates.names
        self.smoothest = describe_null_space(2, 1, self.covariates.names)
        self.data = TrainingData(
            x=self.x, y=self._read_response(y, truth), covariates=self.covariates.columns
        )
        self._solve_along_lambda(progress or no_progress)

    def with_response(self, y: ArrayLike, truth: ArrayLike | None = None) -> Self:
        """Returns the same design with a new response, which is scanned along λ only once that is needed."""
        model = self._copy()
        model.data = replace(self.data, y=model._read_response(y, truth))
        model._sort_rows()
        for stale in ("_scan", "_curve"):
            vars(model).pop(stale, None)
        return model

    @property
    def is_solved_in_linear_time(self) -> bool:
        return True

    @property
    def has_quick_leave_one_out(self) -> bool:
        if not (self.can(Ability.LEAVE_ONE_OUT) and self._is_thorough):
            return False
        return self._leave_one_out(self.sample.smoothest_place) < np.inf

    @property
    def least_place(self) -> float:
        """Returns the least log10(nλ) at which this solver keeps enough digits."""
        return self._scan.lowest - DECADES_BELOW

    def is_beyond_its_solver(self, log10_nlam: float) -> bool:
        return self._scan.lowest - FURTHEST_DECADES < log10_nlam < self.least_place

    @cached_property
    def rank(self) -> int:
        """Returns the number of penalised directions."""
        if self._sites is None or not self._linear_terms.size:
            return min(self.sample.site_count - 2, self.sample.n - self.sample.null_size)
        rows = RowSpace(self.sample.row_weights, self._sites.index, self._linear_terms)
        return rows.dimension - self.sample.null_size

    @property
    def l_curve(self) -> LCurve:
        return self._l_curve

    @property
    def mean_covariates(self) -> Array | None:
        return self.covariates.mean_row

    def curve(self) -> Curve:
        return self._curve

    def edf_at(self, log10_nlam: float) -> float:
        is_tabulated = log10_nlam in self._curve.log10_nlam
        return (self._scan.at(log10_nlam) if is_tabulated else self._solved(log10_nlam)).edf

    def probe(
        self, x: ArrayLike, covariates: ArrayLike | None = None, progress: Progress = no_progress
    ) -> LongCurveProbe:
        return LongCurveProbe(*self.new_points(x, covariates))

    def new_points(self, x: ArrayLike, covariates: ArrayLike | None) -> tuple[Array, Array]:
        """Returns the points' places as the solver takes them, and their columns of the season and the covariates."""
        points = self.x.like(x, "x")
        held = self.covariates.at(covariates, len(points))
        return self._places(points), np.hstack([self.season_at(points), held])

    def why_no_derivative(self, order: int = 1) -> str | None:
        return why_spline_has_none(order, 2, 1, HIGHER_ORDER)

    def why_no_derivative_error(self, order: int = 1) -> str | None:
        return why_spline_has_no_error(order, 2, 1, HIGHER_ORDER)

    def score(self, rule: Rule, log10_nlam: Array) -> Array:
        if rule.criterion == "lcurve":
            return -self.l_curve.curvature(log10_nlam)
        if rule.criterion == "ocv":
            places, values = self._leave_one_out_table
            if self._is_thorough:
                return smoothly_between(log10_nlam, places, values)
            return np.exp(np.interp(log10_nlam, places, np.log(np.maximum(values, np.finfo(float).tiny))))
        return np.array([each.score(rule) for each in self._scan.tabulated(log10_nlam)])

    def minima(self, rule: Rule) -> tuple[Minimum, ...]:
        if rule.criterion == "discrepancy":
            ends = self._search_range()
            mean_square = np.vectorize(lambda place: self._solved(place).rss / self.sample.n, otypes=[float])
            return (find_root(mean_square, rule.sigma**2, ends, ends),)
        if rule.criterion == "lcurve":
            return self._corner_minima()
        self._check_cost(rule.cost, self.sample.null_size)
        if rule in self._minima:
            return self._minima[rule]
        if rule.criterion == "ocv":
            score = np.vectorize(self._leave_one_out, otypes=[float])
            precision = FINE_PRECISION if self._is_thorough else 1e-2
            minima = refined_minima(score, *self._leave_one_out_table, precision=precision)
        else:
            minima = self._scan.minima(lambda each: each.score(rule))
        if rule == Rule(rule.criterion):
            self._minima[rule] = minima
        return minima

    def _places(self, x: Array) -> Array:
        points = x[:, 0]
        if self._sites is not None:
            low, high = self._sites.points[[0, -1], 0]
            check_within_reach(points, centre=(low + high) / 2, half_width=(high - low) / 2)
        return points / self.divisors[0] / self.sample.unit

    def probe_per_step(
        self, x: ArrayLike, derivative: Derivative, progress: Progress, once: bool
    ) -> tuple[LongCurveProbe, float]:
        points = self._places(self.x.like(x, "x"))
        held = np.zeros((len(points), self._linear_terms.shape[1]))
        return LongCurveProbe(points, held, derivative.order), float(self.divisors[0] * self.sample.unit)

    @finding
    def _l_curve(self) -> LCurve:
        return TabulatedLCurve(self.sample, self._scan)

    @finding
    def _minima(self) -> dict[Rule, tuple[Minimum, ...]]:
        return {}

    @cached_property
    def _scan(self) -> Scan:
        return Scan(self.sample, no_progress)

    @cached_property
    def _curve(self) -> Curve:
        return self._tabulate(no_progress)

    @property
    def _is_thorough(self) -> bool:
        """Says whether every row's leverage is cheap enough to compute at any number of values of λ."""
        return self.sample.is_short and self.n <= MANY_ROWS

    def outlier_search(self) -> OutlierSearch:
        return OutlierSearch(
            self.x.values,
            self.y,
            self.weights,
            self._stiff_fit,
            null_size=self.sample.null_size,
            is_costly=not self._is_thorough,
        )

    def _stiff_fit(self, y: Array, most_edf: float) -> LongCurveFit:
        model = self if y is self.y else self.with_response(y)
        if model is not self and self.sample.is_short:
            return LongCurveFit(model, stiff_place(model.sample, most_edf))
        return model.fit(log10_nlam=model.curve().stiff_place(most_edf))

    def _rows(self, x: Array, y: Array, truth: Array | None) -> CurveRows:
        return CurveRows(x, y, self.weights[self.noise.counted], self._linear_terms, truth)

    def _sort_rows(self) -> None:
        counted = self.noise.counted
        x = self.x.values[counted] if self._sites is None else self._sites.points[self._sites.index]
        truth = None if self.truth is None else self.truth[counted]
        self.sample = self._rows(x[:, 0] / self.divisors[0], self.y[counted], truth)
        merging = "" if self._sites is None else self._sites.merging
        self.notes = replicate_notes(self.sample.n, self.sample.site_count, merging)

    def _solve_along_lambda(self, progress: Progress) -> None:
        progress("Sorting the rows", 0.0)
        self._sort_rows()
        self._scan = Scan(self.sample, share_of(progress, 0, 0.8))
        self._curve = self._tabulate(progress)
        progress("Solved", 1.0)

    def _tabulate(self, progress: Progress) -> Curve:
        minima = {}
        for step, name in enumerate(("gcv", "gml")):
            progress("Choosing λ", 0.8 + 0.1 * step)
            minima[name] = self.minima(Rule(name))
        if self.truth is not None:
            minima["risk"] = self._scan.minima(attrgetter("risk"))
        grid = self._curve_places(minima)
        figures = self._scan.tabulated(grid)
        return Curve(
            read_only(grid),
            edf=read_only(np.array([each.edf for each in figures])),
            gcv=read_only(np.array([each.gcv() for each in figures])),
            gml=read_only(np.array([each.gml for each in figures])),
            risk=None if self.truth is None else read_only(np.array([each.risk for each in figures])),
            minima=minima,
        )

    def _curve_places(self, minima: dict[str, tuple[Minimum, ...]]) -> Array:
        """A short curve has the even steps of a decomposition's. Any other has the places that were solved."""
        scanned = self._scan.places
        if not self.sample.is_short:
            return np.union1d(scanned, [each.log10_nlam for found in minima.values() for each in found])
        ends = [scanned[0], scanned[-1] - (LIMIT_MARGIN - CURVE_MARGIN)]
        for best, *_ in minima.values():
            ends += [best.log10_nlam - 0.5, best.log10_nlam + 0.5]
        lowest, highest = self._search_range()
        return even_grid(max(min(ends), lowest), min(max(ends), highest), CURVE_STEP)

    def _leave_one_out(self, place: float) -> float:
        try:
            return float(self.weights @ LongCurveFit(self, float(place)).cv_residuals ** 2 / self.sample.n)
        except InputError:
            return np.inf

    @finding
    def _leave_one_out_table(self) -> tuple[Array, Array]:
        """Each value takes a pass over the rows, so on many rows the places are a decade apart."""
        roughest, *_, smoothest = self._scan.places
        step = FINE_STEP if self._is_thorough else 1.0
        places = np.append(np.arange(roughest, smoothest - step / 2, step), smoothest)
        if self._leave_one_out(places[-1]) == np.inf:
            raise InputError(NO_OCV)
        values = np.array([self._leave_one_out(place) for place in places])
        return places[np.isfinite(values)], values[np.isfinite(values)]

    def _solved(self, place: float) -> Regression:
        return self.sample.regression(self.sample.solve_for_fit(place))

    def _checked_place(self, log10_nlam: float) -> float:
        if log10_nlam < self.least_place:
            message = f"That λ is too small to compute with. Use {10**self.least_place / self.n:.2g} or more."
            raise TooSmallLambdaError(message, log10_nlam)
        # A decomposition searches further than the scan does, and so takes a larger λ.
        if log10_nlam < self._scan.places[-1] + SEARCH_MARGIN - LIMIT_MARGIN + FURTHEST_DECADES:
            return log10_nlam
        return super()._checked_place(log10_nlam)

    def _search_range(self) -> tuple[float, float]:
        return self._scan.lowest, self._scan.places[-1]
