"""Learns weights and the subjects' variance from pilot fits by GML. The model then holds them while λ moves."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from engine.core.arrays import read_only
from engine.core.errors import InputError, Progress
from engine.core.noise.description import CHANGING, CORRELATED, OUTLIERS, Noise
from engine.core.noise.spread import learn_spread

if TYPE_CHECKING:
    from engine.core.model import Model

# Builds the model with this noise.
Solve = Callable[[Noise, Progress], "Model[Any]"]
Pilot = Callable[[Noise], "Model[Any]"]
Step = Callable[[Noise, Pilot], Noise]
Solved = TypeVar("Solved")

SPREAD_ROUNDS = 3
LEARNING = "Learning the noise"


def learn_noise(asked: Noise, solve: Solve, progress: Progress) -> Noise:
    """Returns the noise with its weights and its subjects' variance. Any correlation is left to the series."""
    steps = _steps(asked)
    noise = asked
    for done, step in enumerate(steps):

        def pilot(noise: Noise, done: int = done) -> "Model[Any]":
            # Without the spread's own pilot, no pilot keeps the one before it alive.
            bare = replace(noise, spread=None)
            return solve_counted(
                solve, bare, lambda _, share: progress(LEARNING, (done + share) / len(steps))
            )

        noise = step(noise, pilot)
    return noise


def solve_counted(solve: Callable[[Noise, Progress], Solved], noise: Noise, progress: Progress) -> Solved:
    """Solves, and says so if it is the loss of the outliers that makes the model fail."""
    try:
        return solve(noise, progress)
    except InputError as error:
        if len(noise.set_aside):
            error.args = (
                f"With {len(noise.set_aside):,} outlier(s) set aside, the rest cannot be fitted. {error} Or stop "
                "down-weighting outliers.",
            )
        raise


def _steps(asked: Noise) -> list[Step]:
    """Each of the three misleads the search for the others, so where they are mixed some are learnt again."""
    steps: list[Step] = []
    if OUTLIERS in asked.kinds:
        steps.append(_weigh_outliers)
    if CHANGING in asked.kinds:
        steps += [_weigh_by_spread] * SPREAD_ROUNDS
    if {OUTLIERS, CHANGING} <= asked.kinds:
        steps.insert(-1, _weigh_outliers)
    if not asked.subjects:
        return steps
    if steps == [_weigh_outliers]:
        steps.append(_weigh_outliers)
    with_subjects: list[Step] = [_size_subjects]
    for step in steps:
        with_subjects += [step, _size_subjects]
    return with_subjects


def _weigh_outliers(noise: Noise, pilot: Pilot) -> Noise:
    weights, down_weighted = pilot(replace(noise, outlier_weights=None)).outlier_search().weights()
    if CORRELATED in noise.kinds:
        # A series takes no weights, so a row is either set aside or counted in full.
        weights = np.ones(len(weights))
        weights[down_weighted.rows] = 0
    return replace(noise, outlier_weights=read_only(weights), down_weighted=down_weighted)


def _weigh_by_spread(noise: Noise, pilot: Pilot) -> Noise:
    spread, weights = learn_spread(pilot(noise).pilot_fit())
    return replace(noise, spread=spread, spread_weights=weights)


def _size_subjects(noise: Noise, pilot: Pilot) -> Noise:
    assert noise.subjects
    without_offsets = pilot(replace(noise, subjects=replace(noise.subjects, ratio=None)))
    return replace(noise, subjects=replace(noise.subjects, ratio=without_offsets.likeliest_subject_ratio()))
