"""The area under a curve, by Gauss's rule on each of its pieces."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.core.answers.curve import FittedCurve
from engine.core.arrays import Array

# Three nodes are exact on a piece of degree five. The error needs fewer nodes, on wider cells.
VALUE_NODES, ERROR_NODES = np.polynomial.legendre.leggauss(3), np.polynomial.legendre.leggauss(2)
EVEN_CELLS, GRID_STEPS_PER_CELL = 16, 8
# With a kernel, the error's cost grows as the square of the number of cells.
MOST_KERNEL_CELLS = 1000

# From places and the curve's heights there, it gives what is summed, and its derivative by the height.
Integrand = Callable[[Array, Array], tuple[Array, Array]]


class Area(NamedTuple):
    """``error`` is the standard error, or None if the model has none."""

    value: float
    error: float | None


def _height_itself(x: Array, heights: Array) -> tuple[Array, Array]:
    return heights, np.ones(len(x))


def area_under(curve: FittedCurve, start: float, end: float, integrand: Integrand = _height_itself) -> Area:
    """Returns the integral from ``start`` to ``end``, whose sign changes if they are swapped."""
    low, high = sorted((start, end))
    if low == high:
        return Area(0.0, 0.0 if curve.has_errors else None)
    joins = curve.fit.joins()
    grid = curve.grid[::GRID_STEPS_PER_CELL]
    edges = np.concatenate([curve.sites if joins is None else joins, grid])
    x, weights = _nodes(curve, edges, low, high, VALUE_NODES)
    value = float(np.sign(end - start) * weights @ integrand(x, curve.at(x))[0])
    if not curve.has_errors:
        return Area(value, None)

    edges = grid if curve.model.period else grid[(grid > low) & (grid < high)]
    if not curve.model.is_solved_in_linear_time:
        edges = edges[:: 1 + len(edges) // MOST_KERNEL_CELLS]
    x, weights = _nodes(curve, edges, low, high, ERROR_NODES)
    weights = weights * integrand(x, curve.at(x))[1]
    # The weights are made to sum to 1, since the tests for rounding error expect the size of a height.
    size = float(np.abs(weights).sum()) or 1.0
    variance = curve.fit.joint_covariance(x, curve.covariates, weights[None] / size)[0, 0]
    return Area(value, size * float(np.sqrt(max(variance, 0))))


def _nodes(
    curve: FittedCurve, edges: Array, low: float, high: float, rule: tuple[Array, Array]
) -> tuple[Array, Array]:
    """Returns the places and weights of the rule. A periodic curve has them in one cycle, however long the range."""
    period = curve.model.period
    if not period:
        return _nodes_between(np.concatenate([edges, curve.model.breaks]), low, high, rule)
    cycles, rest = divmod(high - low, period)
    edges = low + np.append((edges - low) % period, rest)
    x, weights = _nodes_between(edges, low, low + (period if cycles else rest), rule)
    return x, weights * (cycles + (x < low + rest))


def _nodes_between(edges: Array, low: float, high: float, rule: tuple[Array, Array]) -> tuple[Array, Array]:
    edges = np.concatenate([edges, np.linspace(low, high, EVEN_CELLS + 1)])
    edges = np.unique(edges[(edges >= low) & (edges <= high)])
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (1 + rule[0])).ravel(), (halves * rule[1]).ravel()
