"""Simulated data with a known truth. Each design is fixed; the seed changes only the noise."""

from itertools import accumulate

import numpy as np
import pandas as pd

from engine.core.arrays import Array

DESIGN_SEED = 1986


def franke_function(x: Array, y: Array) -> Array:
    """Returns Franke's test surface on the unit square."""
    return (
        0.75 * np.exp(-((9 * x - 2) ** 2 + (9 * y - 2) ** 2) / 4)
        + 0.75 * np.exp(-((9 * x + 1) ** 2) / 49 - (9 * y + 1) / 10)
        + 0.5 * np.exp(-((9 * x - 7) ** 2 + (9 * y - 3) ** 2) / 4)
        - 0.2 * np.exp(-((9 * x - 4) ** 2) - (9 * y - 7) ** 2)
    )


def franke(n: int, noise: float, seed: int) -> pd.DataFrame:
    x1, x2 = np.random.default_rng(DESIGN_SEED).random((n, 2)).T
    return observed({"x1": x1, "x2": x2}, franke_function(x1, x2), noise, seed)


def chirp_function(x: Array, y: Array) -> Array:
    """Returns Franke's surface, with ripples that tighten towards the far corner."""
    return franke_function(x, y) + 0.2 * np.sin(40 * (x**2 + y**2))


def chirp(n: int, noise: float, seed: int) -> pd.DataFrame:
    return _chirp_at(np.random.default_rng(DESIGN_SEED).random((n, 2)), noise, seed)


def clustered(n: int, noise: float, seed: int) -> pd.DataFrame:
    """Simulates twelve normal clumps, with one site in a hundred anywhere."""
    random = np.random.default_rng(DESIGN_SEED)
    centres = random.uniform(0.15, 0.85, (12, 2))
    spreads = np.geomspace(0.005, 0.05, 12)
    clump = random.integers(12, size=n)
    sites = centres[clump] + spreads[clump, None] * random.standard_normal((n, 2))
    sites[::100] = random.random(sites[::100].shape)
    return _chirp_at(sites.clip(0, 1), noise, seed)


def ocean(n: int, noise: float, seed: int) -> pd.DataFrame:
    """Simulates sites on a T-shaped land, with none at sea."""
    sites = np.random.default_rng(DESIGN_SEED).random((2 * n + 100, 2))
    on_land = (sites[:, 1] > 0.55) | ((sites[:, 0] > 0.5) & (sites[:, 0] < 0.85))
    return _chirp_at(sites[on_land][:n], noise, seed)


def _chirp_at(sites: Array, noise: float, seed: int) -> pd.DataFrame:
    return observed({"x1": sites[:, 0], "x2": sites[:, 1]}, chirp_function(*sites.T), noise, seed)


def wahba_wold(n: int, noise: float, seed: int) -> pd.DataFrame:
    x = 3 * np.arange(1, n + 1) / n
    return observed({"x": x}, 4.26 * (np.exp(-x) - 4 * np.exp(-2 * x) + 3 * np.exp(-3 * x)), noise, seed)


def collinear(n: int, noise: float, seed: int) -> pd.DataFrame:
    """Simulates twelve standard normal predictors, with correlation 0.95^|i − j|."""
    lags = np.abs(np.subtract.outer(np.arange(12), np.arange(12)))
    x = np.random.default_rng(DESIGN_SEED).standard_normal((n, 12)) @ np.linalg.cholesky(0.95**lags).T
    slopes = np.cos(np.linspace(0, 1.5 * np.pi, 12))
    return observed({f"x{j + 1}": column for j, column in enumerate(x.T)}, x @ slopes, noise, seed)


def monotone(n: int, noise: float, seed: int) -> pd.DataFrame:
    x = np.linspace(0, 1, n)
    return observed({"x": x}, 1 / (1 + np.exp(-20 * (x - 0.5))), noise, seed)


def nonnegative(n: int, noise: float, seed: int) -> pd.DataFrame:
    x = np.linspace(0, 1, n)
    peaks = np.exp(-(((x - 0.3) / 0.05) ** 2)) + 0.6 * np.exp(-(((x - 0.7) / 0.06) ** 2))
    return observed({"x": x}, peaks, noise, seed)


def observed(predictors: dict[str, Array], truth: Array, noise: float, seed: int) -> pd.DataFrame:
    errors = noise * np.random.default_rng(seed).standard_normal(len(truth))
    return pd.DataFrame({**predictors, "y": truth + errors, "truth": truth})


def correlated(n: int, noise: float, seed: int) -> pd.DataFrame:
    """Simulates Wahba and Wold's curve, with AR(1) errors of correlation 0.6."""
    table = wahba_wold(n, noise, seed)
    shocks = (table["y"] - table["truth"]) * np.r_[1, np.full(n - 1, 0.8)]
    return table.assign(y=table["truth"] + list(accumulate(shocks, lambda last, shock: 0.6 * last + shock)))


def blurred(n: int, noise: float, seed: int, width: float | None) -> pd.DataFrame:
    """Simulates two normal peaks of sd 0.05, which a normal blur only widens."""
    x = np.arange(n) / n

    def peaks(blur: float) -> Array:
        spread = np.hypot(0.05, blur)
        return (
            0.05
            / spread
            * (np.exp(-(((x - 0.35) / spread) ** 2) / 2) + 0.7 * np.exp(-(((x - 0.6) / spread) ** 2) / 2))
        )

    return observed({"x": x, "signal": peaks(0)}, peaks(width or 0), noise, seed)


def lags(n: int, noise: float, seed: int) -> pd.DataFrame:
    """Simulates a response to the last twenty values of a wandering input, with weights that rise and then fade."""
    wandering = np.convolve(
        np.random.default_rng(DESIGN_SEED).standard_normal(n + 23), np.ones(5) / np.sqrt(5), "valid"
    )
    columns = {f"lag{k}": wandering[19 - k :][:n] for k in range(20)}
    weights = np.arange(20) * np.exp(-np.arange(20) / 3) / 4
    return observed(columns, weights @ np.array(list(columns.values())), noise, seed)


def globe(n: int, noise: float, seed: int) -> pd.DataFrame:
    """Simulates a smooth field with a peak on the date line, at sites spread evenly over the sphere."""
    unit = np.random.default_rng(DESIGN_SEED).standard_normal((n, 3))
    x, y, z = (unit / np.linalg.norm(unit, axis=1, keepdims=True)).T
    places = {"lon": np.degrees(np.arctan2(y, x)), "lat": np.degrees(np.arcsin(z))}
    return observed(places, 2 * np.exp(3 * (0.6 * z - 0.8 * x - 1)) + x * y + 0.5 * z, noise, seed)


def franke_grid(n: int, noise: float, seed: int) -> pd.DataFrame:
    centres = (np.arange(round(n**0.5)) + 0.5) / round(n**0.5)
    x1, x2 = (each.ravel() for each in np.meshgrid(centres, centres, indexing="ij"))
    return observed({"x1": x1, "x2": x2}, franke_function(x1, x2), noise, seed)


def corner(n: int, noise: float, seed: int) -> pd.DataFrame:
    x = np.arange(1, n + 1) / n
    return observed({"x": x}, 1 - 2 * np.abs(x - 0.5), noise, seed)


def bump(n: int, noise: float, seed: int, height: float) -> pd.DataFrame:
    x = np.arange(1, n + 1) / n
    return observed({"x": x}, x + height * np.exp(-(((x - 0.5) / 0.12) ** 2)), noise, seed)
