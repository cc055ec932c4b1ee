"""A chart and a frame in, a HoloViews overlay out."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh

from splineviz.charts.chart import Chart, Columns, Frame, Layer
from splineviz.charts.palettes import colors_of


def layer_columns(layer: Layer, frame: Frame) -> Columns:
    return {**layer.data, **frame.data.get(layer.name, {})}


def to_overlay(chart: Chart, frame: Frame, hook: Callable[[Layer], Callable[[Any, Any], None]]) -> hv.Overlay:
    """``hook(layer)`` gives the HoloViews plot hook that is run when that layer is drawn."""
    elements = [
        _element(chart, layer, layer_columns(layer, frame)).opts(hooks=[hook(layer)], backend="bokeh")
        for layer in chart.layers
    ]
    return hv.Overlay(elements).opts(
        logx=chart.x.log,
        logy=chart.y.log,
        xlim=chart.x.range,
        ylim=chart.y.range,
        normalize=False,
        responsive=True,
        show_legend=False,
        shared_axes=False,
        default_tools=[],
        title="",
        backend="bokeh",
    )


def _element(chart: Chart, layer: Layer, data: Columns) -> hv.Element:
    style: dict[str, Any] = {
        "backend": "bokeh",
        "default_tools": [],
        "alpha": layer.alpha,
        "apply_ranges": False,
        "normalize": False,
    }
    if layer.scale:
        style.update(cmap=colors_of(layer.scale), clim=layer.scale.axis.range)
    elif layer.kind == "image":
        style.update(cmap=[layer.color], clim=(0, 1))
    if layer.kind == "image":
        (left, right), (bottom, top) = chart.x.range, chart.y.range
        image = hv.Image(data["image"][::-1], bounds=(left, bottom, right, top), rtol=1)
        return image.opts(clipping_colors={"NaN": "transparent"}, **style)
    if layer.kind == "line":
        curve = hv.Curve((data["x"], data["y"]))
        return curve.opts(color=layer.color, line_width=layer.size, line_dash=layer.dash, **style)
    if layer.kind == "area":
        return hv.Area((data["x"], data["y"])).opts(color=layer.color, line_width=0, **style)
    # LiveFigure attaches a column of ready colours. Shown one, HoloViews would first import every colour map.
    paint = "color" if layer.scale else "black" if layer.color == "color" else layer.color
    extra = ["color"] if layer.scale else []
    points = hv.Points({name: data[name] for name in ("x", "y", *extra)}, vdims=extra)
    if layer.hollow:
        style.update(line_color=paint, fill_color=None, line_width=1.5 if layer.marker == "x" else 2.5)
    else:
        style.update(color=paint, line_color=layer.outline, line_width=0.75)
    return points.opts(size=layer.size, marker=layer.marker, **style)
