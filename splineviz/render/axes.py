"""A chart's axes, as the options of each HoloViews backend."""

from dataclasses import replace
from functools import partial
from typing import Any

import holoviews as hv

from splineviz.charts.chart import Axis, Chart, Layer
from splineviz.render.scale_ticks import bokeh_ticks, mark_matplotlib
from splineviz.render.styles import Backend, Options
from splineviz.wording.numbers import number

MILLISECONDS_PER_DAY = 86_400_000


def unit_of(axis: Axis, backend: Backend) -> float:
    """Matplotlib counts dates in days, as charts do, and Bokeh in milliseconds."""
    return MILLISECONDS_PER_DAY if axis.dates and backend == "bokeh" else 1


def axis_options(side: str, axis: Axis, backend: Backend) -> Options:
    unit = unit_of(axis, backend)
    limits = tuple(float(end) * unit for end in axis.range)
    options = {f"{side}label": axis.label, f"{side}lim": limits, f"log{side}": axis.log}
    if axis.ticks:
        options[f"{side}ticks"] = [(float(tick) * unit, number(tick)) for tick in axis.ticks]
    return options


def matplotlib_axes(chart: Chart, layers: list[Layer]) -> Options:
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


def bokeh_axes(chart: Chart) -> Options:
    from bokeh.models import DatetimeTicker, DatetimeTickFormatter

    options: Options = {"legend_position": "bottom", "legend_cols": 4, "shared_axes": False}
    options["frame_width"] = 500
    if chart.equal_aspect:
        options["data_aspect"] = chart.stretch
    else:
        options["frame_height"] = 320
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
