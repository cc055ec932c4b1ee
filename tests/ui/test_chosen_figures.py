"""A figure's choices, its caption, and the same file from the page, the command and the script."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

import splineviz as sv
from engine.core.choice import CRITERION_NAMES
from engine.core.errors import InputError, no_progress
from engine.scales.scale import LOG
from splineviz.analysis.views import figure_views
from splineviz.catalog import MODELS
from splineviz.charts.chart import Axis
from splineviz.charts.chosen_colors import chosen_colors, why_unusable
from splineviz.charts.fit.grid_chart import GridChart
from splineviz.charts.palettes import colors_of
from splineviz.cli.fit import run_fit
from splineviz.examples import EXAMPLES
from splineviz.export import method
from splineviz.export.figures.figure import FigureSource
from splineviz.render import fonts
from splineviz.settings.colors import ColorSettings
from splineviz.ui.controls.exports.export_menu import code_for
from splineviz.ui.runtime.shared import SHARED
from splineviz.ui.state.figures import card_figure
from tests.ui.test_figure_export import download, texts_in

ROOT = Path(__file__).parents[2]
CHICKS = ROOT / "tests/cases/chicks.csv"


def choose(user, settings):
    for key, value in settings.items():
        user.session.view.adjust(key, value)
    return user.settle()


def figure_of(user):
    return card_figure(user.session.scene, "fit", user.session.settings, {}, no_progress)


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_the_command_writes_the_pages_map(visitor, tmp_path, capsys, kind):
    user = visitor("colorado")
    choose(user, {"palette": "blue_red", "color_high": 9, "figure_title": "Spring", "figure_size": "85x85"})
    (saved := tmp_path / "analysis.json").write_bytes(download(user, "Save it, with its data (JSON)"))
    run_fit([str(saved), "--figure", str(path := tmp_path / f"map.{kind}")])
    assert path.read_bytes() == download(user, f"Fit ({kind.upper()})")
    caption = figure_of(user).caption
    assert caption in capsys.readouterr().out
    assert "Values beyond the colour bar" in caption


def test_the_command_and_the_script_write_the_pages_curves(visitor, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    user = visitor("mcycle")
    Path("chicks.csv").write_bytes(CHICKS.read_bytes())
    user.session.files.open(CHICKS.read_bytes(), "chicks.csv")
    user.settle()
    recipe = replace(user.session.recipe, columns={"x": ("Time",), "y": ("weight",)}, by="Diet", picked="3")
    user.session.changes.change(replace(user.session.fitting.request, recipe=recipe))
    assert "write_figure" not in code_for(user.settle())
    scene = choose(user, {"label Diet 2": "$5 <b>feed</b> $", "label weight": "Mass (g)", "level": 0.8})
    assert "80% pointwise" in figure_of(user).caption
    texts = texts_in(download(user, "Fit (SVG)"))
    assert {"Mass (g)", "Diet 1", "$5 &lt;b&gt;feed&lt;/b&gt; $"} <= set(texts)
    exec(code_for(scene), {})
    Path("saved.json").write_bytes(download(user, "Save it, with its data (JSON)"))
    sv.analyse("saved.json", figure="saved.png")
    assert Path("figure.png").read_bytes() == Path("saved.png").read_bytes() == download(user, "Fit (PNG)")


def test_a_label_follows_its_quantity_and_stays_with_its_table(visitor):
    user = visitor("mcycle")
    choose(user, {"label time (ms)": "Time", "label accel (g)": "Push", "figure_title": "Crash"})
    user.session.view.show_tab("fit", "slope")
    user.settle()
    chart = figure_of(user).chart
    assert chart.x.label == "Time" and chart.y.label != "Push"
    user.session.tables.choose("nile")
    user.settle()
    assert figure_of(user).title == ""


def test_many_maps_share_a_scale_and_have_labelled_contours(tmp_path):
    table = sv.example("topo")
    table = table.assign(Jan=table["height"] - 850, Jul=2 * table["height"] - 1500)
    keywords = {"x": ["x", "y"], "y": ["Jan", "Jul"]}
    with pytest.raises(InputError, match="a figure of its own"):
        sv.analyse(table, **keywords, figure=tmp_path / "map.svg")
    results = sv.analyse(table, **keywords, figure=tmp_path / "{series}.svg")
    assert [note.code for note in results.notes].count("figure_caption") == 2
    bars = []
    for month in keywords["y"]:
        svg = (tmp_path / f"{month}.svg").read_bytes()
        assert b"contour-label-2" in svg
        bars.append(texts_in(svg.split(b'id="axes_2"')[1]))
        assert bars[-1].pop() == f"Fitted value for {month}"
    assert bars[0] == bars[1]


def test_a_figure_has_cells_that_the_page_leaves_out(visitor, monkeypatch):
    whole = visitor("colorado").session.scene.cards["fit"].frame.data["surface"]["image"]
    SHARED.clear()
    monkeypatch.setattr(GridChart, "cells", 30)
    user = visitor("colorado")
    assert user.session.scene.cards["fit"].frame.data["surface"]["image"].size < whole.size / 4
    figure = figure_of(user)
    np.testing.assert_allclose(figure.frame.data["surface"]["image"], whole, atol=1e-3)
    assert "in every cell of the raster" in figure.caption


@pytest.mark.parametrize(("centre", "palest"), [(None, 0), (10, 10)])
def test_a_diverging_palette_is_palest_at_its_centre(centre, palest):
    scale = chosen_colors(Axis("temp", (-5, 20)), ColorSettings(palette="blue_red", centre=centre))
    lightness = [sum(bytes.fromhex(color[1:])) for color in colors_of(scale)]
    assert np.linspace(-5, 20, 256)[np.argmax(lightness)] == pytest.approx(palest, abs=0.2)


def test_a_range_is_in_the_tables_units_and_a_faulty_one_is_explained(visitor):
    axis = Axis("rain", (0, 3), transform=LOG)
    assert chosen_colors(axis, ColorSettings(low=2, high=50)).axis.range == pytest.approx(np.log([2, 50]))
    assert "log scale" in why_unusable(axis, ColorSettings(low=0))
    user = visitor("topo")
    scene = choose(user, {"color_low": 900, "color_high": 800})
    assert "cannot run from 900 to 800" in scene.cards["fit"].frame.hint
    with pytest.raises(InputError, match="cannot run from 900 to 800"):
        figure_of(user)


@pytest.mark.parametrize(
    "choices",
    [{"palette": "jet"}, {"size": "5x5"}, {"view": "table"}, {"labels": "x"}, {"color_low": "cold"}],
)
def test_a_faulty_choice_is_refused(tmp_path, choices):
    with pytest.raises(InputError):
        sv.analyse(sv.example("mcycle"), x="time", y="accel").write_figure(tmp_path / "a.png", **choices)
    assert not list(tmp_path.iterdir())


def font_with(letter, path):
    pen = TTGlyphPen(None)
    pen.moveTo((100, 0))
    pen.lineTo((500, 700))
    pen.lineTo((900, 0))
    pen.closePath()
    builder = FontBuilder(1000, isTTF=True)
    builder.setupGlyphOrder([".notdef", "letter"])
    builder.setupCharacterMap({ord(letter): "letter"})
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "letter": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "letter": (1000, 100)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "OneLetter", "styleName": "Regular", "psName": "OneLetter"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


def test_a_font_is_found_for_chinese_or_the_lack_is_told(tmp_path, monkeypatch):
    result, path = sv.analyse(sv.example("mcycle"), x="time", y="accel"), tmp_path / "a.pdf"
    monkeypatch.setattr(fonts, "installed_fonts", list)
    with pytest.warns(UserWarning, match="Some letters cannot be drawn.*温"):
        result.write_figure(path, title="温")
    monkeypatch.setattr(fonts, "installed_fonts", lambda: [font_with("温", tmp_path / "one.ttf")])
    assert [note.code for note in result.write_figure(path, title="温")] == ["figure_caption"]
    assert b"OneLetter" in path.read_bytes()


def test_every_model_and_criterion_has_words_and_every_work_is_among_the_references():
    assert method.MODELS.keys() == MODELS.keys()
    assert method.CRITERIA.keys() == CRITERION_NAMES.keys()
    references = (ROOT / "docs/references.md").read_text(encoding="utf-8")
    cited = re.findall(
        r"([A-Z][\w']+)(?: et al\.)? \(?(\d{4})", Path(method.__file__).read_text(encoding="utf-8")
    )
    assert len(cited) > 10
    for author, year in cited:
        assert re.search(rf"^- [^(]*{author}[^(]*\({year}\)", references, re.MULTILINE), author


@pytest.mark.parametrize("example", {each.model: name for name, each in EXAMPLES.items()}.values())
def test_every_plot_of_every_model_has_a_caption(visitor, example):
    scene = visitor(example).session.scene
    paragraph = method.method_paragraph(scene.table_fit)
    assert f"{scene.fit.edf:.1f} effective degrees of freedom" in paragraph
    assert not re.search(r"None|nan\b|[{}]", paragraph)
    for view in figure_views(scene.analysis):
        caption = FigureSource(table_fit=scene.table_fit, view=view).figure().caption
        assert caption.endswith(".") and "The smoothing parameter was" in caption


def test_the_paragraph_tells_of_the_noise_the_season_the_scale_and_the_series():
    series = sv.analyse(CHICKS, x="Time", y="weight", by="Diet", subject="Chick", transform_y="log")
    paragraph = method.method_paragraph(series.series["1"].table_fit, series.as_shown())
    for words in ("each of 4 series", "578 observations", "log scale", "same Chick", "maximum likelihood"):
        assert words in paragraph
    x = np.arange(120)
    y = np.sin(x * np.pi / 6) + np.random.default_rng(0).normal(0, 0.2, 120)
    table = pd.DataFrame({"x": x, "y": y})
    result = sv.analyse(table, x="x", y="y", season=12, noise=["outliers", "correlated"])
    paragraph = method.method_paragraph(result.table_fit)
    for words in ("season of period 12", "Oh, Nychka and Lee 2007", "autoregressive"):
        assert words in paragraph


def test_a_boundary_and_an_extent_apply_to_a_figure_with_no_grid(tmp_path):
    ring = [[-109, 37], [-103, 37], [-106, 41], [-109, 37]]
    (mask := tmp_path / "region.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    result = sv.analyse(
        sv.example("colorado").drop(columns="elevation"),
        x=["lon", "lat"],
        y="temp",
        covariate_grid={"elevation": ROOT / "assets/data/colorado_elevation.asc"},
        mask=mask,
        extent=[-109, 37, -105, 40],
        figure=tmp_path / "map.svg",
    )
    (caption,) = (note.figures["caption"] for note in result.notes if note.code == "figure_caption")
    assert "clipped to the boundary" in caption and "elevation was taken from a raster" in caption
    texts = texts_in((tmp_path / "map.svg").read_bytes())
    longitudes = [float(text[1:]) for text in texts if re.fullmatch(r"−1\d\d(\.\d)?", text)]
    assert (min(longitudes), max(longitudes)) == (105, 109)
    (note,) = result.write_figure(tmp_path / "again.png", size="85x85")
    assert "clipped to the boundary" in note.message


def test_the_difference_of_two_series_has_a_figure(tmp_path):
    results = sv.analyse(CHICKS, x="Time", y="weight", by="Diet")
    (note,) = results.write_figure(tmp_path / "gap.png", view="difference")
    assert "difference between two series" in note.message and "simultaneous" in note.message
