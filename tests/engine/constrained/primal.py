"""The constrained spline by its primal problem, solved by non-negative least squares. Shares no engine code."""

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import nnls

from tests.engine.dense import kernel


def least_squares_within(design, target, rows, lower, upper):
    """Minimises |design·θ − target| with lower ≤ rows·θ ≤ upper, in the least-distance form of Lawson and Hanson."""
    q, r = np.linalg.qr(design)
    free = np.linalg.solve(r, q.T @ target)
    sides = [(sign * rows, sign * bound) for sign, bound in ((1, lower), (-1, upper)) if np.isfinite(bound)]
    normals = np.vstack([np.linalg.solve(r.T, side.T).T for side, _ in sides])
    gaps = np.concatenate([bound - side @ free for side, bound in sides])
    system, goal = np.vstack([normals.T, gaps]), np.eye(len(r) + 1)[-1]
    residual = system @ nnls(system, goal, maxiter=100_000)[0] - goal
    return free + np.linalg.solve(r, -residual[:-1] / residual[-1])


def primal_fit(x, y, weights, points, nlam, lower=0.0, upper=1.0):
    """Fitted values for m = 2, with a kernel term at every site and every constraint point."""
    knots = np.vstack([x, points])
    linear = np.c_[np.ones(len(knots)), knots]
    allowed = null_space(linear.T)
    sizes, vectors = np.linalg.eigh(allowed.T @ kernel(knots, knots, 2) @ allowed)
    basis = np.c_[linear, kernel(knots, knots, 2) @ allowed @ vectors / np.sqrt(sizes)]
    penalty = np.sqrt(nlam) * np.eye(len(knots))[linear.shape[1] :]
    design = np.vstack([np.sqrt(weights)[:, None] * basis[: len(x)], penalty])
    target = np.r_[np.sqrt(weights) * y, np.zeros(len(penalty))]
    return basis[: len(x)] @ least_squares_within(design, target, basis[len(x) :], lower, upper)
