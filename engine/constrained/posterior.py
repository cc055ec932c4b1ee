"""Posterior class probabilities by a constrained spline (Villalobos 1983)."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from engine.constrained.classes import Priors, read_labels, read_priors
from engine.constrained.fit import ConstrainedFit
from engine.constrained.many_predictors import ManyPredictors
from engine.constrained.model import ConstrainedModel
from engine.constrained.requirements import Requirement
from engine.core.abilities import Ability, no_slopes, revised
from engine.core.arrays import Array, Indices, read_only
from engine.core.errors import InputError, Progress, no_progress, share_of
from engine.core.inputs import as_columns, named_like
from engine.core.lazy import cached_property
from engine.core.noise.arguments import Kinds, Periods
from engine.core.training_data import TrainingData
from engine.splines.dense_thin_plate import DenseThinPlate


class PosteriorFit(ConstrainedFit):
    """``fitted`` and ``residuals`` are the splines' own, (n, classes): unclipped, at the sample's shares."""

    model: "Posterior"

    @property
    def classes(self) -> Any:
        return self.model.classes

    @cached_property
    def priors(self) -> Array:
        return self.model.priors

    def with_priors(self, priors: Priors) -> Self:
        """Returns the same fit under other priors. Nothing is solved again."""
        read = read_priors(priors, self.classes, self.model.shares)
        return self._variant(
            priors=read,
            solution=self.solution,
            is_constrained=self.is_constrained,
            **self._kept("overshoot", "leverage"),
        )

    def predict(self, x: ArrayLike, covariates: ArrayLike | None = None, *, clip: bool = True) -> Array:
        """Returns (points, classes) probabilities under the priors. ``clip=False`` gives the splines' own values."""
        values = self.model.evaluator(x, covariates)(self.solution)
        return self.present(values) if clip else values

    def present(self, values: Array) -> Array:
        """Turns the splines' own values into probabilities under the priors."""
        # Clipping comes first, because the change of priors has a pole outside [0, 1].
        weighted = np.clip(values, 0, 1) * (self.priors / self.model.shares)
        return weighted / weighted.sum(axis=1, keepdims=True)

    def at_rows(self, rows: Indices) -> dict[str, Any]:
        own = self.present(self.fitted[rows])[np.arange(len(rows)), self.model.codes[rows]]
        return {"P(own class)": own, "leverage": self.leverage[rows]}

    def row_results(self) -> dict[str, Any]:
        probabilities = self.present(self.fitted)
        columns = {f"P({label})": column for label, column in zip(self.classes, probabilities.T, strict=True)}
        return {"predicted": self.classes[probabilities.argmax(axis=1)], **columns, "leverage": self.leverage}


class Posterior(ConstrainedModel[PosteriorFit]):
    """Regresses each class's 0/1 indicator on ``x``, jointly, so that the fits are ≥ 0 and sum to 1.

    ``priors`` is "equal", a number for each of the sorted classes, or a mapping from labels; by default the
    sample's shares. ``truth`` is (n, classes) true probabilities at those shares, or for two classes the
    second one's. The other options are those of ``Constrained``.
    """

    _fit_type = PosteriorFit
    lacks = revised(
        ConstrainedModel.lacks,
        gains=[Ability.CLASSES],
        loses={
            **no_slopes(
                "class probabilities are clipped to lie between 0 and 1, which leaves corners. For two classes, use "
                "the spline for a 0/1 response."
            ),
            Ability.STUDENTIZED_RESIDUALS: "class labels have no common variance.",
            Ability.TYPICAL_ERROR: "its response is a class, not an amount.",
            Ability.RESPONSE_SCALE: "its response is a class, not an amount.",
        },
    )
    default_criterion = "gml"
    # Half the sum over classes is, for two, the sum of squares of either one.
    error_share = 0.5

    def __init__(
        self,
        x: ArrayLike,
        labels: ArrayLike,
        *,
        order: int | None = None,
        scale: str = "range",
        constraint_points: ArrayLike | None = None,
        priors: Priors = None,
        noise: Kinds = None,
        subject: ArrayLike | None = None,
        season: Periods = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._refuse_noise(noise=noise, subject=subject, season=season)
        progress = progress or no_progress
        rows, predictors = as_columns(x, "x").values.shape
        self.classes, self.codes = read_labels(labels, rows)
        count = len(self.classes)
        self.y = read_only(np.eye(count)[self.codes])
        self.shares = read_only(self.y.mean(axis=0))
        self.priors = read_priors(priors, self.classes, self.shares)
        self.truth = None if truth is None else self._read_truth(truth)
        remedy = "the additive form of the 0/1 spline"
        if count > 2:
            remedy += ", for one class against the rest"
        rows_outside_largest_class = rows * (1 - self.shares.max())
        many = ManyPredictors(predictors, order, rows_outside_largest_class, remedy)
        many.check_rows(rows)
        self.notes = many.notes
        smoother = DenseThinPlate(
            x, self.y[:, -1], order=order, scale=scale, progress=share_of(progress, 0, 0.3)
        )
        self.data = TrainingData(x=smoother.x, y=named_like(labels, np.asarray(self.codes), "labels"))
        # This takes the mean over the classes off each change, so that the fits go on summing to 1.
        coupling = np.eye(count) - 1 / count
        self._constrain(
            smoother, coupling, [Requirement(0, 0.0, np.inf)], constraint_points, share_of(progress, 0.3, 1)
        )

    def describe_overshoot(self, overshoot: float) -> str:
        return f"{overshoot:.4f} in probability, which is clipped in plots and predictions"

    def _read_truth(self, truth: ArrayLike) -> Array:
        values = as_columns(truth, "truth", len(self.y)).values
        if values.shape[1] == 1:
            values = np.hstack([1 - values, values])
        if (
            values.shape != self.y.shape
            or values.min() < 0
            or not np.allclose(values.sum(axis=1), 1, atol=1e-3)
        ):
            raise InputError(
                "The true values must be probabilities: a column for each class, or with two classes the "
                f"probability of “{self.classes[-1]}”. Correct them, or leave them out."
            )
        return read_only(values)
