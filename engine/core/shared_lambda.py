"""One λ for several models, each of which keeps a noise level of its own."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.core.abilities import Ability
from engine.core.arrays import Array
from engine.core.choice import Rule
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.model import Model
from engine.core.search import find_minima

# Each of these is a mean square or a likelihood, so the series' scores can be added.
POOLED_CRITERIA = ("gcv", "gml", "ocv", "ubr")
STEP = 0.2


def fits_at_shared_lambda(
    models: Sequence[Model[Any]],
    criterion: str | None = None,
    *,
    sigma: float | None = None,
    cost: float = 1.0,
    **by_hand: float | None,
) -> list[Fit]:
    """Returns a fit of each model, at the λ that minimises Σ n log(score).

    That is −2 log likelihood for GML. It does not depend on the units of any one response.
    """
    first = models[0]
    if any(value is not None for value in by_hand.values()):
        raise InputError(
            "One edf or RSS gives each series a λ of its own. To share one, give λ or a criterion."
        )
    criterion = criterion or first.default_criterion
    allowed = [name for name in first.criteria if name in POOLED_CRITERIA]
    if criterion not in allowed:
        raise InputError(
            f"That criterion cannot choose one λ for several series. Choose one of: {', '.join(allowed)}."
        )
    rule = Rule.checked(criterion, sigma, cost)
    models = [model.tuned_by(criterion) for model in models]
    ranges = np.array([model.curve().log10_nlam[[0, -1]] - np.log10(model.n) for model in models])
    best = find_minima(lambda places: _pooled(models, rule, places), ranges.min(), ranges.max(), STEP)[0]
    return [model.fit(lam=10**best.log10_nlam).as_chosen_by(rule, best.limit) for model in models]


def _pooled(models: Sequence[Model[Any]], rule: Rule, log10_lam: Array) -> Array:
    total = np.zeros(len(log10_lam))
    for model in models:
        # Beyond the ends of its curve, a model's fit no longer changes.
        places = np.clip(log10_lam + np.log10(model.n), *model.curve().log10_nlam[[0, -1]])
        scores = model.score(rule, places)
        # The score of a count or a class is −2 log likelihood already.
        total += (
            scores if model.can(Ability.LINK) else model.n * np.log(np.maximum(scores, np.finfo(float).tiny))
        )
    return total
