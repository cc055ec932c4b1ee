"""Two lines that show how the noise's sd changes along a curve."""

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.core.model import Model
from splineviz.charts.chart import PURPLE, Columns, Layer
from splineviz.charts.marks import broken_lines

MULTIPLE = 2


class NoiseLines:
    def __init__(self, model: Model[Fit], grid: Array, covariates: Array | None = None) -> None:
        self._grid = grid
        self._reach = MULTIPLE * model.relative_scatter(grid[:, None], covariates)
        label = f"±{MULTIPLE} sd of the noise"
        if model.noise.subjects:
            label += " and the offsets"
        if "weights" in model.data.by_role():
            label += ", at weight 1"
        data = {"x": broken_lines(grid, np.zeros((2, len(grid))))["x"]}
        self.layer = Layer("noise", "line", PURPLE, data=data, label=label, size=1.5, dash="dashdot")

    def heights(self, fit: Fit, middle: Array | float) -> Array:
        """Returns a row for the lower line, and one for the upper."""
        reach = fit.sigma * self._reach
        return np.array([middle - reach, middle + reach])

    def columns(self, fit: Fit, middle: Array | float) -> Columns:
        return {"y": broken_lines(self._grid, self.heights(fit, middle))["y"]}
