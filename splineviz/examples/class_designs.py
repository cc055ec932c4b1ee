"""The two-class simulations of Villalobos (1983): each class is a mixture of round normals."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logsumexp

from engine.core.arrays import Array

# Each component is (weight, mean, variance).
Mixture = tuple[tuple[float, tuple[float, ...], float], ...]


@dataclass(frozen=True)
class ClassDesign:
    first: Mixture
    second: Mixture

    def __call__(self, n: int, noise: float, seed: int) -> pd.DataFrame:
        """Simulates equal classes A and B; ``truth`` is the probability of B. There is no noise to set."""
        random = np.random.default_rng(seed)
        x = np.vstack([_sample(mixture, n // 2, random) for mixture in (self.first, self.second)])
        truth = expit(_log_density(self.second, x) - _log_density(self.first, x))
        predictors = {"x": x[:, 0]} if x.shape[1] == 1 else {"x1": x[:, 0], "x2": x[:, 1]}
        return pd.DataFrame({**predictors, "class": np.repeat(["A", "B"], n // 2), "truth": truth})


def _sample(mixture: Mixture, count: int, random: np.random.Generator) -> Array:
    weights, means, variances = map(np.array, zip(*mixture, strict=True))
    chosen = random.choice(len(mixture), count, p=weights)
    return means[chosen] + np.sqrt(variances[chosen, None]) * random.standard_normal(means[chosen].shape)


def _log_density(mixture: Mixture, x: Array) -> Array:
    terms = [
        np.log(weight) - np.sum((x - mean) ** 2, axis=1) / (2 * variance) - x.shape[1] * np.log(variance) / 2
        for weight, mean, variance in mixture
    ]
    return logsumexp(terms, axis=0)


_STANDARD: Mixture = ((1, (0, 0), 1),)
SHIFTED = ClassDesign(_STANDARD, ((1, (2, 0), 1),))
WIDER = ClassDesign(_STANDARD, ((1, (5, 0), 16),))
FLANKED = ClassDesign(_STANDARD, ((0.5, (1.5, -2.5), 1), (0.5, (1.5, 2.5), 1)))
ISLANDS = ClassDesign(((0.5, (0, 5), 1), (0.5, (0, -5), 1)), ((1, (0, 0), 16),))
SHIFTED_1D = ClassDesign(((1, (0,), 1),), ((1, (1.5,), 1),))
NESTED_1D = ClassDesign(((0.3, (0,), 0.25), (0.7, (0,), 16)), ((1, (0,), 0.25),))
