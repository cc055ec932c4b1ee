"""Seeded data on which a grid can go wrong."""

import numpy as np

SITES = ("even", "uniform", "skewed", "clusters")
SIGNALS = ("smooth", "ripple", "patch", "chirp")


def sites(kind, n, dimension, random):
    if kind == "even":
        side = np.linspace(0, 1, round(n ** (1 / dimension)))
        return np.stack(np.meshgrid(*[side] * dimension), axis=-1).reshape(-1, dimension)
    if kind == "clusters":
        clump = random.integers(5, size=n)
        spreads = 10 ** random.uniform(-2.5, -1.2, (5, 1))
        return random.random((5, dimension))[clump] + spreads[clump] * random.standard_normal((n, dimension))
    return random.random((n, dimension)) ** (3 if kind == "skewed" else 1)


def draw(site_kind, signal, n, dimension, seed):
    """A trend, noise, and a ripple whose length is some 3 to 25 times the usual gap between sites."""
    random = np.random.default_rng([seed, SITES.index(site_kind), SIGNALS.index(signal)])
    x = sites(site_kind, n, dimension, random)
    gap = n ** (-1 / dimension) / (8 if site_kind == "clusters" else 1)
    direction = random.standard_normal(dimension)
    along = x @ direction / np.linalg.norm(direction)
    phase = 2 * np.pi * along / (gap * 10 ** random.uniform(0.5, 1.4))
    ripple = {
        "smooth": 0,
        "ripple": np.sin(phase),
        "patch": np.sin(phase) * (x[:, 0] < np.quantile(x[:, 0], 0.25)),
        "chirp": np.sin(phase * along / 2),
    }[signal]
    trend = random.choice([0, 1]) * np.sin(5 * x.sum(axis=1))
    return x, trend + ripple + 10 ** random.uniform(-1, 0.1) * random.standard_normal(len(x))
