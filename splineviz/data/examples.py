"""The examples on offer: real data with their credits, and simulations."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from splineviz.assets import asset
from splineviz.data import simulated
from splineviz.data.dataset import Dataset, Roles

OPENING_EXAMPLE = "franke"


@dataclass(frozen=True)
class Draw:
    """The settings of one simulated sample."""

    n: int
    noise: float
    seed: int = 0


@dataclass(frozen=True)
class Simulation:
    generate: Callable[[int, float, int], pd.DataFrame]
    default: Draw
    sizes: tuple[int, ...]
    most_noise: float


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    about: str
    model: str
    columns: Roles
    credit: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    simulation: Simulation | None = None

    def load(self, draw: Draw | None = None) -> Dataset:
        if self.simulation is None:
            frame = pd.read_csv(asset("data", f"{self.name}.csv"))
        else:
            draw = draw or self.simulation.default
            frame = self.simulation.generate(draw.n, draw.noise, draw.seed)
        return Dataset(self.title, frame, np.arange(1, len(frame) + 1), self.units)


def find_example(name: str) -> Example:
    if name not in EXAMPLES:
        raise InputError(f"There is no example “{name}”. The examples are: {', '.join(EXAMPLES)}.")
    return EXAMPLES[name]


def _real_examples() -> list[Example]:
    entries = tomllib.loads(asset("examples.toml").read_text(encoding="utf-8"))
    for entry in entries.values():
        entry["columns"] = {role: tuple(names) for role, names in entry["columns"].items()}
    return [Example(name, **entry) for name, entry in entries.items()]


def _with_truth(*predictors: str) -> Roles:
    return {"x": predictors, "y": ("y",), "truth": ("truth",)}


_SIZES = (15, 25, 50, 100, 200, 500, 1000, 2000, 4000)
_SIMULATED = [
    Example(
        "franke",
        "Franke's surface",
        "Two hills and a hollow, seen with noise at random sites.",
        "tps",
        _with_truth("x1", "x2"),
        simulation=Simulation(simulated.franke, Draw(500, 0.1), _SIZES, 0.5),
    ),
    Example(
        "wahba_wold",
        "Wahba and Wold's curve",
        "A trough and a hump, seen with noise at even steps (Wahba 1990).",
        "tps",
        _with_truth("x"),
        simulation=Simulation(simulated.wahba_wold, Draw(100, 0.2), _SIZES, 1.0),
    ),
    Example(
        "collinear",
        "Collinear predictors",
        "A linear truth in twelve predictors; neighbours correlate at 0.95.",
        "ridge",
        _with_truth(*(f"x{j}" for j in range(1, 13))),
        simulation=Simulation(simulated.collinear, Draw(50, 1.0), (10, *_SIZES), 5.0),
    ),
]

EXAMPLES = {example.name: example for example in (*_SIMULATED, *_real_examples())}
