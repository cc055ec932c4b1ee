"""A chart as a PNG, SVG or PDF file, drawn by HoloViews through matplotlib, which needs no browser."""

import copy
import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.errors import InputError, Progress, no_progress
from splineviz.charts.chart import Axis, Chart, Frame, Zoom
from splineviz.charts.exact_edge import ExactEdge
from splineviz.export.figures.labels import reworded, words_on
from splineviz.export.figures.size import MM_PER_INCH, PAGE_WIDTH, FigureSize

if TYPE_CHECKING:
    from splineviz.render.fonts import Fonts

FILE_KINDS = ("png", "svg", "pdf")
# With no date in it, the same figure is the same file.
METADATA: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
USUAL_TYPE = 9  # points: the size of type beside which marks have their usual size
# In lines of type: the least height that leaves a plot readable, with its ticks and its label.
LEAST_PLOT_HEIGHT = 12
SECONDS_BETWEEN_LOOKS = 0.2


def figure_file(
    chart: Chart,
    frame: Frame,
    heading: str,
    kind: str,
    size: FigureSize = PAGE_WIDTH,
    zoom: Zoom | None = None,
    progress: Progress = no_progress,
    most_dots: int | None = None,
    edge: ExactEdge | None = None,
) -> bytes:
    """Returns the file's contents. An empty ``heading`` gives no title."""
    # These are slow to import, and seldom needed.
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    from splineviz.render.contour_labels import label_contours
    from splineviz.render.elements import to_overlay
    from splineviz.render.fonts import fonts_for
    from splineviz.render.matplotlib_trim import cut_along

    fonts = fonts_for(heading + words_on(chart))
    chart = reworded(chart, fonts.with_stand_ins)
    chart, points = _as_shown(chart, zoom, size.type_size / USUAL_TYPE), size.type_size
    buffer = io.BytesIO()
    with _turn_to_draw(progress), _own_settings(points, fonts):
        # Given a figure, HoloViews asks pyplot for none.
        pad = points / 120
        layout = ConstrainedLayoutEngine(h_pad=pad, w_pad=pad, compress=chart.equal_aspect and not chart.z)
        resolution = most_dots / max(size.inches) if most_dots else size.dots_per_inch
        figure = Figure(size.inches, resolution, layout=layout)
        panel = figure.add_subplot(projection="3d" if chart.z else None)
        _draw(to_overlay(chart, edge.frame if edge else frame, "matplotlib"), panel)
        if edge:
            cut_along(panel, edge.rings)
        _add_title(figure, fonts.with_stand_ins(heading), points)
        _check_room(figure, size)
        _fit_axes_text(figure)
        label_contours(panel, chart, frame, points)
        figure.savefig(buffer, format=kind, metadata=METADATA[kind])
    return buffer.getvalue()


def _add_title(figure: Any, title: str, points: float) -> None:
    from splineviz.render.matplotlib_text import line_room, wrapped

    if lines := wrapped(title, line_room(figure), points):
        figure.suptitle("\n".join(lines), x=0.015, ha="left", fontsize=points, parse_math=False)


@contextmanager
def _turn_to_draw(progress: Progress) -> Iterator[None]:
    """HoloViews empties and refills rcParams as it draws, so even saving must wait for another figure."""
    from splineviz.render.elements import HOLOVIEWS_LOCK

    while not HOLOVIEWS_LOCK.acquire(timeout=SECONDS_BETWEEN_LOOKS):
        progress("Waiting for another figure to be drawn", 0.0)
    try:
        progress("Drawing the figure", 0.0)
        yield
    finally:
        HOLOVIEWS_LOCK.release()


def _as_shown(chart: Chart, zoom: Zoom | None, mark_scale: float) -> Chart:
    """Returns a copy of the chart with the zoom's limits, and with marks in proportion to the type."""
    shown = copy.copy(chart)
    shown.layers = [replace(layer, size=layer.size * mark_scale) for layer in chart.layers]
    if zoom and not chart.z:
        shown.x, shown.y = _narrowed(chart.x, zoom.x), _narrowed(chart.y, zoom.y)
        if chart.right:
            # It has no marks of its own, so it follows the left axis.
            whole, part = (np.log if chart.y.log else np.asarray)([chart.y.range, zoom.y])
            low, high = chart.right.range[0] + (part - whole[0]) / np.diff(whole) * np.diff(chart.right.range)
            shown.right = _narrowed(chart.right, (low, high))
    return shown


def _narrowed(axis: Axis, limits: tuple[float, float]) -> Axis:
    """A tick beyond the limits would widen them."""
    ticks = tuple(tick for tick in axis.ticks if limits[0] <= tick <= limits[1])
    return replace(axis, range=limits, ticks=ticks if len(ticks) > 1 else ())


def _check_room(figure: Any, size: FigureSize) -> None:
    text = sum(each.get_window_extent().height for each in (*figure.texts, *figure.legends)) / figure.dpi
    needed = MM_PER_INCH * (text + LEAST_PLOT_HEIGHT * size.type_size / 72)
    if needed > size.height:
        raise InputError(
            f"At {size.label}, this figure's title and key leave too little room for the plot. "
            f"In the Export menu, make it wider, or at least {math.ceil(needed)} mm high."
        )


def _fit_axes_text(figure: Any) -> None:
    """The axes' lengths and their text depend on each other, so both are settled twice."""
    from splineviz.render.matplotlib_text import fit_relief, thin_ticks, wrap_label

    rulers = [getattr(panel, f"{side}axis", None) for panel in figure.axes for side in "xyz"]
    labels = {
        each: each.get_label_text().replace(r"\$", "$") for each in rulers if each and each.get_visible()
    }
    for _ in range(2):
        figure.get_layout_engine().execute(figure)
        for ruler, label in labels.items():
            wrap_label(ruler, label)
    figure.get_layout_engine().execute(figure)
    if figure.axes[0].name == "3d":
        fit_relief(figure.axes[0])
    else:
        for ruler in labels:
            thin_ticks(ruler)


@contextmanager
def _own_settings(type_size: float, fonts: "Fonts") -> Iterator[None]:
    """Draws in matplotlib's default style, whatever the host's is, and then restores the host's."""
    import matplotlib.style

    # HoloViews reads every setting, and reading a backend not yet chosen would load a window toolkit.
    backend = matplotlib.rcParams._get("backend")
    if not isinstance(backend, str):
        matplotlib.rcParams._set("backend", "agg")
    own = {
        "font.size": type_size,
        "font.family": list(fonts.families),
        # Journals want TrueType, which is 42. A font of PostScript outlines can be embedded only as Type 3.
        "pdf.fonttype": 42 if fonts.are_truetype else 3,
        "svg.hashsalt": "splineviz",  # the names of an SVG's parts are otherwise random
        "axes.formatter.useoffset": False,  # a zoomed axis still reads in the data's own values
        "axes.formatter.limits": (-5, 8),  # a northing in metres is written out, as its easting is
    }
    try:
        with matplotlib.style.context(["default", own]):
            yield
    finally:
        matplotlib.rcParams._set("backend", backend)


def _draw(overlay: Any, panel: Any) -> None:
    from holoviews import Store
    from holoviews.plotting.mpl import MPLRenderer

    # The shared renderer would keep the plot. Outside a notebook, any would turn pyplot's interactive mode off.
    renderer = MPLRenderer.instance(interactive=False)
    renderer.notebook_context = True
    try:
        renderer.get_plot(overlay, fig=panel.figure, axis=panel)
    finally:
        # Left to the collector, these would go later and from any thread, perhaps while the table is read.
        for key in overlay.traverse(lambda each: each.id):
            Store.custom_options(backend="matplotlib").pop(key, None)
