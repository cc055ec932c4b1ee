"""A chart as a PNG or SVG file, drawn by matplotlib, which needs no browser."""

import io
import textwrap
from typing import Any

import numpy as np

from splineviz.charts.chart import Chart, Columns, Frame, Layer
from splineviz.charts.marks import number
from splineviz.charts.palettes import colors_of
from splineviz.render.elements import layer_columns

MARKERS = {"circle": "o", "triangle": "^", "square": "s", "diamond": "D", "inverted_triangle": "v", "x": "x"}


def figure_file(chart: Chart, frame: Frame, heading: str, kind: str) -> bytes:
    from matplotlib.figure import Figure  # slow to import, and seldom needed

    figure = Figure(figsize=(7, 5.5), layout="constrained")
    axes = figure.add_subplot(projection="3d" if frame.relief else None)
    if frame.relief:
        _draw_relief(axes, frame.relief)
    else:
        _draw_flat(axes, chart, frame)
    axes.set_title(_plain("\n".join([heading, *textwrap.wrap(frame.caption, 90)])), fontsize=9, loc="left")
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=200)
    return buffer.getvalue()


def _plain(text: str) -> str:
    """Between dollar signs, matplotlib would set a column's name as mathematics."""
    return text.replace("$", r"\$")


def _draw_flat(axes: Any, chart: Chart, frame: Frame) -> None:
    drawn = [
        (_draw(axes, chart, layer, layer_columns(layer, frame)), layer)
        for layer in chart.layers
        if layer.alpha
    ]
    for side, axis in (("x", chart.x), ("y", chart.y)):
        axes.set(
            **{
                f"{side}scale": "log" if axis.log else "linear",
                f"{side}lim": axis.range,
                f"{side}label": _plain(axis.label),
            }
        )
        if axis.ticks:
            getattr(axes, f"set_{side}ticks")(axis.ticks, [number(tick) for tick in axis.ticks])
            getattr(axes, f"set_{side}ticks")([], minor=True)
        if axis.dates:
            getattr(axes, f"{side}axis_date")()
    if chart.equal_aspect:
        axes.set_aspect("equal")
    if chart.right:
        axes.twinx().set(ylim=chart.right.range, ylabel=chart.right.label)
    for artist, layer in drawn:
        if layer.scale:
            axes.figure.colorbar(artist, ax=axes, label=_plain(layer.scale.axis.label), shrink=0.7)
    if keyed := [
        (artist, _plain(layer.label)) for artist, layer in drawn if layer.label and layer.kind != "image"
    ]:
        axes.figure.legend(
            *zip(*keyed, strict=True), loc="outside lower center", ncols=4, frameon=False, fontsize=9
        )


def _draw(axes: Any, chart: Chart, layer: Layer, data: Columns) -> Any:
    from matplotlib.colors import ListedColormap

    low, high = layer.scale.axis.range if layer.scale else (0, 1)
    scale = (
        {
            "cmap": ListedColormap(colors_of(layer.scale) if layer.scale else [layer.color]),
            "vmin": low,
            "vmax": high,
        }
        if layer.scale or layer.kind == "image"
        else {}
    )
    if layer.kind == "image":
        return axes.imshow(
            data["image"],
            origin="lower",
            extent=(*chart.x.range, *chart.y.range),
            aspect="auto",
            alpha=layer.alpha,
            **scale,
        )
    if layer.kind == "line":
        return axes.plot(
            data["x"], data["y"], color=layer.color, lw=0.7 * layer.size, ls=layer.dash, alpha=layer.alpha
        )[0]
    if layer.kind == "area":
        return axes.fill(data["x"], data["y"], color=layer.color, alpha=layer.alpha, lw=0)[0]
    color = data.get("color", layer.color)
    if layer.marker == "x":
        paint = {"c": color}
    else:
        paint = (
            {"facecolors": "none", "edgecolors": color}
            if layer.hollow
            else {"c": color, "edgecolors": layer.outline or "none"}
        )
    return axes.scatter(
        data["x"],
        data["y"],
        s=0.5 * layer.size**2,
        marker=MARKERS[layer.marker],
        alpha=layer.alpha,
        linewidths=0.8,
        zorder=3,
        **paint,
        **scale,
    )


def _draw_relief(axes: Any, relief: Any) -> None:
    x, y = np.meshgrid(relief["columns"], relief["rows"])
    axes.plot_surface(
        x, y, np.array(relief["surface"], dtype=float).reshape(x.shape), cmap="viridis", vmin=0, vmax=1000
    )
    axes.scatter(*relief["sites"], relief["points"], s=3, c="black")
    for side, axis in zip("xyz", relief["axes"], strict=True):
        places, labels = zip(*axis["ticks"], strict=True)
        axes.set(**{f"{side}lim": (0, 1000), f"{side}label": _plain(axis["label"])})
        getattr(axes, f"set_{side}ticks")(places, labels)
