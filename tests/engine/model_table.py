"""Every model, with data that suit it. A new model joins the shared tests by adding a row to ``MODELS``."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from engine.linear.ridge import Ridge
from engine.splines.thin_plate import PartialSpline, ThinPlate

ROWS = 48


@dataclass(frozen=True)
class ModelCase:
    name: str
    constructor: Callable
    columns: int
    null_size: int  # edf as λ → ∞
    most_edf: int  # edf as λ → 0
    unit_power: int  # multiplying x by c multiplies λ by c to this power
    sites: int = ROWS
    covariates: int = 0
    options: dict = field(default_factory=dict)

    def data(self, seed):
        """The constructor's arguments that have a value for each row."""
        random = np.random.default_rng(seed)
        strata = np.column_stack([random.permutation(self.sites) for _ in range(self.columns)])
        sites = (strata + random.uniform(0.2, 0.8, strata.shape)) / self.sites
        x = sites[random.permutation(ROWS) % self.sites]
        data = {"x": x, "weights": random.uniform(0.5, 2, ROWS), "truth": np.sin(5 * x[:, 0]) + x[:, -1]}
        if self.covariates:
            data["covariates"] = random.standard_normal((ROWS, self.covariates))
            data["truth"] += data["covariates"].sum(axis=1)
        return data | {"y": data["truth"] + 0.2 * random.standard_normal(ROWS)}

    def build(self, data, **changes):
        return self.constructor(**(self.options | data | changes))


def points_of(data):
    """The arguments with which ``predict`` evaluates a fit at the data."""
    return [data[name] for name in ("x", "covariates") if name in data]


MODELS = [
    ModelCase("ridge", Ridge, 6, null_size=1, most_edf=7, unit_power=0),
    ModelCase("ridge-unscaled", Ridge, 6, null_size=1, most_edf=7, unit_power=2, options={"scale": "none"}),
    ModelCase("ridge-wide", Ridge, 90, null_size=1, most_edf=ROWS, unit_power=0),
    ModelCase("linear-spline", ThinPlate, 1, null_size=1, most_edf=ROWS, unit_power=1, options={"order": 1}),
    ModelCase("cubic-spline", ThinPlate, 1, null_size=2, most_edf=ROWS, unit_power=3),
    ModelCase("surface", ThinPlate, 2, null_size=3, most_edf=ROWS, unit_power=2),
    ModelCase("surface-replicates", ThinPlate, 2, null_size=3, most_edf=20, unit_power=2, sites=20),
    ModelCase("volume", ThinPlate, 3, null_size=4, most_edf=ROWS, unit_power=0, options={"scale": "range"}),
    ModelCase("partial", PartialSpline, 2, null_size=5, most_edf=ROWS, unit_power=2, covariates=2),
    ModelCase(
        "partial-replicates", PartialSpline, 1, null_size=4, most_edf=18, unit_power=3, sites=16, covariates=2
    ),
]
