"""What the constrained models share: the path of solutions over λ, and its criteria."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.constrained.adaptive import Refiner, box_grid, starting_points
from engine.constrained.evaluation import Evaluator
from engine.constrained.fit import ConstrainedFit, ConstrainedProbe
from engine.constrained.functionals import Derivatives, joined
from engine.constrained.requirements import Requirement
from engine.constrained.solver import Problem, Solution
from engine.core.arrays import Array, read_only, row_squares
from engine.core.errors import InputError, Progress, no_progress
from engine.core.inputs import as_whole_number
from engine.core.model import Curve, Model
from engine.core.search import Minimum, grid_minima, refined_minima
from engine.splines.thin_plate import DenseThinPlate

ConstrainedFitType = TypeVar("ConstrainedFitType", bound=ConstrainedFit, covariant=True)

MAX_CONSTRAINTS = 5000
STEPS_A_DECADE = 10
# Further than this below the largest eigenvalue, cancellation in K spoils the constraints.
DEEPEST_DECADES = 10
# How far the path goes for bounds, slopes and curvatures. Rougher fits slip between the constraints on a shape.
PATH_DECADES = (8, 5, 4)
# The path stops short of interpolation, where solves are slow and one repeated row sends V to zero.
ROUGHEST_SHARE = 0.95


@dataclass(frozen=True)
class ConstrainedCurve(Curve):
    active_set_changed: NDArray[np.bool_]  # since the next larger λ


class ConstrainedModel(Model[ConstrainedFitType]):
    criterion_names: ClassVar[Mapping[str, str]] = {
        "gcv": "constrained GCV",
        "gml": "constrained GML (a working criterion)",
    }
    why_criteria_differ = "GCV often undersmooths under constraints."
    error_share = 1.0  # the factor on sums of squares over the responses

    def describe_overshoot(self, overshoot: float) -> str:
        return f"{overshoot:.2g}"

    def curve(self) -> ConstrainedCurve:
        return self._curve

    def edf_at(self, log10_nlam: float) -> float:
        known = np.flatnonzero(self._grid == log10_nlam)
        return float(self._curve.edf[known[0]]) if known.size else self.solve(log10_nlam).edf

    def draft(self, log10_nlam: float) -> ConstrainedFitType:
        return self.fit(log10_nlam=log10_nlam)._variant(is_draft=self.is_adaptive)

    def probe(
        self, x: ArrayLike, covariates: ArrayLike | None = None, progress: Progress = no_progress
    ) -> ConstrainedProbe:
        progress("Evaluating the fit", 0.0)
        return ConstrainedProbe(self.evaluator(x, covariates, keep=True))

    def evaluator(self, x: ArrayLike, covariates: ArrayLike | None, keep: bool = False) -> Evaluator:
        points = self.smoother.coordinates(self.smoother.new_points(x, covariates))
        return Evaluator(self.problem, Derivatives.at(points), keep)

    def solve(self, log10_nlam: float) -> Solution:
        """On the starting constraints, warm from the nearest λ of the path, so the answer has no history."""
        start = self.path[int(np.argmin(np.abs(self._grid - log10_nlam)))]
        return self.problem.solve(self.prepared, 10.0**log10_nlam, start)

    def gml_of(self, solution: Solution) -> float:
        """The constrained minimum of the objective over the unconstrained determinant: not a likelihood."""
        log_determinant = self.spectrum.log_determinant(np.log10([solution.nlam]))[0]
        root = np.exp(log_determinant / (self.n - self.spectrum.null_size))
        return float(self.error_share * solution.objective / (self.n * root))

    def risk_of(self, solution: Solution) -> float | None:
        if self.truth is None:
            return None
        return self._mean_square((self.y - self.truth).reshape(self.n, -1) - solution.residuals)

    @property
    def noise_variance(self) -> float | None:
        return None if self.truth is None else self._mean_square((self.y - self.truth).reshape(self.n, -1))

    def _constrain(
        self,
        smoother: DenseThinPlate,
        coupling: Array,
        requirements: Sequence[Requirement],
        points: ArrayLike | None,
        progress: Progress,
    ) -> None:
        """A subclass sets ``y`` and ``truth``, then calls this."""
        self.smoother, self.form, self.spectrum = smoother, smoother.form, smoother.spectrum
        self.n, self.weights, self.divisors, self.order = (
            smoother.n,
            smoother.weights,
            smoother.divisors,
            smoother.order,
        )
        self.notes += smoother.notes
        self.smoothest = f"{smoother.smoothest} within the constraints"
        self.requirements = requirements
        self.is_adaptive = points is None or np.ndim(points) == 0
        places = self._places(points)
        # A derivative held at points can sag between them enough to lose the shape. Its mean between them cannot.
        span = float(places[1, 0] - places[0, 0]) if self.is_adaptive and places.shape[1] == 1 else 0.0
        self.problem = Problem(smoother, self.y.reshape(self.n, -1), coupling)
        self.prepared = self.problem.prepare(
            reduce(joined, (each.constraints(places, span=span) for each in requirements))
        )
        self.refiner = Refiner(self.problem, requirements)
        lower, upper = self.spectrum.span(2)
        depth = PATH_DECADES[max(each.order for each in requirements)]
        most_edf = min(self.spectrum.null_size + ROUGHEST_SHARE * self.form.rank, smoother.edf_at(lower))
        roughest = smoother.fit(edf=most_edf)
        lower = max(upper - 2 - depth, roughest.log10_nlam)
        self._grid = (
            np.arange(np.ceil(lower * STEPS_A_DECADE), np.ceil(upper * STEPS_A_DECADE) + 1) / STEPS_A_DECADE
        )
        self._curve = self._follow_path(progress)

    def _places(self, points: ArrayLike | None) -> Array:
        sites = self.smoother.sites.points
        if points is None:
            return starting_points(sites)
        if not self.is_adaptive:
            places = self.smoother.coordinates(self.smoother.new_points(points, None))
            _check_count(len(places))
            return places
        side = as_whole_number(points, "The number of constraint points along each axis", least=2)
        _check_count(side ** sites.shape[1])
        return box_grid(sites, side)

    def _follow_path(self, progress: Progress) -> ConstrainedCurve:
        """From smooth to rough, each solution starting from the last."""
        self.path: list[Array] = []
        scores = []
        for step, place in enumerate(self._grid[::-1]):
            progress("Solving the constraints along λ", step / len(self._grid))
            solution = self.problem.solve(self.prepared, 10.0**place, self.path[0] if self.path else None)
            self.path.insert(0, solution.multipliers)
            gcv = self.n * self.error_share * solution.rss / (self.n - solution.edf) ** 2
            scores.append((solution.edf, gcv, self.gml_of(solution), self.risk_of(solution) or 0.0))
        edf, gcvs, gml, risk = read_only(np.array(scores[::-1]).T)
        # V jumps whenever the active set changes, so only the continuous criteria are refined.
        minima: dict[str, tuple[Minimum, ...]] = {"gcv": grid_minima(self._grid, gcvs)}
        for name, values, score in (("gml", gml, self.gml_of), ("risk", risk, self.risk_of)):
            if name == "gml" or self.truth is not None:
                on_path = np.vectorize(lambda t, score=score: score(self.solve(t)), otypes=[float])
                minima[name] = refined_minima(on_path, self._grid, values, precision=1e-4)
        signs = np.sign(self.path)
        changed = np.r_[np.any(signs[:-1] != signs[1:], axis=(1, 2)), False]
        progress("Solved", 1.0)
        return ConstrainedCurve(
            read_only(self._grid), edf, gcvs, gml, None if self.truth is None else risk, minima, changed
        )

    def _mean_square(self, errors: Array) -> float:
        return self.error_share * float(np.mean(self.weights * row_squares(errors)))

    def _within_reach(self, log10_nlam: float) -> float:
        least = np.log10(self.form.eigenvalues[0]) - DEEPEST_DECADES
        if log10_nlam < least:
            raise InputError(
                f"That λ is too small for the constraints to be solved accurately. "
                f"Use {10**least / self.n:.2g} or more."
            )
        return super()._within_reach(log10_nlam)


def _check_count(count: int) -> None:
    if not 0 < count <= MAX_CONSTRAINTS:
        raise InputError(
            f"There can be 1 to {MAX_CONSTRAINTS:,} constraint points, not {count:,}. Use another number."
        )
