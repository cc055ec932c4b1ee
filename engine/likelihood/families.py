"""The binomial and Poisson families, each with its canonical link η."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.special import expit, logit, xlogy

from engine.core.arrays import Array

LARGEST_LOG = 300


@dataclass(frozen=True)
class Family:
    name: str
    link: Callable[[Array], Array]
    mean: Callable[[Array], Array]
    variance: Callable[[Array], Array]  # of η
    cumulant: Callable[[Array], Array]
    saturated: Callable[[Array], Array]  # yη − cumulant(η) at its best η

    def deviances(self, y: Array, eta: Array) -> Array:
        return 2 * np.maximum(self.saturated(y) - y * eta + self.cumulant(eta), 0)

    def separates(self, free: Array, site_means: Array) -> bool:
        """Whether the unpenalised terms alone can raise the likelihood without end: a linear programme."""
        side = np.where(site_means == 0, -1.0, (site_means == 1) & (self.name == "binomial"))
        pushed, mixed = (side[:, None] * free)[side != 0], free[side == 0]
        if not pushed.size:
            return False
        limits = {"A_ub": np.vstack([pushed, -pushed]), "b_ub": np.repeat([1.0, 0.0], len(pushed))}
        return bool(
            linprog(
                -pushed.sum(axis=0), **limits, A_eq=mixed, b_eq=np.zeros(len(mixed)), bounds=(None, None)
            ).fun
            < -0.5
        )


def _exp(eta: Array) -> Array:
    return np.exp(np.minimum(eta, LARGEST_LOG))


FAMILIES = {
    "binomial": Family(
        "binomial",
        logit,
        expit,
        lambda eta: expit(eta) * expit(-eta),
        lambda eta: np.logaddexp(0, eta),
        lambda y: xlogy(y, y) + xlogy(1 - y, 1 - y),
    ),
    "poisson": Family("poisson", np.log, _exp, _exp, _exp, lambda y: xlogy(y, y) - y),
}
