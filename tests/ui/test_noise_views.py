"""The plots, the status line and the downloads under each model of the noise."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from splineviz.analysis.down_weighted import down_weighted_table
from splineviz.analysis.pins import caveat, pin_of
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.recipe_in_words import columns_in_words, model_in_words
from splineviz.analysis.views import views_by_name
from splineviz.charts import CHARTS, sample
from splineviz.charts.chart import FrameState, Zoom
from splineviz.charts.context import Context
from splineviz.charts.status import status_figures
from splineviz.data.frames import dataset_of
from splineviz.export.figures.files import figure_file
from splineviz.export.figures.size import FigureSize
from splineviz.export.grids.curve import curve_grid_table
from splineviz.settings import Settings
from splineviz.ui.state.compose import compose
from splineviz.ui.state.request import Request
from tests.ui.test_previews import make_every_build_slow

CASES = Path(__file__).parents[1] / "cases"
SPIKES = {7: 40, 50: 30, 90: -25}
PREDICTING = replace(Settings(), plots=replace(Settings().plots, has_prediction_band=True))


def spiked(count=120):
    random = np.random.default_rng(0)
    t, subject = np.arange(count, dtype=float), np.arange(count) % 10
    u, v = random.random((2, count))
    y = (
        30
        + np.sin(6 * t / count)
        + u
        + 0.4 * random.normal(size=10)[subject]
        + 0.1 * random.normal(size=count)
    )
    y[list(SPIKES)] += list(SPIKES.values())
    return pd.DataFrame(
        {"t": t, "u": u, "v": v, "y": y, "who": subject, "name": [f"P{k}" for k in range(count)]}
    )


def scene_with(table, x, y="y", model="tps", subject=None, recipe=None, display=None, **options):
    columns = {"x": tuple(x), "y": (y,), **({"subject": (subject,)} if subject else {})}
    request = Request(Recipe(model, columns, options=options, **recipe or {}), dataset_of(table), {})
    return compose(replace(request, **display or {}), None, lambda *_: None)


def drawn(card, name):
    layer = next(each for each in card.chart.layers if each.name == name)
    return card.chart.columns_of(layer, card.frame)


def layer_rows(card):
    return {each.name: each.rows.tolist() for each in card.chart.layers if each.rows is not None}


def figures(scene):
    return {each.name: each.label for each in status_figures(scene.analysis, scene.fit.criterion)}


@pytest.mark.parametrize(
    ("model", "x", "options"),
    [
        ("tps", "t", {"noise": ("outliers", "correlated"), "season": (12,)}),
        ("tps", "t", {"noise": ("outliers", "changing"), "subject": "who"}),
        ("tps", "uv", {"noise": ("outliers", "changing"), "subject": "who"}),
        ("ridge", "tuv", {"noise": ("outliers",), "subject": "who"}),
    ],
)
def test_every_view_is_finite_at_both_ends_of_lambda_with_a_row_of_no_weight_selected(model, x, options):
    scene = scene_with(spiked(), x, model=model, **options)
    assert scene.fit.model.weights[7] == 0
    fits = [scene.fit, *map(scene.fit.model.draft, scene.fit.model.curve().log10_nlam[[0, -1]])]
    context = Context(scene.analysis, scene.fit, scene.sampler.whole)
    for view in set(views_by_name(scene.analysis).values()):
        chart = CHARTS[view](context, FrameState(scene.fit, PREDICTING, (7,)))
        for fit in fits:
            frame = chart.frame(FrameState(fit, PREDICTING, (7,)))
            for layer in chart.layers:
                columns = chart.columns_of(layer, frame)
                if layer.kind in ("points", "area") and "y" in columns:
                    assert len(columns["x"]) == len(columns["y"]), (view, layer.name)
                    assert np.isfinite(columns["y"]).all(), (view, layer.name)


@pytest.mark.parametrize("view", ["curve", "residuals"])
def test_spikes_are_marked_at_the_edge_and_do_not_flatten_the_axis(view):
    display = {"views": {"fit": view}, "selected": (7,)}
    card = scene_with(spiked(), "t", noise=("outliers",), display=display).cards["fit"]
    low, high = card.chart.y.range
    rows = layer_rows(card)
    assert high - low < 10
    assert (rows["above"], rows["below"]) == ([7, 50], [90])
    assert not set(SPIKES) & set(rows["rows"])
    assert all(high - 0.5 < height < high for height in drawn(card, "above")["y"])
    assert drawn(card, "selected")["y"][0] == drawn(card, "above")["y"][0]


def test_a_spike_is_drawn_at_its_own_height_while_points_are_edited():
    editing = replace(Settings(), editing=replace(Settings().editing, mode="move"))
    card = scene_with(spiked(), "t", noise=("outliers",), display={"settings": editing}).cards["fit"]
    assert drawn(card, "down_weighted")["y"].max() == spiked()["y"].max() < card.chart.y.range[1]


def test_spikes_do_not_set_a_maps_colours():
    card = scene_with(spiked(), "uv", noise=("outliers",)).cards["fit"]
    assert np.ptp(card.chart.color_axis.range) < 6
    assert layer_rows(card)["down_weighted"] == list(SPIKES)


def test_a_sample_of_the_points_keeps_every_spike(monkeypatch):
    monkeypatch.setattr(sample, "MAX_POINTS", 500)
    monkeypatch.setattr(sample, "SAMPLE_POINTS", 150)
    drawn_rows = scene_with(spiked(1500), "t", noise=("outliers",)).sampler.whole.rows
    assert len(drawn_rows) == 150
    assert set(SPIKES) <= set(drawn_rows)


def test_the_checks_leave_out_rows_that_are_set_aside():
    views = {"fit": "residuals", "criterion": "normal_quantiles"}
    card = scene_with(spiked(), "t", noise=("outliers",), display={"views": views}).cards["criterion"]
    assert "of 117. Outliers left out: 3." in card.frame.caption
    assert len(drawn(card, "envelope")["x"]) == 117


def test_down_weighted_rows_are_named_with_their_distance_in_the_tables_units():
    recipe = {"label": "name", "transform_y": "log"}
    scene = scene_with(spiked(), "t", noise=("outliers",), subject="who", recipe=recipe)
    table = down_weighted_table(scene.analysis).loc[list(SPIKES)]
    assert table["name"].tolist() == ["P7", "P50", "P90"]
    assert table["distance_from_fit"].tolist() == pytest.approx(list(SPIKES.values()), abs=1.5)
    messages = {note.code: note.message for note in scene.notes}
    assert "P90 (row" in messages["down_weighted"]
    assert messages["subjects"].endswith("These figures are on the log scale.")
    assert "outliers" in scene.cards["fit"].tabs


@pytest.mark.parametrize(("x", "view"), [("t", "curve"), ("uv", "surface"), ("uv", "relief")])
def test_a_figure_file_has_down_weighted_points_in_its_key(x, view):
    card = scene_with(spiked(), x, noise=("outliers",), display={"views": {"fit": view}}).cards["fit"]
    assert b"down-weighted" in figure_file(
        card.chart, card.frame, "", "svg", FigureSize(160, 110), None, lambda *_: None
    )


def test_the_band_for_new_observations_is_the_engines_under_a_changing_spread_and_subjects():
    crash = sv.example("mcycle").assign(who=lambda table: table.index % 7)
    display = {"settings": PREDICTING}
    scene = scene_with(crash, ["time"], "accel", subject="who", noise=("changing",), display=display)
    band = drawn(scene.cards["fit"], "prediction")
    lower, upper = scene.fit.interval(band["x"], new_observation=True)
    assert band["low"] == pytest.approx(lower, abs=0.01)
    assert band["y"] == pytest.approx(upper, abs=0.01)


def test_the_residual_plot_shows_the_noises_sd_along_x():
    display = {"views": {"fit": "residuals"}}
    scene = scene_with(sv.example("mcycle"), ["time"], "accel", noise=("changing",), display=display)
    lines = drawn(scene.cards["fit"], "noise")
    is_upper = lines["y"] > 0
    assert lines["y"][is_upper] == pytest.approx(2 * scene.fit.noise_sd(lines["x"][is_upper]))


def test_with_subjects_the_typical_error_is_on_a_subject_left_out_or_is_not_given(monkeypatch):
    stations = pd.read_csv(CASES / "repeated_stations.csv")
    scene = scene_with(stations, "xy", "v", subject="station")
    assert figures(scene)["error"] == "Typical error on a subject left out"
    assert scene.readings["error"].value == pytest.approx(0.6, abs=0.06)
    assert scene.readings["subject_sd"].value == pytest.approx(0.51, abs=0.01)
    monkeypatch.setitem(vars(scene.analysis), "has_quick_leave_one_out", False)
    assert not {"error", "V"} & set(figures(scene))


def test_with_correlation_the_status_line_gives_rho_and_no_typical_error():
    scene = scene_with(pd.read_csv(CASES / "huron.csv"), "t", noise=("correlated",))
    assert "error" not in figures(scene)
    assert str(scene.readings["rho"]) == "0.793"


def test_pins_under_different_noise_say_so():
    scenes = scene_with(spiked(), "t"), scene_with(spiked(), "t", noise=("outliers",), subject="who")
    plain, robust = (pin_of(each.analysis, each.request.recipe, each.fit, Settings().fit) for each in scenes)
    assert caveat(robust, (plain,)) == "The errors are not comparable with 1: another model of the noise."
    assert model_in_words(robust.recipe) == "Thin plate spline, noise outliers"
    assert columns_in_words(robust.recipe) == "y on t, subject who"


@pytest.mark.parametrize(("model", "x"), [("tps", "uv"), ("anova", "tu")])
def test_a_preview_has_the_same_noise(monkeypatch, model, x):
    make_every_build_slow(monkeypatch)
    columns = {"x": tuple(x), "y": ("y",), "subject": ("who",)}
    request = Request(Recipe(model, columns, options={"noise": ("outliers",)}), dataset_of(spiked()), {})
    shown = []
    compose(request, None, lambda *_: None, shown.append)
    (preview,) = shown
    assert preview.fit.model.noise.kinds == {"outliers"}
    assert "subject_sd" in preview.readings


def cycling(cycles, period=6):
    t = np.arange(cycles * period, dtype=float)
    noise = 0.05 * np.random.default_rng(1).normal(size=len(t))
    return pd.DataFrame(
        {"t": t, "y": 10 + np.sin(np.pi * t / t[-1]) + 2 * np.cos(2 * np.pi * t / period) + noise}
    )


def test_a_season_is_drawn_over_its_trend():
    scene = scene_with(cycling(39), "t", season=(6,), display={"settings": PREDICTING})
    fit, card = scene.fit, scene.cards["fit"]
    trend, band, seasonal, new = (drawn(card, name) for name in ("curve", "band", "seasonal", "prediction"))
    assert trend["y"] == pytest.approx(fit.trend(trend["x"]), abs=1e-4)
    assert band["y"] - trend["y"] == pytest.approx(1.96 * fit.trend_error(trend["x"]), rel=1e-2)
    assert seasonal["y"] == pytest.approx(fit.predict(seasonal["x"]), abs=1e-3)
    assert new["y"] == pytest.approx(fit.interval(new["x"], new_observation=True)[1], abs=1e-2)


def test_thousands_of_cycles_are_shaded_until_a_zoom_resolves_them():
    scene = scene_with(cycling(2000), "t", season=(6,))
    card = scene.cards["fit"]
    shaded = drawn(card, "season range")
    assert shaded["y"] - shaded["low"] == pytest.approx(4, abs=0.05)
    assert "2,000 cycles are in view" in card.frame.caption
    zooms = {card.axes: Zoom((600, 660), card.chart.y.range)}
    line = drawn(
        compose(replace(scene.request, zooms=zooms), scene, lambda *_: None).cards["fit"], "seasonal"
    )
    assert line["y"] == pytest.approx(scene.fit.predict(line["x"]), abs=1e-3)
    assert np.diff(line["x"]).max() < 6 / 20


def test_the_slope_and_its_peak_are_the_trends():
    card = scene_with(cycling(39), "t", season=(6,), display={"views": {"fit": "slope"}}).cards["fit"]
    assert card.frame.caption.startswith("This is the trend, without the season.")
    assert [float(height) for height in drawn(card, "peak")["height"]] == pytest.approx([11], abs=0.05)


def test_a_curves_grid_resolves_the_season_and_gives_the_slope_of_the_trend():
    scene = scene_with(cycling(300), "t", season=(6,), recipe={"transform_y": "log"})
    grid = curve_grid_table(scene.table_fit)
    assert np.diff(grid["t"]).max() <= 1
    assert np.ptp(grid["predicted"] - grid["trend"]) > 3.8
    assert grid["slope"].to_numpy()[1:-1] == pytest.approx(
        np.gradient(grid["trend"], grid["t"])[1:-1], abs=1e-5
    )


def test_a_grid_of_whole_days_stays_on_whole_days():
    orders = pd.read_csv(CASES / "daily_orders.csv", parse_dates=["Date"])
    grid = curve_grid_table(scene_with(orders, ["Date"], "Orders", season=("week",)).table_fit)
    assert (grid["Date"] == orders["Date"]).all()


def test_plot_draws_the_season_and_lists_the_outliers():
    table = cycling(20)
    table.loc[30, "y"] += 50
    fit = sv.ThinPlate(table["t"], table["y"], noise="outliers", season=6).fit()
    assert {"trend", "trend + season", "down-weighted, above the scale"} <= {
        each.label for each in sv.plot(fit)
    }
    assert sv.plot(fit, "outliers").dimension_values("row").tolist() == ["31"]
