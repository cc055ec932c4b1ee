"""Figure files show what the chart describes, and leave the process as they found it."""

import gc
import io
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import holoviews as hv
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from splineviz.analysis.recipe_changes import on_own_example
from splineviz.charts.chart import Axis, Chart, ColorScale, Frame, Layer
from splineviz.export.figures.files import figure_file
from splineviz.render.elements import to_overlay
from splineviz.ui.state.compose import compose
from splineviz.ui.state.request import Request

RED, BLUE = "#ff0000", "#0000ff"
LINE = {"x": np.array([1.0, 3.0]), "y": np.array([0.5, 1.5])}
# High only at the top left, on a grid that is not square.
CORNER = {"image": np.array([[0.0, 0, 0, 0], [1, 0, 0, 0]]), "extent": [0, 4, 0, 2]}
SCALE = ColorScale(Axis("height", (0, 1)), (BLUE, RED))
STILL = Frame({})


class Sketch(Chart):
    def __init__(self, *layers, **attributes):
        self.layers, self.x, self.y = layers, Axis("across", (0, 4)), Axis("up", (0, 2))
        vars(self).update(attributes)

    def frame(self, state):
        return STILL


@pytest.fixture
def drawn(monkeypatch):
    """Exports a chart, and gives the figure that was saved."""
    figures, save = [], Figure.savefig

    def keep(figure, *arguments, **options):
        figures.append(figure)
        save(figure, *arguments, **options)

    def draw(chart, frame=STILL, heading=""):
        figure_file(chart, frame, heading, "svg")
        return figures[-1]

    monkeypatch.setattr(Figure, "savefig", keep)
    return draw


def places_of(color, chart):
    """The rows and columns of the picture that have this colour."""
    pixels = np.asarray(Image.open(io.BytesIO(figure_file(chart, STILL, "", "png"))).convert("RGB"))
    return np.nonzero((pixels == list(bytes.fromhex(color[1:]))).all(axis=2))


@pytest.mark.parametrize(
    ("model", "views"), [("tps", {}), ("posterior", {}), ("ridge", {}), ("partial", {"fit": "relief"})]
)
def test_plots_are_saved_as_pictures(model, views):
    cards = compose(Request(on_own_example(model), views=views), None, lambda *_: None).cards
    picture = Image.open(io.BytesIO(figure_file(cards["fit"].chart, cards["fit"].frame, "$\\oops$", "png")))
    assert np.mean(np.asarray(picture.convert("L")) < 250) > 0.03
    assert picture.convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)
    for shown in cards.values() if model == "tps" else ():
        assert shown.chart.x.label.encode() in figure_file(shown.chart, shown.frame, "", "svg")


def test_an_image_is_the_right_way_round_and_marks_only_what_is_above_zero():
    rows, columns = places_of(RED, Sketch(Layer("marked", "image", RED, CORNER, tiled=True)))
    assert rows.max() < 780 and columns.max() < 715


def test_a_raised_surface_is_the_right_way_round_on_real_axes(drawn):
    points = Layer("rows", "points", data={"x": [0.5, 3.5], "y": [1.5, 0.5], "z": [0.5, 0.5]})
    chart = Sketch(Layer("surface", "image", data=CORNER, color_scale=SCALE), points, z=Axis("high", (-1, 3)))
    under, surface, over = to_overlay(chart, STILL, "matplotlib")
    assert surface.dframe().query("z == 1").to_numpy().tolist() == [[0.5, 1.5, 1]]
    assert (under["x"].tolist(), over["x"].tolist()) == ([0.5], [3.5])
    panel = drawn(chart).axes[0]
    assert (panel.get_xlim(), panel.get_zlim(), panel.get_zlabel()) == ((0, 4), (-1, 3), "high")
    # The faces run along x, and only the first touches the peak.
    assert panel.collections[1].get_array().tolist() == [0.25, 0, 0]


def test_contours_are_traced_in_each_grid_of_a_stack_or_in_another_layer():
    ramp = np.tile([0.5, 1.5, 2.5, 3.5], (2, 1))
    chart = Sketch(
        Layer("ramp", "image", data={**CORNER, "image": ramp}, color_scale=SCALE),
        Layer("of", "contours", levels=[2], of="ramp"),
        Layer("stack", "contours", data={**CORNER, "image": np.array([ramp, ramp - 2])}, levels=[1]),
    )
    _, borrowed, stack = to_overlay(chart, STILL, "matplotlib")
    assert [set(line["x"]) for line in (*borrowed.split(), *stack.split())] == [{2}, {1}, {3}]


def test_layers_with_nothing_to_show_are_left_out(drawn):
    chart = Sketch(
        Layer("unseen", "line", data=LINE, label="unseen", alpha=0),
        Layer("missing", "area", data=LINE, label="missing"),
        Layer("empty", "points", data={"x": [], "y": []}, label="empty"),
    )
    figure = drawn(chart)
    assert not figure.legends and not figure.axes[0].collections
    assert (figure.axes[0].get_xlim(), figure.axes[0].get_xlabel()) == ((0, 4), "across")


def test_points_take_ready_colours_or_values_on_a_scale(drawn):
    ready = Layer("ready", "points", "color", {**LINE, "color": [RED, BLUE]})
    scaled = Layer("scaled", "points", data={**LINE, "color": np.array([5.0, 0.0])}, color_scale=SCALE)
    panel, bar = drawn(Sketch(ready, scaled)).axes
    assert [each.get_facecolors().tolist() for each in panel.collections] == [
        [[1, 0, 0, 1], [0, 0, 1, 1]]
    ] * 2
    assert (bar.get_ylabel(), bar.get_ylim()) == ("height", (0, 1))


def test_axes_are_as_described(drawn):
    x, y = Axis("day", (18262, 19400), dates=True), Axis("size", (0.1, 100), log=True, ticks=(1, 20))
    panel, right = drawn(Sketch(Layer("a", "line", data=LINE), x=x, y=y, right=Axis("other", (5, 9)))).axes
    assert "2021" in [text.get_text() for text in panel.get_xticklabels()]
    assert [text.get_text() for text in panel.get_yticklabels()] == ["1", "20"]
    assert (panel.get_yscale(), right.get_ylabel(), right.get_ylim()) == ("log", "other", (5, 9))
    assert drawn(Sketch(Layer("a", "line", data=LINE), equal_aspect=True)).axes[0].get_aspect() == 1


def test_text_stays_text(drawn):
    names = ["_hidden", "$\\oops$ {0}", "a.b", "σ̂²", "a.b", " "]
    layers = [Layer(str(j), "line", data=LINE, label=name) for j, name in enumerate(names)]
    odd = Axis(names[1], (0, 4))
    image = Layer("image", "image", data=CORNER, color_scale=ColorScale(odd))
    figure = drawn(Sketch(image, *layers, x=odd, y=odd, right=odd), Frame({}, "{x} $\\no$"), "{ $\\oops$")
    labels = [text.get_text().replace(r"\$", "$") for text in figure.legends[0].get_texts()]
    assert labels[:5] == names[:5]
    assert figure.get_suptitle() == "{ $\\oops$"


def test_bokeh_draws_the_same_elements():
    chart = Sketch(
        Layer("image", "image", data=CORNER, color_scale=SCALE),
        Layer("contours", "contours", levels=[0.5], of="image"),
        Layer("area", "area", data={**LINE, "low": np.zeros(2)}),
        *(Layer(kind, kind, data=LINE, label=kind) for kind in ("line", "stems", "points")),
        x=Axis("day", (0, 4), dates=True),
        right=Axis("other", (5, 9)),
    )
    overlay = to_overlay(chart, STILL, "bokeh")
    assert list(map(type, overlay)) == [hv.Image, hv.Path, hv.Area, hv.Curve, hv.Spikes, hv.Points]
    figure = hv.render(overlay, backend="bokeh")
    assert (len(figure.renderers), figure.x_range.end) == (6, 4 * 86_400_000)
    assert [axis.axis_label for axis in figure.yaxis] == ["up", "other"]


def test_exports_at_once_agree_and_keep_nothing():
    data = {**CORNER, "image": CORNER["image"].copy()}
    chart = Sketch(
        Layer("image", "image", data=data, color_scale=SCALE), Layer("a", "line", data=LINE, label="a")
    )
    alone = figure_file(chart, STILL, "", "png")
    gc.collect()
    before = set(hv.Store.custom_options(backend="matplotlib"))
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(figure_file, [chart] * 3, [STILL] * 3, [""] * 3, ["png"] * 3)) == {alone}
    assert set(hv.Store.custom_options(backend="matplotlib")) == before
    held = weakref.ref(chart), weakref.ref(data["image"])
    del chart, data
    gc.collect()
    assert all(each() is None for each in held)


HOST = """
import sys
from splineviz.charts.chart import Axis, Frame, Layer
from splineviz.export.figures.files import figure_file
assert not {"holoviews", "matplotlib"} & set(sys.modules)
import holoviews as hv, holoviews.plotting.bokeh, matplotlib, matplotlib.pyplot as plt, types
matplotlib.rcParams.update({"interactive": True, "text.usetex": True})
state = lambda: (dict(dict.items(matplotlib.rcParams)), hv.Store.current_backend, plt.get_fignums())
before = state()
axis = Axis("a", (0, 1))
chart = types.SimpleNamespace(x=axis, y=axis, z=None, right=None, layers=[], equal_aspect=False, is_map=False)
figure_file(chart, Frame({}), "", "png")
assert state() == before
"""


def test_the_host_keeps_its_backends_and_settings():
    subprocess.run([sys.executable, "-c", HOST], check=True, cwd=Path(__file__).parents[2])
