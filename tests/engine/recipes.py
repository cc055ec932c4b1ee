"""Test problems with known answers. The curve and Franke's surface follow Wahba (1990)."""

import numpy as np

CENTRES = (np.arange(100) + 0.5) / 100


def noise(n, seed=1):
    return np.random.RandomState(seed).standard_normal(n)


def hump():
    """x and the true curve at 100 points; the noise that goes with it has sd 0.2."""
    x = 3 * np.arange(1, 101) / 100
    return x, 4.26 * (np.exp(-x) - 4 * np.exp(-2 * x) + 3 * np.exp(-3 * x))


def franke():
    """13 × 13 cell centres and Franke's function there; the noise that goes with it has sd 0.03."""
    centres = (2 * np.arange(13) + 1) / 26
    x = np.array([(first, second) for first in centres for second in centres])
    u, v = 9 * x.T
    return x, (
        0.75 * np.exp(-((u - 2) ** 2 + (v - 2) ** 2) / 4)
        + 0.75 * np.exp(-((u + 1) ** 2) / 49 - (v + 1) / 10)
        + 0.5 * np.exp(-((u - 7) ** 2 + (v - 3) ** 2) / 4)
        - 0.2 * np.exp(-((u - 4) ** 2) - (v - 7) ** 2)
    )


def sine(n=100):
    x = np.linspace(0, 1, n)
    return x, np.sin(2 * np.pi * x) + 0.3 * noise(n)


def surface(n=60, dimension=2, seed=0):
    random = np.random.default_rng(seed)
    x = random.random((n, dimension))
    return x, np.sin(4 * x[:, 0]) + np.cos(3 * x[:, -1]) + 0.1 * random.standard_normal(n)
