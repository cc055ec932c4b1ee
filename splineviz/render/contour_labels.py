"""Writes each contour's value on it, where the line is straight and clear of points and other labels."""

from typing import Any

import numpy as np
from matplotlib.patheffects import withStroke
from scipy.spatial import KDTree

from engine.core.arrays import Array
from splineviz.charts.chart import Chart, Frame, Layer
from splineviz.render.elements import INK, contour_lines, drawn_columns
from splineviz.render.matplotlib_text import POINTS_PER_INCH, text_width

SMALLEST_TYPE = 6.0  # points
LINES_A_LEVEL = 3
# These are in widths of a label: the shortest line that gets one, and the gap between two of one level.
SHORTEST_LINE, REPEAT_GAP = 5, 12


def label_contours(panel: Any, chart: Chart, frame: Frame, type_size: float) -> None:
    """Adds the labels to a plot whose layout is settled."""
    size = max(SMALLEST_TYPE, 0.8 * type_size)
    for layer in chart.layers:
        if layer.level_labels and (data := drawn_columns(chart, layer, frame, "matplotlib")):
            writer = _Writer(panel, size, _points_of(chart, frame))
            for level, text in zip(layer.levels, layer.level_labels, strict=True):
                writer.label_level(contour_lines(data, [level]), text)


def _points_of(chart: Chart, frame: Frame) -> Array:
    def places(layer: Layer) -> Array:
        data = drawn_columns(chart, layer, frame, "matplotlib")
        return np.column_stack([data["x"], data["y"]]) if data else np.empty((0, 2))

    return np.vstack([np.empty((0, 2)), *(places(layer) for layer in chart.layers if layer.kind == "points")])


class _Writer:
    """It measures in points from the figure's corner, so that the resolution does not move a label."""

    def __init__(self, panel: Any, size: float, points: Array) -> None:
        self._panel, self._size = panel, size
        self._points_a_dot = POINTS_PER_INCH / panel.figure.dpi
        self._marks = KDTree(self._in_points(points[np.isfinite(points).all(axis=1)]))
        self._corners = panel.bbox.get_points() * self._points_a_dot
        self._written: list[tuple[Array, float, str]] = []  # each label's place, width and text

    def label_level(self, lines: list[Array], text: str) -> None:
        width = max(text_width(text, self._size), self._size)
        for line in sorted(lines, key=len, reverse=True)[:LINES_A_LEVEL]:
            steps = _at_even_steps(self._in_points(line), width / 2)
            if len(steps) >= 2 * SHORTEST_LINE:
                self._label_line(steps, text, width)

    def _label_line(self, steps: Array, text: str, width: float) -> None:
        places, chords = steps[2:-2], steps[4:] - steps[:-4]
        low, high = self._corners
        is_free = np.all((places > low + width) & (places < high - width), axis=1)
        for place, other_width, other in self._written:
            gap = REPEAT_GAP * width if other == text else (width + other_width) / 2 + self._size
            is_free &= np.hypot(*(places - place).T) > gap
        if not is_free.any():
            return
        clearance = np.minimum(self._marks.query(places)[0] / (width / 2 + self._size), 1)
        straightness = np.hypot(*chords.T) / (2 * width)
        best = np.argmax(np.where(is_free, 2 * clearance + straightness, -1))
        angle = np.degrees(np.arctan2(chords[best, 1], chords[best, 0]))
        self._written.append((places[best], width, text))
        self._panel.text(
            *self._panel.transData.inverted().transform(places[best] / self._points_a_dot),
            text,
            rotation=(angle + 90) % 180 - 90,
            ha="center",
            va="center_baseline",
            rotation_mode="anchor",
            fontsize=self._size,
            color=INK,
            path_effects=[withStroke(linewidth=self._size / 4, foreground="white")],
            zorder=100,
            in_layout=False,
            gid=f"contour-label-{len(self._written)}",
        )

    def _in_points(self, places: Array) -> Array:
        return np.asarray(self._panel.transData.transform(places) * self._points_a_dot)


def _at_even_steps(line: Array, step: float) -> Array:
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))]
    stops = np.arange(0, along[-1], step)
    return np.column_stack([np.interp(stops, along, side) for side in line.T])
