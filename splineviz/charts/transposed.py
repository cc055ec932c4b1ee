"""A map with its axes exchanged, for a model that was given its northing before its easting."""

import copy
from dataclasses import replace
from typing import TypeVar

import numpy as np

from splineviz.charts.chart import Chart, Columns, Frame, Layer

AnyChart = TypeVar("AnyChart", bound=Chart)


def transposed(chart: AnyChart, frame: Frame) -> tuple[AnyChart, Frame]:
    """Returns a copy of the chart that is good only for drawing the frame returned with it."""
    other = copy.copy(chart)
    other.x, other.y = chart.y, chart.x
    other.layers = [turned(layer) for layer in chart.layers]
    return other, replace(frame, data={name: _exchanged(columns) for name, columns in frame.data.items()})


def turned(layer: Layer) -> Layer:
    return replace(layer, data=_exchanged(layer.data))


def _exchanged(columns: Columns) -> Columns:
    exchanged = {{"x": "y", "y": "x"}.get(name, name): values for name, values in columns.items()}
    if "image" in exchanged:
        exchanged["image"] = np.swapaxes(exchanged["image"], -1, -2)
    if "extent" in exchanged:
        exchanged["extent"] = [*exchanged["extent"][2:], *exchanged["extent"][:2]]
    return exchanged
