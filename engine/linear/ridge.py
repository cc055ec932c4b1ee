"""Ridge regression with an unpenalised intercept."""

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import NOISE_BY_WEIGHTS, Ability, no_slopes, revised
from engine.core.arrays import Array, Indices
from engine.core.errors import InputError, Note, Progress, TooLargeError, no_progress
from engine.core.inputs import as_columns, as_weights, axis_divisors
from engine.core.noise.arguments import Kinds, Periods, asked_noise
from engine.core.training_data import TrainingData
from engine.linear.decomposition import Functionals, decompose_design
from engine.linear.fit import LinearFit
from engine.linear.model import LinearModel
from engine.linear.subject_rows import row_space
from engine.linear.truncated_svd import as_tolerance

MAX_CELLS = 200_000_000
# A column this much narrower than the widest is lost in the rounding error of the decomposition.
WIDEST_SPREAD_RATIO = 1e12


class RidgeFit(LinearFit):
    model: "Ridge"

    @property
    def intercept(self) -> float:
        return float(self._solution[0][0] - self.model.means @ self.coefficients)

    @property
    def coefficients(self) -> Array:
        return self._solution[1] / self.model.divisors

    @property
    def coefficient_errors(self) -> Array:
        """Returns σ̂ √diag (X'WX + nλI)⁻¹, formed without a p × p matrix so that p may be huge."""
        form = self.model.form
        squares = form.loadings**2 / form.eigenvalues
        unseen = 1 - squares.sum(axis=1)
        variance = (
            squares @ (1 / (form.eigenvalues + self._nlam)) + np.where(unseen > 1e-13, unseen, 0) / self._nlam
        )
        return self.sigma * np.sqrt(variance) / self.model.divisors


class Ridge(LinearModel[RidgeFit]):
    """Minimises (1/n) Σ w_i (y_i − α − x_i'β)² + λ‖β‖² on the scaled columns; p may exceed n.

    Coefficients are reported in the data's own units. The options are those of ``ThinPlate``.
    """

    _fit_type = RidgeFit
    lacks = revised(
        LinearModel.lacks,
        gains=[Ability.INTERCEPT, Ability.SUBJECTS, *NOISE_BY_WEIGHTS],
        loses={
            Ability.PLACES: "its predictors are the columns of a design, and not coordinates.",
            Ability.FLAT_DISTANCE: "its predictors are the columns of a design, and not coordinates.",
            Ability.DUPLICATE_ROWS: "it has no sites at which rows could repeat.",
            **no_slopes("it has no curve to differentiate. Its slopes are its coefficients."),
        },
    )
    smoothest = "the mean alone"

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        weights: ArrayLike | None = None,
        scale: str = "sd",
        truncate: float | None = None,
        noise: Kinds = None,
        subject: ArrayLike | None = None,
        season: Periods = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        progress = progress or no_progress
        # Checked before x is copied, when it can tell its shape.
        _check_size(getattr(x, "shape", ()))
        self.x = as_columns(x, "x")
        self.n, width = self.x.values.shape
        _check_size((self.n, width))
        self.data = TrainingData(x=self.x, y=self._read_response(y, truth))
        self.weights = as_weights(weights, self.n)
        self.coefficient_names = self.x.names
        self._tolerance = as_tolerance(truncate)
        if self.n < 3:
            raise InputError(
                f"Too few points: ridge regression needs at least 3 rows, not {self.n}. Add rows."
            )
        self.divisors = axis_divisors(self.x.values, scale)
        spread = np.ptp(self.x.values, axis=0) / self.divisors
        self.means = np.where(spread == 0, self.x.values[0], self.x.values.mean(axis=0))
        self.notes = self._column_notes(spread)
        self._solve_with(asked_noise(self.x, noise=noise, subject=subject, season=season), progress)

    def new_points(self, x: ArrayLike, covariates: ArrayLike | None) -> Array:
        if covariates is not None:
            self.require(Ability.COVARIATES)
        return self.x.like(x, "x")

    def evaluation(self, points: Array) -> Functionals:
        scaled = points - self.means
        scaled /= self.divisors
        return Functionals(np.ones((len(points), 1)), scaled)

    def coefficient_paths(self, log10_nlam: Array) -> Array:
        """Returns each slope times its column's sd, so that they compare: a row a coefficient, a column a λ."""
        form = self.form
        shrunk = self.spectrum.data.penalised[:, None] / (form.eigenvalues[:, None] + 10.0**log10_nlam)
        return form.loadings @ shrunk * (self.x.values.std(axis=0) / self.divisors)[:, None]

    def _solve(self, progress: Progress) -> None:
        progress(f"Decomposing {self.n:,} × {len(self.x.names):,}", 0.05)
        design, rows = self.evaluation(self.x.values[self.noise.counted]), row_space(self.weights, self.noise)
        self._set_form(decompose_design(rows, design.free, design.penalised, self._tolerance))
        progress("Decomposed", 1.0)

    def _column_notes(self, spread: Array) -> tuple[Note, ...]:
        def listed(columns: Indices) -> str:
            return ", ".join(f"“{self.x.names[j]}”" for j in columns[:5])

        notes = []
        if (constant := np.flatnonzero(spread == 0)).size:
            notes.append(Note("constant_column", f"Constant, and so given no slope: {listed(constant)}."))
        if (faint := np.flatnonzero((spread > 0) & (spread * WIDEST_SPREAD_RATIO < spread.max()))).size:
            message = f"Too small beside the other columns to count: {listed(faint)}. Scale them by their sd."
            notes.append(Note("unequal_scales", message, warning=True))
        return tuple(notes)


def _check_size(shape: tuple[int, ...]) -> None:
    if len(shape) == 2 and shape[0] * shape[1] > MAX_CELLS:
        raise TooLargeError(
            f"{shape[0]:,} rows of {shape[1]:,} predictors are past the limit of {MAX_CELLS:,} numbers. "
            "Use fewer rows or fewer predictors."
        )
