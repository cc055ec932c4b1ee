"""The interface of every model: building is the costly step, and a fit at any λ is cheap."""

import copy
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from engine.core.abilities import CRITERION_NEEDS, MODEL_MEMBERS, USUAL_LACKS, Ability, Lacks, refusal
from engine.core.arrays import Array, Indices
from engine.core.choice import CRITERION_NAMES, Rule
from engine.core.choice_notes import choice_notes
from engine.core.derivatives import Derivative, DerivativeProbe, derivative_name
from engine.core.duplicate_rows import copied_rows
from engine.core.errors import InputError, MissingMemberError, Note, Progress, no_progress
from engine.core.fit import Fit
from engine.core.inputs import Columns, as_choice, as_number, as_vector, named_like
from engine.core.l_curve import LCurve
from engine.core.lazy import Findings, cached_property, finding
from engine.core.noise.checks.diagnosis import Diagnosis, diagnose
from engine.core.noise.checks.residuals import Residuals
from engine.core.noise.outlier_search import most_stiff_edf
from engine.core.noise.under_noise import UnderNoise
from engine.core.outliers import NO_OUTLIERS, Outliers
from engine.core.printing import for_any_stream, heading, warning_lines
from engine.core.probe import Probe as Probe
from engine.core.search import Minimum
from engine.core.site_notes import date_notes, distance_notes, uneven_site_notes
from engine.core.wrapped_response import wrap_notes

FitType = TypeVar("FitType", bound=Fit, covariant=True)

# Further than this many decades from the curve, squares of the filter factors leave the range of a float.
FURTHEST_DECADES = 60
PILOT_DECADES_ROUGHER = 0.5
# The public members that only some models' curves have.
CURVE_MEMBERS = {
    "active_set_changed": "only a constrained model's curve has it.",
    "approximate": "only the multigrid spline's curve has it.",
}


@dataclass(frozen=True)
class Curve:
    """Holds the criteria over the whole useful range of λ. ``minima`` lists each one's dips, lowest first."""

    log10_nlam: Array
    edf: Array
    gcv: Array
    gml: Array
    risk: Array | None
    minima: Mapping[str, tuple[Minimum, ...]]

    if not TYPE_CHECKING:  # The type checker should go on reporting members that do not exist.

        def __getattr__(self, name):
            if name in CURVE_MEMBERS:
                raise MissingMemberError(refusal(name, CURVE_MEMBERS[name]))
            return object.__getattribute__(self, name)

    def stiff_place(self, most_edf: float) -> float:
        """Returns GML's choice of log10(nλ), or the next larger place on the curve at which edf is within this."""
        within = self.log10_nlam[self.edf <= most_edf]
        return max(self.minima["gml"][0].log10_nlam, float(within[0] if len(within) else self.log10_nlam[-1]))


class Model(UnderNoise, Generic[FitType]):
    criteria: tuple[str, ...] = ("gcv", "gml")
    default_criterion: str = "gcv"
    lacks: ClassVar[Lacks] = USUAL_LACKS  # what no model of this class can do
    # What the criteria are called on a button, and in a sentence.
    criterion_labels: ClassVar[Mapping[str, str]] = CRITERION_NAMES
    criterion_names: ClassVar[Mapping[str, str]] = CRITERION_NAMES
    criteria_spelt_out: ClassVar[Mapping[str, str]] = {
        "gcv": "generalised cross-validation",
        "gml": "generalised maximum likelihood",
    }
    why_criteria_differ = "Correlated errors are one possible cause."
    _fit_type: type[FitType]

    y: Array
    truth: Array | None
    divisors: Array  # what each predictor is divided by
    divided_by = "none"  # the same in words: "none", "range" or "sd"
    knots: Array | None = None  # in the divided predictors, if the basis is on knots and not on every site
    notes: tuple[Note, ...] = ()
    rows_used: Indices | None = None  # the input rows behind the n fitted values, if not all
    coefficient_names: tuple[str, ...] = ()
    breaks: tuple[float, ...] = ()  # where a curve or its slope jumps
    period: float | None = None  # the distance after which a curve repeats, if it does
    smoothest: str  # what the fit becomes as λ grows, to finish the sentence "the fit is ..."

    if not TYPE_CHECKING:  # The type checker should go on reporting members that do not exist.

        def __getattr__(self, name):
            if name in MODEL_MEMBERS and (reason := self.why_not(MODEL_MEMBERS[name])):
                raise MissingMemberError(refusal(MODEL_MEMBERS[name].value, reason))
            return object.__getattribute__(self, name)

    def __repr__(self) -> str:
        criterion = self.criterion_labels.get(self.default_criterion, self.default_criterion)
        lines = [heading(f"{type(self).__name__} model", self.data), f"  fit() chooses λ by {criterion}"]
        return "\n".join([*lines, *warning_lines([*self.unit_notes, *self.notes, *self.spacing_notes])])

    def __str__(self) -> str:
        return for_any_stream(repr(self))

    def fit(
        self,
        criterion: str | None = None,
        *,
        lam: float | None = None,
        edf: float | None = None,
        log10_nlam: float | None = None,
        rss: float | None = None,
        sigma: float | None = None,
        cost: float = 1.0,
    ) -> FitType:
        """Returns the fit at the λ that ``criterion`` chooses, or at a given ``lam``, ``edf``, ``log10_nlam``
        or ``rss``.

        ``sigma`` is the known noise that "ubr" and "discrepancy" need; their standard errors use it too.
        ``cost`` multiplies edf in GCV.
        """
        if sum(value is not None for value in (criterion, lam, edf, log10_nlam, rss)) > 1:
            raise InputError("Choose λ in one way only: by a criterion, by its value, by edf or by RSS.")
        if lam is not None:
            log10_nlam = float(np.log10(self.n) + np.log10(as_number(lam, "λ", above=0)))
        elif edf is not None:
            log10_nlam = self._match_edf(as_number(edf, "edf"))
        elif rss is not None:
            log10_nlam = self._match_rss(as_number(rss, "The residual sum of squares", above=0))
        if log10_nlam is not None:
            return self._fit_type(self, self._checked_place(as_number(log10_nlam, "log10(nλ)")))
        rule = Rule.checked(self._offered(criterion or self.default_criterion), sigma, cost)
        minima = self.minima(rule)
        best = minima[0]
        fit = self._fit_type(
            self,
            best.log10_nlam,
            criterion=rule.criterion,
            limit=best.limit,
            minima=minima,
            given_sigma=rule.sigma or None,
        )
        vars(fit).update(rule=rule)
        return fit

    def why_not(self, ability: Ability) -> str | None:
        """Returns None if this model has the ability, and otherwise the reason."""
        if ability in self.lacks and not self.noise.gives(ability):
            return self.lacks[ability]
        if reason := self.noise.why_not(ability):
            return reason
        if ability is Ability.SLOPES:
            return self.why_no_derivative()
        if ability is Ability.SLOPE_ERRORS:
            return self.why_no_derivative_error()
        return None

    def can(self, ability: Ability) -> bool:
        return self.why_not(ability) is None

    def require(self, ability: Ability) -> None:
        """Raises ``InputError``, with the reason, if this model lacks the ability."""
        if reason := self.why_not(ability):
            raise InputError(refusal(ability.value, reason))

    def ridge_form(self, progress: Progress = no_progress) -> Any:
        """Returns the ``LinearModel`` that holds this model's decomposition."""
        self.require(Ability.RIDGE_FORM)
        return self

    @property
    def is_decomposed(self) -> bool:
        """Says whether ``ridge_form`` would answer at once."""
        return self.can(Ability.RIDGE_FORM)

    @property
    def is_solved_in_linear_time(self) -> bool:
        """Says whether the fits are a long curve's, which need no decomposition."""
        return False

    @property
    def has_quick_leave_one_out(self) -> bool:
        """Says whether it has leave-one-out errors at every λ, quickly enough to follow a slider."""
        return False

    def is_beyond_its_solver(self, log10_nlam: float) -> bool:
        """Says whether this λ is so small that the fit is left to a decomposition."""
        return False

    def trend_probe(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Probe:
        """Prepares to evaluate many fits, each without its season, at the same points."""
        return self.without_season().probe(x, covariates)

    def pilot_fit(self) -> FitType:
        """Returns the fit from whose residuals the spread is learnt.

        It is rougher than GML's, or a blunted peak would pass for noise, get less weight, and be blunted more.
        """
        by_gml = self._stiff_fit(self.y, most_stiff_edf(self.counted_rows, round(self.curve().edf[-1])))
        return self.fit(log10_nlam=by_gml.log10_nlam - PILOT_DECADES_ROUGHER)

    @cached_property
    def findings(self) -> Findings:
        return Findings()

    @property
    def l_curve(self) -> LCurve:
        self.require(Ability.L_CURVE)
        raise NotImplementedError

    @finding
    def outliers(self) -> Outliers:
        """There are none if the model does not seek them."""
        if self.noise.outlier_weights is not None:
            return self.noise.down_weighted
        return self._find_outliers() if self.can(Ability.OUTLIERS) else NO_OUTLIERS

    @finding
    def residuals_to_check(self) -> Residuals:
        return Residuals(self)

    @finding
    def diagnosis(self) -> Diagnosis:
        """Holds what the checks of the noise found. It is the same at every λ."""
        return diagnose(self)

    @finding
    def copies(self) -> Indices:
        """These rows are exact copies of earlier ones, and too many for chance."""
        if not self.can(Ability.DUPLICATE_ROWS):
            return np.empty(0, dtype=np.intp)
        others = [self.given_weights]
        if self.data.covariates:
            others.extend(self.data.covariates.values.T)
        return copied_rows(self.data.x.values, self.y, others)

    @finding
    def unit_notes(self) -> tuple[Note, ...]:
        """These say in what units the model measures its predictors, where that may surprise."""
        notes = date_notes(self.data)
        if self.can(Ability.FLAT_DISTANCE):
            notes += distance_notes(self.data.x, self.divided_by)
        return notes

    @finding
    def wrap_notes(self) -> tuple[Note, ...]:
        """These warn of a response that is an angle or a time of day, and wraps round."""
        if self.can(Ability.PLACES) and self.can(Ability.RESPONSE_SCALE):
            return wrap_notes(self.data.x.values, self.y, self.data.y.names[0])
        return ()

    @finding
    def spacing_notes(self) -> tuple[Note, ...]:
        """These warn of bunched sites, which harm a curve, and the constraints of a surface."""
        is_harmed = len(self.data.x.names) == 1 or self.can(Ability.CONSTRAINTS)
        if is_harmed and self.can(Ability.PLACES) and self.can(Ability.PREDICTOR_SCALE):
            return uneven_site_notes(self.data.x)
        return ()

    def draft(self, log10_nlam: float) -> FitType:
        """Returns a fit for a moving slider: it may skip work that can wait until λ rests, and then says so."""
        return self.fit(log10_nlam=log10_nlam)

    def is_tuned_by(self, criterion: str | None) -> bool:
        """Returns False if this criterion would first choose other parameters, which is costly."""
        return True

    def tuned_by(self, criterion: str | None, progress: Progress = no_progress) -> Self:
        """Returns the model with the parameters that this criterion chooses along with λ."""
        return self

    @abstractmethod
    def curve(self) -> Curve:
        """Returns edf, V, the GML score and R against log10(nλ), with the minima of each."""

    @abstractmethod
    def probe(
        self, x: ArrayLike, covariates: ArrayLike | None = None, progress: Progress = no_progress
    ) -> Probe:
        """Prepares to evaluate many fits at the same points."""

    def derivative_probe(
        self,
        x: ArrayLike,
        order: int = 1,
        axis: int = 0,
        progress: Progress = no_progress,
        *,
        once: bool = False,
    ) -> Probe:
        """Returns a probe of a derivative. With ``once`` it is for a single fit, and in double precision."""
        derivative = Derivative.checked(order, axis, len(self.divisors))
        error_refusal = self._check_derivative(derivative.order, self)
        probe, step = self.probe_per_step(x, derivative, progress, once)
        return DerivativeProbe(probe, step**-derivative.order, error_refusal)

    def probe_per_step(
        self, x: ArrayLike, derivative: Derivative, progress: Progress, once: bool
    ) -> tuple[Probe, float]:
        """Returns a derivative's probe, and the length in the data's units that the probe takes as 1."""
        raise NotImplementedError

    def why_no_derivative(self, order: int = 1) -> str | None:
        """Answers as ``why_not`` does for slopes, but for a derivative of any order."""
        return self.lacks[Ability.SLOPES]

    def why_no_derivative_error(self, order: int = 1) -> str | None:
        """Answers the same for that derivative's standard error."""
        return self.lacks.get(Ability.SLOPE_ERRORS) or self.why_no_derivative(order)

    @abstractmethod
    def edf_at(self, log10_nlam: float) -> float: ...

    def minima(self, rule: Rule) -> tuple[Minimum, ...]:
        return self.curve().minima[rule.criterion]

    def score(self, rule: Rule, log10_nlam: Array) -> Array:
        """Returns the criterion's value along ``log10_nlam``."""
        curve = self.curve()
        return np.interp(log10_nlam, curve.log10_nlam, getattr(curve, rule.criterion))

    @property
    def limited_by_rounding(self) -> bool:
        """Says whether rounding error ends the range of λ well before the roughest fit."""
        return False

    @property
    def why_no_rougher(self) -> str | None:
        """Returns the reason, and any remedy, if a limit of ours ends the range of λ before the roughest fit."""
        return None

    @property
    def chosen_options(self) -> Mapping[str, Any]:
        """Returns the constructor's options that a criterion may since have set otherwise, as they now are."""
        return {}

    @property
    def mean_covariates(self) -> Array | None:
        """Returns one row that holds any covariates at their means."""
        return None

    @property
    def noise_variance(self) -> float | None:
        """Returns the weighted mean square of y − truth: the σ² in "V estimates R + σ²"."""
        if self.truth is None:
            return None
        return float(np.mean(self._whiten((self.y - self.truth)[self.noise.counted]) ** 2))

    def _stiff_fit(self, y: Array, most_edf: float) -> FitType:
        """Fits this response by GML, within a limit on edf."""
        raise NotImplementedError

    def _copy(self) -> Self:
        """Returns a copy that shares the design, and none of the findings about the response."""
        model = copy.copy(self)
        model.findings = Findings()
        return model

    def _read_response(self, y: ArrayLike, truth: ArrayLike | None) -> Columns:
        """Sets ``y`` and ``truth``, and returns the response with its name."""
        self.y = as_vector(y, "y", self.n)
        self.truth = None if truth is None else as_vector(truth, "truth", self.n)
        return named_like(y, self.y, "y")

    def _find_outliers(self) -> Outliers:
        return self.outlier_search().named()

    def _check_derivative(self, order: int, judge: "Model[Any]") -> str | None:
        """Refuses a derivative that ``judge`` lacks. Returns the refusal of its standard error, if it lacks that."""
        name = Ability.SLOPES.value if order == 1 else derivative_name(order)
        if reason := judge.why_no_derivative(order):
            raise InputError(refusal(name, reason))
        reason = judge.why_no_derivative_error(order)
        what = Ability.SLOPE_ERRORS.value if order == 1 else f"standard error of the {name}"
        return refusal(what, reason) if reason else None

    def _offered(self, criterion: str) -> str:
        """Returns the criterion, or refuses it if this model lacks it."""
        if isinstance(criterion, str) and criterion in CRITERION_NAMES and criterion not in self.criteria:
            needed = CRITERION_NEEDS.get(criterion)
            reason = (needed and self.why_not(needed)) or "it is not computed for this kind of model."
            remedy = f"Choose one of: {', '.join(self.criteria)}."
            raise InputError(refusal(f"criterion {criterion!r}", f"{reason} {remedy}"))
        return as_choice(criterion, "The criterion for this model", self.criteria)

    def _check_cost(self, cost: float, least_edf: float) -> None:
        if cost * least_edf >= self.counted_rows:
            raise InputError(f"A GCV cost factor of {cost:g} is too large for {self.n} rows. Lower it.")

    def _corner_minima(self) -> tuple[Minimum, ...]:
        """Returns the L-curve's corner as a minimum, or GCV's choice if there is no corner."""
        if corner := self.l_curve.corner:
            return (Minimum(corner.log10_nlam, -corner.curvature),)
        return self.minima(Rule("gcv"))[:1]

    def notes_on_choice(self, rule: Rule, minima: tuple[Minimum, ...]) -> tuple[Note, ...]:
        if rule.criterion != "lcurve":
            return choice_notes(self, rule, minima)
        chooser = rule if self.l_curve.corner else Rule("gcv")
        return (*self.l_curve.notes, *choice_notes(self, chooser, minima))

    def _search_range(self) -> tuple[float, float]:
        grid = self.curve().log10_nlam
        return float(grid[0]), float(grid[-1])

    def _checked_place(self, log10_nlam: float) -> float:
        lower, upper = self._search_range()
        if not lower - FURTHEST_DECADES < log10_nlam < upper + FURTHEST_DECADES:
            raise InputError(
                f"That λ is too extreme to compute with. The fit changes only between "
                f"λ = {10**lower / self.n:.2g} and {10**upper / self.n:.2g}: choose a value in that range."
            )
        return log10_nlam

    def _match_rss(self, rss: float) -> float:
        self.require(Ability.MATCHED_RSS)
        root = self.minima(Rule("discrepancy", sigma=float(np.sqrt(rss / self.counted_rows))))[0]
        if root.limit:
            side = "below" if root.limit == "lower" else "above"
            raise InputError(
                f"No λ gives an RSS {side} {root.value * self.counted_rows:.6g}, so {rss:g} is out of reach. "
                "Choose another."
            )
        return root.log10_nlam

    def _match_edf(self, edf: float) -> float:
        lower, upper = self._search_range()
        most, least = self.edf_at(lower), self.edf_at(upper)
        if not least - 1e-3 <= edf <= most + 1e-3:
            raise InputError(
                f"edf can run from {round(least, 2):g} to {round(most, 2):g} here, so {edf:g} is out of "
                "reach. Choose a value in that range."
            )
        if not least < edf < most:
            return upper if edf <= least else lower
        return float(brentq(lambda t: self.edf_at(t) - edf, lower, upper, xtol=1e-12))
