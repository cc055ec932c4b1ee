"""Splines for 0/1 and count responses. For two classes this is Villalobos's log-ratio estimate."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from engine.constrained.many_predictors import ManyPredictors
from engine.core.abilities import Ability, revised
from engine.core.arrays import Array, read_only
from engine.core.choice import CRITERION_NAMES, Rule
from engine.core.derivatives import Derivative, DerivativeProbe, derivative_name
from engine.core.errors import InputError, Note, Progress, no_progress, share_of
from engine.core.inputs import DIVISOR_CHOICES, as_choice, as_columns, named_like
from engine.core.model import Curve, Model
from engine.core.noise.arguments import Kinds, Periods
from engine.core.search import Minimum, grid_minima
from engine.core.spread import check_spread
from engine.core.training_data import TrainingData
from engine.likelihood.basis import additive_basis, thin_plate_basis
from engine.likelihood.derivatives import ChainProbe
from engine.likelihood.fit import GeneralizedFit
from engine.likelihood.newton import Likelihood
from engine.likelihood.overdispersion import LEAST_RATIO, overdispersion_notes
from engine.likelihood.path import Path
from engine.likelihood.probe import GeneralizedProbe, LinkProbe
from engine.likelihood.response import Response
from engine.likelihood.separation import check_not_separated
from engine.likelihood.shape import shape_note
from engine.likelihood.tuning import tune
from engine.linear.spectrum import Spectrum
from engine.splines.covariates import Covariates
from engine.splines.dense_thin_plate import DenseThinPlate


class Generalized(Model[GeneralizedFit]):
    """Minimises deviance/n + λ J_m(η), with η the logit ("binomial") or the log mean ("poisson").

    "quasibinomial" and "quasipoisson" also estimate a factor on the variance. "negative_binomial" gives counts the
    variance μ + μ²/shape, and estimates the shape once, for every λ. With no ``family``, a response of
    two values is binomial; the later in sorted order counts as 1. With ``trials``, ``y`` counts the successes.
    ``exposure`` multiplies a Poisson mean. ``covariates`` enter η linearly. ``additive`` makes η a sum of curves,
    one in each predictor, each with its own smoothness. ``truth`` is the true value of ``fitted``: a probability,
    or an expected count. The other options are those of ``ThinPlate``.
    """

    _fit_type = GeneralizedFit
    count_shape: float | None = None
    lacks = revised(
        Model.lacks,
        gains=[Ability.LINK, Ability.COVARIATES, Ability.TERMS, Ability.TERM_EDF],
        loses={
            Ability.NEW_OBSERVATION_INTERVAL: "a count or a class is not normal about its mean.",
            Ability.TYPICAL_ERROR: "the spread of a count or a class depends on its mean.",
            Ability.RESPONSE_SCALE: "it already smooths the logit or the log of the mean.",
        },
    )
    criteria = ("gml", "schall", "ubre", "iterated_ubr")
    criterion_labels: ClassVar[Mapping[str, str]] = {**CRITERION_NAMES, "gml": "Laplace"}
    criteria_spelt_out: ClassVar[Mapping[str, str]] = {
        "gml": "approximate likelihood",
        "schall": "fixed-point iteration",
    }
    criterion_names: ClassVar[Mapping[str, str]] = {
        **CRITERION_NAMES,
        "gml": "the Laplace criterion",
        "schall": "the Schall fixed point",
    }

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        family: str | None = None,
        *,
        covariates: ArrayLike | None = None,
        trials: ArrayLike | None = None,
        exposure: ArrayLike | None = None,
        additive: bool = False,
        order: int | None = None,
        scale: str = "none",
        noise: Kinds = None,
        subject: ArrayLike | None = None,
        season: Periods = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._refuse_noise(noise=noise, subject=subject, season=season)
        progress = progress or no_progress
        self.x, self.is_additive = as_columns(x, "x"), bool(additive)
        self.n = len(self.x.values)
        self.response = response = Response(y, self.n, family, trials, exposure)
        self.family, self.y, self.weights = response.family, response.y, response.trials
        self.truth = None if truth is None else response.read_truth(truth)
        self.notes = response.notes
        self.default_criterion = "schall" if self.family.name == "binomial" and response.is_binary else "gml"
        linear = Covariates(covariates, self.n)
        self.coefficient_names = linear.names
        self.data = self._training_data(y, trials, exposure, linear)
        self.divided_by = as_choice(scale, "The scale", DIVISOR_CHOICES)
        if additive:
            polynomial = self._build_curves(linear, order, share_of(progress, 0, 0.2))
        else:
            polynomial = self._build_thin_plate(x, linear, order, scale, share_of(progress, 0, 0.4))
        self.smoothest = f"{linear.added_to(polynomial)} in the {self.family.link_name}"
        self._solve_along_lambda(progress)

    def why_not(self, ability: Ability) -> str | None:
        if ability in (Ability.TERMS, Ability.TERM_EDF) and not self.is_additive:
            return "it is one surface. Build it with additive=True."
        if ability is Ability.FLAT_DISTANCE and self.is_additive:
            return "each predictor has a curve of its own."
        return super().why_not(ability)

    @property
    def mean_covariates(self) -> Array | None:
        return self.basis.covariates.mean_row

    def curve(self) -> Curve:
        return self._curve

    def edf_at(self, log10_nlam: float) -> float:
        return self.path.estimate(log10_nlam).edf

    def minima(self, rule: Rule) -> tuple[Minimum, ...]:
        return self.path.minima("laplace" if rule.criterion == "gml" else rule.criterion)

    def probe(
        self, x: ArrayLike, covariates: ArrayLike | None = None, progress: Progress = no_progress
    ) -> GeneralizedProbe:
        progress("Evaluating the fit", 0.0)
        return GeneralizedProbe(self, self.basis.new_points(x, covariates))

    def why_no_derivative(self, order: int = 1) -> str | None:
        name = derivative_name(order)
        link = f"The {self.family.link_name} has one, which fit.derivative gives with link=True."
        if why := self._smoother.why_no_derivative(order):
            return why
        if self.coefficient_names:
            return f"with covariates, the mean has no single {name}: it depends on their values. {link}"
        if order > 2:
            return f"the mean's derivatives are computed only up to order 2, not {order}. {link}"
        return None

    def why_no_derivative_error(self, order: int = 1) -> str | None:
        return self.why_no_derivative(order) or self._smoother.why_no_derivative_error(order)

    def link_derivative_probe(self, x: ArrayLike, order: int = 1, axis: int = 0) -> DerivativeProbe:
        """Returns the probe of a derivative of the logit or the log."""
        derivative = Derivative.checked(order, axis, len(self.x.names))
        error_refusal = self._check_derivative(derivative.order, self._smoother)
        probe = ChainProbe(self, self.basis.new_points(x, self.mean_covariates), derivative, of_link=True)
        return DerivativeProbe(probe, probe.step**-derivative.order, error_refusal)

    @property
    def terms(self) -> dict[str, tuple[int, ...]]:
        """Returns each curve of an additive model, with its predictor's position."""
        return {name: (axis,) for axis, name in enumerate(self.x.names) if self.is_additive}

    def term_probe(self, name: str, x: ArrayLike) -> LinkProbe:
        self.require(Ability.TERMS)
        (axis,) = self.terms[as_choice(name, "The term", tuple(self.terms))]
        return LinkProbe(self, self.basis.new_points(x, self.mean_covariates), axis)

    @property
    def _smoother(self) -> DenseThinPlate:
        """Returns the first smooth's spline. Any others have the same order."""
        return self.basis.smooths[0].smoother

    def probe_per_step(
        self, x: ArrayLike, derivative: Derivative, progress: Progress, once: bool
    ) -> tuple[ChainProbe, float]:
        progress("Evaluating the fit", 0.0)
        probe = ChainProbe(self, self.basis.new_points(x, None), derivative, of_link=False)
        return probe, probe.step

    def _training_data(
        self, y: ArrayLike, trials: ArrayLike | None, exposure: ArrayLike | None, covariates: Covariates
    ) -> TrainingData:
        return TrainingData(
            x=self.x,
            y=named_like(y, self.y, "y"),
            trials=None if trials is None else named_like(trials, self.response.trials, "trials"),
            exposure=None if exposure is None else named_like(exposure, self.response.exposure, "exposure"),
            covariates=covariates.columns,
        )

    def _solve_along_lambda(self, progress: Progress) -> None:
        likelihood = self._weigh_smooths(share_of(progress, 0.2, 0.6))
        self.form = self.basis.ridge_form(self.thetas)
        self.spectrum, self.log10_variance = Spectrum(self.form, self.y), self.response.log10_variance
        rest = share_of(progress, 0.6 if self.is_additive else 0.4, 1)
        self.path = Path(likelihood, self._span(), self.truth, rest)
        self._check_residuals()
        self._curve = self._tabulate()
        progress("Solved", 1.0)

    def _build_thin_plate(
        self, x: ArrayLike, covariates: Covariates, order: int | None, scale: str, progress: Progress
    ) -> str:
        """Returns what the penalty leaves free, in words."""
        remedy = "the additive form, which has a curve for each"
        many = ManyPredictors(len(self.x.names), order, self.response.events, remedy)
        many.check_rows(self.n)
        self.basis = thin_plate_basis(self.x, x, self.y, covariates, order, scale, progress)
        smoother = self._smoother
        check_not_separated(self.response, self.basis, smoother.smoothest, many)
        self.divisors = smoother.divisors
        self.notes += (*many.notes, *smoother.notes)
        return smoother.smoothest

    def _build_curves(self, covariates: Covariates, order: int | None, progress: Progress) -> str:
        self.notes += check_spread(self.x)
        self.basis = additive_basis(self.x, self.y, covariates, order, progress)
        polynomial = f"{self._smoother.smoothest} in each predictor"
        check_not_separated(self.response, self.basis, polynomial, None)
        self.divisors, self.default_criterion = np.ptp(self.x.values, axis=0), "gml"
        return polynomial

    def _weigh_smooths(self, progress: Progress) -> Likelihood:
        """Smooth j has the smoothing parameter λ/θ_j, and the largest θ is 1. Any shape is learnt with them."""
        ranks = self.basis.ranks
        likelihood = Likelihood(self.response, self.basis.design, np.ones(sum(ranks)))
        self.thetas = np.ones(1)
        if len(ranks) > 1 or self.family.has_shape:
            tuning = tune(likelihood, self.basis, progress)
            self.thetas = 10 ** (tuning.places.min() - tuning.places)
            self.count_shape = tuning.shape
            if tuning.shape is not None:
                self.response = self.response.with_shape(tuning.shape)
                self.family = self.response.family
                self.notes += (shape_note(tuning.shape),)
            if not tuning.settled:
                self.notes += (self._unsettled_note(),)
        return replace(likelihood, response=self.response, stiffness=np.repeat(1 / self.thetas, ranks))

    def _unsettled_note(self) -> Note:
        if len(self.basis.smooths) > 1:
            sought, remedy = (
                "each curve's smoothness",
                "Try fewer predictors, or make some of them covariates.",
            )
        else:
            sought, remedy = "the shape", "Compare the fit of the quasipoisson family."
        message = (
            f"The search for {sought} stopped at a limit of splineviz, so a better fit may exist. {remedy}"
        )
        return Note("iteration_limit", message, warning=True)

    def _span(self) -> tuple[float, float]:
        """Returns the range from where every smooth is straight to where the most flexible is as rough as it can be."""
        spans = np.array([smooth.span(self.log10_variance) for smooth in self.basis.smooths])
        spans += np.log10(self.thetas)[:, None]
        lower, upper = spans[np.argmax(spans[:, 1])]
        return float(lower), float(upper)

    @property
    def why_no_rougher(self) -> str | None:
        """Says why the path ends short of the roughest fit that the data allow, if it does."""
        if self.path.why_cut_short:
            return self.path.why_cut_short
        if any(smooth.is_truncated for smooth in self.basis.smooths):
            return f"Only the {self.form.rank} smoothest directions are fitted: try a part of the predictors' range."
        if self.path.scores["edf"][0] < min(self.basis.design.size, self.n) - 1:
            return "Zeros that the fit can follow without end, or sites very close together, can cause this."
        return None

    def _check_residuals(self) -> None:
        residuals = self.path.best("laplace").pearson_residuals
        found = (smooth.noise_under_missed_pattern(residuals) for smooth in self.basis.smooths)
        noise = [each for each in found if each is not None]
        self.misses_pattern = bool(noise)
        # A pattern too fine for the basis inflates the residuals, and another family would not mend that.
        if min(noise, default=np.inf) > LEAST_RATIO:
            self.notes += overdispersion_notes(self.response, self.path, self.basis.x.values)

    def _tabulate(self) -> Curve:
        grid, scores = self.path.grid, self.path.scores
        minima = {"gcv": grid_minima(grid, scores["gcv"]), "gml": self.path.minima("laplace")}
        risk = None if self.truth is None else scores["risk"]
        if risk is not None:
            minima["risk"] = self.path.minima("risk")
        return Curve(
            read_only(grid),
            edf=scores["edf"],
            gcv=scores["gcv"],
            gml=scores["laplace"],
            risk=risk,
            minima=minima,
        )

    def _checked_place(self, log10_nlam: float) -> float:
        if log10_nlam < (least := self._span()[0] - 2):
            raise InputError(
                f"That λ is too small for the likelihood to be maximised. Use {10**least / self.n:.2g} or more."
            )
        return super()._checked_place(log10_nlam)
