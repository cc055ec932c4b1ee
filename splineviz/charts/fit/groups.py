"""A curve for each value of a text covariate, with its points in the same colour."""

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import Fit
from splineviz.charts.chart import ACCENT, GREY, SERIES, Columns, Layer
from splineviz.charts.context import Context
from splineviz.charts.held_variables import HeldText
from splineviz.charts.marks import broken_lines

COLORS = (ACCENT, *SERIES)


class GroupCurves:
    """The chart's own curve and band are of the held value. The others are that curve, moved.

    With more values than colours, only the held one is coloured.
    """

    def __init__(self, context: Context, text: HeldText, grid: Array) -> None:
        self._text = text
        self._grid = grid
        self._analysis = context.analysis
        count = len(text.levels)
        self._held = text.levels.index(text.level)
        self._others = [j for j in range(count) if j != self._held]
        self._is_crowded = count > len(COLORS)
        if self._is_crowded:
            self._colors = [ACCENT if j == self._held else GREY for j in range(count)]
        else:
            self._colors = list(COLORS[:count])
        self.color = self._colors[self._held]
        own = context.drawn_values("covariates")[:, text.places] @ np.arange(1, count)
        self.point_colors = [self._colors[j] for j in own.astype(int)]
        self.band_for = f" for {text.level}"

    @property
    def layers(self) -> list[Layer]:
        """These are all the curves, in the order of the values. The held one has the name "curve"."""
        name, levels = self._text.name, self._text.levels
        lines = [
            Layer(
                "curve" if j == self._held else f"curve{j}",
                "line",
                self._colors[j],
                data={"x": self._grid},
                label=f"{name}: {level}",
                size=3 if j == self._held else 2,
            )
            for j, level in enumerate(levels)
        ]
        if not self._is_crowded:
            return lines
        across = {"x": broken_lines(self._grid, np.zeros((len(self._others), len(self._grid))))["x"]}
        label = f"the other {len(self._others)} values"
        return [Layer("curves", "line", GREY, data=across, label=label, size=1, alpha=0.6), lines[self._held]]

    def heights(self, fit: Fit, curve: Array) -> Array:
        """Returns a row for each of the other values, from the held one's curve."""
        slopes = fit.coefficients[-self._text.covariate_count :]
        effects = np.r_[0.0, slopes[self._text.places]]
        gaps = (effects[self._others] - effects[self._held])[:, None]
        linked = self._analysis.linked(fit)
        if linked is None:
            return curve + gaps
        with np.errstate(divide="ignore"):  # a fit may round to 0 or 1
            return linked.model.family.mean(linked.model.family.link(curve) + gaps)

    def frames(self, fit: Fit, curve: Array) -> dict[str, Columns]:
        heights = self.heights(fit, curve)
        if self._is_crowded:
            return {"curves": {"y": broken_lines(self._grid, heights)["y"]}}
        return {f"curve{j}": {"y": row} for j, row in zip(self._others, heights, strict=True)}
