"""Models that reduce to the ridge form. Each supplies a decomposition and its basis at new points."""

import copy
from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import Ability, revised
from engine.core.arrays import Array, Indices, read_only
from engine.core.choice import Rule
from engine.core.errors import InputError, Note, Progress, no_progress
from engine.core.inputs import Columns, as_choice, as_vector, as_whole_number
from engine.core.lazy import cached_property
from engine.core.model import Curve, Model
from engine.core.search import Minimum, Score, even_grid, find_minima, find_root
from engine.linear.decomposition import Decomposition, Functionals
from engine.linear.fit import LinearFit, evaluations
from engine.linear.l_curve import LCurve
from engine.linear.null_model import NullTest, null_test
from engine.linear.odd_rows import MAX_CELLS, Outliers, copied_rows, find_outliers
from engine.linear.probe import LinearProbe
from engine.linear.spectrum import Spectrum

LinearFitType = TypeVar("LinearFitType", bound=LinearFit, covariant=True)

# Decades beyond the ends of the spectrum: for the curve, for a fit "at a limit", and for the search.
CURVE_MARGIN, LIMIT_MARGIN, SEARCH_MARGIN = 2, 4, 9
CURVE_STEP = 0.04
# The largest basis that ``lasting_probe`` keeps, in numbers.
MAX_KEPT_CELLS = 16_000_000


class LinearModel(Model[LinearFitType]):
    criteria: ClassVar[tuple[str, ...]] = ("gcv", "gml", "ocv", "ubr", "discrepancy", "lcurve")
    lacks = revised(
        Model.lacks,
        gains=[
            Ability.POSTERIOR_DRAWS,
            Ability.LEAVE_ONE_OUT,
            Ability.OUTLIERS,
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
    _curve: Curve | None

    @abstractmethod
    def new_points(self, x: ArrayLike, covariates: ArrayLike | None) -> Array:
        """Checked new points, one a row, as ``evaluation`` takes them."""

    @abstractmethod
    def evaluation(self, points: Array) -> Functionals:
        """The functionals that evaluate a fit at these points."""

    def prior_covariances(self, points: Array) -> tuple[Array | float, Array | float]:
        """The ``prior`` and ``omitted`` of ``evaluation``, for every pair of the points. A design needs neither."""
        return 0.0, 0.0

    def why_not(self, ability: Ability) -> str | None:
        if ability in (Ability.LAB, Ability.OUTLIERS) and not self.reuses_design:
            return "its decomposition depends on the response."
        return super().why_not(ability)

    def with_response(self, y: ArrayLike, truth: ArrayLike | None = None) -> Self:
        """The same design with a new response. The decomposition is shared, not repeated."""
        if not self.reuses_design:
            raise InputError("This model's decomposition depends on the response. Build a new model instead.")
        model = copy.copy(self)
        model._read_response(y, truth)
        model._set_form(self.form)
        return model

    @property
    def reuses_design(self) -> bool:
        """Whether ``with_response`` can give it a new response cheaply."""
        return True

    def null_test(self, criterion: str = "gml", draws: int = 2000, seed: int = 0) -> NullTest:
        """Whether the unpenalised terms alone would do, by a Monte Carlo test."""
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
        if self._curve is None:
            self._curve = self._tabulate()
        return self._curve

    def probe(
        self, x: ArrayLike, covariates: ArrayLike | None = None, progress: Progress = no_progress
    ) -> LinearProbe:
        return LinearProbe(self, self.new_points(x, covariates), progress)

    def lasting_probe(
        self, x: ArrayLike, covariates: ArrayLike | None = None, progress: Progress = no_progress
    ) -> LinearProbe:
        """As ``probe``, but keeps the basis at the latest points for every model that ``with_response`` gives."""
        points = self.new_points(x, covariates)
        if len(points) * len(self.form.loadings) > MAX_KEPT_CELLS:
            return LinearProbe(self, points, progress)
        key = points.tobytes()
        if (basis := self.form.kept_basis.get(key)) is None:
            basis = list(evaluations(self, points, progress=progress))
            self.form.kept_basis.clear()
            self.form.kept_basis[key] = basis
        return LinearProbe(self, points, progress, basis=basis)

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
        return self.spectrum.rss(log10_nlam) / self.n

    def minima(self, rule: Rule) -> tuple[Minimum, ...]:
        if rule.criterion == "discrepancy":
            spans = self._search_range(), self.spectrum.span(LIMIT_MARGIN)
            return (find_root(lambda t: self.score(rule, t), rule.sigma**2, *spans),)
        if rule.criterion == "lcurve":
            corner = self.l_curve.corner
            return (
                (Minimum(corner.log10_nlam, -corner.curvature),) if corner else self.minima(Rule("gcv"))[:1]
            )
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

    @property
    def has_lone_row(self) -> bool:
        """Whether one row alone determines an unpenalised term."""
        return bool(self.form.leverage_complement(10 ** self._search_range()[1]).min() < 1e-10)

    @cached_property
    def l_curve(self) -> LCurve:
        return LCurve(self.spectrum)

    @cached_property
    def outliers(self) -> Outliers | None:
        """None if they are not sought."""
        return find_outliers(self) if self.reuses_design and self.x.values.size <= MAX_CELLS else None

    @cached_property
    def copies(self) -> Indices:
        """The rows that are exact copies of earlier ones, if there are too many for chance."""
        index = self.form.rows.index
        if self.n == self.form.rows.sites or self.n > MAX_CELLS:
            return index[:0]
        return copied_rows(index, np.column_stack([self.y, self.weights, self.form.rows.within.round(9)]))

    def _notes_on_choice(self, rule: Rule, minima: tuple[Minimum, ...]) -> tuple[Note, ...]:
        if rule.criterion != "lcurve":
            return super()._notes_on_choice(rule, minima)
        chooser = rule if self.l_curve.corner else Rule("gcv")
        return (*self.l_curve.notes, *super()._notes_on_choice(chooser, minima))

    def _read_response(self, y: ArrayLike, truth: ArrayLike | None) -> None:
        self.y = as_vector(y, "y", self.n)
        self.truth = None if truth is None else as_vector(truth, "truth", self.n)

    def _set_form(self, form: Decomposition) -> None:
        self.form = form
        self.spectrum = Spectrum(form, self.y, self.truth)
        self._minima: dict[Rule, tuple[Minimum, ...]] = {}
        self._null_tests: dict[str, tuple[tuple[str, int, int], NullTest]] = {}
        self._curve = None
        for of_the_response in ("outliers", "copies", "l_curve"):
            vars(self).pop(of_the_response, None)

    def _search_range(self) -> tuple[float, float]:
        return self.spectrum.span(SEARCH_MARGIN)

    def _search(self, score: Score) -> tuple[Minimum, ...]:
        ends = dict(zip(("lower", "upper"), self.spectrum.span(LIMIT_MARGIN), strict=True))
        minima = find_minima(score, *self._search_range())
        return tuple(replace(m, log10_nlam=ends[m.limit]) if m.limit else m for m in minima)

    def _check_usable(self, rule: Rule) -> None:
        if rule.cost * self.spectrum.null_size >= self.n:
            raise InputError(f"A GCV cost factor of {rule.cost:g} is too large for {self.n} rows. Lower it.")
        if rule.criterion == "ocv" and self.has_lone_row:
            raise InputError(
                "Leave-one-out is undefined here: one row alone determines an unpenalised term, "
                "so the others cannot predict it. Choose GCV or GML."
            )

    def _tabulate(self) -> Curve:
        spectrum = self.spectrum
        minima = {name: self.minima(Rule(name)) for name in ("gcv", "gml")}
        if self.truth is not None:
            minima["risk"] = self._search(spectrum.risk)
        reach = list(spectrum.span(CURVE_MARGIN))
        for best, *_ in minima.values():
            room = 0.0 if best.limit else 0.5
            reach += [best.log10_nlam - room, best.log10_nlam + room]
        grid = even_grid(max(min(reach), self._search_range()[0]), max(reach), CURVE_STEP)
        risk = None if self.truth is None else read_only(spectrum.risk(grid))
        edf, gcv, gml = (read_only(score(grid)) for score in (spectrum.edf, spectrum.gcv, spectrum.gml))
        return Curve(read_only(grid), edf, gcv, gml, risk, minima)
