"""One grid's answer for every λ. Here t = log10(nλ)."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from engine.core.arrays import Array, read_only
from engine.core.lazy import cached_property
from engine.core.model import Curve
from engine.core.search import Minimum, Score, even_grid, refined_minima
from engine.multigrid.assembly import Equations
from engine.multigrid.grid_rows import GridRows
from engine.multigrid.reduced import SMALLEST_SHARE, ReducedBasis, Regression

CURVE_STEP = 0.04
# Nearer to interpolation than this share of n, n − edf is lost in the error of edf.
LEAST_RESIDUAL_SHARE = 0.01
# Nor can V be trusted where n − edf is under this many times the bound on a random edf's error.
LEAST_TRACE_ERRORS = 3


@dataclass(frozen=True)
class MultigridCurve(Curve):
    approximate: NDArray[np.bool_]  # true below the least λ at which the equations were solved


class Level(ABC):
    sample: GridRows
    equations: Equations
    basis: ReducedBasis
    probe_bases: Sequence[ReducedBasis]
    solved: list[float]  # the values of t at which the equations were solved, rising
    lowest: float  # the useful range of t
    highest: float

    @abstractmethod
    def spline_edf(self, t: Array) -> Array:
        """Returns tr(K⁻¹G): the edf without the covariates'."""

    @property
    def step_sizes(self) -> list[list[float]]:
        """Returns the steps of each iterative solve, as multiples of the tolerance."""
        return []

    @property
    def converged(self) -> bool:
        return all(steps[-1] <= 1 for steps in self.step_sizes)

    def trace_error(self, t: Array) -> Array:
        """Returns a bound on the standard deviation of edf."""
        return np.zeros(len(t))

    def regression(self, t: Array) -> Regression:
        return Regression.at(10.0**t, self.basis, self.sample)

    def edf(self, t: Array) -> Array:
        return self.spline_edf(t) + self.regression(t).covariate_edf

    def rss(self, t: Array) -> Array:
        return self.regression(t).rss

    def gcv(self, t: Array, cost: float = 1.0) -> Array:
        spare = self.sample.n - cost * self.edf(t)
        return np.divide(self.sample.n * self.rss(t), spare**2, out=np.full(len(t), np.inf), where=spare > 0)

    def gml(self, t: Array) -> Array:
        n = self.sample.n
        return (
            self.regression(t).objective / n * np.exp(-self.log_determinant(t) / (n - self.sample.null_size))
        )

    def log_determinant(self, t: Array) -> Array:
        """Returns log det⁺(I − A) = −∫ (edf − h) d ln ρ from ρ to ∞. Beyond the range, the integrand falls as 1/ρ."""
        area, tail = self._excess_edf_area
        inside = np.clip(t, self.lowest, self.highest)
        below = (inside - t).clip(min=0) * area(self.lowest, 1)
        return -np.log(10) * (area(self.highest) - area(inside) + below) - tail * 10.0 ** (inside - t).clip(
            max=0
        )

    def coefficients(self, t: float) -> Array:
        return self.basis.combined(self.regression(np.array([t])).coordinates.T)[:, 0]

    @cached_property
    def pattern(self) -> float:
        """Returns the evidence, in standard errors, that the GCV fit's residuals hold detail too fine for this grid."""
        sample, grid, best = self.sample, self.equations.grid, np.array([self.best])
        if self.is_lost_in_rounding(self.best):
            return 0.0
        smooth = grid.values_inside(self.coefficients(self.best), sample.points)
        residuals = self.regression(best).mix[0] @ sample.columns[: sample.fitted_count] - smooth
        return sample.neighbourhoods.pattern(
            np.sqrt(sample.weights) * residuals, grid.width, self.edf(best)[0]
        )

    def is_lost_in_rounding(self, t: float) -> bool:
        """Says whether RSS is at or near its floor."""
        return bool(self.rss(np.array([t]))[0] <= 10 * SMALLEST_SHARE * self.sample.products[0, 0])

    @property
    def best(self) -> float:
        """Returns GCV's choice."""
        return self.curve.minima["gcv"][0].log10_nlam

    @cached_property
    def curve(self) -> MultigridCurve:
        grid = self._trusted_range()
        scores: dict[str, Score] = {"gcv": self.gcv, "gml": self.gml}
        if self.sample.has_truth:
            scores["risk"] = lambda t: np.asarray(self.regression(t).risk)
        values = {name: read_only(score(grid)) for name, score in scores.items()}
        minima = {
            name: distinct(refined_minima(score, grid, values[name], 1e-6)) for name, score in scores.items()
        }
        approximate = grid < self.solved[0] - 1e-9
        approximate.flags.writeable = False
        edf = read_only(self.edf(grid))
        return MultigridCurve(
            read_only(grid), edf, values["gcv"], values["gml"], values.get("risk"), minima, approximate
        )

    def _trusted_range(self) -> Array:
        grid, n = even_grid(self.lowest, self.highest, CURVE_STEP), self.sample.n
        least = np.maximum(LEAST_RESIDUAL_SHARE * n, LEAST_TRACE_ERRORS * self.trace_error(grid))
        return grid[np.logical_and.accumulate((n - self.edf(grid) >= least)[::-1])[::-1]]

    @cached_property
    def _excess_edf_area(self) -> tuple[CubicSpline, float]:
        grid = even_grid(self.lowest, self.highest, CURVE_STEP)
        excess = self.edf(grid) - self.sample.null_size
        return CubicSpline(grid, excess).antiderivative(), float(excess[-1])


def distinct(minima: tuple[Minimum, ...]) -> tuple[Minimum, ...]:
    """Merges dips of the same height, since rounding ripples the flat ends of a curve."""
    kept: list[Minimum] = []
    for minimum in minima:
        if not kept or minimum.value > kept[-1].value * (1 + 1e-5):
            kept.append(minimum)
        elif minimum.limit:
            kept[-1] = minimum
    return tuple(kept)
