"""Linear and quadratic discriminant analysis, and the errors of any classifier."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from engine.core.arrays import Array, Indices, row_squares

DOUBT = 0.9


def log_densities(x: Array, codes: Indices, points: Array, pooled: bool) -> Array | None:
    """Returns each class's normal log density at the points, up to a constant; None if a covariance is singular."""
    spread = x.std(axis=0)
    groups = [x[codes == code] / spread for code in range(codes.max() + 1)]
    deviations = [group - group.mean(axis=0) for group in groups]
    columns = []
    for group, own in zip(groups, deviations, strict=True):
        rows, means = (np.vstack(deviations), len(groups)) if pooled else (own, 1)
        variances, axes = np.linalg.eigh(rows.T @ rows / max(len(rows) - means, 1))
        if variances[0] < 1e-12:
            return None
        standard = (points / spread - group.mean(axis=0)) @ axes / np.sqrt(variances)
        columns.append(-(row_squares(standard) + np.log(variances).sum()) / 2)
    return np.column_stack(columns)


def by_bayes_rule(log_density: Array, priors: Array) -> Array:
    return softmax(log_density + np.log(priors), axis=1)


def lead(probabilities: Array) -> Array:
    """Returns each class's probability less its best rival's: zero on the decision boundary."""
    second, first = np.sort(probabilities, axis=1)[:, -2:].T
    return probabilities - np.where(probabilities == first[:, None], second[:, None], first[:, None])


@dataclass(frozen=True)
class ErrorCounts:
    """The forced rule picks the likeliest class. The doubt rule does so only above 0.9."""

    forced_wrong: int
    sure_right: int
    sure_wrong: int
    in_doubt: int

    @classmethod
    def of(cls, probabilities: Array, codes: Indices) -> "ErrorCounts":
        right, sure = probabilities.argmax(axis=1) == codes, probabilities.max(axis=1) > DOUBT
        return cls(*(int(rows.sum()) for rows in (~right, sure & right, sure & ~right, ~sure)))
