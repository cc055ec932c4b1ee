"""Any design with a semi-norm penalty (Bates, Lindstrom, Wahba and Yandell 1986, section 5)."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import Ability, no_slopes, revised
from engine.core.arrays import EPSILON, RANK_TOLERANCE, Array
from engine.core.errors import InputError, Progress, TooLargeError, no_progress
from engine.core.inputs import as_choice, as_columns, as_weights
from engine.core.noise.arguments import Kinds, Periods
from engine.core.training_data import TrainingData
from engine.linear.decomposition import Functionals, decompose_design
from engine.linear.fit import LinearFit
from engine.linear.model import LinearModel
from engine.linear.null_space import first_dependent
from engine.linear.row_space import RowSpace
from engine.linear.truncated_svd import as_tolerance

MAX_COLUMNS = 5000
# The order of the differences between neighbouring coefficients that each penalises.
NAMED_PENALTIES = {"identity": 0, "difference": 1, "second_difference": 2}


class SeminormFit(LinearFit):
    model: "Seminorm"

    @property
    def coefficients(self) -> Array:
        return self.apply(self.model.transform) if self.coefficient_names else np.empty(0)

    @property
    def coefficient_errors(self) -> Array:
        return self.error_of(self.model.transform) if self.coefficient_names else np.empty(0)


class Seminorm(LinearModel[SeminormFit]):
    """Minimises (1/n) Σ w_i (y_i − X_iθ)² + λ θ'Σθ. No intercept is added, and new points are rows of X.

    ``penalty`` is Σ, symmetric and positive semidefinite; or "identity", "difference" or "second_difference".
    The options are those of ``Ridge``.
    """

    _fit_type = SeminormFit
    lacks = revised(
        LinearModel.lacks,
        loses={
            Ability.PLACES: "its predictors are the columns of a design, and not coordinates.",
            Ability.FLAT_DISTANCE: "its predictors are the columns of a design, and not coordinates.",
            Ability.DUPLICATE_ROWS: "it has no sites at which rows could repeat.",
            **no_slopes("it has no curve to differentiate. Its slopes are its coefficients."),
        },
    )
    smoothest = "the unpenalised part alone"

    def __init__(
        self,
        design: ArrayLike,
        y: ArrayLike,
        penalty: ArrayLike | str = "identity",
        *,
        weights: ArrayLike | None = None,
        truncate: float | None = None,
        noise: Kinds = None,
        subject: ArrayLike | None = None,
        season: Periods = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._refuse_noise(noise=noise, subject=subject, season=season)
        self.x = as_columns(design, "x")
        self.n, width = self.x.values.shape
        self.coefficient_names = self.x.names
        if width > MAX_COLUMNS:
            raise TooLargeError(f"A design may have up to {MAX_COLUMNS:,} columns, not {width:,}. Use fewer.")
        self._build(y, weights, truth, _penalty_matrix(penalty, width), truncate, progress or no_progress)

    def new_points(self, x: ArrayLike, covariates: ArrayLike | None) -> Array:
        if covariates is not None:
            self.require(Ability.COVARIATES)
        return self.x.like(x, "x")

    def evaluation(self, points: Array) -> Functionals:
        return self.of_design(self.design_rows(points))

    def design_rows(self, points: Array) -> Array:
        return points

    def of_design(self, rows: Array) -> Functionals:
        return Functionals(rows @ self.transform.free, rows @ self.transform.penalised)

    def untruncated(self) -> Self:
        """Returns the same model with nothing truncated."""
        model, design = self._copy(), self.evaluation(self.x.values)
        model._set_form(decompose_design(RowSpace(self.weights), design.free, design.penalised, 0.0))
        return model

    def _build(
        self,
        y: ArrayLike,
        weights: ArrayLike | None,
        truth: ArrayLike | None,
        penalty: Array,
        truncate: float | None,
        progress: Progress,
    ) -> None:
        self.data = TrainingData(x=self.x, y=self._read_response(y, truth))
        self.divisors = np.ones(len(self.x.names))
        self.weights, self.tolerance = as_weights(weights, self.n), as_tolerance(truncate)
        progress("Decomposing the design", 0.05)
        self.transform = _split_penalty(penalty)
        design = self.evaluation(self.x.values)
        free = design.free.shape[1]
        if self.n < free + 2:
            raise InputError(
                f"Too few points: this model has {free} unpenalised terms and needs {free + 2} rows. Add rows."
            )
        # A column that cancels to rounding error would pass for an independent one.
        terms = np.abs(self.design_rows(self.x.values)) @ np.abs(self.transform.free)
        cancelled = np.linalg.norm(design.free, axis=0) < RANK_TOLERANCE * np.linalg.norm(terms, axis=0)
        if free and (cancelled.any() or first_dependent(design.free) is not None):
            raise InputError(
                "The data do not determine the terms that the penalty leaves free. "
                "Use a penalty that sees them, such as the identity, or choose other columns."
            )
        self._set_form(
            decompose_design(RowSpace(self.weights), design.free, design.penalised, self.tolerance)
        )
        progress("Decomposed", 1.0)


def _penalty_matrix(penalty: ArrayLike | str, width: int) -> Array:
    if isinstance(penalty, str):
        root = np.diff(
            np.eye(width), NAMED_PENALTIES[as_choice(penalty, "The penalty", tuple(NAMED_PENALTIES))], axis=0
        )
        return root.T @ root
    matrix = as_columns(penalty, "penalty").values
    if matrix.shape != (width, width) or np.abs(matrix - matrix.T).max() > 1e-8 * np.abs(matrix).max():
        raise InputError(
            f"The penalty must be a symmetric {width} × {width} matrix: a row for each column of the design."
        )
    return matrix


def _split_penalty(penalty: Array) -> Functionals:
    """Splits θ into free·d + penalised·c, with θ'Σθ = ‖c‖². A unit diagonal keeps a wide range of sizes."""
    sizes = np.sqrt(np.abs(np.diag(penalty)))
    sizes[sizes == 0] = 1
    values, vectors = np.linalg.eigh(penalty / np.outer(sizes, sizes))
    if values[0] < -1e-8 * max(values[-1], 0):
        raise InputError(
            "The penalty can be negative, so nothing minimises it. Give a positive semidefinite matrix."
        )
    # A penalty that was rounded shows it in its negative eigenvalues.
    seen = values > max(10 * len(values) * EPSILON * values[-1], -10 * values[0])
    if not seen.any():
        raise InputError(
            "The penalty is zero, so there is nothing to smooth. Use more columns, or another penalty."
        )
    vectors /= sizes[:, None]
    return Functionals(vectors[:, ~seen], vectors[:, seen] / np.sqrt(values[seen]))
