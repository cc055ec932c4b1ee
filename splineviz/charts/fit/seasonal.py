"""The trend plus its season, drawn over a curve of the trend alone.

A period with few cycles in view is drawn as a line, on places of its own. With many, a line would alias, so the range
that the season sweeps is shaded instead.
"""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.core.noise.season import Season
from splineviz.charts.chart import BLUE, Columns, Layer

# With more cycles than this, each would get only a few pixels.
MAX_CYCLES = 60
PLACES_A_WAVE, FEWEST_PLACES_A_CYCLE, FEWEST_PLACES = 8, 24, 600


class SeasonMarks:
    def __init__(self, season: Season, grid: Array, whose: str = "") -> None:
        self._grid = grid
        self._whose = whose
        cycles = {period: float(np.ptp(grid)) / period for period in season.periods}
        drawn = [period for period in season.periods if cycles[period] <= MAX_CYCLES]
        self._shaded = [season.one_cycle(period) for period in season.periods if period not in drawn]
        self._most_cycles = max(cycles.values())
        self._has_line = bool(drawn)
        counts = [
            cycles[period] * max(PLACES_A_WAVE * season.harmonics(period), FEWEST_PLACES_A_CYCLE)
            for period in drawn
        ]
        even = np.linspace(grid[0], grid[-1], math.ceil(max([FEWEST_PLACES, *counts])))
        self.places = np.union1d(grid, even)
        is_drawn = [wave.period in drawn for wave in season.waves]
        self._waves = np.where(is_drawn, season.columns(self.places), 0.0)

    @property
    def layers(self) -> list[Layer]:
        along, layers = {"x": self.places}, []
        if self._shaded:
            label = f"range of trend + season{self._whose}"
            layers.append(Layer("season range", "area", BLUE, data=along, label=label, alpha=0.22))
        if self._has_line:
            label = "trend + longer season" if self._shaded else "trend + season"
            layers.append(Layer("seasonal", "line", BLUE, data=along, label=label + self._whose, size=1.3))
        return layers

    @property
    def crowding(self) -> tuple[str, str]:
        """Returns a remark and a hint, which are empty unless a season is shaded."""
        if not self._shaded:
            return "", ""
        return (
            f"{self._most_cycles:,.0f} cycles are in view, so their range is shaded.",
            "Zoom in to see them.",
        )

    def frames(self, fit: Fit, trend: Array) -> dict[str, Columns]:
        line = self._line(fit, trend)
        frames: dict[str, Columns] = {}
        if self._has_line:
            frames["seasonal"] = {"y": line}
        if self._shaded:
            low, high = self._sweep(fit)
            frames["season range"] = {"low": line + low, "y": line + high}
        return frames

    def limits(self, fit: Fit, trend: Array, width: Array | None = None) -> tuple[Array, Array]:
        """Returns the lowest and highest fit at its own places, widened by a ``width`` that is given on the grid."""
        line, (low, high) = self._line(fit, trend), self._sweep(fit)
        room = 0.0 if width is None else np.interp(self.places, self._grid, width)
        return line + low - room, line + high + room

    def _line(self, fit: Fit, trend: Array) -> Array:
        season = np.einsum("pw,w", self._waves, fit.season_coefficients)
        return np.asarray(np.interp(self.places, self._grid, trend) + season)

    def _sweep(self, fit: Fit) -> tuple[float, float]:
        """Returns how far the shaded periods reach below and above the line."""
        cycles = [columns @ fit.season_coefficients for columns in self._shaded]
        return sum(float(each.min()) for each in cycles), sum(float(each.max()) for each in cycles)
