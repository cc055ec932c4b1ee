"""Figure files, read back: their size, their limits and their text."""

import io
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from engine.core.errors import InputError
from splineviz.charts.chart import Axis, Frame, Layer, Zoom
from splineviz.export.figures.files import figure_file
from splineviz.export.figures.size import NAMED_SIZES, PAGE_WIDTH, FigureSize
from splineviz.render.elements import HOLOVIEWS_LOCK
from tests.export.test_figures import CORNER, LINE, RED, SCALE, STILL, Sketch

CURVE = Layer("a", "line", data=LINE)
COLUMN = NAMED_SIZES["Journal column"]
LONG = "Concentration of dissolved organic carbon at the outlet of the lower catchment (mg/l)"


@pytest.fixture
def saved(monkeypatch):
    """Exports a chart as PNG, and gives the figure and its pixels."""
    figures, save = [], Figure.savefig

    def keep(figure, *arguments, **options):
        figures.append(figure)
        save(figure, *arguments, **options)

    def export(chart, size=PAGE_WIDTH, zoom=None, heading=""):
        content = figure_file(chart, STILL, heading, "png", size, zoom)
        return figures[-1], np.asarray(Image.open(io.BytesIO(content)).convert("RGB"))

    monkeypatch.setattr(Figure, "savefig", keep)
    return export


def tick_labels(ruler):
    low, high = ruler.get_view_interval()
    ticks = zip(ruler.get_majorticklocs(), ruler.get_majorticklabels(), strict=True)
    return [label for place, label in ticks if low <= place <= high]


@pytest.mark.parametrize("size", [COLUMN, FigureSize(500, 62.5)])
def test_each_kind_of_file_has_the_size_asked_for(size):
    png, svg, pdf = (figure_file(Sketch(CURVE), STILL, "", kind, size) for kind in ("png", "svg", "pdf"))
    picture, millimetres = Image.open(io.BytesIO(png)), [size.width, size.height]
    assert 25.4 * np.divide(picture.size, picture.info["dpi"]) == pytest.approx(millimetres, abs=0.15)
    assert max(picture.size) <= 4000
    for pattern, content in (
        (rb'width="(\S+)pt" height="(\S+)pt"', svg),
        (rb"/MediaBox \[ 0 0 (\S+) (\S+)", pdf),
    ):
        points = np.array(re.search(pattern, content).groups(), dtype=float)
        assert points * 25.4 / 72 == pytest.approx(millimetres)


@pytest.mark.filterwarnings("error:Glyph")
def test_a_pdf_embeds_truetype_with_greek_and_subscripts():
    pdf = figure_file(Sketch(CURVE), Frame({}, "σ̂² and zⱼ"), "log₁₀(nλ)", "pdf")
    assert b"/FontFile2" in pdf and b"/CIDFontType2" in pdf and b"/Type3" not in pdf


@pytest.mark.parametrize("to_scale", [False, True])
def test_a_zoom_shows_just_that_part(saved, to_scale):
    chart = Sketch(Layer("marked", "image", RED, CORNER, tiled=True), equal_aspect=to_scale)
    figure, pixels = saved(chart, zoom=Zoom((0.5, 2.5), (0.5, 1.5)))
    panel = figure.axes[0]
    assert (panel.get_xlim(), panel.get_ylim(), chart.x.range) == ((0.5, 2.5), (0.5, 1.5), (0, 4))
    # The marked cell is the left quarter of the view's upper half.
    red = (pixels == [255, 0, 0]).all(axis=2).sum()
    assert red / np.prod(panel.bbox.size) == pytest.approx(1 / 8, rel=0.03)


def test_ticks_and_the_right_axis_follow_a_zoom(saved):
    x, y = Axis("j", (1, 100), log=True, ticks=(1, 10, 100)), Axis("size", (1, 1e4), log=True)
    figure, _ = saved(Sketch(CURVE, x=x, y=y, right=Axis("other", (5, 9))), zoom=Zoom((21, 29), (10, 100)))
    panel, right = figure.axes
    assert (panel.get_xlim(), panel.get_ylim()) == ((21, 29), (10, 100))
    assert right.get_ylim() == pytest.approx((6, 7))
    assert [label.get_text() for label in tick_labels(panel.xaxis)] == ["22", "24", "26", "28"]


def test_a_deep_zoom_reads_in_the_datas_values_and_its_ticks_do_not_touch(saved):
    figure, _ = saved(Sketch(CURVE), COLUMN, Zoom((15802.3101, 15802.3109), (0, 1)))
    labels = tick_labels(figure.axes[0].xaxis)
    assert len(labels) > 1 and all(label.get_text().startswith("15802.31") for label in labels)
    assert all(a.get_window_extent().x1 < b.get_window_extent().x0 for a, b in pairwise(labels))


@pytest.mark.parametrize("size", NAMED_SIZES.values(), ids=NAMED_SIZES)
@pytest.mark.parametrize("shape", ["flat", "to scale", "raised"])
def test_long_text_is_legible_and_within_the_figure(saved, size, shape):
    lines = [Layer(str(j), "line", data=LINE, label=LONG[: 12 * j]) for j in range(1, 5)]
    x, y, z = Axis(LONG, (0, 4)), Axis(LONG, (0, 2)), Axis(LONG, (0, 1)) if shape == "raised" else None
    chart = Sketch(
        Layer("map", "image", data=CORNER, color_scale=SCALE),
        *lines,
        x=x,
        y=y,
        z=z,
        equal_aspect=shape == "to scale",
    )
    figure, pixels = saved(chart, size, heading=f"{LONG} {'W' * 60}")
    panel = figure.axes[0]
    texts = [
        *figure.texts,
        panel.xaxis.label,
        panel.yaxis.label,
        *([panel.zaxis.label] if z else figure.legends[0].texts),
    ]
    for text in texts:
        assert text.get_fontsize() >= 7
        assert figure.bbox.count_contains(text.get_window_extent().corners()) == 4
    assert all((edge == 255).all() for edge in (pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]))


def test_a_size_with_no_room_for_the_plot_is_refused_with_one_that_has():
    chart = Sketch(*(Layer(str(j), "line", data=LINE, label=LONG) for j in range(6)))
    with pytest.raises(InputError, match="At 60 × 60 mm") as refusal:
        figure_file(chart, STILL, LONG, "pdf", FigureSize(60, 60))
    height = int(re.search(r"at least (\d+) mm", str(refusal.value))[1])
    assert figure_file(chart, STILL, LONG, "pdf", FigureSize(60, height)).startswith(b"%PDF")


@pytest.mark.parametrize("text", [None, 85, "", "85", "59x85", "85x501", "nanxnan", "85x85x85"])
def test_a_faulty_size_is_no_size(text):
    assert FigureSize.parse(text) is None


def test_a_control_character_in_a_name_leaves_an_svg_well_formed():
    chart = Sketch(Layer("a", "line", data=LINE, label="site\x01 A"))
    chart.x = Axis("time\x0b(s)\x1b", chart.x.range)
    svg = figure_file(chart, Frame({}, "caption\x00 -- more"), "heading\x07", "svg")
    assert ElementTree.fromstring(svg).tag.endswith("svg")


def test_a_figure_that_waits_for_another_says_so():
    stages, is_waiting = [], threading.Event()

    def progress(stage, share):
        stages.append(stage)
        is_waiting.set()

    with ThreadPoolExecutor() as pool:
        with HOLOVIEWS_LOCK:
            file = pool.submit(figure_file, Sketch(CURVE), STILL, "", "svg", progress=progress)
            assert is_waiting.wait(30)
        assert b"<svg" in file.result()
    assert (stages[0], stages[-1]) == ("Waiting for another figure to be drawn", "Drawing the figure")
