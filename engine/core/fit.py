"""A model's answer at one λ."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from engine.core.abilities import Ability
from engine.core.arrays import Array, Indices, read_only
from engine.core.errors import InputError, Note, warnings_first
from engine.core.inputs import as_number
from engine.core.lazy import cached_property
from engine.core.printing import fit_text, for_any_stream
from engine.core.search import Limit
from engine.core.truncation import Truncation

if TYPE_CHECKING:
    from engine.core.choice import Rule
    from engine.core.model import Model

INTERPOLATION_SHARE = 0.9
ALONE = "one row alone determines a part of it, so the others cannot predict that row."


def normal_multiple(level: float) -> float:
    """The standard errors each way that hold this share of a normal distribution."""
    if not 0 < (share := as_number(level, "The level")) < 1:
        raise InputError(f"The level must lie between 0 and 1, such as 0.95, and not be {share:g}.")
    return float(ndtri((1 + share) / 2))


class Fit(ABC):
    """Immutable. Arrays are in the order of the input rows, and costly members are computed on first use."""

    model: "Model[Any]"
    n: int
    rule: "Rule | None" = None  # the criterion that chose λ, with its σ and its cost factor
    is_draft: bool = False  # made for a moving slider, without the work that waits until λ rests
    log10_nlam: float
    criterion: str | None  # None when λ was given, by value or by edf
    limit: Limit | None  # set when the criterion's best λ is 0 or ∞
    _choice_notes: tuple[Note, ...]
    _given_sigma: float | None

    def __init__(
        self,
        model: "Model[Any]",
        log10_nlam: float,
        criterion: str | None = None,
        limit: Limit | None = None,
        notes: tuple[Note, ...] = (),
        given_sigma: float | None = None,
    ) -> None:
        vars(self).update(
            model=model,
            n=model.n,
            log10_nlam=log10_nlam,
            criterion=criterion,
            limit=limit,
            _choice_notes=notes,
            _given_sigma=given_sigma,
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A fit cannot be changed. Ask the model for another.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __repr__(self) -> str:
        return fit_text(self)

    def __str__(self) -> str:
        return for_any_stream(repr(self))

    @property
    def lam(self) -> float:
        return self._nlam / self.n

    @property
    @abstractmethod
    def edf(self) -> float:
        """Effective degrees of freedom: the trace of the hat matrix."""

    @property
    @abstractmethod
    def rss(self) -> float:
        """The weighted residual sum of squares."""

    @property
    @abstractmethod
    def risk(self) -> float | None:
        """R, the weighted mean squared distance from the truth; None without one."""

    @property
    @abstractmethod
    def fitted(self) -> Array: ...

    @property
    @abstractmethod
    def residuals(self) -> Array: ...

    @property
    @abstractmethod
    def leverage(self) -> Array:
        """The hat diagonal."""

    @property
    @abstractmethod
    def truncation(self) -> Truncation: ...

    @abstractmethod
    def predict(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        """The fitted mean at new points, given in the data's own units."""

    @abstractmethod
    def standard_error(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        """The posterior standard deviation of the mean (noise excluded) at new points."""

    def derivative(self, x: ArrayLike, order: int = 1, axis: int = 0) -> Array:
        """Of ``predict`` along the predictor ``axis``, in the data's units, with any covariates held."""
        return self.model.derivative_probe(x, order, axis, once=True).mean(self)

    def derivative_error(self, x: ArrayLike, order: int = 1, axis: int = 0) -> Array:
        """The posterior standard deviation of that derivative."""
        return self.model.derivative_probe(x, order, axis, once=True).standard_error(self)

    def posterior_draws(
        self, x: ArrayLike, covariates: ArrayLike | None = None, count: int = 10, seed: int = 0
    ) -> Array:
        """Functions drawn from the posterior, one a row, at new points. For one seed they move smoothly with λ."""
        raise self._unavailable("draws from the posterior", "use its standard errors, if it has them.")

    def joins(self, axis: int = 0) -> Array | None:
        """The places along a predictor at which the fit's pieces meet, in order. None means at every site."""
        if self.model.knots is None:
            return None
        return np.unique(self.model.knots[:, axis]) * self.model.divisors[axis]

    def is_held_level(self, x: Array) -> NDArray[np.bool_]:
        """For places along a curve where its slope is zero: whether a constraint, and not the data, makes it so."""
        return np.zeros(len(x), dtype=bool)

    @property
    def coefficient_names(self) -> tuple[str, ...]:
        """The linear terms: ridge's predictors, or a spline's covariates."""
        return self.model.coefficient_names

    @property
    def coefficients(self) -> Array:
        """The slopes of the linear terms, in the data's units."""
        return np.empty(0)

    @property
    def coefficient_errors(self) -> Array:
        """Their Bayesian standard errors."""
        return np.empty(0)

    @property
    def gcv(self) -> float:
        """V = n RSS/(n − edf)²."""
        return self.n * (self.rss / self._residual_df) / self._residual_df

    @property
    def sigma(self) -> float:
        """The noise at weight 1: σ̂ = √(RSS/(n − edf)), or the σ given to a criterion that needs one."""
        return self._given_sigma or float(np.sqrt(self.rss / self._residual_df))

    @cached_property
    def studentized_residuals(self) -> Array:
        """√w_i (y_i − f_i)/(σ̂ √(1 − a_ii)); zero for a row that is fitted exactly at every λ."""
        spread = self.sigma * np.sqrt(self._leverage_complement / self.model.weights)
        return read_only(np.divide(self.residuals, spread, out=np.zeros(self.n), where=spread > 0))

    @cached_property
    def influence(self) -> Array:
        """Cook's distance with edf for the number of parameters: s_i² a_ii/((1 − a_ii) edf)."""
        pull, room = self.studentized_residuals**2 * self.leverage, self._leverage_complement * self.edf
        return read_only(np.divide(pull, room, out=np.zeros(self.n), where=room > 0))

    @cached_property
    def cv_residuals(self) -> Array:
        """Each row's error when it is left out, at this nλ: (y_i − f_i)/(1 − a_ii)."""
        if why := self._why_no_leave_one_out():
            raise self._unavailable("leave-one-out errors", why)
        return read_only(self.residuals / self._leverage_complement)

    @property
    def cv_rmse(self) -> float:
        """Their plain root mean square, whatever the weights."""
        return float(np.sqrt(np.mean(self.cv_residuals**2)))

    @property
    def outliers(self) -> Indices:
        """The positions of the rows that the note ``outliers`` names, worst first."""
        raise self._unavailable("search for outliers", "look at the studentised residuals instead.")

    def interval(
        self,
        x: ArrayLike,
        covariates: ArrayLike | None = None,
        level: float = 0.95,
        new_observation: bool = False,
    ) -> tuple[Array, Array]:
        """The lower and upper Bayesian limits for the mean at new points, or for a new observation of weight 1."""
        reach = self.interval_half_width(self.standard_error(x, covariates), level, new_observation)
        mean = self.predict(x, covariates)
        return mean - reach, mean + reach

    def interval_half_width(self, errors: Array, level: float, new_observation: bool) -> Array:
        """Half the width of the interval, from the mean's standard errors."""
        if new_observation:
            self.model.require(Ability.NEW_OBSERVATION_INTERVAL)
        return normal_multiple(level) * np.hypot(errors, self.sigma * new_observation)

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What to know before trusting this fit, warnings first."""
        return warnings_first([*self._choice_notes, *self._own_notes(), *self.model.notes])

    def residuals_at(self, rows: Indices) -> Array:
        """A model of very many rows answers this, and the next, without computing them all."""
        return self.residuals[rows]

    def leverage_at(self, rows: Indices) -> Array:
        return self.leverage[rows]

    def at_rows(self, rows: Indices) -> dict[str, Any]:
        """The main results for a few rows."""
        residuals = self.residuals_at(rows)
        return {
            "fitted": self.model.y[rows] - residuals,
            "residual": residuals,
            "leverage": self.leverage_at(rows),
        }

    def row_results(self) -> dict[str, Any]:
        """Every result that has a value for each row."""
        diagnostics = {"studentized": self.studentized_residuals, "influence": self.influence}
        return {"fitted": self.fitted, "residual": self.residuals, "leverage": self.leverage, **diagnostics}

    def _variant(self, **changes: Any) -> Self:
        """A fit at the same λ, chosen the same way, with some members set otherwise."""
        fit = type(self)(self.model, self.log10_nlam, self.criterion, self.limit, self._choice_notes)
        vars(fit).update(self._kept("is_draft", "rule"), **changes)
        return fit

    def _kept(self, *names: str) -> dict[str, Any]:
        """Those of the named members that have been set or computed."""
        return {name: vars(self)[name] for name in names if name in vars(self)}

    def _own_notes(self) -> tuple[Note, ...]:
        if self.edf <= INTERPOLATION_SHARE * self.n:
            return ()
        message = (
            f"edf is {self.edf / self.n:.0%} of n: the fit all but interpolates, so σ̂ and the standard "
            "errors are unreliable. Too few rows, or correlated errors, can cause this."
        )
        return (Note("near_interpolation", message, warning=True),)

    def _why_no_leave_one_out(self) -> str | None:
        return self.model.why_not(Ability.LEAVE_ONE_OUT)

    def _unavailable(self, what: str, why: str) -> InputError:
        return InputError(f"{type(self.model).__name__} has no {what}: {why}")

    @property
    def _nlam(self) -> float:
        return float(10.0**self.log10_nlam)

    @property
    def _residual_df(self) -> float:
        return self.n - self.edf

    @property
    def _leverage_complement(self) -> Array:
        return 1 - self.leverage
