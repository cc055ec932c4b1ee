"""A map with its axes exchanged, for a model that was given its northing before its easting."""

import copy
from dataclasses import replace

import numpy as np

from splineviz.charts.chart import Chart, Columns, Frame


def transposed(chart: Chart, frame: Frame) -> tuple[Chart, Frame]:
    """Only for drawing this one frame."""
    turned = copy.copy(chart)
    turned.x, turned.y = chart.y, chart.x
    turned.layers = [replace(layer, data=_exchanged(layer.data)) for layer in chart.layers]
    return turned, replace(frame, data={name: _exchanged(columns) for name, columns in frame.data.items()})


def _exchanged(columns: Columns) -> Columns:
    turned = {{"x": "y", "y": "x"}.get(name, name): values for name, values in columns.items()}
    if "image" in turned:
        turned["image"] = np.swapaxes(turned["image"], -1, -2)
    if "extent" in turned:
        turned["extent"] = [*turned["extent"][2:], *turned["extent"][:2]]
    return turned
