"""The functions that make up η: covariates, and one thin plate spline or a curve in each predictor."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array, Indices
from engine.core.derivatives import Derivative
from engine.core.errors import InputError, Progress, TooLargeError, share_of
from engine.core.inputs import Columns
from engine.likelihood.design import Design
from engine.likelihood.smooth import Smooth
from engine.linear.decomposition import Decomposition, decompose_design
from engine.linear.row_space import RowSpace
from engine.splines.covariates import Covariates
from engine.splines.dense_thin_plate import DenseThinPlate
from engine.splines.kernels.thin_plate import checked_order

# Every λ needs Newton steps of its own, so only this many of the smoothest directions are fitted.
MAX_DIRECTIONS = 200
# An additive model's curves share a number of directions, but each gets some however many they are.
SHARED_DIRECTIONS, FEWEST_DIRECTIONS = 240, 30
CURVE_KNOTS = 400
MAX_ADDITIVE_ROWS = 50_000


class Basis:
    """The columns are the covariates, the constant, each smooth's other polynomial terms, and its directions."""

    def __init__(self, x: Columns, smooths: Sequence[Smooth], covariates: Covariates, index: Indices) -> None:
        self.x, self.smooths, self.covariates = x, smooths, covariates
        polynomials = [smooth.form.null_space.size - 1 for smooth in smooths]
        self.ranks = [smooth.form.rank for smooth in smooths]
        # The smooth to which each column belongs, or −1.
        each = np.arange(len(smooths))
        self.owners = np.r_[
            np.full(len(covariates.names) + 1, -1), np.repeat(each, polynomials), np.repeat(each, self.ranks)
        ]
        first_rows = np.unique(index, return_index=True)[1]
        at_sites = _joined([smooth.at_rows(first_rows) for smooth in smooths])
        self.design = Design(covariates.centred, at_sites, index, len(self.owners) - sum(self.ranks))
        if len(index) < (free := self.design.null_size) + 2:
            raise InputError(
                f"{len(index)} rows are too few: this model has {free} unpenalised terms and needs at least "
                f"{free + 2} rows. Add rows, or use fewer terms."
            )
        covariates.check_beside(self.design.free[:, len(covariates.names) :])

    def new_points(self, x: ArrayLike, covariates: ArrayLike | None) -> Array:
        """Returns checked predictors, with centred covariates beside them."""
        values = self.x.like(x, "x")
        checked = [smooth.smoother.new_points(values[:, smooth.axes], None) for smooth in self.smooths]
        return np.hstack([*checked, self.covariates.at(covariates, len(values))])

    def at(self, points: Array) -> Array:
        x, covariates = np.hsplit(points, [len(self.x.names)])
        return np.hstack([covariates, _joined([smooth.at(x) for smooth in self.smooths])])

    def derivative_at(self, points: Array, derivative: Derivative) -> Array:
        """Returns the derivative for each length of that predictor's range, with the covariates held."""
        if not derivative.order:
            return self.at(points)
        x, covariates = np.hsplit(points, [len(self.x.names)])
        return np.hstack(
            [0 * covariates, _joined([smooth.derivative_at(x, derivative) for smooth in self.smooths])]
        )

    def ridge_form(self, thetas: Array) -> Decomposition:
        """Decomposes all the smooths together, with every row of equal weight and no covariates."""
        if len(self.smooths) == 1:
            return self.smooths[0].form
        design, forms = self.design, [smooth.form for smooth in self.smooths]
        free, penalised = np.hsplit(design.at_sites, [design.at_sites.shape[1] - sum(self.ranks)])
        scaled = penalised * np.sqrt(np.repeat(thetas, self.ranks))
        form = decompose_design(
            RowSpace(np.ones(len(design.index))), free[design.index], scaled[design.index], 0.0
        )
        left_out = sum(each.full_rank - each.rank for each in forms)
        return replace(
            form,
            full_rank=min(form.full_rank + left_out, len(design.index) - free.shape[1]),
            dropped=float(thetas @ [each.dropped for each in forms]),
        )


def thin_plate_basis(
    x: Columns,
    given: ArrayLike,
    y: Array,
    covariates: Covariates,
    order: int | None,
    scale: str,
    progress: Progress,
) -> Basis:
    """``given`` is x as it came, whose names the spline's messages use."""
    try:
        smoother = DenseThinPlate(given, y, order=order, scale=scale, progress=progress)
    except TooLargeError as error:
        if len(y) > MAX_ADDITIVE_ROWS:
            raise
        raise TooLargeError(f"{error} The additive form takes up to {MAX_ADDITIVE_ROWS:,} rows.") from None
    smooth = Smooth(smoother, slice(0, len(x.names)), MAX_DIRECTIONS)
    return Basis(x, [smooth], covariates, smoother.form.rows.index)


def additive_basis(
    x: Columns, y: Array, covariates: Covariates, order: int | None, progress: Progress
) -> Basis:
    if len(y) > MAX_ADDITIVE_ROWS:
        raise TooLargeError(
            f"The additive form takes up to {MAX_ADDITIVE_ROWS:,} rows, and there are {len(y):,}. Fit a sample "
            "of them, or total the rows that are alike and give their trials or exposure."
        )
    count, order, smooths = len(x.names), checked_order(order, 1), []
    directions = int(np.clip(SHARED_DIRECTIONS // count, FEWEST_DIRECTIONS, MAX_DIRECTIONS))
    for axis, (name, column) in enumerate(zip(x.names, x.values.T, strict=True)):
        distinct = np.unique(column)
        if len(distinct) <= order:
            raise InputError(
                f"“{name}” has only {len(distinct)} different values, too few for a curve. Make it a covariate."
            )
        knots = np.quantile(distinct, np.linspace(0, 1, CURVE_KNOTS)) if len(distinct) > CURVE_KNOTS else None
        share = share_of(progress, axis / count, (axis + 1) / count)
        smoother = DenseThinPlate(column, y, order=order, scale="range", knots=knots, progress=share)
        smooths.append(Smooth(smoother, slice(axis, axis + 1), directions))
    return Basis(x, smooths, covariates, np.unique(x.values, axis=0, return_inverse=True)[1].ravel())


def _joined(parts: Sequence[tuple[Array, Array]]) -> Array:
    polynomials, directions = zip(*parts, strict=True)
    return np.hstack([polynomials[0][:, :1], *(each[:, 1:] for each in polynomials), *directions])
