"""Repeats an experiment with a new model for each draw, so that each must learn its noise for itself."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array
from engine.core.choice import Rule
from engine.core.errors import Progress, no_progress
from engine.core.fit import Fit
from engine.core.model import Model
from engine.diagnostics.simulation import KEPT_RESPONSES, Experiment, Noise, Outcomes, order_of

RULES = (Rule("gcv"), Rule("gml"))


@dataclass(frozen=True, kw_only=True)
class Design:
    """It holds all that the draws share."""

    x: Array
    covariates: Array | None
    weights: Array
    truth: Array
    fan_points: Array  # where the first few fits are evaluated, with any covariates at their means


@dataclass(frozen=True, kw_only=True)
class _Choice:
    """It holds what is kept of one fit, so that the model can be let go."""

    log10_nlam: float
    edf: float
    inefficiency: float
    risk: float
    held: NDArray[np.bool_]
    fan: Array


def simulate_with_refits(
    build: Callable[[Array, Progress], Model[Fit]],
    design: Design,
    noise: Noise,
    replicates: int,
    progress: Progress = no_progress,
) -> Experiment:
    """Gives ``build`` each response in turn. It must return a model that knows the truth, for the sake of R."""
    root_weights = np.sqrt(design.weights)
    errors = noise.draw(np.random.default_rng(0), replicates, order_of(design.x), root_weights)
    responses = design.truth + errors / root_weights
    choices: dict[Rule, list[_Choice]] = {rule: [] for rule in RULES}
    for done, response in enumerate(responses):

        def report(_: str, share: float, done: int = done) -> None:
            progress(f"Fitting repeat {done + 1} of {replicates}", (done + share) / replicates)

        report("", 0)
        model = build(response, report)
        for rule in RULES:
            choices[rule].append(_judge(model.fit(rule.criterion), design))
    return Experiment(
        truth=design.truth,
        noise=noise,
        outcomes={rule: _outcomes(made) for rule, made in choices.items()},
        responses=responses[:KEPT_RESPONSES],
        fans={rule: np.array([each.fan for each in made[:KEPT_RESPONSES]]) for rule, made in choices.items()},
        fan_places=design.fan_points[:, 0],
    )


def _judge(fit: Fit, design: Design) -> _Choice:
    model, risk = fit.model, fit.risk
    assert risk is not None
    low, high = fit.interval(design.x, design.covariates)
    return _Choice(
        log10_nlam=fit.log10_nlam,
        edf=fit.edf,
        inefficiency=risk / min(risk, model.curve().minima["risk"][0].value),
        # The model's own R has the weights that it learnt, and so cannot be compared with another model's.
        risk=float(np.mean(design.weights * (fit.fitted - design.truth) ** 2)),
        held=(low <= design.truth) & (design.truth <= high),
        fan=fit.predict(design.fan_points, model.mean_covariates),
    )


def _outcomes(choices: list[_Choice]) -> Outcomes:
    return Outcomes(
        log10_nlam=np.array([each.log10_nlam for each in choices]),
        edf=np.array([each.edf for each in choices]),
        inefficiency=np.array([each.inefficiency for each in choices]),
        risk=np.array([each.risk for each in choices]),
        covered=np.mean([each.held for each in choices], axis=0),
    )
