"""Evaluates solutions at fixed points."""

import numpy as np

from engine.constrained.functionals import Derivatives
from engine.constrained.solver import Problem, Solution
from engine.core.arrays import Array, blocks

MAX_KEPT_CELLS = 16_000_000


class Evaluator:
    """With ``keep``, the sites' kernel at the points is held for the next solution, if it is small enough."""

    def __init__(self, problem: Problem, functionals: Derivatives, keep: bool = False) -> None:
        self._problem = problem
        sites = problem.form.rows.sites
        self._parts = [functionals[block] for block in blocks(len(functionals), max(sites, 100))]
        small = len(functionals) * sites <= MAX_KEPT_CELLS
        self._bases = [problem.basis(part) for part in self._parts] if keep and small else None

    def __call__(self, solution: Solution) -> Array:
        """Returns the values, with a row for each point and a column for each response."""
        order = self._problem.smoother.order
        return np.vstack(
            [
                basis.free @ solution.polynomial_coefficients
                + basis.penalised @ solution.site_coefficients
                + part.of_kernel(solution.active_functionals, order) @ solution.active_coefficients
                for part, basis in zip(
                    self._parts, self._bases or map(self._problem.basis, self._parts), strict=True
                )
            ]
        )
