"""A chart, its frames and its figures, as the plain values that the browser's painter takes."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from engine.core.errors import Note
from engine.core.fit import Fit
from splineviz.analysis.build import Analysis
from splineviz.analysis.series.shown import series_title
from splineviz.charts.chart import Axis, Chart, Frame, Layer
from splineviz.charts.marks import sentences
from splineviz.charts.palettes import color_stops
from splineviz.charts.readings import Readout
from splineviz.charts.status import SHARED_BY_HAND, status_figures
from splineviz.render.wire import Rounded

_TRAITS = ("title", "help", "formula", "is_map", "sets_lambda", "sets_option", "edit_mode", "moves_points")


def describe_chart(chart: Chart) -> dict[str, Any]:
    traits = {name: getattr(chart, name) for name in _TRAITS}
    if not chart.layers:
        return {**traits, "layers": []}
    return {
        **traits,
        "x": _describe_axis(chart.x),
        "y": _describe_axis(chart.y),
        "z": _describe_axis(chart.z) if chart.z else None,
        "right": chart.right,
        "aspect": _aspect(chart),
        "in_degrees": chart.in_degrees,
        "layers": list(map(_describe_layer, chart.layers)),
    }


def describe_frame(frame: Frame, with_hint: bool = True) -> dict[str, Any]:
    caption = sentences(frame.caption, frame.hint) if with_hint else frame.caption
    return {"data": frame.data, "caption": caption, "warning": frame.warning, "sheet": frame.sheet}


def describe_moving_frame(chart: Chart, frame: Frame, with_hint: bool) -> dict[str, Any]:
    data = {
        layer: {name: Rounded(np.asarray(values, dtype=float)) for name, values in columns.items()}
        for layer, columns in frame.data.items()
    }
    jumps = [layer.name for layer in chart.layers if layer.jumps]
    return {**describe_frame(frame, with_hint), "data": data, "jumps": jumps}


def describe_readings(readings: Mapping[str, Readout]) -> dict[str, Any]:
    return {name: {**vars(reading), "text": str(reading)} for name, reading in readings.items()}


def describe_figures(analysis: Analysis, fit: Fit, readings: Mapping[str, Readout]) -> dict[str, Any]:
    """Describes the slider and the status line."""
    grid, has_series = fit.model.curve().log10_nlam, analysis.recipe.has_series
    return {
        "series": series_title(analysis) if has_series else "",
        "how_by_hand": SHARED_BY_HAND if has_series else "λ set by hand",
        "range": [grid[0], grid[-1]],
        "place": fit.log10_nlam,
        "figures": status_figures(analysis, fit.criterion),
        "figures_by_hand": status_figures(analysis, None),
        "readings": describe_readings(readings),
    }


def describe_notes(notes: Iterable[Note]) -> list[dict[str, Any]]:
    return [{"code": note.code, "message": note.message, "warning": note.warning} for note in notes]


def _aspect(chart: Chart) -> float | None:
    """Returns the width over the height of a chart that is to scale."""
    if not chart.equal_aspect:
        return None
    return float(np.ptp(chart.x.range) / np.ptp(chart.y.range) / chart.stretch)


def _describe_axis(axis: Axis) -> dict[str, Any]:
    """The painter knows a scale by its power alone."""
    transform = {"power": axis.transform.power} if axis.transform else None
    return {**vars(axis), "transform": transform}


def _describe_layer(layer: Layer) -> dict[str, Any]:
    """The painter has a layer's colours under the key "scale"."""
    described = dict(vars(layer))
    colors = described.pop("color_scale")
    described["scale"] = {**_describe_axis(colors.axis), "colors": color_stops(colors)} if colors else None
    return described
