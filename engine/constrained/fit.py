"""The fit of a constrained model."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.constrained.adaptive import TOLERANCE
from engine.constrained.evaluation import Evaluator
from engine.constrained.solver import Solution
from engine.core.arrays import Array, read_only
from engine.core.errors import Note
from engine.core.fit import Fit
from engine.core.lazy import cached_property
from engine.core.truncation import Truncation

if TYPE_CHECKING:
    from engine.constrained.model import ConstrainedModel


# Within this share of the response's range from a bound, a fit only ripples between the points that hold it.
AT_BOUND = 0.01


class ConstrainedFit(Fit):
    model: "ConstrainedModel[Any]"
    is_constrained: bool = True

    @cached_property
    def solution(self) -> Solution:
        model = self.model
        if not self.is_constrained:
            return Solution(model.problem, model.prepared, self._nlam, np.zeros_like(model.path[0]))
        solution = self._starting_solution
        if model.is_adaptive and not self.is_draft:
            solution, vars(self)["overshoot"] = model.refiner.refine(solution)
        return solution

    @cached_property
    def _starting_solution(self) -> Solution:
        return self.model.solve(self.log10_nlam) if self.is_constrained else self.solution

    @cached_property
    def overshoot(self) -> float:
        """Returns the worst violation on a fine grid over the data's bounding box, in its requirement's unit."""
        solution = self.solution
        return (
            vars(self)["overshoot"] if "overshoot" in vars(self) else self.model.refiner.overshoot(solution)
        )

    @cached_property
    def unconstrained(self) -> Self:
        """Returns the ordinary spline at the same λ."""
        return self._variant(is_constrained=False, **self._kept("priors"))

    @property
    def active_points(self) -> Array:
        """Returns where a constraint holds the fit back, in the data's units."""
        return self.solution.active_functionals.points * self.model.divisors

    @property
    def constraint_points(self) -> Array:
        """Returns where constraints were imposed, the adaptive ones included."""
        return np.unique(self.solution.prepared.constraints.functionals.points, axis=0) * self.model.divisors

    @property
    def edf(self) -> float:
        return self.solution.edf

    @cached_property
    def rss(self) -> float:
        return self.model.error_share * self.solution.rss

    @property
    def gcv(self) -> float:
        """Returns V on the starting constraints, as the curve has it. Added ones would flatter a rough fit."""
        return self.model.gcv_of(self._starting_solution)

    @property
    def gml(self) -> float:
        return self.model.gml_of(self._starting_solution)

    @property
    def risk(self) -> float | None:
        return self.model.risk_of(self.solution)

    @cached_property
    def residuals(self) -> Array:
        return read_only(self.solution.residuals.reshape(self.model.y.shape))

    @cached_property
    def fitted(self) -> Array:
        return read_only(self.model.y - self.residuals)

    @cached_property
    def leverage(self) -> Array:
        return read_only(self.solution.leverage)

    @property
    def truncation(self) -> Truncation:
        """Returns the truncation of the unconstrained smoother."""
        return self.model.form.truncation(self._nlam)

    def predict(self, x: ArrayLike, covariates: ArrayLike | None = None) -> Array:
        return self.present(self.model.evaluator(x, covariates)(self.solution))

    def is_held_level(self, x: Array) -> NDArray[np.bool_]:
        model, is_held = self.model, super().is_held_level(x)
        if not self.is_constrained:
            return is_held
        for each in model.requirements:
            if each.order == 0:
                values = self.predict(x)
                is_held |= np.minimum(values - each.lower, each.upper - values) < AT_BOUND * each.unit
            is_held |= each.order == 1
        covered = model.smoother.x.values if model.is_adaptive else self.constraint_points
        return is_held & (x >= covered.min()) & (x <= covered.max())

    def present(self, values: Array) -> Array:
        """Turns the splines' values, a column for each response, into what ``predict`` returns."""
        return values[:, 0]

    def _own_notes(self) -> tuple[Note, ...]:
        if not self.is_constrained:
            note = Note("unconstrained", "This is the unconstrained spline at the same λ.")
        elif self.is_draft:
            note = Note("overshoot", "Solved at the starting constraint points; more are added once λ rests.")
        else:
            solution = self.solution
            added = len(solution.prepared.constraints) - len(self.model.prepared.constraints)
            message = (
                f"{len(solution.active):,} of {len(solution.prepared.constraints):,} constraints are active"
                f"{f' ({added} were added adaptively)' if added else ''}. Within the data's range, the worst "
                f"overshoot on a fine grid is {self.model.describe_overshoot(self.overshoot)}."
            )
            note = Note("overshoot", message, warning=self.overshoot > 10 * TOLERANCE)
        return (*super()._own_notes(), note, *self._two_scores())

    def _two_scores(self) -> tuple[Note, ...]:
        refined = self.model.gcv_of(self.solution)
        if abs(refined - self.gcv) <= 0.01 * self.gcv:
            return ()
        message = (
            f"V is {self.gcv:.3g}, as on its curve: it is for the starting constraints, where edf is "
            f"{self._starting_solution.edf:.1f}. With the added ones, edf is {self.edf:.1f} and the formula would "
            f"give {refined:.3g}, which cannot be compared across λ."
        )
        return (Note("added_constraints", message),)


@dataclass(frozen=True)
class ConstrainedProbe:
    evaluate: Evaluator

    def mean(self, fit: ConstrainedFit) -> Array:
        return fit.present(self.evaluate(fit.solution))

    def standard_error(self, fit: ConstrainedFit) -> Array:
        return fit.standard_error(())
