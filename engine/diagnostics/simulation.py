"""Repeats an experiment on the same design, to see how the criteria behave. One decomposition serves all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine.core.arrays import Array, Indices, blocks
from engine.core.choice import NEED_SIGMA, Rule
from engine.core.errors import InputError, Progress, no_progress
from engine.core.search import even_grid
from engine.linear.model import LinearModel
from engine.linear.spectrum import Rotated

MAX_ROWS, GRID_STEP, KEPT_RESPONSES = 5000, 0.02, 30
TAIL_DEGREES = 3
# An outlier is moved this many standard deviations, up or down.
OUTLIER_SIZE = 10


@dataclass(frozen=True, eq=False)
class Noise:
    """The noise has sd ``sigma`` at weight 1, before any outliers and offsets. It is normal or Student's t."""

    sigma: float
    heavy_tailed: bool = False
    correlation: float = 0.0  # of an AR(1) series
    outlier_share: float = 0.0  # each row's chance of being an outlier
    spread_ratio: float = 1.0  # the last row's sd over the first's
    subject_sd: float = 0.0  # of the subjects' offsets, as a multiple of sigma
    subjects: Indices | None = None  # each row's subject, numbered from 0

    def draw(
        self, random: np.random.Generator, count: int, order: Indices, root_weights: Array | float = 1.0
    ) -> Array:
        """Returns ``count`` sets of errors, each error times the root of its row's weight.

        The correlation and the spread run along the rows in ``order``.
        """
        shape = (len(order), count)
        if self.heavy_tailed:
            shocks = random.standard_t(TAIL_DEGREES, shape) * np.sqrt(1 - 2 / TAIL_DEGREES)
        else:
            shocks = random.standard_normal(shape)
        for row in range(1, len(order) if self.correlation else 0):
            shocks[row] = self.correlation * shocks[row - 1] + np.sqrt(1 - self.correlation**2) * shocks[row]
        if self.outlier_share:
            is_outlier = random.random(shape) < self.outlier_share
            shocks += np.where(is_outlier, random.choice([-OUTLIER_SIZE, OUTLIER_SIZE], shape), 0)
        spread = np.geomspace(1, self.spread_ratio, len(order))
        shocks *= (spread / np.sqrt(np.mean(spread**2)))[:, None]
        errors = shocks[np.argsort(order)].T
        if self.subjects is not None:
            offsets = random.normal(0, self.subject_sd, (count, self.subjects.max() + 1))
            errors = errors + root_weights * offsets[:, self.subjects]
        return self.sigma * errors


def order_of(x: Array) -> Indices:
    """Returns the rows in order of the first predictor."""
    return np.argsort(x[:, 0], kind="stable")


@dataclass(frozen=True)
class Outcomes:
    """Holds one criterion's choices, by replicate. ``covered`` is, by row, the share of 95% intervals that held."""

    log10_nlam: Array
    edf: Array
    inefficiency: Array
    risk: Array
    covered: Array


@dataclass(frozen=True)
class Experiment:
    truth: Array
    noise: Noise
    outcomes: Mapping[Rule, Outcomes]
    responses: Array  # those of the first few replicates
    # If each replicate had a model of its own, these are the first few fits' values at ``fan_places``.
    fans: Mapping[Rule, Array] = field(default_factory=dict)
    fan_places: Array | None = None
    why_no_remedy: str = ""  # if the matching noise model was asked for, and could not be had

    @property
    def is_refitted(self) -> bool:
        return self.fan_places is not None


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
    trials = _Trials(model, truth, noise.sigma)
    random, order = np.random.default_rng(0), order_of(model.x.values)
    found: dict[Rule, list[tuple[Array, ...]]] = {rule: [] for rule in rules}
    for block in blocks(replicates, max(model.n, len(trials.grid)), cells=100_000):
        progress("Simulating", block.start / replicates)
        errors = noise.draw(random, block.stop - block.start, order, model.form.rows.root_weights)
        if not block.start:
            responses = (trials.weighted_truth + errors[:KEPT_RESPONSES]) / model.form.rows.root_weights
        batch = trials.batch(errors)
        for rule in rules:
            found[rule].append(trials.choices(rule, batch))
    outcomes = {}
    for rule, parts in found.items():
        places, edfs, losses, risks, held = map(np.concatenate, zip(*parts, strict=True))
        outcomes[rule] = Outcomes(
            log10_nlam=places, edf=edfs, inefficiency=losses, risk=risks, covered=held.mean(axis=0)
        )
    return Experiment(truth, noise, outcomes, responses)


@dataclass(frozen=True)
class _Batch:
    """Each member has a row for each simulated response. ``rss`` and ``risk`` have a column for each λ."""

    z: Array
    smoothest: Array
    leftover: Array
    rss: Array
    risk: Array


class _Trials:
    """Holds all that the replicates share: the decomposition by row, and the filter factors along the grid of λ."""

    def __init__(self, model: LinearModel[Any], truth: Array, sigma: float) -> None:
        form, spectrum, n = model.form, model.spectrum, model.n
        self._n, self._sigma, self._has_leftover = n, sigma, spectrum.leftover_count > 0
        self.weighted_truth, self._signal = form.rows.root_weights * truth, Rotated.of(truth, form)
        self._null, self._vectors = (
            np.array([form.rows.expand(column) for column in each.T]).reshape(-1, n)
            for each in (form.null_space.basis, form.vectors)
        )
        self.grid = grid = even_grid(*spectrum.span(3), GRID_STEP)
        self._kept, self._removed = spectrum.kept(grid), spectrum.removed(grid)
        self._edf, self._spare = spectrum.edf(grid), spectrum.residual_df(grid)
        self._gml_factors = np.exp(-spectrum.log_determinant(grid) / (n - spectrum.null_size))

    def batch(self, errors: Array) -> _Batch:
        null, vectors, kept, signal = self._null, self._vectors, self._kept, self._signal
        y = self.weighted_truth + errors
        z, smoothest = y @ vectors.T, y @ null.T @ null
        leftover = np.zeros((len(y), 1))
        if self._has_leftover:
            leftover = np.sum((y - smoothest - z @ vectors) ** 2, axis=1, keepdims=True)
        fixed = (
            np.sum((errors @ null.T) ** 2, axis=1) + np.sum(signal.remainder**2) + np.sum(signal.penalised**2)
        )
        risk = fixed[:, None] + z**2 @ kept.T**2 - 2 * (z * signal.penalised) @ kept.T
        rss = leftover + z**2 @ self._removed.T**2
        return _Batch(z=z, smoothest=smoothest, leftover=leftover, rss=rss, risk=risk)

    def choices(self, rule: Rule, batch: _Batch) -> tuple[Array, ...]:
        """Returns each replicate's log10(nλ), edf, inefficiency and R, and which of its intervals held."""
        best, each = self._scores(rule, batch).argmin(axis=1), np.arange(len(batch.z))
        variance = (batch.rss[each, best] / self._spare[best])[:, None]
        if rule.criterion in NEED_SIGMA:
            variance[:] = self._sigma**2
        kept = self._kept[best]
        misses = batch.smoothest + (kept * batch.z) @ self._vectors - self.weighted_truth
        leverage = np.sum(self._null**2, axis=0) + kept @ self._vectors**2
        risk, held = batch.risk[each, best], misses**2 <= 1.96**2 * variance * leverage
        return self.grid[best], self._edf[best], risk / batch.risk.min(axis=1), risk / self._n, held

    def _scores(self, rule: Rule, batch: _Batch) -> Array:
        match rule.criterion:
            case "gml":
                return (batch.leftover + batch.z**2 @ self._removed.T) * self._gml_factors
            case "gcv":
                return batch.rss / np.maximum(self._spare - (rule.cost - 1) * self._edf, 1e-100) ** 2
            case "ubr":
                return batch.rss + 2 * self._sigma**2 * self._edf
        return np.abs(batch.rss - self._n * self._sigma**2)


def expected_risk(model: LinearModel[Any], truth: Array, sigma: float, t: Array) -> tuple[Array, Array]:
    """Returns the squared bias and the variance that make up the mean of R, for independent noise."""
    signal, spectrum = Rotated.of(truth, model.form), model.spectrum
    bias = np.sum(signal.remainder**2) + spectrum.removed(t) ** 2 @ signal.penalised**2
    return bias / model.n, sigma**2 * (spectrum.null_size + np.sum(spectrum.kept(t) ** 2, axis=1)) / model.n
