"""Longitudinal covariance: y_j = Σ_(k<j) φ(lag, midpoint) y_k + σ(t_j) e_j, with φ a spline (Blake and Lee 2017)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_triangular

from engine.core.abilities import Ability, no_slopes, revised
from engine.core.arrays import Array, read_only
from engine.core.errors import InputError, Note, Progress, no_progress
from engine.core.inputs import Columns, as_choice, as_floats, as_weights, named_like
from engine.core.noise.arguments import Kinds, Periods
from engine.core.training_data import TrainingData
from engine.covariance.records import Records
from engine.covariance.variances import VarianceSmoother
from engine.linear.decomposition import Functionals, decompose_design
from engine.linear.fit import LinearFit
from engine.linear.model import LinearModel
from engine.linear.null_space import NullSpace, first_dependent
from engine.linear.row_space import RowSpace
from engine.linear.several_parameters import Terms, choose_thetas
from engine.linear.tuned_model import TunedModel
from engine.splines.kernels import thin_plate
from engine.splines.kernels.anova import AnovaKernel
from engine.splines.knots import unit_penalty_basis

MAX_ROUNDS, SETTLED = 25, 1e-4
ANOVA = AnovaKernel([(0,), (1,), (0, 1)])


class CovarianceFit(LinearFit):
    """Its rows are the values that have a predecessor. ``predict`` gives φ at (lag, midpoint) points."""

    model: "Covariance"

    @property
    def times(self) -> Array:
        """Returns the common schedule, or if there is none the times of the subject seen most often."""
        records = self.model.records
        return records.start + records.extent * records.schedule

    @property
    def innovation_variances(self) -> Array:
        return self.model.variances_at(self.times)

    def covariance(self, times: ArrayLike | None = None) -> Array:
        """Returns Σ = U⁻¹DU⁻ᵀ, where U = I − φ.

        Give only a schedule on which subjects were seen: finer ones blow up.
        """
        at = self.times if times is None else as_floats(times, "times")
        if at.ndim != 1 or not at.size or not np.all(np.diff(at) > 0):
            raise InputError("times must be a list of rising times.")
        late, early = np.tril_indices(len(at), -1)
        unit = np.eye(len(at))
        unit[late, early] = -self.predict(np.column_stack([at[late] - at[early], (at[late] + at[early]) / 2]))
        root = solve_triangular(unit, np.diag(np.sqrt(self.model.variances_at(at))), lower=True)
        return root @ root.T


class Covariance(TunedModel[CovarianceFit]):
    """Estimates a covariance from long data: a ``subject``, a ``time`` and a value ``y`` in each row.

    ``variant`` is "thin_plate" or "anova". Unless ``centre`` is false, each ``group``'s mean at each time is
    removed first. ``variances(times)`` gives σ²(t) if it is known; otherwise σ² and φ are fitted in turn, with λ
    chosen by ``tuning``.
    """

    _fit_type = CovarianceFit
    lacks = revised(
        TunedModel.lacks,
        gains=[Ability.COVARIANCE],
        loses={
            **no_slopes("it estimates a covariance, and not the response's mean."),
            Ability.OUTLIERS: "each value also predicts its subject's later ones. Look at the studentised residuals.",
            Ability.DUPLICATE_ROWS: "it refuses a subject that is seen twice at one time.",
            Ability.MATCHED_RSS: "it estimates each value's variance too. Give λ or edf instead.",
            Ability.FLAT_DISTANCE: "its surface is over lags and midpoints.",
            Ability.PREDICTIONS: "it predicts from each subject's history.",
            Ability.NEW_OBSERVATION_INTERVAL: "it predicts φ, which is a coefficient and not a response.",
            Ability.LEAVE_ONE_OUT: "each value also predicts its subject's later ones, so none can be left out alone.",
            Ability.TYPICAL_ERROR: "each value's error is divided by its own standard deviation.",
            Ability.PLACES: "its surface is over lags and midpoints.",
            Ability.RESPONSE_SCALE: "a covariance cannot be put back into the response's units.",
            Ability.PREDICTOR_SCALE: "its lags are differences in time.",
        },
    )
    criteria = ("gcv", "gml", "lcurve")
    why_criteria_differ = "GCV is the less steady of the two here."

    def __init__(
        self,
        subject: ArrayLike,
        time: ArrayLike,
        y: ArrayLike,
        *,
        group: ArrayLike | None = None,
        variant: str = "thin_plate",
        centre: bool = True,
        variances: Callable[[Array], ArrayLike] | None = None,
        tuning: str = "gml",
        progress: Progress | None = None,
        noise: Kinds = None,
        season: Periods = None,
    ) -> None:
        self._refuse_noise(noise=noise, season=season)
        self._is_anova = as_choice(variant, "The variant", ("thin_plate", "anova")) == "anova"
        self.smoothest = "a φ that is linear in the lag and the midpoint"
        self.records = records = Records(subject, time, y, group, centre)
        self.divisors = np.ones(2)
        self.rows_used, self.n = records.later, len(records.later)
        self.y, self.truth, self._known = read_only(records.values[records.later]), None, variances
        times = replace(records.time_column, values=records.time_column.values[records.later])
        self.data = TrainingData(x=times, y=named_like(y, self.y, "y"))
        self._free = records.design @ self._null_basis(records.pairs)
        if self.n < self._free.shape[1] + 2 or first_dependent(self._free) is not None:
            raise InputError(
                "Too few points: these times and values do not determine φ. Add subjects or times."
            )
        self._start_tuning(tuning, progress or no_progress)

    def new_points(self, x: ArrayLike, covariates: ArrayLike | None) -> Array:
        if covariates is not None:
            self.require(Ability.COVARIATES)
        points = (
            Columns(self.records.pairs, ("lag", "midpoint")).like(x, "x") - [0, self.records.start]
        ) / self.records.extent
        if np.any(np.abs(points - 0.5) > 0.5 + 1e-9):
            raise InputError(
                "φ is defined only for lags and midpoints within the times observed. Choose points there."
            )
        return points

    def evaluation(self, points: Array) -> Functionals:
        return Functionals(self._null_basis(points), self._kernel(points) @ self._basis)

    def variances_at(self, times: Array) -> Array:
        """Returns σ² for one subject seen at these rising times."""
        if self._known:
            return np.broadcast_to(as_floats(self._known(times), "variances"), times.shape)
        unit = (times - self.records.start) / self.records.extent
        logs = self._variance_fit.predict(unit, 1.0 * (np.arange(len(times)) == 0))
        return np.exp(logs) * self.records.inflation_at(unit)

    def _null_basis(self, points: Array) -> Array:
        return ANOVA.null_basis(points)[:, : 4 if self._is_anova else 3]

    def _kernel(self, points: Array) -> Array:
        pairs = self.records.pairs
        return (
            ANOVA.combined(self._thetas, points[:, None], pairs)
            if self._is_anova
            else thin_plate.kernel(points, pairs, 2)
        )

    def _tune(self, progress: Progress) -> None:
        records = self.records
        self.notes = records.notes
        if self._known:
            self._weigh(self.variances_at(records.time_column.values[records.later, 0]))
            return
        is_first = np.ones(len(records.times))
        is_first[records.later] = 0
        smoother, squares = VarianceSmoother(records.times, is_first), records.values**2
        logs = np.full(len(squares), np.log(squares.mean()))
        for count in range(MAX_ROUNDS):
            progress("Fitting φ and the variances in turn", count / (count + 3))
            self._weigh(np.exp(logs[records.later]))
            fit = LinearModel.fit(self, self.tuning)
            # Deleted residuals: plain ones collapse where few subjects remain and φ interpolates them.
            squares[records.later] = (fit.residuals / (1 - fit.leverage).clip(min=1e-6)) ** 2
            self._variance_fit = smoother.fit(squares, logs)
            logs, before = self._variance_fit.fitted, logs
            if np.abs(logs - before).max() < SETTLED:
                return
        self.notes += (
            Note("unsettled", f"The variances were still changing after {MAX_ROUNDS} rounds.", warning=True),
        )

    def _weigh(self, variances: Array) -> None:
        """Decomposes for these variances. The pairs serve as knots, which loses nothing."""
        if not np.all(variances > 0):
            raise InputError("The variances must be positive at every time. Correct them, or leave them out.")
        self.weights, pairs = as_weights(1 / variances, self.n), self.records.pairs
        if self._is_anova:
            root = np.sqrt(self.weights)
            span, triangle = np.linalg.qr(root[:, None] * self.records.design)
            reduced = (root * self.y) @ span
            kernels = (triangle @ np.asarray(part) @ triangle.T for part in ANOVA.each(pairs[:, None], pairs))
            null_space = NullSpace(triangle @ self._null_basis(pairs))
            self._thetas, unsettled = choose_thetas(
                Terms.of(null_space, kernels, reduced, root * self.y - span @ reduced, self.tuning),
                no_progress,
            )
            self.notes = (*self.records.notes, *unsettled)
        self._basis = unit_penalty_basis(self._kernel(pairs), self._null_basis(pairs))
        self._set_form(
            decompose_design(
                RowSpace(self.weights),
                self._free,
                self.records.design @ self.evaluation(pairs).penalised,
                0.0,
            )
        )
