"""A chart and a frame in, a HoloViews overlay of ordinary elements out."""

import importlib
import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import holoviews as hv
import numpy as np
from contourpy import contour_generator
from numpy.typing import NDArray

from engine.core.arrays import Array
from splineviz.charts.chart import Axis, Chart, Columns, Frame, Layer
from splineviz.render.axes import bokeh_axes, matplotlib_axes, unit_of
from splineviz.render.styles import MARKERS, Backend, color_options, style_of
from splineviz.render.text import drawable

# HoloViews' option tables belong to the whole process, and have no lock of their own.
HOLOVIEWS_LOCK = threading.RLock()
NEEDED_COLUMNS = {"area": ("x", "low", "y"), "image": ("image", "extent"), "contours": ("image", "extent")}
INK = "#101418"


def to_overlay(chart: Chart, frame: Frame, backend: Backend) -> hv.Overlay:
    """The options hold no part of the chart but its axes and styles, so they keep no model alive."""
    if chart.z and backend != "matplotlib":
        raise ValueError("Only the matplotlib backend can draw a chart of three dimensions.")
    with HOLOVIEWS_LOCK:
        # Unlike hv.extension, this leaves a backend that is in use as the current one.
        importlib.import_module(f"holoviews.plotting.{'mpl' if backend == 'matplotlib' else backend}")
        drawn = [
            (layer, data) for layer in chart.layers if (data := drawn_columns(chart, layer, frame, backend))
        ]
        marks = _raised(chart, drawn) if chart.z else _flat(drawn, backend)
        # With no element at all, HoloViews would draw no axes.
        elements = [element for _, element in marks] or [hv.Scatter3D([]) if chart.z else hv.Curve([])]
        styles = [replace(layer, data={}, rows=None) for layer, _ in marks]
        options = matplotlib_axes(chart, styles) if backend == "matplotlib" else bokeh_axes(chart)
        return hv.Overlay(elements).opts(title="", padding=0, backend=backend, **options)


def drawn_columns(chart: Chart, layer: Layer, frame: Frame, backend: Backend) -> Columns | None:
    """Returns the layer's columns in the backend's units, or None if the layer is not to be drawn."""
    data = chart.columns_of(layer, frame)
    needed = NEEDED_COLUMNS.get(layer.kind, ("x", "y", "z") if chart.z else ("x", "y"))
    if not layer.alpha or not all(name in data and np.size(data[name]) for name in needed):
        return None
    across, up = unit_of(chart.x, backend), unit_of(chart.y, backend)
    units = {"x": across, "y": up, "low": up, "extent": np.array([across, across, up, up])}
    return data | {name: np.asarray(data[name], dtype=float) * units.get(name, 1) for name in needed}


def _centres(data: Columns) -> tuple[Array, Array]:
    left, right, bottom, top = data["extent"]
    rows, columns = data["image"].shape[-2:]
    return (
        left + (right - left) * (np.arange(columns) + 0.5) / columns,
        bottom + (top - bottom) * (np.arange(rows) + 0.5) / rows,
    )


def _flat(drawn: list[tuple[Layer, Columns]], backend: Backend) -> list[tuple[Layer, hv.Element]]:
    marks = []
    for layer, data in drawn:
        if (element := element_of(layer, data)) is not None:
            options = style_of(layer, data, backend)
            # Labelled last, since options are filed under the label and a user's text may not suit that.
            marks.append((layer, element.opts(backend=backend, **options).relabel(drawable(layer.label))))
    return marks


def element_of(layer: Layer, data: Columns) -> hv.Element | None:
    match layer.kind:
        case "line":
            return hv.Curve((data["x"], data["y"]))
        case "area":
            return hv.Area((data["x"], data["low"], data["y"]), vdims=["y", "high"])
        case "stems":
            return hv.Spikes((data["x"], data["y"]), "x", "y")
        case "points":
            extra = ["color"] if "color" in data else []
            return hv.Points({name: np.asarray(data[name]) for name in ("x", "y", *extra)}, vdims=extra)
        case "image":
            values = data["image"] if layer.color_scale else np.where(data["image"] > 0, 1.0, np.nan)
            left, right, bottom, top = data["extent"]
            if not layer.color_scale and np.isnan(values).all():
                return None
            # A bare array has row 0 at the top. The tolerance allows for rounding far from the origin.
            return hv.Image(values[::-1], bounds=(left, bottom, right, top), rtol=1)
        case "contours":
            lines = contour_lines(data, layer.levels)
            return hv.Path(lines) if lines else None


def contour_lines(data: Columns, levels: Sequence[float]) -> list[Any]:
    shape = data["image"].shape[-2:]
    if min(shape) < 2:
        return []
    tracers = (
        contour_generator(*_centres(data), grid, line_type="Separate")
        for grid in data["image"].reshape(-1, *shape)
    )
    return [line for tracer in tracers for level in levels for line in tracer.lines(level)]


def _raised(chart: Chart, drawn: list[tuple[Layer, Columns]]) -> list[tuple[Layer, hv.Element]]:
    """Matplotlib paints each element whole, so the points under the surface go before it and the rest after."""
    under, surfaces, over = [], [], []
    grids = [(layer, data) for layer, data in drawn if layer.kind == "image"]
    for layer, data in grids:
        surface = hv.Surface((*_centres(data), data["image"]), rtol=1)
        options = {"rstride": 1, "cstride": 1, "linewidth": 0, **color_options(layer)}
        surfaces.append((layer, surface.opts(backend="matplotlib", **options)))
    for layer, data in drawn:
        if layer.kind != "points":
            continue
        points = np.column_stack([data[name] for name in "xyz"])
        is_under = data["z"] < (_height_at(grids[0][1], data["x"], data["y"]) if grids else -np.inf)
        # Matplotlib would leave a point beyond the axes floating outside their box.
        is_in_box = _is_on_axis(chart.x, data["x"]) & _is_on_axis(chart.y, data["y"])
        points, is_under = points[is_in_box], is_under[is_in_box]
        style = {"c": INK, "s": 2 * layer.size, "linewidth": 0, "alpha": layer.alpha, "backend": "matplotlib"}
        if layer.hollow:
            style |= {
                "c": "none",
                "edgecolors": layer.color,
                "linewidth": 1,
                "s": 25,
                "marker": MARKERS[layer.marker],
            }
        if is_under.any():
            under.append((layer, hv.Scatter3D(points[is_under]).opts(**style)))
        if not is_under.all():
            over.append((layer, hv.Scatter3D(points[~is_under]).opts(**style)))
    return [*under, *surfaces, *over]


def _is_on_axis(axis: Axis, values: Array) -> NDArray[np.bool_]:
    low, high = unit_of(axis, "matplotlib") * np.array(axis.range)
    return np.asarray((low <= values) & (values <= high))


def _height_at(grid: Columns, x: Array, y: Array) -> Array:
    across, up = ((each[1:] + each[:-1]) / 2 for each in _centres(grid))
    return grid["image"][np.searchsorted(up, y), np.searchsorted(across, x)]
