"""The cubic smoothing spline by a sequential Kalman smoother (de Jong 1989), as a reference for long curves."""

import numpy as np


def kalman_spline(x, y, weights, nlam):
    """Fitted values and leverages, for sorted x. The straight line is fitted by generalised least squares."""
    line = np.column_stack([np.ones_like(x), x - x.mean()])
    steps, gaps = [], np.diff(x, append=x[-1]).tolist()
    a = b = c = 0.0
    for gap, weight in zip(gaps, weights.tolist(), strict=True):
        spread = a + 1 / weight
        steps.append((gap, spread, (a + gap * b) / spread, b / spread))
        a, b, c = a / weight / spread, b / weight / spread, c - b * b / spread
        a += 2 * gap * b + gap * gap * c + gap**3 / (3 * nlam)
        b += gap * c + gap * gap / (2 * nlam)
        c += gap / nlam
    solved = np.column_stack([_solve(steps, column.tolist()) for column in (y, *line.T)])
    inverse = np.linalg.inv(line.T @ solved[:, 1:])
    residuals = (solved[:, 0] - solved[:, 1:] @ inverse @ (line.T @ solved[:, 0])) / weights
    complement = _inverse_diagonal(steps) - np.einsum("ia,ab,ib->i", solved[:, 1:], inverse, solved[:, 1:])
    return y - residuals, 1 - complement / weights


def _solve(steps, values):
    innovations, level, slope = [], 0.0, 0.0
    for (gap, spread, first, second), value in zip(steps, values, strict=True):
        error = value - level
        innovations.append(error / spread)
        level, slope = level + gap * slope + first * error, slope + second * error
    result, level, slope = [], 0.0, 0.0
    for (gap, _, first, second), innovation in zip(reversed(steps), reversed(innovations), strict=True):
        result.append(innovation - first * level - second * slope)
        level, slope = level + result[-1], gap * level + slope
    return result[::-1]


def _inverse_diagonal(steps):
    result, a, b, c = [], 0.0, 0.0, 0.0
    for gap, spread, first, second in reversed(steps):
        result.append(1 / spread + first * first * a + 2 * first * second * b + second * second * c)
        top, bottom = (1 - first) * a - second * b, (1 - first) * b - second * c
        a, b, c = (
            1 / spread + top * (1 - first) - bottom * second,
            top * gap + bottom,
            gap * gap * a + 2 * gap * b + c,
        )
    return np.array(result[::-1])
