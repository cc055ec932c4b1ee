"""What the Export menu puts into a figure file."""

import re

from splineviz.charts.chart import Zoom
from splineviz.export.figures.size import FigureSize
from splineviz.ui.controls.exports.export_menu import export_menu
from splineviz.ui.controls.exports.figure_size import choose_size, chosen_size


def download(user, name):
    files = []
    user.session.exports.param.watch(lambda event: files.append(event.new), "download")
    next(choice for choice in export_menu(user.session) if choice.name == name).act()
    user.settle()
    return files[0][1]


def texts_in(svg):
    """Matplotlib draws letters as outlines, and writes each text before them as a comment."""
    return re.findall(r"<!-- (.*) -->", svg.decode())


def test_a_figure_has_no_title_and_names_no_file(visitor):
    user = visitor("mcycle")
    words = {text for text in texts_in(download(user, "Fit (SVG)")) if not re.fullmatch(r"−?\d+", text)}
    assert words == {"time (ms)", "accel (g)", "95% band", "fit"}
    rows = "".join(f"{j},{j * 7 % 5 + j}\n" for j in range(30))
    user.session.files.open(f"x,y\n{rows}".encode(), "final_v2.csv")
    user.settle()
    assert b"final_v2" not in download(user, "Fit (SVG)")


def test_a_zoom_is_kept_even_before_the_page_has_drawn_it(visitor):
    user = visitor("mcycle")
    cards = user.session.scene.cards
    for name in ("fit", "criterion"):  # a zoom draws the first afresh, and not the second
        user.session.view.zoom(cards[name].axes, Zoom((1.1, 1.9), (710, 790)))
        texts = texts_in(download(user, f"{cards[name].chart.title} (SVG)"))
        ticks = [float(text) for text in texts if re.fullmatch(r"[\d.]+", text)]
        assert {1.2, 1.8, 720, 780} <= set(ticks)
        assert all(1.1 <= tick <= 1.9 or 710 <= tick <= 790 for tick in ticks)


def test_the_size_outlasts_the_table_and_comes_back_with_a_saved_file(visitor):
    user, other, size = visitor("mcycle"), visitor("mcycle"), FigureSize(127, 101.6)
    choose_size(user.session, size.text)
    user.session.tables.choose("nile")
    user.settle()
    assert chosen_size(user.session) == size != chosen_size(other.session)
    other.session.files.open(download(user, "Save it, with its data (JSON)"), "analysis.json")
    other.settle()
    assert b"/MediaBox [ 0 0 360 288 ]" in download(other, "Fit (PDF)")
