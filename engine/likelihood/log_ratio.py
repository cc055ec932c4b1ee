"""Villalobos's (1983) log-ratio estimate, the logistic rival of a constrained posterior."""

import numpy as np
from scipy.special import log_expit

from engine.constrained.posterior import Posterior
from engine.core.arrays import Array
from engine.likelihood.model import Generalized


def log_ratio_estimate(model: Posterior, x: Array) -> Array:
    """Returns each class's log density at ``x``, up to a constant, from logistic splines of it against the rest."""
    sites, points = model.smoother.x.values / model.divisors, x / model.divisors
    columns = model.y.T[1:] if len(model.classes) == 2 else model.y.T
    logits = [
        Generalized(sites, column, "binomial", order=model.order).fit().predict(points, link=True)
        for column in columns
    ]
    every_class = [-logits[0], *logits] if len(logits) == 1 else logits
    return log_expit(np.column_stack(every_class)) - np.log(model.shares)
