"""A chart drawn once through HoloViews, whose data sources are then updated in place.

Rebuilding plots, even through a DynamicMap, costs a drag about ten times as much.
"""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
from bokeh import events, models
from holoviews.core.data import disable_pipeline

from splineviz.charts.chart import Axis, Chart, Columns, Frame, Layer
from splineviz.render.elements import layer_columns, to_overlay

# HoloViews keeps options in process-wide tables.
_RENDERING = threading.Lock()
_RENDERER = hv.plotting.bokeh.BokehRenderer.instance(webgl=False)
# Single precision halves the traffic, unless a large offset would then swallow the detail.
_MOST_OFFSET = 1e3
_ONE_LOOK = {"selection_glyph": None, "nonselection_glyph": None, "muted_glyph": None}
TEXT_SIZE, TICK_SIZE = "13px", "12px"


class LiveFigure:
    def __init__(self, chart: Chart, frame: Frame) -> None:
        self.chart = chart
        drawn: dict[str, Any] = {}
        # HoloViews would otherwise record every step, for a replay that never comes.
        with _RENDERING, disable_pipeline():
            plot = _RENDERER.get_plot(to_overlay(chart, frame, partial(_keeper, drawn)))
            # HoloViews ties the plot to the end of the process-wide document, which never comes.
            plot.document = None
        self.figure = plot.state
        # HoloViews' tables keep the hooks, which must not keep a departed visitor's model alive.
        self.renderers = dict(drawn)
        drawn.clear()
        for layer in chart.layers:
            self._take_over(layer, layer_columns(layer, frame))
        self._set_axes()
        self._add_tools()

    def show(self, frame: Frame) -> None:
        for name, columns in frame.data.items():
            if columns:
                self.renderers[name].data_source.data.update(_for_bokeh(columns))

    def on_pick(self, callback: Callable[[tuple[int, ...]], None]) -> None:
        """Call back with the rows that a click selects."""
        for layer in self.chart.layers:
            if (rows := layer.rows) is not None:
                selection = self.renderers[layer.name].data_source.selected
                selection.on_change(
                    "indices", lambda attr, old, new, rows=rows: callback(tuple(rows[new[:1]].tolist()))
                )

    def _take_over(self, layer: Layer, columns: Columns) -> None:
        """Give the layer's source the chart's own columns, so that frames can go straight in."""
        renderer = self.renderers[layer.name]
        if layer.kind == "image":
            (left, right), (bottom, top) = self.chart.x.range, self.chart.y.range
            columns = {**columns, "x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
        renderer.data_source = models.ColumnDataSource(_for_bokeh(columns))
        if layer.color == "color":
            renderer.glyph.update(**{"line_color" if layer.hollow else "fill_color": "color"})
        # The overlay canvas repaints without the axes, which cost more than the marks do.
        renderer.update(level="overlay" if layer.alpha else "glyph", name=layer.name, **_ONE_LOOK)

    def _set_axes(self) -> None:
        chart, figure = self.chart, self.figure
        figure.update(
            title=None,
            frame_align=False,
            min_border=4,
            sizing_mode="stretch_both",
            margin=0,
            outline_line_color=None,
            background_fill_color=None,
            border_fill_color=None,
        )
        if chart.equal_aspect:
            # Bokeh keeps an aspect ratio only for ranges that follow data, so they follow the corners.
            source = models.ColumnDataSource({"x": list(chart.x.range), "y": list(chart.y.range)})
            corners = figure.add_glyph(source, models.Line(x="x", y="y", line_alpha=0), **_ONE_LOOK)
            figure.x_range, figure.y_range = (
                models.DataRange1d(renderers=[corners], range_padding=0) for _ in "xy"
            )
            figure.match_aspect = True
            # A wide map takes only the height it needs, so that its axis stays beside it.
            tallness = np.ptp(chart.y.range) / np.ptp(chart.x.range)
            figure.styles = {"max-height": f"calc((100cqw - 50px) * {tallness:.3f} + 50px)"}
            figure.xaxis.bounds, figure.yaxis.bounds = chart.x.range, chart.y.range
        else:
            figure.x_range, figure.y_range = models.Range1d(*chart.x.range), models.Range1d(*chart.y.range)
        figure.grid.visible = False
        axes = [(figure.xaxis[0], chart.x), (figure.yaxis[0], chart.y)]
        for (drawn, axis), side in zip(axes, "xy", strict=True):
            if axis.dates:
                # Bokeh counts dates in milliseconds, so the axis gets a range of its own, which zooms with the other.
                getattr(figure, f"extra_{side}_ranges")["dates"] = models.Range1d(
                    *np.multiply(axis.range, 86_400_000)
                )
                setattr(drawn, f"{side}_range_name", "dates")
        if chart.right:
            figure.extra_y_ranges = {"right": models.Range1d(*chart.right.range)}
            axes.append((models.LinearAxis(y_range_name="right"), chart.right))
            figure.add_layout(axes[-1][0], "right")
        for drawn, axis in axes:
            _label(drawn, axis)

    def _add_tools(self) -> None:
        """Gestures with no toolbar, which would hide data or take room."""
        figure = self.figure
        tools: list[Any] = []
        for layer in (layer for layer in self.chart.layers if layer.tooltips):
            # An unseen, larger twin of each point is easier to hit.
            target = figure.add_glyph(
                self.renderers[layer.name].data_source,
                models.Scatter(x="x", y="y", size=12, line_color=None, fill_color=None),
                level="glyph" if "y" in layer.data or not layer.alpha else "overlay",
                **_ONE_LOOK,
            )
            tooltips = [(label, f"@{column}") for label, column in layer.tooltips]
            tools.append(models.HoverTool(renderers=[target], tooltips=tooltips, limit=1))
            if layer.rows is not None and self.chart.edit_mode != "remove":
                tools.append(models.TapTool(renderers=[target], mode="replace"))
        if not self.chart.takes_drags:
            tools.append(models.BoxZoomTool(match_aspect=self.chart.equal_aspect))
        wheel = models.WheelZoomTool(modifiers={"ctrl": True})
        figure.update(
            toolbar=models.Toolbar(tools=[*tools, wheel], active_scroll=wheel), toolbar_location=None
        )
        figure.js_on_event(events.DoubleTap, models.CustomJS(code="cb_obj.origin.reset.emit()"))


def _label(drawn: Any, axis: Axis) -> None:
    # As a plain string, a column name such as $$x$$ would be set as mathematics.
    drawn.axis_label = models.PlainText(axis.label)
    drawn.update(
        axis_label_text_font_style="normal",
        axis_label_text_font_size=TEXT_SIZE,
        axis_label_standoff=4,
        major_label_text_font_size=TICK_SIZE,
        minor_tick_line_color=None,
        major_tick_in=0,
        major_tick_out=4,
    )
    drawn.ticker.desired_num_ticks = 5
    if axis.dates:
        drawn.ticker = models.DatetimeTicker(desired_num_ticks=4)
        drawn.formatter = models.DatetimeTickFormatter(
            days="%d %b %Y", months="%b %Y", hours="%d %b %H:%M", minutes="%H:%M"
        )
    elif axis.log:
        drawn.formatter = models.LogTickFormatter(min_exponent=4)
    else:
        drawn.formatter = models.BasicTickFormatter(power_limit_high=8, power_limit_low=-5)
    if axis.ticks:
        drawn.ticker = models.FixedTicker(ticks=list(axis.ticks))


def _for_bokeh(columns: Columns) -> Columns:
    compact = {name: _compact(values) for name, values in columns.items()}
    return {name: [values] if name == "image" else values for name, values in compact.items()}


def _compact(values: Any) -> Any:
    if not isinstance(values, np.ndarray) or values.dtype != np.float64 or values.size < 100:
        return values
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    size = max(abs(low), abs(high))
    return values.astype(np.float32) if 1e-20 < size < min(1e30, _MOST_OFFSET * (high - low)) else values


def _keeper(drawn: dict[str, Any], layer: Layer) -> Callable[[Any, Any], None]:
    name = layer.name

    def keep(plot: Any, element: Any) -> None:
        drawn[name] = plot.handles["glyph_renderer"]

    return keep
