"""Models that reduce to the ridge form. Each supplies a decomposition and its basis at new points."""

from abc import abstractmethod
from dataclasses import replace
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import NO_OCV, Ability, revised
from engine.core.arrays import Array, read_only
from engine.core.choice import Rule
from engine.core.errors import InputError, Progress, no_progress
from engine.core.inputs import Columns, as_choice, as_whole_number
from engine.core.l_curve import LCurve
from engine.core.lazy import Findings, finding
from engine.core.model import Curve, Model
from engine.core.noise.outlier_search import OutlierSearch
from engine.core.search import Minimum, Score, even_grid, find_minima, find_root
from engine.linear.basis import DirectSums
from engine.linear.decomposition import Decomposition, Functionals
from engine.linear.fit import LinearFit
from engine.linear.l_curve import SpectrumLCurve
from engine.linear.null_model import NullTest, null_test
from engine.linear.posterior import PosteriorDraws
from engine.linear.probe import LinearProbe
from engine.linear.spectrum import Spectrum
from engine.linear.subject_ratio import SubjectRatio

LinearFitType = TypeVar("LinearFitType", bound=LinearFit, covariant=True)

# Decades beyond the ends of the spectrum: for the curve, for a fit "at a limit", and for the search.
CURVE_MARGIN, LIMIT_MARGIN, SEARCH_MARGIN = 2, 4, 9
CURVE_STEP = 0.04
# The largest basis that ``lasting_probe`` keeps, in numbers.
MAX_KEPT_CELLS = 16_000_000
# In the search for outliers, each suspect costs a pass over a design. This is the largest design searched.
MAX_SEARCHED_CELLS = 2_000_000
# Leaving out each subject in turn can follow a slider if it takes no more operations than this.
QUICK_OPERATIONS = 50_000_000
# With subjects, each row's leverage takes a pass over the basis, which is too slow for more rows than this.
MANY_ROWS_WITH_SUBJECTS = 20_000


class LinearModel(Model[LinearFitType]):
    """The ``form`` depends on the design alone. The ``spectrum`` and the ``findings`` belong to one response."""

    criteria: tuple[str, ...] = ("gcv", "gml", "ocv", "ubr", "discrepancy", "lcurve")
    lacks = revised(
        Model.lacks,
        gains=[
            Ability.POSTERIOR_DRAWS,
            Ability.LEAVE_ONE_OUT,
            Ability.OUTLIERS,
            Ability.ROUGHNESS,
            Ability.NEW_RESPONSE,
            Ability.MATCHED_RSS,
            Ability.NULL_TEST,
            Ability.L_CURVE,
            Ability.COST_FACTOR,
            Ability.RIDGE_FORM,
            Ability.LAB,
        ],
    )

    x: Columns
    form: Decomposition
    spectrum: Spectrum

    @abstractmethod
    def new_points(self, x: ArrayLike, covariates: ArrayLike | None) -> Array:
        """Returns checked new points, one a row, as ``evaluation`` takes them."""

    @abstractmethod
    def evaluation(self, points: Array) -> Functionals:
        """Returns the functionals that evaluate a fit at these points."""

    def prior_covariances(self, points: Array) -> tuple[Array | float, Array | float]:
        """Returns the ``prior`` and ``omitted`` of ``evaluation``, for every pair of the points.

        A design needs neither.
        """
        return 0.0, 0.0

    def why_not(self, ability: Ability) -> str | None:
        is_design = Ability.PLACES in self.lacks and Ability.OUTLIERS not in self.lacks
        if ability is Ability.OUTLIERS and is_design and self.x.values.size > MAX_SEARCHED_CELLS:
            return f"its design has over {MAX_SEARCHED_CELLS:,} numbers. Look at the studentised residuals instead."
        return super().why_not(ability)

    def with_response(self, y: ArrayLike, truth: ArrayLike | None = None) -> Self:
        """Returns the same design with a new response. The decomposition is shared, not repeated."""
        self.require(Ability.NEW_RESPONSE)
        return self._on_same_form(y, truth)

    def draws_at(self, x: ArrayLike, covariates: ArrayLike | None, count: int, seed: int) -> PosteriorDraws:
        return PosteriorDraws(self, self.new_points(x, covariates), count, seed)

    def null_test(self, criterion: str = "gml", draws: int = 2000, seed: int = 0) -> NullTest:
        """Tests whether the unpenalised terms alone would do, by Monte Carlo."""
        draws = as_whole_number(draws, "The number of draws", least=19)
        test = as_choice(criterion, "The test's criterion", ("gml", "gcv")), draws, seed
        if not isinstance(seed, int):
            return null_test(self.spectrum, *test)
        # A lesson quotes it at every λ. Only one test is kept for each criterion, so the memory is bounded.
        last = self._null_tests.get(criterion)
        if last is None or last[0] != test:
            last = self._null_tests[criterion] = test, null_test(self.spectrum, *test)
        return last[1]

    def curve(self) -> Curve:
        return self._curve

    def sums_at(self, x: ArrayLike, covariates: ArrayLike | None) -> DirectSums:
        """Returns what evaluates fits at these points. A model may know a quicker way than the direct one."""
        return DirectSums(self, self.new_points(x, covariates))

    def probe(
        self, x: ArrayLike, covariates: ArrayLike | None = None, progress: Progress = no_progress
    ) -> LinearProbe:
        return LinearProbe(self.sums_at(x, covariates), progress)

    def lasting_probe(
        self, x: ArrayLike, covariates: ArrayLike | None = None, progress: Progress = no_progress
    ) -> LinearProbe:
        """Returns a probe that keeps the basis at the latest points, for every model that ``with_response`` gives."""
        sums = self.sums_at(x, covariates)
        if len(sums.points) * len(self.form.loadings) > MAX_KEPT_CELLS:
            return LinearProbe(sums, progress)
        key = sums.points.tobytes()
        if (basis := self.form.kept_basis.get(key)) is None:
            basis = list(sums.basis(progress))
            self.form.kept_basis.clear()
            self.form.kept_basis[key] = basis
        return LinearProbe(sums, progress, basis)

    def edf_at(self, log10_nlam: float) -> float:
        return float(self.spectrum.edf(np.array([log10_nlam]))[0])

    def score(self, rule: Rule, log10_nlam: Array) -> Array:
        match rule.criterion:
            case "gcv":
                return self.spectrum.gcv(log10_nlam, rule.cost)
            case "gml":
                return self.spectrum.gml(log10_nlam)
            case "ocv":
                return self.spectrum.ocv(log10_nlam)
            case "ubr":
                return self.spectrum.unbiased_risk(log10_nlam, rule.sigma)
            case "lcurve":
                return -self.l_curve.curvature(log10_nlam)
        return self.spectrum.rss(log10_nlam) / self.spectrum.n

    def minima(self, rule: Rule) -> tuple[Minimum, ...]:
        if rule.criterion == "discrepancy":
            spans = self._search_range(), self.spectrum.span(LIMIT_MARGIN)
            return (find_root(lambda t: self.score(rule, t), rule.sigma**2, *spans),)
        if rule.criterion == "lcurve":
            return self._corner_minima()
        if rule in self._minima:
            return self._minima[rule]
        self._check_usable(rule)
        minima = self._search(lambda t: self.score(rule, t))
        # Only the rules without a free number are remembered, so that the memory is bounded.
        if rule == Rule(rule.criterion):
            self._minima[rule] = minima
        return minima

    @property
    def limited_by_rounding(self) -> bool:
        return self.form.eigenvalues[-1] < self.form.smallest_nlam

    @finding
    def has_lone_row(self) -> bool:
        """Says whether one row alone, or one subject, determines an unpenalised term."""
        if self.form.by_subject:
            return self.form.by_subject.has_lone_subject()
        return bool(self.form.leverage_complement(10 ** self._search_range()[1]).min() < 1e-10)

    @property
    def has_quick_leave_one_out(self) -> bool:
        if self.form.by_subject and self.form.by_subject.left_out_operations > QUICK_OPERATIONS:
            return False
        return self.can(Ability.RIDGE_FORM) and self.can(Ability.LEAVE_ONE_OUT) and not self.has_lone_row

    @property
    def l_curve(self) -> LCurve:
        return self._l_curve

    @finding
    def _l_curve(self) -> LCurve:
        return SpectrumLCurve(self.spectrum)

    @finding
    def _minima(self) -> dict[Rule, tuple[Minimum, ...]]:
        return {}

    @finding
    def _null_tests(self) -> dict[str, tuple[tuple[str, int, int], NullTest]]:
        """Holds each criterion's last test, with the arguments that gave it."""
        return {}

    def outlier_search(self) -> OutlierSearch:
        """Any other parameter that was chosen from the response, such as the place of a jump, stays as it is."""
        places, null_size = self.places_at(self.x.values), self.spectrum.null_size
        is_costly = self.noise.subjects is not None and self.n > MANY_ROWS_WITH_SUBJECTS
        return OutlierSearch(
            places,
            self.y,
            self.weights,
            self._stiff_fit,
            null_size=null_size,
            is_costly=is_costly,
            subjects=self.noise.subjects,
        )

    def likeliest_subject_ratio(self) -> float:
        assert self.noise.subjects
        return SubjectRatio(self.spectrum, self.noise.subjects.index[self.noise.counted]).likeliest()

    def _whiten(self, counted: Array) -> Array:
        return self.form.rows.whiten(counted)

    def _stiff_fit(self, y: Array, most_edf: float) -> LinearFitType:
        model = self if y is self.y else self._on_same_form(y, None)
        fit = model.fit(log10_nlam=model.minima(Rule("gml"))[0].log10_nlam)
        return fit if fit.edf <= most_edf else model.fit(edf=most_edf)

    def _on_same_form(self, y: ArrayLike, truth: ArrayLike | None) -> Self:
        model = self._copy()
        model.data = replace(self.data, y=model._read_response(y, truth))
        model._set_form(self.form)
        return model

    def _set_form(self, form: Decomposition) -> None:
        self.form = form
        counted = self.noise.counted
        self.spectrum = Spectrum(form, self.y[counted], None if self.truth is None else self.truth[counted])
        self.findings = Findings()

    def _search_range(self) -> tuple[float, float]:
        return self.spectrum.span(SEARCH_MARGIN)

    def _search(self, score: Score) -> tuple[Minimum, ...]:
        ends = dict(zip(("lower", "upper"), self.spectrum.span(LIMIT_MARGIN), strict=True))
        minima = find_minima(score, *self._search_range())
        return tuple(replace(m, log10_nlam=ends[m.limit]) if m.limit else m for m in minima)

    def _check_usable(self, rule: Rule) -> None:
        self._check_cost(rule.cost, self.spectrum.null_size)
        if rule.criterion == "ocv" and self.has_lone_row:
            raise InputError(NO_OCV)

    @finding
    def _curve(self) -> Curve:
        spectrum = self.spectrum
        minima = {name: self.minima(Rule(name)) for name in ("gcv", "gml")}
        if self.truth is not None:
            minima["risk"] = self._search(spectrum.risk)
        ends = list(spectrum.span(CURVE_MARGIN))
        for best, *_ in minima.values():
            room = 0.0 if best.limit else 0.5
            ends += [best.log10_nlam - room, best.log10_nlam + room]
        grid = even_grid(max(min(ends), self._search_range()[0]), max(ends), CURVE_STEP)
        risk = None if self.truth is None else read_only(spectrum.risk(grid))
        edf, gcv, gml = (read_only(score(grid)) for score in (spectrum.edf, spectrum.gcv, spectrum.gml))
        return Curve(read_only(grid), edf=edf, gcv=gcv, gml=gml, risk=risk, minima=minima)
