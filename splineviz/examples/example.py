"""What an example is: a table or a way to simulate one, with the model and columns that suit it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from splineviz.assets import asset
from splineviz.data.dataset import Dataset, Roles


@dataclass(frozen=True)
class SimulationSettings:
    """This is the settings of one simulated sample."""

    n: int
    noise: float
    seed: int = 0
    height: float = 1.0  # of the feature, in an example that has one to raise


@dataclass(frozen=True)
class Simulation:
    generate: Callable[..., pd.DataFrame]  # from n, the noise, the seed and the shared options
    default: SimulationSettings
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

    def load(
        self, draw: SimulationSettings | None = None, options: Mapping[str, Any] | None = None
    ) -> Dataset:
        if self.simulation is None:
            frame = pd.read_csv(asset("data", f"{self.file}.csv"))
        else:
            frame = self.simulation.generate(**self.keywords(draw, options))
        return Dataset(self.title, frame, np.arange(1, len(frame) + 1), self.units)

    def keywords(
        self, draw: SimulationSettings | None = None, options: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """Returns the keywords of ``sv.example`` that give this sample. Real data take none."""
        if self.simulation is None:
            return {}
        draw, options = draw or self.simulation.default, self.options if options is None else options
        keywords: dict[str, Any] = {"n": draw.n, "noise": draw.noise, "seed": draw.seed}
        keywords |= {name: options.get(name) for name in self.simulation.shares}
        if self.simulation.has_height:
            keywords["height"] = draw.height
        return keywords

    def load_with(self, changes: Mapping[str, Any]) -> Dataset:
        """Returns the table, with some of those keywords changed."""
        usual = self.keywords()
        if unknown := set(changes) - set(usual):
            raise InputError(
                f"The example “{self.name}” has no setting “{min(unknown)}”. It takes: {', '.join(usual) or 'none'}."
            )
        if self.simulation is None:
            return self.load()
        shared = {name: value for name, value in changes.items() if name in self.simulation.shares}
        own = {name: value for name, value in changes.items() if name not in shared}
        return self.load(replace(self.simulation.default, **own), {**self.options, **shared})
