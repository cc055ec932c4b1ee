"""How the drawn rows are marked when some are down-weighted, and how far an axis stretches for those."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array, Indices
from splineviz.charts.chart import GREY, Columns, Layer
from splineviz.charts.marks import padded

# An axis stretches to show a down-weighted point by at most this share of the other points' range, each way.
STRETCH = 0.3
# A point that is off the scale is drawn this share of the axis inside its edge.
INSET = 0.03
FADED = {"color": GREY, "color_scale": None, "outline": None, "hollow": True, "alpha": 0.75, "size": 7}
STYLES = {
    "down_weighted": {**FADED, "marker": "square", "label": "down-weighted"},
    "above": {**FADED, "marker": "triangle", "size": 9, "label": "down-weighted, above the scale"},
    "below": {**FADED, "marker": "inverted_triangle", "size": 9, "label": "down-weighted, below the scale"},
}
# Grey would not show on a map's colours.
ON_COLORS = {"color": "#ffffff", "outline": "#20262c", "hollow": False, "alpha": 0.7, "size": 8}


def within_reach(heights: Array, is_down_weighted: NDArray[np.bool_]) -> Array:
    """Returns the heights that an axis should show: all but the down-weighted ones that would flatten the rest."""
    if is_down_weighted.all() or not is_down_weighted.any():
        return heights
    low, high = padded(heights[~is_down_weighted], share=STRETCH)
    return heights[(heights >= low) & (heights <= high)]


class RowMarks:
    """It shares the drawn rows out among layers: the usual ones, the down-weighted, and those off the scale.

    A row is off the scale if it is down-weighted and its height lies beyond ``view``. It keeps its layer at every λ.
    The heights are those of ``column``.
    """

    def __init__(
        self,
        is_down_weighted: NDArray[np.bool_],
        heights: Array | None = None,
        view: tuple[float, float] = (-np.inf, np.inf),
        column: str = "y",
    ) -> None:
        self._column = column
        self._is_split = bool(is_down_weighted.any())
        self._view = view
        if heights is None:
            heights = np.zeros(len(is_down_weighted))
        is_above, is_below = is_down_weighted & (heights > view[1]), is_down_weighted & (heights < view[0])
        members = {
            "down_weighted": is_down_weighted & ~is_above & ~is_below,
            "above": is_above,
            "below": is_below,
        }
        self._positions = {"rows": np.flatnonzero(~is_down_weighted)}
        self._positions |= {name: np.flatnonzero(own) for name, own in members.items() if own.any()}

    def layers(self, whole: Layer, on_colors: bool = False) -> list[Layer]:
        """Splits the layer of all the drawn rows."""
        if not self._is_split:
            return [whole]
        layers = []
        for name, data in self.split(whole.data).items():
            style: Columns = dict(STYLES.get(name, {}))
            if style and on_colors:
                style |= ON_COLORS
            rows = None if whole.rows is None else whole.rows[self._positions[name]]
            layers.append(replace(whole, name=name, data=data, rows=rows, **style))
        return layers

    def split(self, columns: Columns) -> dict[str, Columns]:
        """Returns each layer's part of these columns."""
        if not self._is_split:
            return {"rows": columns}
        parts = {}
        for name, positions in self._positions.items():
            part: Columns = {column: _picked(values, positions) for column, values in columns.items()}
            if name != "rows":
                part.pop("color", None)
            if name in ("above", "below") and self._column in part:
                part[self._column] = self._at_edge(part[self._column])
            parts[name] = part
        return parts

    def as_drawn(self, heights: Array, column: str = "y") -> Array:
        """Returns a column of all the drawn rows, with those that are off the scale at its edge."""
        if column != self._column:
            return heights
        for name in {"above", "below"} & set(self._positions):
            heights = heights.copy()
            heights[self._positions[name]] = self._at_edge(heights[self._positions[name]])
        return heights

    def _at_edge(self, heights: Array) -> Array:
        return np.clip(heights, *padded(self._view, share=-INSET))


def _picked(values: Array | list[str], positions: Indices) -> Array | list[str]:
    return [values[position] for position in positions] if isinstance(values, list) else values[positions]
