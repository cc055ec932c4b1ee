"""What a fit must satisfy everywhere, and the finite constraints that stand for it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import numpy as np

from engine.constrained.functionals import Derivatives, joined
from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.inputs import as_choice, as_number

# The order of the derivative that each shape bounds, and its bounds.
SHAPES = {
    "increasing": (1, 0.0, np.inf),
    "decreasing": (1, -np.inf, 0.0),
    "convex": (2, 0.0, np.inf),
    "concave": (2, -np.inf, 0.0),
}


@dataclass(frozen=True)
class Constraints:
    """Each says that lower ≤ functional ≤ upper. A violation is measured as a multiple of ``unit``."""

    functionals: Derivatives
    lower: Array
    upper: Array
    unit: Array

    def __len__(self) -> int:
        return len(self.unit)

    def violations(self, values: Array) -> Array:
        """Returns the violations, given values with a row for each constraint and a column for each response."""
        return np.maximum(self.lower[:, None] - values, values - self.upper[:, None]) / self.unit[:, None]


@dataclass(frozen=True)
class Requirement:
    """This bounds the value (order 0), the slope along every axis (1), or the curvature in every direction (2)."""

    order: int
    lower: float
    upper: float
    unit: float = 1.0

    def constraints(
        self, points: Array, directions: Array | None = None, span: Array | float = 0.0
    ) -> Constraints:
        """Returns a constraint at each point along its own direction, or by default along every axis."""
        if directions is None and self.order:
            axes = np.eye(points.shape[1])
            return reduce(joined, (self.constraints(points, axis, span) for axis in axes))
        bounds = (np.full(len(points), value) for value in (self.lower, self.upper, self.unit))
        return Constraints(
            Derivatives.at(points, self.order, directions, span if self.order else 0.0), *bounds
        )

    def worst(self, points: Array, evaluate: Callable[[Derivatives], Array]) -> tuple[Array, Array]:
        """Returns the worst violation at each point, and the direction in which it occurs."""
        axes = np.eye(points.shape[1])
        if self.order == 2:
            values, vectors = np.linalg.eigh(_hessians(points, evaluate))
            directions = vectors.transpose(0, 2, 1)
        elif self.order == 1:
            values = np.hstack([evaluate(Derivatives.at(points, 1, axis)) for axis in axes])
            directions = np.broadcast_to(axes, (len(points), *axes.shape))
        else:
            values = evaluate(Derivatives.at(points))
            directions = np.zeros((*values.shape, len(axes)))
        violations = np.maximum(self.lower - values, values - self.upper) / self.unit
        return violations.max(axis=1), directions[np.arange(len(points)), violations.argmax(axis=1)]


def read_requirements(
    lower: float | None, upper: float | None, shape: str | Sequence[str] | None
) -> list[tuple[int, float, float]]:
    """Returns the derivative order and the bounds of each thing asked for."""
    names = [name.strip() for name in shape.split(",")] if isinstance(shape, str) else list(shape or ())
    shapes = {as_choice(name, "The shape", tuple(SHAPES)) for name in names}
    for pair, simplest in ((("increasing", "decreasing"), "constant"), (("convex", "concave"), "straight")):
        if set(pair) <= shapes:
            raise InputError(
                f"{' and '.join(pair)} contradict each other unless the fit is {simplest}. Choose one."
            )
    wanted = [SHAPES[name] for name in sorted(shapes)]
    if lower is not None or upper is not None:
        low = -np.inf if lower is None else as_number(lower, "The lower bound")
        high = np.inf if upper is None else as_number(upper, "The upper bound")
        if low >= high:
            raise InputError(
                f"The bounds contradict each other: the lower one, {low:g}, must be below the upper one, {high:g}."
            )
        wanted.insert(0, (0, low, high))
    if not wanted:
        raise InputError("There is nothing to constrain. Give a lower bound, an upper bound or a shape.")
    return wanted


def _hessians(points: Array, evaluate: Callable[[Derivatives], Array]) -> Array:
    axes = np.eye(points.shape[1])
    hessians = np.empty((len(points), len(axes), len(axes)))
    for a, axis in enumerate(axes):
        hessians[:, a, a] = evaluate(Derivatives.at(points, 2, axis))[:, 0]
    for a, b in combinations(range(len(axes)), 2):
        diagonal = evaluate(Derivatives.at(points, 2, (axes[a] + axes[b]) / np.sqrt(2)))[:, 0]
        hessians[:, a, b] = hessians[:, b, a] = diagonal - (hessians[:, a, a] + hessians[:, b, b]) / 2
    return hessians
