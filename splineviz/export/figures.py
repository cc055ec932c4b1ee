"""A chart as a PNG or SVG file, drawn by HoloViews through matplotlib, which needs no browser."""

import io
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from splineviz.charts.chart import Chart, Frame

WIDTH = 7.0  # inches
TITLE_COLUMNS = 96


def figure_file(chart: Chart, frame: Frame, heading: str, kind: str) -> bytes:
    # These are slow to import, and seldom needed.
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    from splineviz.render.elements import HOLOVIEWS_LOCK, to_overlay

    lines = [line for text in (heading, frame.caption) for line in textwrap.wrap(text, TITLE_COLUMNS)]
    buffer = io.BytesIO()
    # HoloViews empties and refills rcParams as it draws, so even saving must wait for another export.
    with HOLOVIEWS_LOCK, _own_settings():
        # Given a figure, HoloViews asks pyplot for none.
        layout = ConstrainedLayoutEngine(h_pad=0.08, w_pad=0.08, compress=chart.equal_aspect and not chart.z)
        figure = Figure(figsize=(WIDTH, _height(chart) + 0.15 * len(lines)), layout=layout)
        _draw(
            to_overlay(chart, frame, "matplotlib"), figure.add_subplot(projection="3d" if chart.z else None)
        )
        figure.suptitle("\n".join(lines), x=0.012, ha="left", fontsize=9, parse_math=False)
        figure.savefig(buffer, format=kind, dpi=200)
    return buffer.getvalue()


def _height(chart: Chart) -> float:
    """A map to scale gets a figure of its own shape, with an inch for labels and the legend."""
    if chart.z or not chart.equal_aspect:
        return 5.2
    return float(np.clip(5.3 * np.ptp(chart.y.range) / np.ptp(chart.x.range), 1.8, 5.3)) + 1


@contextmanager
def _own_settings() -> Iterator[None]:
    """Matplotlib's default style, whatever the host's is, and then the host's again."""
    import matplotlib.style

    # HoloViews reads every setting, and reading a backend not yet chosen would load a window toolkit.
    backend = matplotlib.rcParams._get("backend")
    if not isinstance(backend, str):
        matplotlib.rcParams._set("backend", "agg")
    try:
        with matplotlib.style.context("default"):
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
