"""A model's answer at one λ."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from engine.core.abilities import FIT_MEMBERS, Ability, refusal
from engine.core.answers.area import Area, area_under
from engine.core.answers.curve import FittedCurve, as_place
from engine.core.answers.inverse import Solution, solutions_of, takes_readings
from engine.core.answers.peaks import Peak, peaks_of
from engine.core.arrays import Array, Indices, blocks, read_only
from engine.core.choice import NEED_SIGMA, Rule
from engine.core.duplicate_rows import copy_notes
from engine.core.errors import EVALUATING, InputError, MissingMemberError, Note, Progress, warnings_first
from engine.core.inputs import as_floats, as_number
from engine.core.lazy import cached_property
from engine.core.noise.checks.diagnosis import Diagnosis
from engine.core.noise.checks.notes import noise_notes, without_symptoms
from engine.core.noise.remarks import noise_remarks
from engine.core.printing import LIMITS, MAX_SLOPES, for_any_stream, heading, warning_lines
from engine.core.search import Limit, Minimum
from engine.core.simultaneous import simultaneous_multiple
from engine.core.truncation import Truncation

if TYPE_CHECKING:
    from engine.core.model import Model

INTERPOLATION_SHARE = 0.9
# Cancelling waits for a block of so many points, and a standard error costs far more than a value.
POINTS_WITHOUT_ERRORS, POINTS_WITH_ERRORS = 50_000, 10_000


def checked_level(level: float) -> float:
    if not 0 < (share := as_number(level, "The level")) < 1:
        raise InputError(f"The level must lie between 0 and 1, such as 0.95, and not be {share:g}.")
    return share


def normal_multiple(level: float) -> float:
    """Returns the standard errors each way that hold this share of a normal distribution."""
    return float(ndtri((1 + checked_level(level)) / 2))


class Fit(ABC):
    """A fit is immutable. Its arrays are in the order of the input rows, and costly members are computed on
    first use.
    """

    model: "Model[Any]"
    solver: "Model[Any]"  # what computed it: the model itself, or the solver that the model holds
    n: int
    rule: Rule | None = None  # the criterion that chose λ, with its σ and its cost factor
    is_draft: bool = False  # made for a moving slider, without the work that waits until λ rests
    log10_nlam: float
    criterion: str | None  # None when λ was given, by value or by edf
    limit: Limit | None  # set when the criterion's best λ is 0 or ∞
    _minima: tuple[Minimum, ...]  # the criterion's, if it chose λ for this model alone
    _given_sigma: float | None

    def __init__(
        self,
        model: "Model[Any]",
        log10_nlam: float,
        criterion: str | None = None,
        limit: Limit | None = None,
        minima: tuple[Minimum, ...] = (),
        given_sigma: float | None = None,
    ) -> None:
        vars(self).update(
            model=model,
            solver=model,
            n=model.n,
            log10_nlam=log10_nlam,
            criterion=criterion,
            limit=limit,
            _minima=minima,
            _given_sigma=given_sigma,
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A fit cannot be changed. Ask the model for another.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    if not TYPE_CHECKING:  # The type checker should go on reporting members that do not exist.

        def __getattr__(self, name):
            if name in FIT_MEMBERS and (reason := self.why_not(FIT_MEMBERS[name])):
                raise MissingMemberError(refusal(FIT_MEMBERS[name].value, reason))
            return object.__getattribute__(self, name)

    def __repr__(self) -> str:
        way = "set by hand"
        if self.criterion:
            way = f"chosen by {self.model.criterion_labels.get(self.criterion, self.criterion)}{LIMITS[self.limit]}"
        noise = "the given σ" if self.criterion in NEED_SIGMA else "σ̂"
        lines = [
            heading(f"{type(self.model).__name__} fit", self.model.data),
            f"  λ = {self.lam:.4g}, {way}",
            f"  edf = {self.edf:.2f}, {noise} = {self.sigma:.4g}",
        ]
        if len(self.coefficient_names) <= MAX_SLOPES:
            slopes = zip(self.coefficient_names, self.coefficients, self.coefficient_errors, strict=True)
            for name, slope, error in slopes:
                lines.append(f"  slope of {name} = {slope:.4g}, with standard error {error:.2g}")
        return "\n".join([*lines, *warning_lines(self.notes)])

    def __str__(self) -> str:
        return for_any_stream(repr(self))

    def why_not(self, ability: Ability) -> str | None:
        """Answers as the model does, unless it is this λ that takes the ability away."""
        reason = self.model.why_not(ability)
        if reason is None and ability is Ability.LEAVE_ONE_OUT:
            return self._why_no_leave_one_out_here()
        return reason

    def require(self, ability: Ability) -> None:
        """Raises ``InputError``, with the reason, if this fit lacks the ability."""
        if reason := self.why_not(ability):
            raise InputError(refusal(ability.value, reason))

    def of_model(self, model: "Model[Any]") -> Self:
        """Returns the same fit, as that of a model which holds this one's as its solver."""
        return self._variant(model=model)

    def as_chosen_by(self, rule: Rule, limit: Limit | None) -> Self:
        """Returns the same fit, as one whose λ this criterion chose for several models together."""
        return self._variant(
            criterion=rule.criterion, rule=rule, limit=limit, _given_sigma=rule.sigma or None
        )

    @property
    def lam(self) -> float:
        return self._nlam / self.n

    @property
    @abstractmethod
    def edf(self) -> float:
        """Returns effective degrees of freedom: the trace of the hat matrix."""

    @property
    @abstractmethod
    def rss(self) -> float:
        """Returns the weighted residual sum of squares."""

    @property
    @abstractmethod
    def risk(self) -> float | None:
        """Returns R, the weighted mean squared distance from the truth; None without one."""

    @property
    @abstractmethod
    def fitted(self) -> Array: ...

    @property
    @abstractmethod
    def residuals(self) -> Array: ...

    @property
    @abstractmethod
    def leverage(self) -> Array:
        """Returns the hat diagonal."""

    @property
    def truncation(self) -> Truncation:
        self.require(Ability.SPECTRUM)
        raise NotImplementedError

    @abstractmethod
    def predict(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        """Returns the fitted mean at new points, given in the data's own units."""

    def standard_error(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        """Returns the posterior standard deviation of the mean (noise excluded) at new points."""
        self.require(Ability.STANDARD_ERRORS)
        return self.model.probe(x, covariates).standard_error(self)

    def joint_covariance(
        self, x: ArrayLike, covariates: ArrayLike | None = None, sums: Array | None = None
    ) -> Array:
        """Returns the posterior covariance of the mean at every pair of new points.

        With ``sums``, which has a column for each point, it is that of the weighted sums that its rows give.
        """
        self.require(Ability.STANDARD_ERRORS)
        self.require(Ability.PREDICTIONS)
        if sums is None:
            sums = np.eye(len(self.model.data.x.like(x, "x")))
        return self._covariance_of_sums(x, covariates, sums)

    def peaks(self, covariates: ArrayLike | None = None) -> list[Peak]:
        """Returns a curve's peaks that can be told from noise, the most prominent first.

        Here and in ``area`` and ``solve``, a season is left out, and covariates that are not given are at their means.
        """
        return peaks_of(FittedCurve(self, covariates))

    def area(self, a: Any = None, b: Any = None, covariates: ArrayLike | None = None) -> Area:
        """Returns the area under a curve from ``a`` to ``b``, which by default are the ends of the data."""
        curve = FittedCurve(self, covariates)
        start = curve.first if a is None else as_place(a, "The area's start")
        end = curve.last if b is None else as_place(b, "The area's end")
        return area_under(curve, start, end)

    def solve(
        self,
        y: ArrayLike,
        covariates: ArrayLike | None = None,
        level: float = 0.95,
        new_observation: bool | None = None,
    ) -> list[Solution]:
        """Returns every place among the data at which a curve is ``y``, or any of several, with its interval.

        By default y is a new observation, with its own noise, if the model allows, and otherwise the curve's level.
        """
        curve = FittedCurve(self, covariates)
        targets = np.array([as_number(each, "A value to solve for") for each in as_floats(y, "y").ravel()])
        if new_observation is None:
            new_observation = takes_readings(curve)
        found = solutions_of(curve, targets, checked_level(level), new_observation)
        return [solution for own in found for solution in own]

    def without_season(self) -> Self:
        """Returns the fit whose predictions are this one's trend."""
        return self._variant(solver=self.solver.without_season()) if self.model.season else self

    def trend(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        """Returns the fit without its season. Any covariates that are not given are held at their means."""
        return self.without_season().predict(x, self.model.or_means(covariates))

    def trend_error(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        """Returns the posterior standard deviation of the trend."""
        return self.without_season().standard_error(x, self.model.or_means(covariates))

    @property
    def season_coefficients(self) -> Array:
        """Returns the size of each of the season's waves."""
        return np.empty(0)

    @property
    def noise_weights(self) -> Array:
        """Returns the factor on each row's weight that was learnt of its outliers and its spread. Most are near 1."""
        return self.model.noise.reweighted(np.ones(self.n))

    def noise_sd(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        """Returns the standard deviation of the noise at new points of weight 1, without any subject's offset."""
        self.require(Ability.NEW_OBSERVATION_INTERVAL)
        return self.sigma * self.model.relative_noise(x, covariates)

    @property
    def subject_sd(self) -> float:
        """Returns the standard deviation of the subjects' offsets."""
        if self.model.noise.subjects is None:
            raise AttributeError("subject_sd")  # ``__getattr__`` then gives the reason.
        return self.sigma * float(np.sqrt(self.model.noise.subject_ratio))

    def at_points(
        self, x: Any, covariates: Any, with_errors: bool, progress: Progress
    ) -> tuple[Array, Array | None]:
        """Returns predictions and any standard errors, with progress. Both tables have a row for every point."""
        means, errors = [], []
        for block in blocks(len(x), 1, POINTS_WITH_ERRORS if with_errors else POINTS_WITHOUT_ERRORS):
            progress(EVALUATING, block.start / max(len(x), 1))
            points = x[block], None if covariates is None else covariates[block]
            means.append(self.predict(*points))
            if with_errors:
                errors.append(self.standard_error(*points))
        return np.concatenate(means), np.concatenate(errors) if with_errors else None

    def derivative(self, x: ArrayLike, order: int = 1, axis: int = 0) -> Array:
        """Returns the derivative of ``predict`` along the predictor ``axis``, in the data's units, with
        covariates held. With a season, it is the derivative of the trend.
        """
        return self.model.derivative_probe(x, order, axis, once=True).mean(self)

    def derivative_error(self, x: ArrayLike, order: int = 1, axis: int = 0) -> Array:
        """Returns the posterior standard deviation of that derivative."""
        return self.model.derivative_probe(x, order, axis, once=True).standard_error(self)

    def posterior_draws(
        self, x: ArrayLike, covariates: ArrayLike | None = None, count: int = 10, seed: int = 0
    ) -> Array:
        """Returns functions drawn from the posterior, one a row, at new points.

        For one seed they move smoothly with λ.
        """
        self.require(Ability.POSTERIOR_DRAWS)
        draws = self.model.ridge_form().draws_at(x, covariates, count, seed)
        return np.asarray(self.predict(x, covariates) + draws.deviations(self))

    def joins(self, axis: int = 0) -> Array | None:
        """Returns the places along a predictor at which the fit's pieces meet, in order. None means at every site."""
        if self.model.knots is None:
            return None
        return np.unique(self.model.knots[:, axis]) * self.model.divisors[axis]

    def is_held_level(self, x: Array) -> NDArray[np.bool_]:
        """Says, for places where a curve is level, whether a constraint and not the data makes it so."""
        return np.zeros(len(x), dtype=bool)

    @property
    def coefficient_names(self) -> tuple[str, ...]:
        """Returns the linear terms: ridge's predictors, or a spline's covariates."""
        return self.model.coefficient_names

    @property
    def coefficients(self) -> Array:
        """Returns the slopes of the linear terms, in the data's units."""
        return np.empty(0)

    @property
    def coefficient_errors(self) -> Array:
        """Returns the Bayesian standard errors of those slopes."""
        return np.empty(0)

    @property
    def gcv(self) -> float:
        """Returns V = n RSS/(n − edf)²."""
        return self.model.counted_rows * (self.rss / self._residual_df) / self._residual_df

    @property
    def sigma(self) -> float:
        """Returns the noise at weight 1: σ̂ = √(RSS/(n − edf)), or the σ given to a criterion that needs one."""
        return self._given_sigma or float(np.sqrt(self.rss / self._residual_df))

    @property
    def sigma_df(self) -> float:
        """Returns the degrees of freedom of σ̂. They are infinite if no band rests on σ̂."""
        if self._given_sigma or self.model.can(Ability.LINK):
            return np.inf
        # A fit that interpolates leaves none, which would make a band endless.
        return max(self._residual_df, 2.0)

    @cached_property
    def studentized_residuals(self) -> Array:
        """Returns √w_i (y_i − f_i)/(σ̂ √(1 − a_ii)); zero for a row that is set aside, or always fitted exactly.

        With subjects or correlated noise, the residuals and leverages are those of the whitened rows.
        """
        self.require(Ability.STUDENTIZED_RESIDUALS)
        spread = self.sigma * np.sqrt(self._leverage_complement)
        return read_only(np.divide(self._whitened_residuals, spread, out=np.zeros(self.n), where=spread > 0))

    @cached_property
    def influence(self) -> Array:
        """Returns Cook's distance with edf for the number of parameters: s_i² a_ii/((1 − a_ii) edf)."""
        pull, room = self.studentized_residuals**2 * self.leverage, self._leverage_complement * self.edf
        return read_only(np.divide(pull, room, out=np.zeros(self.n), where=room > 0))

    @cached_property
    def cv_residuals(self) -> Array:
        """Returns each row's error when it is left out, at this nλ: (y_i − f_i)/(1 − a_ii)."""
        self.require(Ability.LEAVE_ONE_OUT)
        return read_only(self.residuals / self._leverage_complement)

    @property
    def cv_rmse(self) -> float:
        """Returns the root mean square of the leave-one-out errors. Only the weights of outliers count in it."""
        return float(np.sqrt(np.average(self.cv_residuals**2, weights=self.model.noise.outlier_weights)))

    @property
    def outliers(self) -> Indices:
        """Returns the positions of the rows that the note ``outliers`` names, worst first.

        If outliers are down-weighted, they are the rows that keep under half of their weight.
        """
        self.require(Ability.OUTLIERS)
        return self.model.outliers.rows.copy()

    def interval(
        self,
        x: ArrayLike,
        covariates: ArrayLike | None = None,
        level: float = 0.95,
        new_observation: bool = False,
        *,
        simultaneous: bool = False,
    ) -> tuple[Array, Array]:
        """Returns the lower and upper Bayesian limits for the mean at new points, or for a new observation of
        weight 1. With ``simultaneous``, the limits hold the mean at all the points at once.
        """
        if simultaneous:
            multiple = self._simultaneous_multiple(x, covariates, level, new_observation)
            half_width = multiple * self.standard_error(x, covariates)
        else:
            errors = self.standard_error(x, covariates)
            scatter = self.model.relative_scatter(x, covariates) if new_observation else 1.0
            half_width = self.interval_half_width(errors, level, new_observation, scatter)
        mean = self.predict(x, covariates)
        return mean - half_width, mean + half_width

    def interval_half_width(
        self, errors: Array, level: float, new_observation: bool, scatter: Array | float = 1.0
    ) -> Array:
        """Returns half the width of the interval, from the mean's standard errors and the ``relative_scatter``."""
        if new_observation:
            self.require(Ability.NEW_OBSERVATION_INTERVAL)
            errors = np.hypot(errors, self.sigma * scatter)
        return normal_multiple(level) * errors

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """Returns what to know before trusting this fit, warnings first."""
        return self.notes_given(self.model.diagnosis)

    def notes_given(self, diagnosis: Diagnosis) -> tuple[Note, ...]:
        """Returns the same for a caller who knows more of the noise, such as which column names the subjects."""
        model = self.model
        if model.wrap_notes:
            # The jumps would pass for outliers or for noise of any kind, and they mislead every criterion.
            return warnings_first(
                [*model.wrap_notes, *model.unit_notes, *copy_notes(model.copies), *model.notes]
            )
        causes = noise_notes(model, diagnosis)
        notes = [
            *model.unit_notes,
            *copy_notes(model.copies),
            *causes,
            *(self.solver.notes_on_choice(self.rule, self._minima) if self.rule and self._minima else ()),
            *self._own_notes(),
            *model.notes,
            *noise_remarks(self),
            *model.spacing_notes,
        ]
        return warnings_first(without_symptoms(notes, causes) if self.criterion else notes)

    def residuals_at(self, rows: Indices) -> Array:
        """Returns these rows' residuals. A model of very many rows does so without computing them all."""
        return self.residuals[rows]

    def leverage_at(self, rows: Indices) -> Array:
        return self.leverage[rows]

    @property
    def own_residuals(self) -> Array:
        """Returns the residuals less each subject's offset, if there are subjects."""
        return self.residuals

    def own_room_at(self, rows: Indices) -> Array:
        """Returns the variance of those residuals, in units of σ²/w. Without subjects it is 1 − the leverage."""
        return 1 - self.leverage_at(rows)

    def studentized_at(self, rows: Indices) -> Array:
        return self.studentized_residuals[rows]

    def at_rows(self, rows: Indices) -> dict[str, Any]:
        """Returns the main results for a few rows."""
        residuals = self.residuals_at(rows)
        return {
            "fitted": self.model.y[rows] - residuals,
            "residual": residuals,
            "leverage": self.leverage_at(rows),
        }

    def row_results(self) -> dict[str, Any]:
        """Returns every result that has a value for each row."""
        diagnostics = {"studentized": self.studentized_residuals, "influence": self.influence}
        results = {
            "fitted": self.fitted,
            "residual": self.residuals,
            "leverage": self.leverage,
            **diagnostics,
        }
        return results | self._noise_results()

    def _covariance_of_sums(self, x: ArrayLike, covariates: ArrayLike | None, sums: Array) -> Array:
        raise NotImplementedError

    def _simultaneous_multiple(
        self, x: ArrayLike, covariates: ArrayLike | None, level: float, new_observation: bool
    ) -> float:
        self.require(Ability.STANDARD_ERRORS)
        self.require(Ability.PREDICTIONS)
        if new_observation:
            raise InputError(
                "A simultaneous band is for the mean, and not for new observations. Ask for one or the other."
            )
        return simultaneous_multiple(self, x, covariates, checked_level(level))

    def _noise_results(self) -> dict[str, Array]:
        """Returns what was learnt of each row: its trend, its weight as an outlier, and the noise's sd there."""
        noise, data = self.model.noise, self.model.data
        results: dict[str, Array] = {}
        if noise.season:
            results["trend"] = (
                self.fitted - noise.season.columns(data.x.values[:, 0]) @ self.season_coefficients
            )
        if noise.outlier_weights is not None:
            results["outlier_weight"] = noise.outlier_weights
        if noise.spread_weights is not None:
            results["noise_sd"] = self.sigma / np.sqrt(noise.spread_weights * self.model.given_weights)
        return results

    def _studentized_without_the_rest(self, rows: Indices) -> Array:
        """Serves a fit that may have millions of rows, and can answer for a few."""
        weighted = np.sqrt(self.model.weights[rows]) * self.residuals_at(rows)
        spread = self.sigma * np.sqrt(1 - self.leverage_at(rows))
        return np.divide(weighted, spread, out=np.zeros(len(rows)), where=spread > 0)

    def _prediction_errors(self, rows: Indices) -> Array:
        """Returns the residuals of rows that are set aside, which are predicted like new points."""
        data = self.solver.data
        covariates = data.covariates.values[rows] if data.covariates else None
        return self.solver.y[rows] - self.predict(data.x.values[rows], covariates)

    def _with_rows_set_aside(self, of_counted: Array) -> Array:
        """Returns every row's residual, from those of the counted rows."""
        noise = self.solver.noise
        elsewhere = self._prediction_errors(noise.set_aside) if len(noise.set_aside) else 0.0
        return read_only(noise.of_every_row(of_counted, elsewhere))

    def _at_rows(
        self,
        rows: Indices,
        of_counted: Callable[[Indices], Array],
        of_set_aside: Callable[[Indices], Array] | None = None,
    ) -> Array:
        """``of_counted`` takes positions among the counted rows. A row that is set aside gets 0 by default."""
        if not len(self.solver.noise.set_aside):
            return of_counted(rows)
        positions, values = self.solver.noise.among_counted(rows), np.zeros(len(rows))
        is_counted = positions >= 0
        values[is_counted] = of_counted(positions[is_counted])
        if of_set_aside and not is_counted.all():
            values[~is_counted] = of_set_aside(rows[~is_counted])
        return values

    def _variant(self, **changes: Any) -> Self:
        """Returns a fit at the same λ, chosen the same way, with some members set otherwise."""
        fit = type(self)(self.solver, self.log10_nlam, self.criterion, self.limit, self._minima)
        vars(fit).update(self._kept("model", "is_draft", "rule", "_given_sigma"), **changes)
        return fit

    def _kept(self, *names: str) -> dict[str, Any]:
        """Returns those of the named members that have been set or computed."""
        return {name: vars(self)[name] for name in names if name in vars(self)}

    def _own_notes(self) -> tuple[Note, ...]:
        if self.edf <= INTERPOLATION_SHARE * self.n:
            return ()
        message = (
            f"edf is {self.edf / self.n:.0%} of n: the fit all but interpolates, so σ̂ and the standard "
            "errors are unreliable. Too few rows, or correlated errors, can cause this."
        )
        return (Note("near_interpolation", message, warning=True),)

    def _why_no_leave_one_out_here(self) -> str | None:
        return None

    @property
    def _nlam(self) -> float:
        return float(10.0**self.log10_nlam)

    @property
    def _residual_df(self) -> float:
        return self.model.counted_rows - self.edf

    @property
    def _whitened_residuals(self) -> Array:
        return np.sqrt(self.model.weights) * self.residuals

    @property
    def _leverage_complement(self) -> Array:
        return 1 - self.leverage
