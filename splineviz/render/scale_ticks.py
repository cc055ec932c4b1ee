"""Hooks that mark an axis or a colour bar in the original units, where its values are on a smoothing scale."""

from collections.abc import Mapping, Sequence
from typing import Any

from splineviz.charts.chart import Axis, Layer
from splineviz.wording.numbers import number
from splineviz.wording.ticks import round_places

TICKS = 6


def mark_matplotlib(axes: Mapping[str, Axis], layers: Sequence[Layer], plot: Any, _: Any) -> None:
    """Marks an overlay whose elements are those of ``layers``, once its colour bars have been added."""
    rulers = [(getattr(plot.handles["axis"], f"{side}axis"), axis) for side, axis in axes.items()]
    for layer, element in zip(layers, plot.subplots.values(), strict=False):
        if layer.color_scale and (bar := element.handles["artist"].colorbar):
            rulers.append((bar, layer.color_scale.axis))
    for ruler, axis in rulers:
        if axis.transform:
            labels = _labels(axis)
            ruler.set_ticks(list(labels), labels=list(labels.values()))


def bokeh_ticks(axis: Axis) -> list[tuple[float, str]]:
    return list(_labels(axis).items())


def bokeh_bar(axis: Axis) -> dict[str, Any]:
    from bokeh.models import FixedTicker

    labels = _labels(axis)
    return {"ticker": FixedTicker(ticks=list(labels)), "major_label_overrides": labels}


def _labels(axis: Axis) -> dict[float, str]:
    return {
        float(place): number(value, 12)
        for place, value in zip(*round_places(axis.range, axis.transform, TICKS), strict=True)
    }
