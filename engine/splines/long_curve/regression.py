"""The response's fit at one λ, with its covariates Z, from the splines of the separate columns.

With Y = [y Z] and A the spline's own hat matrix, let C = Y′W(I − A)Y and C₂ = Y′W(I − A)²Y. The slopes are
g = C_zz⁻¹C_zy. With v = (1, −g), RSS = v′C₂v and RSS + nλJ = v′Cv, and edf gains tr(C_zz⁻¹C₂_zz).
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import EPSILON, Array, Indices, blocks
from engine.core.choice import Rule
from engine.splines.long_curve.pieces import Partitions
from engine.splines.long_curve.solution import Solution
from engine.splines.sites import MAX_SITES


@dataclass(frozen=True)
class Regression:
    n: int
    mix: Array  # v
    slope_covariance: Array  # C_zz⁻¹
    edf: float
    spline_edf: float  # as it would be with no covariates
    rss: float
    penalty: float  # nλJ
    gml: float
    risk: float | None

    def gcv(self, cost: float = 1.0) -> float:
        spare = self.n - cost * self.edf
        return self.n * self.rss / spare**2 if spare > 0 else np.inf

    def score(self, rule: Rule) -> float:
        """Returns the criterion. For "discrepancy" that is the mean square which is to meet σ²."""
        match rule.criterion:
            case "gcv":
                return self.gcv(rule.cost)
            case "gml":
                return self.gml
            case "ubr":
                return (self.rss + 2 * rule.sigma**2 * self.edf) / self.n
        return self.rss / self.n


class CurveRows:
    """Holds the rows as the solver takes them: x as a share of its range, and each column less its straight line.

    ``columns`` has a row each for y, the covariates and the truth, which loses y's line and not its own.
    """

    # If a scan ends early, λ may still go this many decades below the least eigenvalue that even sites would have.
    decades_beyond = 8

    def __init__(self, x: Array, y: Array, weights: Array, covariates: Array, truth: Array | None) -> None:
        self.n, self.count = len(x), 1 + covariates.shape[1]
        self.null_size = self.count + 1
        # A power of two, so that no site moves, and no two merge, in rounding.
        self.unit = 2.0 ** np.ceil(np.log2(np.ptp(x)))
        self.x, self.total_weight = x / self.unit, float(weights.sum())
        self._centre = float(weights @ self.x) / self.total_weight
        self.columns = np.vstack([y, covariates.T, *([] if truth is None else [truth])])
        self._remove_lines(weights)
        self.order = np.argsort(self.x)
        self.partitions = self._partitions(
            self.x[self.order], weights[self.order], self.columns[:, self.order]
        )
        self.site_count, self.row_weights = len(self.partitions.site_rows), weights

    @property
    def is_short(self) -> bool:
        """Says whether the curve could be decomposed too. It is then solved finely enough to give the same results."""
        return self.site_count <= MAX_SITES

    @property
    def smoothest_place(self) -> float:
        """Returns a log10(nλ) at which the fit is all but a straight line."""
        return float(np.log10(self.total_weight) - self.own_place(0)) + 2

    @property
    def rounding_place(self) -> float:
        """Returns the log10(nλ) at which a decomposition's search ends: 100 ε times the norm of its kernel, |r|³/12."""
        centred = self.x - self._centre
        second, third, fourth, sixth = (self.row_weights @ centred**power for power in (2, 3, 4, 6))
        # This is Σ wᵢwⱼ(xᵢ − xⱼ)⁶.
        squares = 2 * self.total_weight * sixth + 30 * second * fourth - 20 * third**2
        return float(np.log10(100 * EPSILON * np.sqrt(squares) / 12)) - self.own_place(0)

    def even_eigenvalues(self, directions: Array) -> Array:
        """Returns the jth eigenvalue as it would be for even sites and weights: W L³/(π(j + ½))⁴, as for a free
        beam.
        """
        return self.total_weight * (self.unit * np.ptp(self.x)) ** 3 / (np.pi * (directions + 0.5)) ** 4

    def piece_count(self, log10_nlam: float) -> int:
        return self.partitions.count(self.own_place(log10_nlam))

    def line_values(self, x: Array, order: int = 0) -> Array:
        """Returns the straight line of y and of each covariate, or its derivative of that ``order``."""
        if order:
            return self._lines[: self.count, 1:] * np.full(len(x), order == 1)
        return self._lines[: self.count, :1] + self._lines[: self.count, 1:] * (x - self._centre)

    def own_place(self, log10_nlam: float) -> float:
        """Returns log10(nλ) in the units of this x."""
        return log10_nlam - 3 * float(np.log10(self.unit))

    def solve_for_fit(self, log10_nlam: float, keeps_cubics: bool = False) -> Solution:
        """A short curve's fits have a piece for every site, which is exact. Only its search uses longer ones."""
        return self.solve(log10_nlam, keeps_cubics, slack=-np.inf if self.is_short else 0)

    def solve(self, log10_nlam: float, keeps_cubics: bool = False, slack: float = 0) -> Solution:
        """Solves at this λ. With ``slack``, it uses the longer pieces of a fit that many decades smoother."""
        place = self.own_place(log10_nlam)
        return Solution(
            self.partitions.at(max(place + slack, self.partitions.roughest)),
            10.0**place,
            self.count,
            keeps_cubics,
        )

    def regression(self, solution: Solution) -> Regression:
        count, products = self.count, solution.residual_products
        residual = products[:count, :count]
        penalised = residual + solution.penalty_products
        covariance = np.linalg.inv(penalised[1:, 1:])
        mix = np.append(1, -covariance @ penalised[1:, 0])
        rss, penalty = (max(float(mix @ each @ mix), 0.0) for each in (residual, solution.penalty_products))
        log_determinant = solution.log_determinant - np.linalg.slogdet(covariance)[1] - self.null_determinant
        gml = (rss + penalty) / self.n * float(np.exp(log_determinant / (self.n - self.null_size)))
        errors = np.append(mix[1:], 1)
        risk = max(float(errors @ products[1:, 1:] @ errors), 0.0) / self.n if len(products) > count else None
        edf = solution.edf + float(np.sum(covariance * residual[1:, 1:]))
        return Regression(
            n=self.n,
            mix=mix,
            slope_covariance=covariance,
            edf=edf,
            spline_edf=solution.edf,
            rss=rss,
            penalty=penalty,
            gml=gml,
            risk=risk,
        )

    def residuals(self, solution: Solution, mix: Array, rows: Indices) -> Array:
        return mix @ (self.columns[: self.count, rows] - solution.values(self.x[rows]))

    def residual_correlation(self, solution: Solution) -> float:
        """Returns the correlation between sites one or two apart, whichever is larger: no frequency escapes both."""
        mix = self.regression(solution).mix
        by_row = np.concatenate(
            [self.residuals(solution, mix, self.order[block]) for block in blocks(self.n, 16)]
        )
        by_site = self._site_residuals(by_row)
        largest = max(abs(by_site[lag:] @ by_site[:-lag]) for lag in (1, 2))
        return float(largest and largest / (by_site @ by_site))

    def _partitions(self, x: Array, weights: Array, columns: Array) -> Partitions:
        return Partitions(x, weights, columns)

    def _site_residuals(self, in_order: Array) -> Array:
        """Returns a residual for each site, all of one variance, from those of the rows in order of x."""
        weights, firsts = self.row_weights[self.order], self.partitions.site_rows
        return np.add.reduceat(weights * in_order, firsts) / np.sqrt(np.add.reduceat(weights, firsts))

    def _remove_lines(self, weights: Array) -> None:
        columns, centred = self.columns, self.x - self._centre
        weighted, size = weights * centred, float(weights @ columns[0] ** 2)
        squares = float(weighted @ centred)
        self._lines = np.zeros((len(columns), 2))
        # A second pass removes what rounding left of a large offset.
        for _ in range(2):
            step = np.column_stack([columns @ weights / self.total_weight, columns @ weighted / squares])
            step[self.count :] = step[0]
            columns -= step[:, :1]
            columns -= step[:, 1:] * centred
            self._lines += step
        if weights @ columns[0] ** 2 <= (100 * EPSILON) ** 2 * size:
            columns[0] = 0
        covariates = columns[1 : self.count]
        # log det T′WT, for all the unpenalised columns T.
        self.null_determinant = float(
            np.log(self.total_weight * squares) + np.linalg.slogdet(covariates * weights @ covariates.T)[1]
        )
