"""Curves drawn from the posterior, to go under a fit in one predictor."""

import math
from typing import Any

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.linear.model import LinearModel
from engine.linear.posterior import PosteriorDraws
from splineviz.charts.axis_room import clipped
from splineviz.charts.chart import PURPLE, Axis, Columns, Layer
from splineviz.charts.marks import broken_lines

COUNT, MAX_PLACES = 10, 1200


class DrawnCurves:
    def __init__(self, model: LinearModel[Any], grid: Array, covariates: Array | None, whose: str) -> None:
        is_used = np.arange(len(grid)) % math.ceil(len(grid) / MAX_PLACES) == 0
        is_used[-1] = True
        for place in model.breaks:
            is_used[np.argsort(np.abs(grid - place))[:3]] = True
        self._grid, self._places = grid, grid[is_used]
        self._gaps = np.where(np.isin(grid, model.breaks), np.nan, 0.0)
        self._draws = PosteriorDraws(model, model.new_points(self._places[:, None], covariates), COUNT)
        x = broken_lines(grid, np.zeros((COUNT, len(grid))))["x"]
        label = f"{COUNT} posterior draws{whose}"
        self.layer = Layer("draws", "line", PURPLE, data={"x": x}, label=label, size=1.2, alpha=0.8)

    def columns(self, fit: Fit, mean: Array, axis: Axis) -> Columns:
        """Returns the draws as one broken line. ``mean`` is the fit on the whole grid."""
        deviations = [np.interp(self._grid, self._places, each) for each in self._draws.deviations(fit)]
        heights = clipped(mean + deviations + self._gaps, axis)
        return {"y": broken_lines(self._grid, heights)["y"]}
