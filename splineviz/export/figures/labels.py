"""The words on a figure: the usual ones, and those that the user has typed in their place."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace

from splineviz.analysis.maps import latitude_axis
from splineviz.charts.chart import Axis, Chart, Frame, Layer
from splineviz.charts.context import Context
from splineviz.charts.diagnostics.criterion import LAMBDA_LABEL

SERIES_MARK = "{series}"
FITTED_SURFACES = ("surface", "constrained_surface", "relief")


@dataclass(frozen=True, kw_only=True)
class Label:
    key: str  # what a typed label is saved under
    place: str  # where it is on the figure
    usual: str


def labels_of(chart: Chart, frame: Frame, context: Context, view: str) -> dict[str, Label]:
    """Returns every label that can be typed over, by the chart's own words for it."""
    across, up = chart.x.label, chart.y.label
    if chart.in_degrees and latitude_axis(context.analysis) == 1:
        across, up = "Longitude (°E)", "Latitude (°N)"
    if across == LAMBDA_LABEL:
        across = "Smoothing parameter, log₁₀(nλ)"
    labels = {
        chart.x.label: Label(key=chart.x.label, place="Horizontal axis", usual=across),
        chart.y.label: Label(key=chart.y.label, place="Vertical axis", usual=up),
    }
    if chart.right:
        labels[chart.right.label] = Label(key=chart.right.label, place="Right axis", usual=chart.right.label)
    for layer in chart.layers:
        if layer.color_scale:
            axis = layer.color_scale.axis
            labels[axis.label] = _color_label(axis, context, view, "Height" if chart.z else "Colour bar")
    for layer in chart.layers:
        if layer.label and _is_drawn(chart, layer, frame):
            place = f"Name for {layer.label}"
            labels.setdefault(layer.label, Label(key=layer.label, place=place, usual=layer.label))
    return labels


def _is_drawn(chart: Chart, layer: Layer, frame: Frame) -> bool:
    columns = chart.columns_of(layer, frame)
    return bool(layer.alpha) and any(len(columns.get(name, ())) for name in ("image", "y"))


def _color_label(axis: Axis, context: Context, view: str, place: str) -> Label:
    """Many maps share one label, in which each has its own name."""
    if view not in FITTED_SURFACES:
        return Label(key=axis.label, place=place, usual=axis.label)
    analysis = context.analysis
    if context.label_of_responses is None:
        whose = f", {SERIES_MARK}" if context.series else ""
        return Label(key=axis.label, place=place, usual=f"Fitted {axis.label}{whose}")
    usual = f"Fitted value for {SERIES_MARK}"
    if unit := analysis.dataset.units.get(analysis.response.name):
        usual += f" ({unit})"
    if axis.transform:
        usual += f", {axis.transform.words} scale"
    return Label(key=context.label_of_responses, place=place, usual=usual)


def reworded(chart: Chart, reword: Callable[[str], str]) -> Chart:
    """Returns a copy of the chart in which every label has been passed through ``reword``."""

    def axis(old: Axis) -> Axis:
        return replace(old, label=reword(old.label))

    def layer(old: Layer) -> Layer:
        colors = replace(old.color_scale, axis=axis(old.color_scale.axis)) if old.color_scale else None
        return replace(old, label=reword(old.label) if old.label else "", color_scale=colors)

    new = copy.copy(chart)
    new.x, new.y, new.layers = axis(chart.x), axis(chart.y), list(map(layer, chart.layers))
    new.z = axis(chart.z) if chart.z else None
    new.right = axis(chart.right) if chart.right else None
    return new


def words_on(chart: Chart) -> str:
    """Returns all the chart's labels, joined."""
    axes = [chart.x, chart.y, chart.z, chart.right]
    axes += [layer.color_scale.axis for layer in chart.layers if layer.color_scale]
    return " ".join(each.label for each in (*axes, *chart.layers) if each)
