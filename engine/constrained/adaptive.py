"""Adds constraints wherever the fit still breaks its requirements."""

from collections.abc import Sequence
from functools import partial, reduce

import numpy as np
from scipy.ndimage import maximum_filter

from engine.constrained.evaluation import Evaluator
from engine.constrained.functionals import Derivatives, joined
from engine.constrained.places import box_grid, is_crowded
from engine.constrained.requirements import Requirement
from engine.constrained.solver import Problem, Solution
from engine.core.arrays import Array, Indices
from engine.core.errors import InputError
from engine.core.lazy import cached_property

# Points along each axis, by dimension. Beyond three, a grid is too large, and scattered points are used.
CHECKING_GRID = {1: 2001, 2: 141, 3: 27}
# Derivatives cost several times as much to evaluate.
SHAPE_CHECKING_GRID = {1: 2001, 2: 61, 3: 15}
SCATTERED_CHECKS = 10_000
TOLERANCE = 5e-4
MAX_ROUNDS, MAX_ADDED_A_ROUND = 10, 60
# On crowded sites, violations beyond this many are rounding error, and chasing them takes minutes.
MAX_ACTIVE_IN_A_CROWD = 350


class Refiner:
    """Checks the requirements on a fine set of points over the data's bounding box."""

    def __init__(self, problem: Problem, requirements: Sequence[Requirement]) -> None:
        self._problem, self._requirements = problem, requirements
        sites = problem.smoother.sites.points
        dimension = sites.shape[1]
        self._is_crowded = dimension == 1 and is_crowded(sites[:, 0])
        grids = SHAPE_CHECKING_GRID if any(each.order for each in requirements) else CHECKING_GRID
        self._grid = (grids[dimension],) * dimension if dimension in grids else None
        if self._grid:
            self.points = box_grid(sites, self._grid[0])
            self._grid = self._grid if dimension > 1 else (len(self.points),)
        else:
            shares = np.random.default_rng(0).random((SCATTERED_CHECKS, dimension))
            self.points = np.vstack([sites, sites.min(axis=0) + shares * np.ptp(sites, axis=0)])

    def overshoot(self, solution: Solution) -> float:
        """Returns the worst violation at the checking points, in its requirement's unit."""
        return max(0.0, *(float(violations.max()) for violations, _ in self._worst(solution)))

    def refine(self, solution: Solution) -> tuple[Solution, float]:
        """Returns the solution with a constraint added at each peak of violation, again and again, and its
        overshoot.
        """
        for _ in range(MAX_ROUNDS):
            worst = self._worst(solution)
            overshoot = max(0.0, *(float(violations.max()) for violations, _ in worst))
            is_swamped = self._is_crowded and len(solution.active) > MAX_ACTIVE_IN_A_CROWD
            if overshoot <= TOLERANCE or is_swamped:
                return solution, overshoot
            added = [
                requirement.constraints(self.points[peaks], directions[peaks])
                for requirement, (violations, directions) in zip(self._requirements, worst, strict=True)
                for peaks in [self._peaks(violations)]
            ]
            prepared = joined(solution.prepared, self._problem.prepare(reduce(joined, added)))
            try:
                solution = self._problem.solve(prepared, solution.nlam, solution.multipliers)
            except (
                InputError
            ):  # the added constraints are too close to tell apart; the overshoot tells the user
                return solution, overshoot
        return solution, self.overshoot(solution)

    def _worst(self, solution: Solution) -> list[tuple[Array, Array]]:
        return [each.worst(self.points, partial(self._evaluate, solution)) for each in self._requirements]

    def _evaluate(self, solution: Solution, functionals: Derivatives) -> Array:
        return (Evaluator(self._problem, functionals) if functionals.orders[0] else self._values)(solution)

    @cached_property
    def _values(self) -> Evaluator:
        return Evaluator(self._problem, Derivatives.at(self.points), keep=True)

    def _peaks(self, violations: Array) -> Indices:
        candidates = violations > TOLERANCE
        if self._grid:
            candidates &= violations == maximum_filter(violations.reshape(self._grid), size=3).ravel()
        peaks = np.flatnonzero(candidates)
        return peaks[np.argsort(-violations[peaks], kind="stable")[:MAX_ADDED_A_ROUND]]
