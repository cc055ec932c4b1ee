"""The textbook equations, solved directly. Shares no code with the engine."""

from itertools import product

import numpy as np

PI = np.pi
# E(r) for each (d, m), from Wahba (1990), section 2.4.
RADIAL = {
    (1, 1): lambda r, log: -r / 2,
    (1, 2): lambda r, log: r**3 / 12,
    (1, 3): lambda r, log: -(r**5) / 240,
    (2, 2): lambda r, log: r**2 * log / (8 * PI),
    (2, 3): lambda r, log: -(r**4) * log / (128 * PI),
    (3, 2): lambda r, log: -r / (8 * PI),
    (3, 3): lambda r, log: r**3 / (96 * PI),
    (4, 3): lambda r, log: r**2 * log / (64 * PI**2),
    (5, 3): lambda r, log: -r / (64 * PI**2),
}


def kernel(points, sites, order):
    r = np.linalg.norm(points[:, None] - sites, axis=2)
    return RADIAL[sites.shape[1], order](r, np.log(np.where(r > 0, r, 1)))


class DenseSpline:
    """The bordered system [[K + nλ/w, T], [T', 0]], with a kernel term for every row."""

    def __init__(self, x, covariates, weights, order, nlam):
        self.x, self.order, self.nlam = x, order, nlam
        self.slopes = covariates.shape[1]
        self.own_rows = self.rows(x, covariates)
        free = self.own_rows[:, len(x) :]
        self.system = np.vstack([self.own_rows, np.c_[free.T, np.zeros((free.shape[1],) * 2)]])
        self.system[: len(x), : len(x)] += np.diag(nlam / weights)
        self.solver = np.linalg.solve(self.system, np.eye(len(self.system), len(x)))
        self.null_size = free.shape[1]

    def rows(self, x, covariates):
        powers = [p for p in product(range(self.order), repeat=x.shape[1]) if sum(p) < self.order]
        return np.column_stack(
            [kernel(x, self.x, self.order), *(np.prod(x**p, axis=1) for p in powers), covariates]
        )

    def variance(self, rows):
        return -np.sum(rows * np.linalg.solve(self.system, rows.T).T, axis=1) / self.nlam

    def roughness(self, y):
        terms = (self.solver @ y)[: len(y)]
        return terms @ self.own_rows[:, : len(y)] @ terms


class DenseRidge:
    """The normal equations X'WX + nλI, with the intercept first and unpenalised."""

    null_size = 1

    def __init__(self, x, divisors, weights, nlam):
        self.slopes, self.divisors = x.shape[1], divisors
        self.own_rows = self.rows(x)
        weighted = self.own_rows.T * weights
        self.system = weighted @ self.own_rows + nlam * np.diag(np.r_[0, divisors**2])
        self.solver = np.linalg.solve(self.system, weighted)

    def rows(self, x):
        return np.c_[np.ones(len(x)), x]

    def variance(self, rows):
        return np.sum(rows * np.linalg.solve(self.system, rows.T).T, axis=1)

    def roughness(self, y):
        return np.sum(((self.solver @ y)[1:] * self.divisors) ** 2)
