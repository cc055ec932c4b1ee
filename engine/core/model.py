"""The interface of every model: building is the costly step, and a fit at any λ is cheap."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from engine.core.abilities import USUAL_LACKS, Ability, Lacks
from engine.core.arrays import Array, Indices
from engine.core.choice import CRITERION_NAMES, Rule, choice_notes
from engine.core.derivatives import Derivative, DerivativeProbe
from engine.core.errors import InputError, Note, Progress, no_progress
from engine.core.fit import Fit
from engine.core.given import Given, noting_names
from engine.core.inputs import as_number
from engine.core.printing import for_any_stream, model_text
from engine.core.search import Minimum

FitType = TypeVar("FitType", bound=Fit, covariant=True)

# Further than this many decades from the curve, squares of the filter factors leave the range of a float.
FURTHEST_DECADES = 60


@dataclass(frozen=True)
class Curve:
    """The criteria over the whole useful range of λ. ``minima`` lists each one's dips, lowest first."""

    log10_nlam: Array
    edf: Array
    gcv: Array
    gml: Array
    risk: Array | None
    minima: Mapping[str, tuple[Minimum, ...]]


class Probe(Protocol):
    """Fixed points at which fit after fit is evaluated, as for a plot. Single precision may be used."""

    def mean(self, fit: Any) -> Array: ...

    def standard_error(self, fit: Any) -> Array: ...


class Model(ABC, Generic[FitType]):
    criteria: ClassVar[tuple[str, ...]] = ("gcv", "gml")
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

    n: int
    y: Array
    weights: Array
    truth: Array | None
    divisors: Array  # what each predictor is divided by
    knots: Array | None = None  # in the divided predictors, if the basis is on knots and not on every site
    notes: tuple[Note, ...] = ()
    rows_used: Indices | None = None  # the input rows behind the n fitted values, if not all
    coefficient_names: tuple[str, ...] = ()
    breaks: tuple[float, ...] = ()  # where a curve or its slope jumps
    period: float | None = None  # the distance after which a curve repeats, if it does
    smoothest: str  # what the fit becomes as λ grows, to finish the sentence "the fit is ..."
    given: Mapping[str, Given] = {}  # by role, to say what it was built on

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for name in {"__init__", "with_response"} & set(vars(cls)):
            setattr(cls, name, noting_names(vars(cls)[name]))

    def __repr__(self) -> str:
        return model_text(self)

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
        """The fit at the λ that ``criterion`` chooses, or at a given ``lam``, ``edf``, ``log10_nlam`` or ``rss``.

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
            return self._fit_type(self, self._within_reach(as_number(log10_nlam, "log10(nλ)")))
        rule = Rule.checked(criterion or self.default_criterion, sigma, cost, self.criteria)
        minima = self.minima(rule)
        best, notes = minima[0], self._notes_on_choice(rule, minima)
        fit = self._fit_type(self, best.log10_nlam, rule.criterion, best.limit, notes, rule.sigma or None)
        vars(fit).update(rule=rule)
        return fit

    def why_not(self, ability: Ability) -> str | None:
        """None if this model has the ability, and otherwise the reason."""
        if ability is Ability.SLOPES:
            return self.why_no_derivative()
        if ability is Ability.SLOPE_ERRORS:
            return self.why_no_derivative_error()
        return self.lacks.get(ability)

    def can(self, ability: Ability) -> bool:
        return self.why_not(ability) is None

    def require(self, ability: Ability) -> None:
        """Raises ``InputError``, with the reason, if this model lacks the ability."""
        if reason := self.why_not(ability):
            raise InputError(f"{type(self).__name__} has no {ability.value}: {reason}")

    def null_test(self, criterion: str = "gml", draws: int = 2000, seed: int = 0) -> Any:
        """Whether the unpenalised terms alone would do, by a Monte Carlo test."""
        self.require(Ability.NULL_TEST)
        return self.ridge_form().null_test(criterion, draws, seed)

    def ridge_form(self) -> Any:
        """The ``LinearModel`` that holds this model's decomposition."""
        self.require(Ability.RIDGE_FORM)
        return self

    def draft(self, log10_nlam: float) -> FitType:
        """A fit for a moving slider: it may skip work that can wait until λ rests, and then says so."""
        return self.fit(log10_nlam=log10_nlam)

    def is_tuned_by(self, criterion: str | None) -> bool:
        """False if this criterion would first choose other parameters, which is costly."""
        return True

    def tuned_by(self, criterion: str | None, progress: Progress = no_progress) -> Self:
        """The model with the parameters that this criterion chooses along with λ."""
        return self

    @abstractmethod
    def curve(self) -> Curve:
        """edf, V, the GML score and R against log10(nλ), with the minima of each."""

    @abstractmethod
    def probe(
        self, x: ArrayLike, covariates: ArrayLike | None = None, progress: Progress = no_progress
    ) -> Probe:
        """Prepare to evaluate many fits at the same points."""

    def derivative_probe(
        self,
        x: ArrayLike,
        order: int = 1,
        axis: int = 0,
        progress: Progress = no_progress,
        *,
        once: bool = False,
    ) -> Probe:
        """As ``probe``, for a derivative. With ``once`` it is for a single fit, and in double precision."""
        derivative = Derivative.checked(order, axis, len(self.divisors))
        if why := self.why_no_derivative(derivative.order):
            raise InputError(why)
        probe, step = self._derivative_probe(x, derivative, progress, once)
        return DerivativeProbe(probe, step**-derivative.order, self.why_no_derivative_error(derivative.order))

    @abstractmethod
    def why_no_derivative(self, order: int = 1) -> str | None:
        """None if its fits have a derivative of this order. Otherwise the reason, in whole sentences."""

    def why_no_derivative_error(self, order: int = 1) -> str | None:
        """The same, for that derivative's standard error."""
        return self.why_no_derivative(order)

    @abstractmethod
    def edf_at(self, log10_nlam: float) -> float: ...

    def minima(self, rule: Rule) -> tuple[Minimum, ...]:
        return self.curve().minima[rule.criterion]

    def score(self, rule: Rule, log10_nlam: Array) -> Array:
        """The criterion's value along ``log10_nlam``."""
        curve = self.curve()
        return np.interp(log10_nlam, curve.log10_nlam, getattr(curve, rule.criterion))

    @property
    def limited_by_rounding(self) -> bool:
        """Whether rounding error ends the range of λ well before the roughest fit."""
        return False

    @property
    def why_no_rougher(self) -> str | None:
        """If a limit of ours ends the range of λ before the roughest fit: the reason, and any remedy."""
        return None

    @property
    def chosen_options(self) -> Mapping[str, Any]:
        """The constructor's options that a criterion may since have set otherwise, as they now are."""
        return {}

    @property
    def mean_covariates(self) -> Array | None:
        """One row that holds any covariates at their means."""
        return None

    @property
    def noise_variance(self) -> float | None:
        """The weighted mean square of y − truth: the σ² in "V estimates R + σ²"."""
        return None if self.truth is None else float(np.mean(self.weights * (self.y - self.truth) ** 2))

    def _derivative_probe(
        self, x: ArrayLike, derivative: Derivative, progress: Progress, once: bool
    ) -> tuple[Probe, float]:
        """For a model that has derivatives: their probe, and the length in the data's units that it takes as 1."""
        raise NotImplementedError

    def _notes_on_choice(self, rule: Rule, minima: tuple[Minimum, ...]) -> tuple[Note, ...]:
        return choice_notes(self, rule, minima)

    def _search_range(self) -> tuple[float, float]:
        grid = self.curve().log10_nlam
        return float(grid[0]), float(grid[-1])

    def _within_reach(self, log10_nlam: float) -> float:
        lower, upper = self._search_range()
        if not lower - FURTHEST_DECADES < log10_nlam < upper + FURTHEST_DECADES:
            raise InputError(
                f"That λ is too extreme to compute with. The fit changes only between "
                f"λ = {10**lower / self.n:.2g} and {10**upper / self.n:.2g}: choose a value in that range."
            )
        return log10_nlam

    def _match_rss(self, rss: float) -> float:
        if "discrepancy" not in self.criteria:
            raise InputError("This model cannot choose λ by its residual sum of squares. Give λ or edf.")
        root = self.minima(Rule("discrepancy", sigma=float(np.sqrt(rss / self.n))))[0]
        if root.limit:
            side = "below" if root.limit == "lower" else "above"
            raise InputError(
                f"No λ gives an RSS {side} {root.value * self.n:.6g}, so {rss:g} is out of reach. Choose another."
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
