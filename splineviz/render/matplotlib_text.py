"""Fits a matplotlib figure's text to the room that it has, by measuring it."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from splineviz.render.text import drawable

POINTS_PER_INCH = 72
MAX_LABEL_LINES = 3
RELIEF_ZOOMS = (0.92, 0.84, 0.76, 0.68, 0.6, 0.5)
# Of the figure's width. The rest is margin, and allows for a renderer that sets type a little wider.
TEXT_SHARE = 0.95


def plain(text: str) -> str:
    """Between dollar signs, matplotlib would set a column's name as mathematics."""
    return "\n".join(map(drawable, text.split("\n"))).replace("$", r"\$")


def text_width(text: str, size: float) -> float:
    """Returns the width of the longest line, in points, as ``size`` is."""
    font = FontProperties(size=size)
    return max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in text.split("\n"))


def line_room(figure: Any) -> float:
    return TEXT_SHARE * POINTS_PER_INCH * figure.get_figwidth()


def wrapped(text: str, room: float, size: float) -> list[str]:
    """Returns lines of at most ``room`` points. A no-break space keeps its neighbours together."""
    lines: list[str] = []
    for word in (each.replace("\N{NO-BREAK SPACE}", " ") for each in drawable(text).split(" ")):
        if lines and text_width(f"{lines[-1]} {word}", size) <= room:
            lines[-1] += f" {word}"
        else:
            lines += _pieces(word, room, size)
    return lines


def _pieces(word: str, room: float, size: float) -> Iterator[str]:
    while word:
        count = len(word)
        while count > 1 and (width := text_width(word[:count], size)) > room:
            count = max(1, min(count - 1, int(count * room / width)))
        yield word[:count]
        word = word[count:]


def wrap_label(ruler: Any, label: str) -> None:
    """Breaks an axis's label to the length of the axis, and cuts short one that would crowd out the plot."""
    figure, box = ruler.axes.figure, ruler.axes.get_position()
    across, up = box.size * figure.get_size_inches() * POINTS_PER_INCH
    size = ruler.label.get_fontsize()
    # A raised plot's axes are foreshortened. A flat one's label may overhang a little, as its ticks' do.
    if ruler.axes.name == "3d":
        room = 0.65 * up
    elif ruler.axis_name == "x":
        room = across + 2 * size
    else:
        room = up + 2 * size
    lines = wrapped(label, room, size)
    if len(lines) > MAX_LABEL_LINES:
        lines = [*lines[: MAX_LABEL_LINES - 1], f"{lines[MAX_LABEL_LINES - 1][:-1]}…"]
    ruler.label.set_text(plain("\n".join(lines)))


def fit_relief(panel: Any) -> None:
    """The layout takes no account of a raised plot's labels, so the plot shrinks until they are within the figure."""
    figure = panel.figure
    # Older matplotlib would lay the figure out again at each drawing, and take the room back.
    figure.set_layout_engine("none")
    for zoom in RELIEF_ZOOMS:
        panel.set_box_aspect(None, zoom=zoom)
        figure.draw_without_rendering()
        labels = [ruler.label for ruler in (panel.xaxis, panel.yaxis, panel.zaxis) if ruler.get_label_text()]
        if all(
            figure.bbox.count_contains(label.get_window_extent().padded(4).corners()) == 4 for label in labels
        ):
            return


def thin_ticks(ruler: Any) -> None:
    """Keeps every second or third tick of a flat plot, if their labels would touch."""
    low, high = sorted(ruler.get_view_interval())
    ticks = zip(ruler.get_majorticklocs(), ruler.get_majorticklabels(), strict=False)
    shown = [(place, label) for place, label in ticks if low <= place <= high]
    gap = 0.2 * ruler.label.get_fontsize() * ruler.axes.figure.dpi / POINTS_PER_INCH
    boxes = [label.get_window_extent().padded(gap, 0) for _, label in shown]
    step = 1
    while any(first.overlaps(second) for first, second in pairwise(boxes[::step])):
        step += 1
    if step > 1:
        ruler.set_ticks([place for place, _ in shown[::step]])
