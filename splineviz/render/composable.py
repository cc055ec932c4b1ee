"""A chart as HoloViews elements that carry the options of both backends, for a user to build on.

Each element has the axes' options itself, since ``*`` makes a new overlay and drops those of the old one.
"""

import importlib
import textwrap
from functools import partial
from typing import Any

import holoviews as hv

from splineviz.analysis.of_built_model import as_dates
from splineviz.charts.chart import Axis, Chart, Columns, Frame, Layer, Sheet
from splineviz.render.axes import add_bokeh_right_axis, axis_options
from splineviz.render.elements import HOLOVIEWS_LOCK, drawn_columns, element_of
from splineviz.render.matplotlib_text import plain
from splineviz.render.matplotlib_trim import set_ticks
from splineviz.render.styles import Options, style_of
from splineviz.render.text import drawable

ASPECT = 1.6
TITLE_LETTERS = 60
MAX_TABLE_ROWS = 50


def load_backends() -> None:
    """Loads both backends. The one in use stays current, or Bokeh becomes so if there is none."""
    with HOLOVIEWS_LOCK:
        current = hv.Store.current_backend if hv.Store.current_backend in hv.Store.renderers else "bokeh"
        for module in ("bokeh", "mpl"):
            importlib.import_module(f"holoviews.plotting.{module}")
        hv.Store.set_current_backend(current)


def to_table(sheet: Sheet) -> hv.Table:
    names = [hv.Dimension(f"column{at}", label=name or " ") for at, name in enumerate(sheet.header)]
    table = hv.Table([(*row, *[""] * (len(names) - len(row))) for row in sheet.rows], names[:1], names[1:])
    return table.opts(backend="matplotlib", max_rows=MAX_TABLE_ROWS)


def to_composable(chart: Chart, frame: Frame) -> hv.Overlay:
    # A title is a template to HoloViews.
    title = textwrap.fill(frame.caption, TITLE_LETTERS).replace("{", "{{").replace("}", "}}")
    bokeh = _bokeh_axes(chart, title)
    matplotlib = _matplotlib_axes(chart, title)
    elements = []
    with HOLOVIEWS_LOCK:
        for layer in chart.layers:
            data = drawn_columns(chart, layer, frame, "matplotlib")
            if not data or (element := element_of(layer, data)) is None:
                continue
            element = _on_axes(element, chart)
            element.opts(backend="bokeh", **bokeh | style_of(layer, data, "bokeh"))
            element.opts(backend="matplotlib", **matplotlib | _matplotlib_style(layer, data))
            elements.append(element.relabel(drawable(layer.label)))
        overlay = hv.Overlay(elements or [hv.Curve([])])
        overlay.opts(backend="bokeh", **bokeh, legend_position="bottom", legend_cols=3)
        return overlay.opts(backend="matplotlib", **matplotlib, legend_position="best")


def _on_axes(element: Any, chart: Chart) -> Any:
    """Returns the element named after the axes, and with true dates, which each backend counts in a unit of its own."""
    dated = {"x": chart.x.dates, "y": chart.y.dates, "high": chart.y.dates}

    def converted(name: str, values: Any) -> Any:
        return as_dates(values) if dated.get(name) else values

    if any(dated.values()):
        if isinstance(element, hv.Image):
            sides = [converted(side, element.dimension_values(side, expanded=False)) for side in "xy"]
            element = hv.Image((*sides, element.dimension_values(2, flat=False)), rtol=1)
        elif isinstance(element, hv.Path):
            # HoloViews cannot draw a path of dates with matplotlib, so it becomes one curve with gaps.
            element = hv.Curve({side: converted(side, element.dimension_values(side)) for side in "xy"})
        else:
            columns = {name: converted(name, values) for name, values in element.columns().items()}
            element = type(element)(columns, element.kdims, element.vdims)
    return element.redim.label(x=chart.x.label or "x", y=chart.y.label or "y")


def _matplotlib_style(layer: Layer, data: Columns) -> Options:
    options = style_of(layer, data, "matplotlib") | {"show_legend": bool(layer.label)}
    if options.get("linestyle") == "solid":  # with dates, naming it draws a warning
        del options["linestyle"]
    if layer.color_scale:
        options.update(colorbar=True, clabel=plain(layer.color_scale.axis.label))
    return options


def _axes(chart: Chart) -> Options:
    options: Options = {"padding": 0, "axiswise": True}
    for side, axis in (("x", chart.x), ("y", chart.y)):
        options |= axis_options(side, axis, "matplotlib")
        if axis.dates:
            options[f"{side}lim"] = tuple(as_dates(options[f"{side}lim"]))
    if chart.equal_aspect:
        options["data_aspect"] = chart.stretch
    return options


def _bokeh_axes(chart: Chart, title: str) -> Options:
    options = _axes(chart) | {"title": title, "fontsize": {"title": "9pt"}, "shared_axes": False}
    options["frame_width"] = 380
    if not chart.equal_aspect:
        options["frame_height"] = 280
    if chart.right:
        options["hooks"] = [partial(add_bokeh_right_axis, chart.right)]
    return options


def _matplotlib_axes(chart: Chart, title: str) -> Options:
    options = _axes(chart) | {"title": plain(title), "fontsize": {"title": 9, "legend": 7}, "fig_inches": 6}
    options |= {"xlabel": plain(chart.x.label), "ylabel": plain(chart.y.label)}
    options["aspect"] = "equal" if chart.equal_aspect else ASPECT
    return options | {"hooks": [partial(_finish, chart.x, chart.y, chart.right, chart.equal_aspect)]}


def _finish(x: Axis, y: Axis, right: Axis | None, is_to_scale: bool, plot: Any, _: Any) -> None:
    """Does what matplotlib's options cannot do. It runs once for each element."""
    panel = plot.handles["axis"]
    if not is_to_scale:  # HoloViews' own aspect goes wrong on a log axis
        panel.set_aspect("auto")
        panel.set_box_aspect(1 / ASPECT)
    for ruler, axis in ((panel.xaxis, x), (panel.yaxis, y)):
        if axis.dates:
            set_ticks(ruler, axis, is_crowded=True)
    if right and not panel.child_axes:
        twin = panel.inset_axes((1, 0, 1e-6, 1), xticks=[], ylim=right.range, ylabel=plain(right.label))
        twin.yaxis.tick_right()
        twin.yaxis.set_label_position("right")
