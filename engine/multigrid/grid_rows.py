"""The data as the grids see them: in a box from the origin, with each column's plane removed."""

import numpy as np

from engine.core.arrays import EPSILON, Array
from engine.core.errors import InputError
from engine.core.lazy import cached_property
from engine.core.residual_pattern import Neighbourhoods
from engine.multigrid.grid import PADDING
from engine.multigrid.probes import balanced_signs, random_signs

# Thinner than this, the tilt across the box is lost in the penalty's rounding error.
THINNEST = 2e-3


class GridRows:
    """``columns`` has a row each for y, the covariates, the truth (if any), and the random probes.

    Removing the least-squares plane changes no fit, and protects the sums of squares from cancellation.
    """

    def __init__(
        self,
        x: Array,
        y: Array,
        weights: Array,
        covariates: Array,
        truth: Array | None,
        probes: int,
        balanced: bool = True,
    ) -> None:
        self.n, self.dimension = x.shape
        self.weights = weights
        # Column by column, sums down the rows are many times faster.
        x = np.asfortranarray(x)
        self._order = np.argsort(-np.ptp(x, axis=0), kind="stable")
        self._origin = x.min(axis=0)
        self.points = self.place(x)
        self.sides = self.points.max(axis=0)
        self._check_width()
        self.fitted_count = 1 + covariates.shape[1]
        self.null_size = self.dimension + self.fitted_count
        self.has_truth = truth is not None
        self.probes = self.fitted_count + self.has_truth + np.arange(probes)
        self.columns = np.vstack(
            [y, covariates.T, *([] if truth is None else [truth]), self._signs(y, probes, balanced)]
        )
        self._remove_planes()
        if weights @ self.columns[0] ** 2 <= (100 * EPSILON) ** 2 * float(weights @ y**2):
            self.columns[0] = 0
        self.products = np.array([self.columns @ (weights * column) for column in self.columns])

    def _remove_planes(self) -> None:
        """Takes each column's plane from it, except that the truth loses y's plane and not its own."""
        weights = self.weights
        linear = self.linear(self.points)
        normal = linear.T @ (weights[:, None] * linear)
        self.planes = np.zeros((len(self.columns), self.dimension + 1))
        for row, (column, plane) in enumerate(zip(self.columns, self.planes, strict=True)):
            # A second pass removes what rounding left of a large offset.
            for _ in range(2):
                is_truth = self.has_truth and row == self.fitted_count
                step = (
                    self.planes[0] - plane
                    if is_truth
                    else np.linalg.solve(normal, (weights * column) @ linear)
                )
                column -= linear @ step
                plane += step

    @cached_property
    def neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self.points)

    def place(self, x: Array) -> Array:
        points = np.empty(x.shape, order="F")
        for column, axis in zip(points.T, self._order, strict=True):
            np.subtract(x[:, axis], self._origin[axis], out=column)
        return points

    def grid_axis(self, axis: int) -> int:
        """Returns the grid's axis for this predictor."""
        return int(np.argsort(self._order)[axis])

    def plane_slopes(self, along: int) -> Array:
        """Returns the slopes of y's plane and of each covariate's."""
        return self.planes[: self.fitted_count, 1 + along] / self.sides[along]

    def place_new(self, x: Array) -> Array:
        points = self.place(x)
        margin = PADDING * self.sides[0]
        if self.dimension == 2 and np.any((points < -margin) | (points > self.sides + margin)):
            raise InputError(
                f"x has points beyond the grid, which ends {PADDING} times the data's length outside the data. "
                "Give them in the same units as the data."
            )
        return points

    def linear(self, points: Array) -> Array:
        return np.vstack([np.ones(len(points)), (points / self.sides - 0.5).T]).T

    def _signs(self, y: Array, count: int, balanced: bool) -> Array:
        if not count:
            return np.empty((0, self.n))
        signs = (
            balanced_signs(self.points, y, count)
            if balanced
            else random_signs(self.points / self.sides, y, count)
        )
        return signs / np.sqrt(self.weights)

    def _check_width(self) -> None:
        if self.dimension == 1:
            return
        narrow, wide = np.linalg.eigvalsh(np.cov(self.points.T / self.sides[0]))
        if narrow < THINNEST**2 * wide:
            raise InputError(
                f"The sites lie in a strip over {1 / THINNEST:.0f} times as long as it is wide, too narrow for a "
                "grid. If the predictors' units differ, scale them by their range; otherwise fit a 1-D curve."
            )
