"""A chart and a frame in, a HoloViews overlay of ordinary elements out."""

import importlib
import threading
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import holoviews as hv
import numpy as np
from contourpy import contour_generator

from engine.core.arrays import Array
from splineviz.charts.chart import Axis, Chart, Columns, Frame, Layer
from splineviz.charts.palettes import colors_of
from splineviz.render.scale_ticks import bokeh_bar, bokeh_ticks, mark_matplotlib
from splineviz.render.text import drawable
from splineviz.wording.numbers import number

Backend = Literal["matplotlib", "bokeh"]
Options = dict[str, Any]

# HoloViews' option tables belong to the whole process, and have no lock of their own.
HOLOVIEWS_LOCK = threading.RLock()
NEEDED_COLUMNS = {"area": ("x", "low", "y"), "image": ("image", "extent"), "contours": ("image", "extent")}
MARKERS = {"circle": "o", "triangle": "^", "square": "s", "diamond": "D", "inverted_triangle": "v", "x": "x"}
POINTS_PER_PIXEL = 0.7
MILLISECONDS_PER_DAY = 86_400_000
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
        marks = _raised(drawn) if chart.z else _flat(drawn, backend)
        # With no element at all, HoloViews would draw no axes.
        elements = [element for _, element in marks] or [hv.Scatter3D([]) if chart.z else hv.Curve([])]
        styles = [replace(layer, data={}, rows=None) for layer, _ in marks]
        options = _matplotlib_axes(chart, styles) if backend == "matplotlib" else _bokeh_axes(chart)
        return hv.Overlay(elements).opts(title="", padding=0, backend=backend, **options)


def _unit(axis: Axis, backend: Backend) -> float:
    """Matplotlib counts dates in days, as charts do, and Bokeh in milliseconds."""
    return MILLISECONDS_PER_DAY if axis.dates and backend == "bokeh" else 1


def drawn_columns(chart: Chart, layer: Layer, frame: Frame, backend: Backend) -> Columns | None:
    """None if the layer is not to be drawn."""
    data = chart.columns_of(layer, frame)
    needed = NEEDED_COLUMNS.get(layer.kind, ("x", "y", "z") if chart.z else ("x", "y"))
    if not layer.alpha or not all(name in data and np.size(data[name]) for name in needed):
        return None
    across, up = _unit(chart.x, backend), _unit(chart.y, backend)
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


def style_of(layer: Layer, data: Columns, backend: Backend) -> Options:
    style = _matplotlib_style if backend == "matplotlib" else _bokeh_style
    return {"alpha": layer.alpha, **_color_options(layer), **style(layer, _paint(layer, data))}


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
            values = data["image"] if layer.scale else np.where(data["image"] > 0, 1.0, np.nan)
            left, right, bottom, top = data["extent"]
            if not layer.scale and np.isnan(values).all():
                return None
            # A bare array has row 0 at the top. The tolerance allows for rounding far from the origin.
            return hv.Image(values[::-1], bounds=(left, bottom, right, top), rtol=1)
        case "contours":
            lines = _contour_lines(layer, data)
            return hv.Path(lines) if lines else None


def _contour_lines(layer: Layer, data: Columns) -> list[Any]:
    shape = data["image"].shape[-2:]
    if min(shape) < 2:
        return []
    tracers = (
        contour_generator(*_centres(data), grid, line_type="Separate")
        for grid in data["image"].reshape(-1, *shape)
    )
    return [line for tracer in tracers for level in layer.levels for line in tracer.lines(level)]


def _paint(layer: Layer, data: Columns) -> Any:
    return hv.dim("color") if layer.kind == "points" and "color" in data else layer.color


def _color_options(layer: Layer) -> Options:
    if layer.scale:
        return {"cmap": colors_of(layer.scale), "clim": tuple(map(float, layer.scale.axis.range))}
    return {"cmap": [layer.color], "clim": (0, 1)} if layer.kind == "image" else {}


def _edge_width(layer: Layer) -> float:
    return (1.5 if layer.marker == "x" else 2.5) if layer.hollow else 0.75


def _matplotlib_style(layer: Layer, paint: Any) -> Options:
    size = POINTS_PER_PIXEL * layer.size
    if layer.kind == "image":
        return {"interpolation": "nearest" if layer.tiled else "bilinear"}
    if layer.kind == "area":
        return {"color": paint, "facecolor": paint, "edgecolor": "none", "linewidth": 0}
    if layer.kind != "points":
        return {"color": paint, "linewidth": size, "linestyle": layer.dash}
    if layer.marker == "x":  # it has no face, and matplotlib strokes it in the face's colour
        colors = {"color": paint, "edgecolors": None}
    elif layer.hollow:
        colors = {"color": "none", "edgecolors": paint}
    else:
        colors = {"color": paint, "edgecolors": layer.outline or "none"}
    width = POINTS_PER_PIXEL * _edge_width(layer)
    return {"s": size**2, "marker": MARKERS[layer.marker], "linewidth": width, **colors}


def _bokeh_style(layer: Layer, paint: Any) -> Options:
    options: Options = {"show_legend": bool(layer.label)}
    if layer.scale:
        options.update(colorbar=True, clabel=layer.scale.axis.label)
        if layer.scale.axis.transform:
            options["colorbar_opts"] = bokeh_bar(layer.scale.axis)
    if layer.kind == "image":
        return options | {"clipping_colors": {"NaN": "transparent"}}
    if layer.kind == "area":
        return options | {"color": paint, "line_width": 0}
    if layer.kind != "points":
        return options | {"color": paint, "line_width": layer.size, "line_dash": layer.dash}
    fill, line = (None, paint) if layer.hollow else (paint, layer.outline)
    options.update(size=layer.size, marker=layer.marker, line_width=_edge_width(layer))
    return options | {"fill_color": fill, "line_color": line}


def _raised(drawn: list[tuple[Layer, Columns]]) -> list[tuple[Layer, hv.Element]]:
    """Matplotlib paints each element whole, so the points under the surface go before it and the rest after."""
    under, surfaces, over = [], [], []
    grids = [(layer, data) for layer, data in drawn if layer.kind == "image"]
    for layer, data in grids:
        surface = hv.Surface((*_centres(data), data["image"]), rtol=1)
        options = {"rstride": 1, "cstride": 1, "linewidth": 0, **_color_options(layer)}
        surfaces.append((layer, surface.opts(backend="matplotlib", **options)))
    for layer, data in drawn:
        if layer.kind != "points":
            continue
        points = np.column_stack([data[name] for name in "xyz"])
        is_under = data["z"] < (_height_at(grids[0][1], data["x"], data["y"]) if grids else -np.inf)
        style = {"c": INK, "s": 2 * layer.size, "linewidth": 0, "alpha": layer.alpha, "backend": "matplotlib"}
        under += [(layer, hv.Scatter3D(points[is_under]).opts(**style))] if is_under.any() else []
        over += [] if is_under.all() else [(layer, hv.Scatter3D(points[~is_under]).opts(**style))]
    return [*under, *surfaces, *over]


def _height_at(grid: Columns, x: Array, y: Array) -> Array:
    across, up = ((each[1:] + each[:-1]) / 2 for each in _centres(grid))
    return grid["image"][np.searchsorted(up, y), np.searchsorted(across, x)]


def axis_options(side: str, axis: Axis, backend: Backend) -> Options:
    unit = _unit(axis, backend)
    limits = tuple(float(end) * unit for end in axis.range)
    options = {f"{side}label": axis.label, f"{side}lim": limits, f"log{side}": axis.log}
    if axis.ticks:
        options[f"{side}ticks"] = [(float(tick) * unit, number(tick)) for tick in axis.ticks]
    return options


def _matplotlib_axes(chart: Chart, layers: list[Layer]) -> Options:
    from splineviz.render.matplotlib_text import plain
    from splineviz.render.matplotlib_trim import trim

    axes = {side: axis for side, axis in zip("xyz", (chart.x, chart.y, chart.z), strict=True) if axis}
    options: Options = {
        "aspect": "equal" if chart.equal_aspect else "auto",
        "show_frame": chart.is_map,
        "show_legend": False,
        "hooks": [partial(trim, axes, chart.right, layers), partial(mark_matplotlib, axes, layers)],
    }
    if chart.equal_aspect and not chart.z:
        options["data_aspect"] = chart.stretch
    for side, axis in axes.items():
        options |= axis_options(side, replace(axis, label=plain(axis.label)), "matplotlib")
    return options


def _bokeh_axes(chart: Chart) -> Options:
    from bokeh.models import DatetimeTicker, DatetimeTickFormatter

    options: Options = {"legend_position": "bottom", "legend_cols": 4, "shared_axes": False}
    options |= {
        "frame_width": 500,
        **({"data_aspect": chart.stretch} if chart.equal_aspect else {"frame_height": 320}),
    }
    for side, axis in (("x", chart.x), ("y", chart.y)):
        options |= axis_options(side, axis, "bokeh")
        if axis.dates:
            options |= {f"{side}ticks": DatetimeTicker(), f"{side}formatter": DatetimeTickFormatter()}
        elif axis.transform:
            options[f"{side}ticks"] = bokeh_ticks(axis)
    if chart.right:
        options["hooks"] = [partial(add_bokeh_right_axis, chart.right)]
    return options


def add_bokeh_right_axis(axis: Axis, plot: Any, _: hv.Overlay) -> None:
    from bokeh.models import LinearAxis, Range1d

    figure = plot.state
    if "right" not in figure.extra_y_ranges:  # a hook runs again at each update
        figure.extra_y_ranges = {"right": Range1d(*axis.range)}
        figure.add_layout(LinearAxis(y_range_name="right", axis_label=axis.label), "right")
