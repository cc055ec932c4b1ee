"""What an example is: a table or a way to simulate one, with the model and columns that suit it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from splineviz.assets import asset
from splineviz.data.dataset import Dataset, Roles


@dataclass(frozen=True)
class Draw:
    """The settings of one simulated sample."""

    n: int
    noise: float
    seed: int = 0
    height: float = 1.0  # of the feature, in an example that has one to raise


@dataclass(frozen=True)
class Simulation:
    generate: Callable[..., pd.DataFrame]  # from n, the noise, the seed and the shared options
    default: Draw
    sizes: tuple[int, ...]
    most_noise: float
    shares: tuple[str, ...] = ()  # the model's options that shape the data too
    has_height: bool = False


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
    file: str = ""
    rasters: Mapping[str, str] = field(default_factory=dict)  # column → its file

    def load(self, draw: Draw | None = None, options: Mapping[str, Any] | None = None) -> Dataset:
        if self.simulation is None:
            frame = pd.read_csv(asset("data", f"{self.file}.csv"))
        else:
            draw = draw or self.simulation.default
            shared = (
                (self.options if options is None else options).get(name) for name in self.simulation.shares
            )
            frame = self.simulation.generate(
                draw.n, draw.noise, draw.seed, *shared, *[draw.height] * self.simulation.has_height
            )
        return Dataset(self.title, frame, np.arange(1, len(frame) + 1), self.units)
