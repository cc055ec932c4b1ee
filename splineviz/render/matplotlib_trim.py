"""What HoloViews' options cannot give a matplotlib plot. It draws no marks."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator, ScalarFormatter

from engine.core.arrays import Array
from splineviz.charts.chart import Axis, Layer
from splineviz.render.matplotlib_text import line_room, plain, text_width, wrapped
from splineviz.wording.numbers import number

# In the legend, as multiples of the type's size: a sample, the gap after it, and that between columns.
SAMPLE_LENGTH, SAMPLE_GAP, COLUMN_GAP = 1.8, 0.5, 1.2
LEAST_SAMPLE_AREA = 16  # square points; a smaller dot hardly shows its colour


def trim(axes: Mapping[str, Axis], right: Axis | None, layers: Sequence[Layer], plot: Any, _: Any) -> None:
    """Adds ticks, colour bars and a legend, as a hook for an overlay whose elements are those of ``layers``."""
    if plot.drawn:  # a hook runs again at each update
        return
    panel = plot.handles["axis"]
    artists = [each.handles.get("artist") for each in plot.subplots.values()]
    drawn = list(zip(layers, artists, strict=False))
    for side, axis in axes.items():
        set_ticks(getattr(panel, f"{side}axis"), axis, is_crowded="z" in axes)
    if "z" in axes:
        _trim_relief(panel, drawn)
        # A layer's points may be in two parts, under and over the surface, and need only one entry.
        _add_legend(panel.figure, list({layer.name: (layer, artist) for layer, artist in drawn}.values()))
        return
    if right:
        panel.twinx().set(ylim=right.range, ylabel=plain(right.label))
    # HoloViews' own bar ignores the layout, and is kept in a table that is never emptied.
    for layer, artist in drawn:
        if layer.color_scale:
            bar = panel.figure.colorbar(
                artist, ax=panel, label=plain(layer.color_scale.axis.label), pad=0.03, fraction=0.05
            )
            bar.locator = _round_ticks()
    _add_legend(panel.figure, drawn)


def cut_along(panel: Any, rings: Sequence[Array]) -> None:
    """Hides a map's colours and contours outside these closed rings. Its points and outlines stay whole."""
    outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
    contours = [each for each in panel.collections if isinstance(each, LineCollection)]
    for artist in (*panel.images, *contours):
        artist.set_clip_path(outline, panel.transData)
        artist.set_clip_box(panel.bbox)
        artist.set_in_layout(False)


def set_ticks(ruler: Any, axis: Axis, is_crowded: bool) -> None:
    if axis.ticks:
        ruler.set_minor_locator(NullLocator())
    elif axis.dates:
        locator = AutoDateLocator(minticks=3, maxticks=6 if is_crowded else 9)
        ruler.set_major_locator(locator)
        ruler.set_major_formatter(ConciseDateFormatter(locator))
    elif axis.log and axis.range[1] < 100 * axis.range[0]:
        # Powers of ten are too few here, as after a zoom.
        is_narrow = axis.range[1] < 10 * axis.range[0]
        ruler.set_major_locator(
            MaxNLocator(5, steps=[1, 2, 5, 10]) if is_narrow else LogLocator(subs=(1, 2, 5))
        )
        ruler.set_major_formatter(
            ScalarFormatter() if is_narrow else FuncFormatter(lambda tick, _: number(tick))
        )
        ruler.set_minor_locator(NullLocator())
    elif is_crowded:
        ruler.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    elif not axis.log:
        ruler.set_major_locator(_round_ticks())


def _round_ticks() -> MaxNLocator:
    """Matplotlib would also step by 2.5, which puts a needless decimal on every tick."""
    return MaxNLocator("auto", steps=[1, 2, 5, 10])


def _trim_relief(panel: Any, drawn: Sequence[tuple[Layer, Any]]) -> None:
    panel.figure.set_frameon(True)  # HoloViews takes the background away
    panel.computed_zorder = False
    # Matplotlib adds gaps of its own, which are too wide for small type.
    size = rcParams["font.size"]
    panel.tick_params(pad=size / 2 - 5)
    for ruler in (panel.xaxis, panel.yaxis, panel.zaxis):
        ruler.labelpad = 1.5 * size - 13
    for order, (layer, artist) in enumerate(drawn):
        artist.set_zorder(order + 1)
        if layer.kind == "image":
            artist.set_alpha(0.85)  # the points beneath show faintly


def _most_columns(widths: Sequence[float], gap: float, room: float) -> int:
    """Matplotlib fills a legend column by column, and each is as wide as its widest entry."""
    for count in range(len(widths), 1, -1):
        if sum(column.max() for column in np.array_split(widths, count)) + gap * (count - 1) <= room:
            return count
    return 1


def _add_legend(figure: Any, drawn: Sequence[tuple[Layer, Any]]) -> None:
    size = rcParams["font.size"]
    room, beside = line_room(figure), size * (SAMPLE_LENGTH + SAMPLE_GAP)
    entries = [
        (
            Patch(color=layer.color, alpha=layer.alpha, linewidth=0) if layer.kind == "image" else artist,
            "\n".join(wrapped(layer.label, room - beside, size)),
        )
        for layer, artist in drawn
        if layer.label and not (layer.kind == "image" and layer.color_scale)
    ]
    if not entries:
        return
    samples, labels = zip(*entries, strict=True)
    widths = [text_width(label, size) + beside for label in labels]
    # The labels are set afterwards, since matplotlib may drop one that begins with an underscore.
    legend = figure.legend(
        samples,
        ["label"] * len(labels),
        loc="outside lower center",
        ncols=_most_columns(widths, size * COLUMN_GAP, room),
        frameon=False,
        handlelength=SAMPLE_LENGTH,
        handletextpad=SAMPLE_GAP,
        columnspacing=COLUMN_GAP,
        borderpad=0,
        labelspacing=0.3,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(plain(label))
    for sample in legend.legend_handles:
        if isinstance(sample, PathCollection):
            sample.set_sizes([max(*sample.get_sizes(), LEAST_SAMPLE_AREA)])
