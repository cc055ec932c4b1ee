"""A layer's colours, lines and markers, as the options of each HoloViews backend."""

from typing import Any, Literal

import holoviews as hv

from splineviz.charts.chart import Columns, Layer
from splineviz.charts.palettes import colors_of
from splineviz.render.scale_ticks import bokeh_bar

Backend = Literal["matplotlib", "bokeh"]
Options = dict[str, Any]
MARKERS = {"circle": "o", "triangle": "^", "square": "s", "diamond": "D", "inverted_triangle": "v", "x": "x"}
POINTS_PER_PIXEL = 0.7
# Neither backend has a name for these. Each is the lengths of its dashes and gaps, in widths of the line.
OWN_DASHES = {"longdash": (7, 2), "dashdotdot": (5, 1.5, 1, 1.5, 1, 1.5)}


def style_of(layer: Layer, data: Columns, backend: Backend) -> Options:
    style = _matplotlib_style if backend == "matplotlib" else _bokeh_style
    return {"alpha": layer.alpha, **color_options(layer), **style(layer, _paint(layer, data))}


def _paint(layer: Layer, data: Columns) -> Any:
    return hv.dim("color") if layer.kind == "points" and "color" in data else layer.color


def color_options(layer: Layer) -> Options:
    if layer.color_scale:
        return {"cmap": colors_of(layer.color_scale), "clim": tuple(map(float, layer.color_scale.axis.range))}
    return {"cmap": [layer.color], "clim": (0, 1)} if layer.kind == "image" else {}


def _edge_width(layer: Layer) -> float:
    if not layer.hollow:
        return 0.75
    return 2.5 if layer.marker == "circle" else 1.5


def _matplotlib_style(layer: Layer, paint: Any) -> Options:
    size = POINTS_PER_PIXEL * layer.size
    if layer.kind == "image":
        return {"interpolation": "nearest" if layer.tiled else "bilinear"}
    if layer.kind == "area":
        return {"color": paint, "facecolor": paint, "edgecolor": "none", "linewidth": 0}
    if layer.kind != "points":
        dash = (0, OWN_DASHES[layer.dash]) if layer.dash in OWN_DASHES else layer.dash
        return {"color": paint, "linewidth": size, "linestyle": dash}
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
    if layer.color_scale:
        options.update(colorbar=True, clabel=layer.color_scale.axis.label)
        if layer.color_scale.axis.transform:
            options["colorbar_opts"] = bokeh_bar(layer.color_scale.axis)
    if layer.kind == "image":
        return options | {"clipping_colors": {"NaN": "transparent"}}
    if layer.kind == "area":
        return options | {"color": paint, "line_width": 0}
    if layer.kind != "points":
        dash = [round(layer.size * length) for length in OWN_DASHES.get(layer.dash, ())] or layer.dash
        return options | {"color": paint, "line_width": layer.size, "line_dash": dash}
    fill, line = (None, paint) if layer.hollow else (paint, layer.outline)
    options.update(size=layer.size, marker=layer.marker, line_width=_edge_width(layer))
    return options | {"fill_color": fill, "line_color": line}
