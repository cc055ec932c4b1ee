"""Repeats an experiment on the same design, to see how the criteria behave. One decomposition serves all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.arrays import Array, blocks
from engine.core.choice import NEED_SIGMA, Rule
from engine.core.errors import InputError, Progress, no_progress
from engine.core.search import even_grid
from engine.linear.model import LinearModel
from engine.linear.spectrum import Rotated

MAX_ROWS, GRID_STEP, KEPT_RESPONSES = 5000, 0.02, 30
TAIL_DEGREES = 3


@dataclass(frozen=True)
class Noise:
    """Of sd ``sigma`` at weight 1: normal or Student's t, and AR(1) along ``order`` if it has a correlation."""

    sigma: float
    heavy_tailed: bool = False
    correlation: float = 0.0

    def draw(self, random: np.random.Generator, count: int, order: Any) -> Array:
        shape = (len(order), count)
        if self.heavy_tailed:
            shocks = random.standard_t(TAIL_DEGREES, shape) * np.sqrt(1 - 2 / TAIL_DEGREES)
        else:
            shocks = random.standard_normal(shape)
        for row in range(1, len(order) if self.correlation else 0):
            shocks[row] = self.correlation * shocks[row - 1] + np.sqrt(1 - self.correlation**2) * shocks[row]
        return self.sigma * shocks[np.argsort(order)].T


@dataclass(frozen=True)
class Outcomes:
    """One criterion's choices, by replicate. ``covered`` is, by row, the share of 95% intervals that held."""

    log10_nlam: Array
    edf: Array
    inefficiency: Array
    covered: Array


@dataclass(frozen=True)
class Experiment:
    truth: Array
    noise: Noise
    outcomes: Mapping[Rule, Outcomes]
    responses: Array  # those of the first few replicates


def simulate(
    model: LinearModel[Any],
    truth: Array,
    noise: Noise,
    replicates: int,
    rules: Sequence[Rule] = (Rule("gcv"), Rule("gml")),
    progress: Progress = no_progress,
) -> Experiment:
    """λ is chosen on a grid of step 0.02 in log10(nλ). Correlated noise runs along the first predictor."""
    if model.n > MAX_ROWS or noise.sigma <= 0:
        raise InputError(
            f"The lab needs some noise, and at most {MAX_ROWS:,} rows. Raise the noise, or use fewer rows."
        )
    form, spectrum, n = model.form, model.spectrum, model.n
    root = form.rows.root_weights
    null, vectors = (
        np.array([form.rows.expand(column) for column in each.T]).reshape(-1, n)
        for each in (form.null_space.basis, form.vectors)
    )
    grid = even_grid(*spectrum.span(3), GRID_STEP)
    removed, edf, spare = spectrum.removed(grid), spectrum.edf(grid), spectrum.residual_df(grid)
    kept, signal = spectrum.kept(grid), Rotated.of(truth, form)
    factors = np.exp(-spectrum.log_determinant(grid) / (n - spectrum.null_size))
    random, order = np.random.default_rng(0), np.argsort(model.x.values[:, 0], kind="stable")
    found: dict[Rule, list[tuple[Array, ...]]] = {rule: [] for rule in rules}
    for block in blocks(replicates, max(n, len(grid)), cells=100_000):
        progress("Simulating", block.start / replicates)
        errors = noise.draw(random, block.stop - block.start, order)
        y = root * truth + errors
        if not block.start:
            responses = y[:KEPT_RESPONSES] / root
        z, smoothest = y @ vectors.T, y @ null.T @ null
        leftover = np.sum((y - smoothest - z @ vectors) ** 2, axis=1, keepdims=True) * (
            spectrum.leftover_count > 0
        )
        rss = leftover + z**2 @ removed.T**2
        fixed = (
            np.sum((errors @ null.T) ** 2, axis=1) + np.sum(signal.remainder**2) + np.sum(signal.penalised**2)
        )
        risk = fixed[:, None] + z**2 @ kept.T**2 - 2 * (z * signal.penalised) @ kept.T
        for rule in rules:
            if rule.criterion == "gml":
                scores = (leftover + z**2 @ removed.T) * factors
            elif rule.criterion == "gcv":
                scores = rss / np.maximum(spare - (rule.cost - 1) * edf, 1e-100) ** 2
            else:
                scores = (
                    rss + 2 * noise.sigma**2 * edf
                    if rule.criterion == "ubr"
                    else np.abs(rss - n * noise.sigma**2)
                )
            best, each = scores.argmin(axis=1), np.arange(len(y))
            variance = (
                noise.sigma**2 if rule.criterion in NEED_SIGMA else (rss[each, best] / spare[best])[:, None]
            )
            misses = smoothest + (kept[best] * z) @ vectors - root * truth
            covered = misses**2 <= 1.96**2 * variance * (np.sum(null**2, axis=0) + kept[best] @ vectors**2)
            found[rule].append((grid[best], edf[best], risk[each, best] / risk.min(axis=1), covered))
    outcomes = {}
    for rule, parts in found.items():
        places, edfs, losses, held = map(np.concatenate, zip(*parts, strict=True))
        outcomes[rule] = Outcomes(places, edfs, losses, held.mean(axis=0))
    return Experiment(truth, noise, outcomes, responses)


def expected_risk(model: LinearModel[Any], truth: Array, sigma: float, t: Array) -> tuple[Array, Array]:
    """The squared bias and the variance that make up the mean of R, for independent noise."""
    signal, spectrum = Rotated.of(truth, model.form), model.spectrum
    bias = np.sum(signal.remainder**2) + spectrum.removed(t) ** 2 @ signal.penalised**2
    return bias / model.n, sigma**2 * (spectrum.null_size + np.sum(spectrum.kept(t) ** 2, axis=1)) / model.n
