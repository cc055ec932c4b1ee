"""What HoloViews' options cannot give a matplotlib plot. It draws no marks."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.collections import PathCollection
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, NullLocator

from splineviz.charts.chart import Axis, Layer

# The legend's width, and that of an entry's sample and gap, in characters.
LEGEND_WIDTH = 96
SAMPLE_WIDTH = 9
LEAST_SAMPLE_AREA = 16  # square points; a smaller dot hardly shows its colour


def plain(text: str) -> str:
    """Between dollar signs, matplotlib would set a column's name as mathematics."""
    return text.replace("$", r"\$")


def trim(axes: Mapping[str, Axis], right: Axis | None, layers: Sequence[Layer], plot: Any, _: Any) -> None:
    """A hook for an overlay whose elements are those of ``layers``."""
    if plot.drawn:  # a hook runs again at each update
        return
    panel = plot.handles["axis"]
    artists = [each.handles.get("artist") for each in plot.subplots.values()]
    drawn = list(zip(layers, artists, strict=False))
    for side, axis in axes.items():
        _set_ticks(getattr(panel, f"{side}axis"), axis, is_crowded="z" in axes)
    if "z" in axes:
        _trim_relief(panel, drawn)
        return
    if right:
        panel.twinx().set(ylim=right.range, ylabel=plain(right.label))
    # HoloViews' own bar ignores the layout, and is kept in a table that is never emptied.
    for layer, artist in drawn:
        if layer.scale:
            panel.figure.colorbar(
                artist, ax=panel, label=plain(layer.scale.axis.label), pad=0.03, fraction=0.05
            )
    _add_legend(panel.figure, drawn)


def _set_ticks(ruler: Any, axis: Axis, is_crowded: bool) -> None:
    if axis.ticks:
        ruler.set_minor_locator(NullLocator())
    elif axis.dates:
        locator = AutoDateLocator(minticks=3, maxticks=6 if is_crowded else 9)
        ruler.set_major_locator(locator)
        ruler.set_major_formatter(ConciseDateFormatter(locator))
    elif is_crowded:
        ruler.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


def _trim_relief(panel: Any, drawn: Sequence[tuple[Layer, Any]]) -> None:
    panel.figure.set_frameon(True)  # HoloViews takes the background away
    panel.computed_zorder = False
    panel.set_box_aspect(None, zoom=0.92)  # the layout leaves no room for the height's label
    for order, (layer, artist) in enumerate(drawn):
        artist.set_zorder(order + 1)
        if layer.kind == "image":
            artist.set_alpha(0.85)  # the points beneath show faintly


def _add_legend(figure: Any, drawn: Sequence[tuple[Layer, Any]]) -> None:
    entries = [
        (
            Patch(color=layer.color, alpha=layer.alpha, linewidth=0) if layer.kind == "image" else artist,
            textwrap.fill(layer.label, LEGEND_WIDTH - SAMPLE_WIDTH),
        )
        for layer, artist in drawn
        if layer.label and not (layer.kind == "image" and layer.scale)
    ]
    if not entries:
        return
    samples, labels = zip(*entries, strict=True)
    widths = [len(label) + SAMPLE_WIDTH for label in labels]
    columns = len(labels) if sum(widths) <= LEGEND_WIDTH else max(1, LEGEND_WIDTH // max(widths))
    # The labels are set afterwards, since matplotlib may drop one that begins with an underscore.
    legend = figure.legend(
        samples, ["label"] * len(labels), loc="outside lower center", ncols=columns, frameon=False, fontsize=9
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(plain(label))
    for sample in legend.legend_handles:
        if isinstance(sample, PathCollection):
            sample.set_sizes([max(*sample.get_sizes(), LEAST_SAMPLE_AREA)])
