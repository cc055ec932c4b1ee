"""A chart's legend and colour bar as plain values, for the page to draw beside the plot."""

from typing import Any

from splineviz.charts.chart import Chart, ColorScale
from splineviz.charts.marks import number, round_levels
from splineviz.charts.palettes import colors_of


def chart_key(chart: Chart) -> dict[str, Any]:
    entries = [
        {
            name: getattr(layer, name)
            for name in ("label", "kind", "color", "dash", "alpha", "marker", "hollow", "outline")
        }
        for layer in chart.layers
        if layer.label
    ]
    return {"entries": entries, "bars": [_bar(layer.scale) for layer in chart.layers if layer.scale]}


def _bar(scale: ColorScale) -> dict[str, Any]:
    low, high = scale.axis.range
    palette = colors_of(scale)
    ticks = [
        [float((level - low) / (high - low)), number(level + 0.0, 8)] for level in round_levels(low, high, 5)
    ]
    return {"label": scale.axis.label, "colors": [*palette[:-1:16], palette[-1]], "ticks": ticks}
