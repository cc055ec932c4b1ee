"""The constrained fit as a correction to the ordinary one, reusing its decomposition.

With ρ = nλ and D = diag(1/(e + ρ)), each constraint N_j has a row of h (its weights on Q₁'y) and of B (on
the eigenvectors). Then N f = g + K b, where g is the unconstrained fit's value, b holds the multipliers, and
K = C + ρ hh' − BDB' is ρ/σ² times the posterior covariance of N f (Villalobos 1983; Wahba 1990, section 9.4).

Several responses may be coupled by a projection P, which turns K into P ⊗ K. With P = I − 11'/G, G class
probabilities keep their sum of 1.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from engine.constrained.dual import scaled_factor, solve_dual
from engine.constrained.functionals import Derivatives
from engine.constrained.requirements import Constraints
from engine.core.arrays import Array, Indices, row_squares
from engine.core.lazy import cached_property
from engine.linear.decomposition import Functionals
from engine.linear.spectrum import Rotated
from engine.splines.dense_thin_plate import DenseThinPlate

VIOLATION = 1e-9
FEWEST_ADDED = 30


@dataclass(frozen=True)
class Prepared:
    """Holds constraints with their rows of h and B, and of M in C = N E N' − hM' − Mh'. All are free of λ."""

    constraints: Constraints
    null: Array
    rotated: Array
    mixed: Array


class Problem:
    """Holds a smoother, its responses (a column each) and their coupling."""

    def __init__(self, smoother: DenseThinPlate, responses: Array, coupling: Array) -> None:
        self.smoother, self.form, self.coupling = smoother, smoother.form, coupling
        rotated = [Rotated.of(column, self.form) for column in responses.T]
        self.null_data = np.column_stack([each.null for each in rotated])
        self.rotated_data = np.column_stack([each.penalised for each in rotated])
        self.remainder = np.column_stack([each.remainder for each in rotated])
        self.leftover_squares = float(np.sum(self.remainder**2))
        self._sites = Derivatives.at(smoother.sites.points)

    def basis(self, functionals: Derivatives) -> Functionals:
        """Returns the functionals applied to the smoother's own basis."""
        kernel = functionals.of_kernel(self._sites, self.smoother.order)
        free = functionals.of_polynomials(self.smoother.polynomials)
        return Functionals(free, self.form.rows.from_sites(kernel))

    def prepare(self, constraints: Constraints) -> Prepared:
        form, basis = self.form, self.basis(constraints.functionals)
        null = form.null_part(basis)
        centred = basis.penalised - null @ form.cross
        mixed = (basis.penalised + centred) @ form.null_space.basis / 2
        return Prepared(constraints, null, centred @ form.vectors, mixed)

    def solve(self, prepared: Prepared, nlam: float, start: Array | None = None) -> "Solution":
        """Solves on a working set, adding the worst violations until there are none."""
        constraints, channels = prepared.constraints, len(self.coupling)
        multipliers = np.zeros((len(constraints), channels))
        free_values = Solution(self, prepared, nlam, multipliers).values
        if start is not None:
            multipliers = np.pad(start, ((0, len(constraints) - len(start)), (0, 0)))
        working = np.flatnonzero(multipliers)
        while True:
            if working.size:
                rows, columns = np.divmod(working, channels)
                offset = free_values[rows, columns]
                gram = self.gram(prepared, nlam, rows, columns)
                bounds = constraints.lower[rows] - offset, constraints.upper[rows] - offset
                found = solve_dual(gram, *bounds, constraints.unit[rows], multipliers[rows, columns])
                multipliers = np.zeros_like(multipliers)
                multipliers[rows, columns] = found
            solution = Solution(self, prepared, nlam, multipliers)
            violations = constraints.violations(solution.values).ravel()
            violations[working] = 0
            violated = np.flatnonzero(violations > VIOLATION)
            if not violated.size:
                return solution
            most = max(FEWEST_ADDED, np.count_nonzero(multipliers))
            working = np.r_[working, violated[np.argsort(-violations[violated], kind="stable")[:most]]]

    def gram(self, prepared: Prepared, nlam: float, rows: Indices, columns: Indices) -> Array:
        """Returns P ⊗ K on the given constraints, each for the given response."""
        null, seen = prepared.null[rows], prepared.rotated[rows] / np.sqrt(self.form.eigenvalues + nlam)
        gram = self.prior(prepared, rows, rows) + nlam * null @ null.T - seen @ seen.T
        return gram * self.coupling[np.ix_(columns, columns)]

    def prior(self, prepared: Prepared, rows: Indices | slice, others: Indices) -> Array:
        """Returns a block of C. It is made as needed, so that memory does not grow as the square of the constraints."""
        functionals, null, mixed = prepared.constraints.functionals, prepared.null, prepared.mixed
        kernel = functionals[rows].of_kernel(functionals[others], self.smoother.order)
        return kernel - null[rows] @ mixed[others].T - mixed[rows] @ null[others].T


class Solution:
    """This is the fit for given multipliers: a row a constraint, a column a response. Sums run over the responses."""

    def __init__(self, problem: Problem, prepared: Prepared, nlam: float, multipliers: Array) -> None:
        self.problem, self.prepared, self.nlam, self.multipliers = problem, prepared, nlam, multipliers
        self.active = np.flatnonzero(multipliers.any(axis=1))
        self.active_functionals = prepared.constraints.functionals[self.active]
        self.active_coefficients = multipliers[self.active] @ problem.coupling
        self._damping = 1 / (problem.form.eigenvalues + nlam)
        self._null_push = prepared.null[self.active].T @ self.active_coefficients
        self._push = prepared.rotated[self.active].T @ self.active_coefficients
        self._shrunk = self._damping[:, None] * (problem.rotated_data - self._push)

    @cached_property
    def values(self) -> Array:
        """Returns every constraint's functional applied to the fit."""
        problem, prepared = self.problem, self.prepared
        return (
            prepared.null @ (problem.null_data + self.nlam * self._null_push)
            + prepared.rotated @ self._shrunk
            + problem.prior(prepared, slice(None), self.active) @ self.active_coefficients
        )

    @cached_property
    def site_coefficients(self) -> Array:
        form = self.problem.form
        return form.vectors @ self._shrunk - form.null_space.basis @ self._null_push

    @cached_property
    def polynomial_coefficients(self) -> Array:
        problem, form = self.problem, self.problem.form
        on_sites = problem.basis(self.active_functionals).penalised.T @ self.active_coefficients
        kernel_part = form.cross @ self.site_coefficients + form.null_space.basis.T @ on_sites
        return form.null_space.solve(problem.null_data + self.nlam * self._null_push - kernel_part)

    @property
    def residuals(self) -> Array:
        rows = self.problem.form.rows
        pulled = np.column_stack([rows.expand(column) for column in self.site_coefficients.T])
        return (self.problem.remainder + self.nlam * pulled) / rows.root_weights[:, None]

    @property
    def rss(self) -> float:
        pulls = np.sum((self.nlam * self._shrunk) ** 2) + np.sum((self.nlam * self._null_push) ** 2)
        return self.problem.leftover_squares + float(pulls)

    @property
    def objective(self) -> float:
        """Returns RSS + ρJ = y'(I − A)y + ρ b'Kb."""
        free = float(self._damping @ row_squares(self.problem.rotated_data))
        pushed = float(
            np.sum(self.multipliers[self._pairs] * (self._active_gram @ self.multipliers[self._pairs]))
        )
        return self.problem.leftover_squares + self.nlam * (free + pushed)

    @cached_property
    def edf(self) -> float:
        form = self.problem.form
        free = form.null_space.size + float(form.eigenvalues @ self._damping)
        return max(free - float(self._lost(np.hstack(self._directions)).sum()), 0.0)

    @property
    def leverage(self) -> Array:
        """Returns the diagonal of ∂f̂/∂y while the active set stays as it is."""
        form, (null, rotated) = self.problem.form, self._directions
        lost = self._lost(null @ form.null_space.basis.T + rotated @ form.vectors.T)
        return np.maximum(form.leverage(self.nlam) - form.rows.share**2 * lost[form.rows.index], 0)

    @cached_property
    def _pairs(self) -> tuple[Indices, ...]:
        return np.nonzero(self.multipliers)

    @cached_property
    def _active_gram(self) -> Array:
        return self.problem.gram(self.prepared, self.nlam, *self._pairs)

    @property
    def _directions(self) -> tuple[Array, Array]:
        """Returns how the active functionals of the unconstrained fit follow Q₁'y and z."""
        rows = self._pairs[0]
        return self.prepared.null[rows], self.prepared.rotated[rows] * self._damping

    def _lost(self, directions: Array) -> Array:
        """Returns the diagonal of ρ W'K⁻¹W, averaged over the free combinations of the responses."""
        if not self.active.size:
            return np.zeros(directions.shape[1])
        factor, kept, divisors = scaled_factor(self._active_gram)
        coupling, scaled = self.problem.coupling, directions[kept] / divisors[kept, None]
        squares = sum(
            np.sum(
                solve_triangular(factor[kept], shares[:, None] * scaled, lower=True, check_finite=False) ** 2,
                axis=0,
            )
            for shares in coupling[:, self._pairs[1][kept]]
        )
        return self.nlam * squares / np.trace(coupling)
