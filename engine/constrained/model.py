"""What the constrained models share: the path of solutions over λ, and its criteria."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.constrained.adaptive import Refiner
from engine.constrained.evaluation import Evaluator
from engine.constrained.fit import ConstrainedFit, ConstrainedProbe
from engine.constrained.functionals import Derivatives, joined
from engine.constrained.path_range import PathRange
from engine.constrained.places import box_grid, is_crowded, starting_points
from engine.constrained.requirements import Constraints, Requirement
from engine.constrained.solver import Problem, Solution
from engine.core.abilities import Ability, revised
from engine.core.arrays import Array, read_only, row_squares
from engine.core.errors import InputError, Progress, no_progress
from engine.core.inputs import as_whole_number
from engine.core.model import Curve, Model
from engine.core.search import Minimum, grid_minima, refined_minima
from engine.splines.dense_thin_plate import DenseThinPlate

ConstrainedFitType = TypeVar("ConstrainedFitType", bound=ConstrainedFit, covariant=True)

MAX_CONSTRAINTS = 5000
# How far below the largest eigenvalue λ may always be set. Further down, cancellation in K starts to show.
DEEPEST_DECADES = 10
# A derivative's mean over less than this share of the range is lost in rounding, so its value at a point stands for it.
SHORTEST_SPAN = 1e-3


@dataclass(frozen=True)
class ConstrainedCurve(Curve):
    active_set_changed: NDArray[np.bool_]  # since the next larger λ


class ConstrainedModel(Model[ConstrainedFitType]):
    lacks = revised(
        Model.lacks,
        gains=[Ability.CONSTRAINTS],
        loses={
            Ability.STANDARD_ERRORS: "the posterior is not normal once it is cut off by constraints.",
            Ability.SLOPE_ERRORS: "the posterior is not normal once it is cut off by constraints.",
            Ability.NEW_OBSERVATION_INTERVAL: "it has no standard errors.",
        },
    )
    criterion_names: ClassVar[Mapping[str, str]] = {
        "gcv": "constrained GCV",
        "gml": "constrained GML (a working criterion)",
    }
    why_criteria_differ = "GCV often undersmooths under constraints."
    error_share = 1.0  # the factor on sums of squares over the responses

    def describe_overshoot(self, overshoot: float) -> str:
        return f"{overshoot:.2g}"

    @property
    def limited_by_rounding(self) -> bool:
        return self.smoother.limited_by_rounding and not self._is_cut_short

    @property
    def why_no_rougher(self) -> str | None:
        reason = "Rougher fits cannot be held to the constraints reliably. Compare the thin plate spline."
        return reason if self._is_cut_short else None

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
        if covariates is not None:
            self.require(Ability.COVARIATES)
        points = self.smoother.coordinates(self.smoother.new_points(x, None))
        return Evaluator(self.problem, Derivatives.at(points), keep)

    def solve(self, log10_nlam: float) -> Solution:
        """Solves on the starting constraints, from the nearest λ of the path, so that the answer has no history."""
        start = self.path[int(np.argmin(np.abs(self._grid - log10_nlam)))]
        return self.problem.solve(self.prepared, 10.0**log10_nlam, start)

    def gcv_of(self, solution: Solution) -> float:
        return self.n * self.error_share * solution.rss / (self.n - solution.edf) ** 2

    def gml_of(self, solution: Solution) -> float:
        """Returns the constrained minimum of the objective over the unconstrained determinant: not a likelihood."""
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
        """A subclass sets ``data``, ``y`` and ``truth``, then calls this."""
        self.smoother, self.form, self.spectrum = smoother, smoother.form, smoother.spectrum
        self.n, self.weights, self.order = smoother.n, smoother.weights, smoother.order
        self.divisors, self.divided_by = smoother.divisors, smoother.divided_by
        self.notes += smoother.notes
        self.smoothest = f"{smoother.smoothest} within the constraints"
        self.requirements = requirements
        self.is_adaptive = points is None or np.ndim(points) == 0
        places = self._places(points)
        self.problem = Problem(smoother, self.y.reshape(self.n, -1), coupling)
        self.prepared = self.problem.prepare(
            reduce(joined, (self._starting(each, places) for each in requirements))
        )
        self.refiner = Refiner(self.problem, requirements)
        derivative = max(each.order for each in requirements)
        self._curve = self._follow_path(
            PathRange(smoother, derivative, len(places), self.default_criterion), progress
        )

    def _starting(self, requirement: Requirement, places: Array) -> Constraints:
        """A derivative held at points can sag between them enough to lose the shape. Its mean between them cannot."""
        if not (requirement.order and self.is_adaptive and places.shape[1] == 1):
            return requirement.constraints(places)
        if not is_crowded(self.smoother.sites.points[:, 0]):
            return requirement.constraints(places, span=float(places[1, 0] - places[0, 0]))
        spans = np.diff(places[:, 0])
        spans[spans < SHORTEST_SPAN * spans.sum()] = 0
        return requirement.constraints((places[1:] + places[:-1]) / 2, span=spans)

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

    def _follow_path(self, path_range: PathRange, progress: Progress) -> ConstrainedCurve:
        """Solves from smooth to rough, each solution starting from the last."""
        self.path: list[Array] = []
        scores: list[tuple[float, ...]] = []
        chooser = 1 if self.default_criterion == "gcv" else 2
        for step, place in enumerate(path_range.places):
            so_far = [each[chooser] for each in scores]
            if self.path and not path_range.includes(place, so_far, bool(self.path[0].any())):
                break
            progress("Solving the constraints along λ", step / len(path_range.places))
            try:
                solution = self.problem.solve(self.prepared, 10.0**place, self.path[0] if self.path else None)
            except InputError:
                if place >= path_range.usual:
                    raise
                break
            self.path.insert(0, solution.multipliers)
            scores.append(
                (solution.edf, self.gcv_of(solution), self.gml_of(solution), self.risk_of(solution) or 0.0)
            )
        self._is_cut_short = len(scores) < len(path_range.places)
        self._grid = path_range.places[: len(scores)][::-1].copy()
        edf, gcvs, gml, risk = read_only(np.array(scores[::-1]).T)
        minima = self._path_minima(gcvs, gml, risk)
        signs = np.sign(self.path)
        changed = np.r_[np.any(signs[:-1] != signs[1:], axis=(1, 2)), False]
        progress("Solved", 1.0)
        return ConstrainedCurve(
            read_only(self._grid),
            edf=edf,
            gcv=gcvs,
            gml=gml,
            risk=None if self.truth is None else risk,
            minima=minima,
            active_set_changed=changed,
        )

    def _path_minima(self, gcvs: Array, gml: Array, risk: Array) -> dict[str, tuple[Minimum, ...]]:
        """V jumps whenever the active set changes, so only the continuous criteria are refined."""
        minima = {"gcv": grid_minima(self._grid, gcvs)}
        for name, values, score in (("gml", gml, self.gml_of), ("risk", risk, self.risk_of)):
            if name == "gml" or self.truth is not None:
                on_path = np.vectorize(lambda t, score=score: score(self.solve(t)), otypes=[float])
                minima[name] = refined_minima(on_path, self._grid, values, precision=1e-4)
        return minima | {name: self._with_free_minima(name, minima[name]) for name in ("gcv", "gml")}

    def _with_free_minima(self, criterion: str, found: tuple[Minimum, ...]) -> tuple[Minimum, ...]:
        """Where no constraint binds, the ordinary spline's own minimum stands for the path's, and is more exact."""
        if self.y.ndim > 1:
            return found

        def exact(dip: Minimum) -> Minimum:
            for free in self.smoother.curve().minima[criterion]:
                is_near = abs(free.log10_nlam - dip.log10_nlam) < 0.11
                is_same = is_near or (dip.limit == free.limit == "upper")
                if is_same and not self.solve(free.log10_nlam).active.size:
                    return free
            return dip

        return tuple(sorted(map(exact, found), key=lambda dip: dip.value))

    def _mean_square(self, errors: Array) -> float:
        return self.error_share * float(np.mean(self.weights * row_squares(errors)))

    def _checked_place(self, log10_nlam: float) -> float:
        least = min(np.log10(self.form.eigenvalues[0]) - DEEPEST_DECADES, self._grid[0] - 0.1)
        if log10_nlam < least:
            raise InputError(
                f"That λ is too small for the constraints to be solved accurately. "
                f"Use {10**least / self.n:.2g} or more."
            )
        return super()._checked_place(log10_nlam)


def _check_count(count: int) -> None:
    if not 0 < count <= MAX_CONSTRAINTS:
        raise InputError(
            f"There can be 1 to {MAX_CONSTRAINTS:,} constraint points, not {count:,}. Use another number."
        )
