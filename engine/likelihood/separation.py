"""Data on which the unpenalised terms alone can raise the likelihood without end."""

import numpy as np
from scipy.optimize import linprog

from engine.constrained.many_predictors import ManyPredictors
from engine.core.arrays import Array
from engine.core.errors import InputError, TooManyPredictorsError
from engine.likelihood.basis import Basis
from engine.likelihood.response import Response


def check_not_separated(
    response: Response, basis: Basis, polynomial: str, many: ManyPredictors | None
) -> None:
    free, names = basis.design.free, basis.covariates.names
    if not _separates(response, free):
        return
    ending = "so the likelihood has no maximum."
    if not np.ptp(response.y):
        raise InputError(
            f"The response is the same in every row, which leaves the outcomes separated, {ending} Choose "
            "another column."
        )
    if names and not _separates(response, free[:, len(names) :]):
        alone = (name for j, name in enumerate(names) if _separates(response, free[:, [j, len(names)]]))
        if (name := next(alone, None)) is not None:
            raise InputError(
                f"The outcomes are separated by the covariate “{name}”, {ending} Leave it out, or merge or "
                "leave out the group of rows in which the outcome never varies."
            )
        polynomial, remedy = (
            f"{polynomial} plus the covariates",
            "Use fewer covariates, or merge their groups.",
        )
    elif response.is_binary:
        remedy = "Use the class probabilities model, or other predictors."
    else:
        remedy = "Lower the order m, or use other predictors."
    cause = f"The zeros are separated from the rest by {polynomial}, {ending}"
    if many and many.overfits:
        raise TooManyPredictorsError(f"{cause} {many.explanation}")
    raise InputError(f"{cause} {remedy}")


def _separates(response: Response, free: Array) -> bool:
    """Says, by a linear programme, whether η can fall at the zeros and rise at the ones, yet stay put elsewhere."""
    free, index = np.unique(free / np.abs(free).max(axis=0), axis=0, return_inverse=True)
    means = np.bincount(index.ravel(), response.y) / np.bincount(index.ravel())
    side = np.where(means == 0, -1.0, (means == 1) & response.family.is_binomial)
    pushed, mixed = (side[:, None] * free)[side != 0], free[side == 0]
    if not pushed.size:
        return False
    limits = {"A_ub": np.vstack([pushed, -pushed]), "b_ub": np.repeat([1.0, 0.0], len(pushed))}
    result = linprog(
        -pushed.sum(axis=0), **limits, A_eq=mixed, b_eq=np.zeros(len(mixed)), bounds=(None, None)
    )
    return bool(result.success and result.fun < -0.5)
