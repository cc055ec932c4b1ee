"""Many series in a visitor's session: what is built, what is drawn, and what is exported."""

import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest
import rasterio

import splineviz as sv
from engine.core.errors import Cancelled
from splineviz.analysis import recipe_changes
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.saved import Saved, reopen, save, to_link
from splineviz.catalog import MODELS
from splineviz.charts.chart import FrameState, Zoom
from splineviz.charts.fit import series_overlay
from splineviz.data.frames import dataset_of
from splineviz.examples import usual_table
from splineviz.export.figures.files import figure_file
from splineviz.teaching.lesson import Lesson, Step
from splineviz.teaching.lesson_file import lesson_file, read_lesson
from splineviz.ui.controls.exports.export_menu import code_for, export_menu, export_predictions
from splineviz.ui.controls.sidebar import chosen_rows
from splineviz.ui.controls.sidebar.point_editor import MouseEditor
from splineviz.ui.state import compose as composing
from splineviz.ui.state.changes import step_request
from splineviz.ui.state.opening import opening
from splineviz.ui.state.request import Request
from splineviz.ui.state.workspace import request_for
from tests.export.scripts import run
from tests.series_tables import CHICKS, MONTHS, monthly_stations, plate

SAVED = Path(__file__).parents[1] / "saved"
GROWTH = {"x": ("Time",), "y": ("weight",)}


def composed(request, previous=None):
    return composing.compose(request, previous, lambda *_: None)


@pytest.fixture
def opened(visitor):
    def open_table(table, columns, model="tps", **recipe):
        user = visitor("wahba_wold")
        user.session.editor.restore(Saved(Recipe(model, columns, **recipe), dataset_of(table)))
        user.settle()
        assert user.session.notices.problem is None
        return user

    return open_table


@pytest.fixture
def chicks(opened):
    return opened(pd.read_csv(CHICKS), GROWTH, by="Chick")


def wells(opened, count):
    table = plate(1, count, readings=30)
    return opened(table, {"x": ("hours",), "y": tuple(table.columns[1:])})


def picked(user, name):
    user.session.view.pick(name)
    return user.settle()


def download(user, start):
    files = []
    user.session.exports.param.watch(lambda event: files.append(event.new), "download")
    start()
    user.settle()
    return files[0]


def exported(user, name):
    return download(user, next(choice.act for choice in export_menu(user.session) if choice.name == name))


def drawn(card, name, frame=None):
    layer = next(each for each in card.chart.layers if each.name == name)
    return card.chart.columns_of(layer, frame or card.frame)


def test_a_pick_or_a_new_lambda_builds_nothing_and_keeps_the_axes_and_the_zoom(chicks, monkeypatch):
    session, zoom = chicks.session, Zoom((2, 15), (0, 200))
    session.view.zoom(session.scene.cards["fit"].axes, zoom)
    before, steps = chicks.settle(), len(session.changes.history.past)
    assert before.notes[0].code == "series_not_fitted"
    monkeypatch.setattr(composing, "prepare_series", None)
    after = picked(chicks, "43")
    assert after.fit is before.series.fits["43"]
    assert after.fit.edf == pytest.approx(7.00, abs=0.01)
    old, new = before.cards["fit"], after.cards["fit"]
    assert (new.chart.x, new.chart.y, after.request.zooms[new.axes]) == (old.chart.x, old.chart.y, zoom)
    assert len(session.changes.history.past) == steps
    np.testing.assert_allclose(drawn(after.cards["leverage"], "rows")["y"], after.fit.leverage)

    session.editor.smooth(Smoothing(lam=0.5))
    assert [fit.lam for fit in chicks.settle().series.fits.values()] == pytest.approx([0.5] * 49)


def test_a_build_counts_its_series_and_stops_when_it_is_cancelled(monkeypatch):
    stages = []

    def progress(stage, fraction):
        stages.append(stage)
        if stage == "Fitting series 3 of 4":
            raise Cancelled

    monkeypatch.setattr(composing, "SECONDS_BETWEEN_REPORTS", -1)
    with pytest.raises(Cancelled):
        composing.compose(
            Request(Recipe("tps", GROWTH, by="Diet"), dataset_of(pd.read_csv(CHICKS))), None, progress
        )
    assert "Fitting series 4 of 4" not in stages


def test_a_covariate_is_held_at_one_value_whichever_series_is_picked(opened):
    table = pd.read_csv(CHICKS).assign(room=lambda rows: rows.Chick % 7 + rows.Diet / 2)
    user = opened(table, {**GROWTH, "covariates": ("room",)}, model="partial", by="Diet")
    before, after = user.session.scene.cards["fit"], picked(user, "3").cards["fit"]
    assert after.chart.held_values == before.chart.held_values
    assert drawn(after, "curve")["y"][-1] == pytest.approx(drawn(before, "curve of 3")["y"][-1], rel=1e-5)


def test_the_first_series_that_can_be_fitted_is_the_default(opened):
    table = pd.read_csv(CHICKS).query("Chick >= 18 and Chick <= 20")
    assert opened(table, GROWTH, by="Chick").session.scene.series.picked == "19"


@pytest.mark.parametrize("view", ["curve", "slope"])
def test_every_curve_is_its_own_fit_at_rest_and_on_the_path(opened, view):
    user = opened(pd.read_csv(CHICKS), GROWTH, by="Diet")
    user.session.view.show_tab("fit", view)
    scene = user.settle()
    card = scene.cards["fit"]
    moving = card.chart.frame(scene.path.state_of(scene.analysis.model.fit(lam=0.02)))
    for name in "234":
        fit = scene.series.fits[name]
        for frame, expected in ((card.frame, fit), (moving, fit.model.fit(lam=0.02))):
            line = drawn(card, f"curve of {name}", frame)
            heights = expected.predict(line["x"]) if view == "curve" else expected.derivative(line["x"])
            np.testing.assert_allclose(line["y"], heights, rtol=1e-4, atol=1e-3)
    if view == "curve":
        band = drawn(card, "band of 3")
        np.testing.assert_allclose(
            [band["low"], band["y"]], scene.series.fits["3"].interval(band["x"]), rtol=1e-4
        )


def test_a_few_series_keep_their_looks_whichever_is_picked(opened):
    def looks(scene):
        return {
            each.label: (each.color, each.dash) for each in scene.cards["fit"].chart.layers if each.series
        }

    user = wells(opened, 6)
    before, after = looks(user.session.scene), picked(user, "A5")
    assert looks(after) == before
    assert [len(set(each)) for each in zip(*before.values(), strict=True)] == [6, 6]
    card = after.cards["fit"]
    assert b"A6" in figure_file(card.chart, card.frame, "", "svg")


def test_it_says_when_only_some_curves_are_drawn(opened, monkeypatch):
    monkeypatch.setattr(series_overlay, "MAX_CURVES", 5)
    assert (
        "Only 4 of the other 8 series are drawn." in wells(opened, 9).session.scene.cards["fit"].frame.caption
    )


def test_a_faint_curve_keeps_a_peak_that_is_narrower_than_its_steps(opened, monkeypatch):
    monkeypatch.setattr(series_overlay, "MAX_PLACES_IN_ALL", 160)
    table = plate(1, 8, readings=200)
    table.loc[77, "A4"] = 9.0
    user = opened(table, {"x": ("hours",), "y": tuple(table.columns[1:])}, smoothing=Smoothing(lam=1e-9))
    assert np.nanmax(drawn(user.session.scene.cards["fit"], "others")["y"]) == pytest.approx(9, abs=0.1)


def test_leaving_out_or_moving_a_point_affects_only_its_response(opened):
    user = wells(opened, 3)
    session = user.session
    picked(user, "A2")
    session.view.select((4,))
    user.settle()
    chosen_rows.bindings(session)[0].change(None)
    before = user.settle()
    assert [fit.n for fit in before.series.fits.values()] == [30, 29, 30]

    MouseEditor(session, before, before.cards["fit"].chart).move(0, across=0, up=1)
    after = user.settle()
    moved = [fit.model.y[0] - before.series.fits[name].model.y[0] for name, fit in after.series.fits.items()]
    assert moved == pytest.approx([0, 1, 0])
    MouseEditor(session, after, after.cards["fit"].chart).move(0, across=1, up=1)
    assert "only straight up or down" in session.notices.problem.message

    assert picked(user, "A1").selected == ()
    assert "left_out" not in [each.field.name for each in chosen_rows.bindings(session)]


def test_other_series_warnings_are_found(opened):
    table = plate(1, 3)
    table.loc[40, "A3"] = 5.0
    assert (
        "A3" in opened(table, {"x": ("hours",), "y": ("A1", "A2", "A3")}).session.series_warnings.found.names
    )


@pytest.mark.parametrize("project", [False, True])
def test_maps_share_their_colours_and_their_extent(opened, project):
    def frame_of(scene):
        chart = scene.cards["fit"].chart
        ends = [
            scene.analysis.predictor(axis).to_table(np.array(each.range))
            for axis, each in enumerate((chart.x, chart.y))
        ]
        return [*ends, chart.color_axis.range]

    user = opened(monthly_stations(), {"x": ("lon", "lat"), "y": MONTHS}, project=project)
    january, july = user.session.scene, picked(user, "Jul")
    np.testing.assert_allclose(frame_of(july), frame_of(january))
    assert "clipped" not in january.cards["fit"].frame.caption + july.cards["fit"].frame.caption


def test_twelve_grids_are_one_zip_and_match_the_commands(opened, tmp_path):
    table = monthly_stations()
    user = opened(table, {"x": ("lon", "lat"), "y": MONTHS})
    user.session.view.adjust("grid_cell_size", 0.5)
    user.settle()
    archive = zipfile.ZipFile(io.BytesIO(exported(user, "Surface for a GIS (GeoTIFF)")[1]))
    assert archive.namelist() == [f"{month}.tif" for month in MONTHS]
    sv.analyse(table, x=["lon", "lat"], y=list(MONTHS), grid=tmp_path / "{series}.tif", cell_size=0.5)
    with (
        rasterio.open(io.BytesIO(archive.read("Jul.tif"))) as own,
        rasterio.open(tmp_path / "Jul.tif") as other,
    ):
        np.testing.assert_array_equal(own.read(), other.read())


def test_every_table_covers_every_series(opened):
    table = plate(1, 3, readings=60)
    table.loc[20, "A2"] = 5.0
    user = opened(table, {"x": ("hours",), "y": ("A1", "A2", "A3")}, options={"noise": ("outliers",)})

    def series_in(file):
        return list(pd.read_csv(io.BytesIO(file[1]))["series"].unique())

    for label in ("Fitted rows", "Criterion curves", "Coefficients", "Curve on a regular grid"):
        assert series_in(exported(user, f"{label} (CSV)")) == ["A1", "A2", "A3"]
    assert "A2" in series_in(exported(user, "Down-weighted rows (CSV)"))
    predicted = download(user, lambda: export_predictions(user.session, b"hours\n3.5\n7.5\n", "points.csv"))
    expected = [fit.predict([3.5, 7.5]) for fit in user.session.scene.series.fits.values()]
    np.testing.assert_allclose(pd.read_csv(io.BytesIO(predicted[1]))["predicted"], np.ravel(expected))


def test_a_file_a_link_a_lesson_and_the_code_give_back_the_picked_fit(visitor):
    user = visitor("rats")
    by = next(name for name in user.session.dataset.names if name.lower() == "diet")
    recipe = Recipe("tps", {role: user.session.recipe.columns[role] for role in "xy"}, example="rats")
    user.session.editor.edit(replace(recipe, by=by, same_lambda=True))
    scene = picked(user, list(user.settle().series.fits)[-1])
    saved = scene.saved
    lesson = Lesson("own", "Own", (Step("Look.", saved.recipe, {}, saved.settings, ()),))
    requests = [
        request_for(reopen(save(saved, scene.analysis.dataset), "saved")),
        request_for(opening(None, dict(parse_qsl(to_link(saved))))[0]),
        step_request(read_lesson(lesson_file(lesson).encode(), "own.toml"), 0),
    ]
    for fit in (*(composed(request).fit for request in requests), run(code_for(scene))):
        np.testing.assert_allclose(fit.fitted, scene.fit.fitted, rtol=1e-7)


def test_a_pin_keeps_its_series_and_its_shared_lambda(opened):
    user = opened(pd.read_csv(CHICKS), GROWTH, by="Diet", same_lambda=True)
    pinned = picked(user, "3")
    user.session.pins.toggle()
    user.settle()
    scene = picked(user, "1")
    assert "Diet 3" in scene.overlay.label
    assert composed(scene.request).overlay.fit.lam == pytest.approx(pinned.fit.lam)
    user.session.pins.return_to(scene.request.pin)
    assert user.settle().series.picked == "3"


def test_the_lab_is_of_the_picked_series(opened):
    user = wells(opened, 2)
    user.session.view.adjust("lab", True)
    first, second = user.settle(), picked(user, "A2")
    assert first.lab.key != second.lab.key


@pytest.mark.parametrize("model", MODELS)
def test_every_model_draws_its_series(model):
    recipe = recipe_changes.on_own_example(model)
    dataset = usual_table(recipe.example)
    frame = dataset.frame
    if "subject" not in recipe.columns:
        frame = frame.iloc[:: max(len(frame) // 100, 1)]
    frame = pd.concat([frame.assign(lot="a"), frame.iloc[1:].assign(lot="b")], ignore_index=True)
    recipe = replace(recipe, example=None, draw=None, by="lot")
    first = composed(Request(recipe, dataset_of(frame)))
    second = composed(replace(first.request, recipe=replace(recipe, picked="b")), first)
    assert second.fit.n == first.fit.n - 1
    chart = second.cards["fit"].chart
    moving = chart.frame(FrameState(second.fit, resting=False))
    assert all(layer.name in moving.data for layer in chart.layers if layer.series)


def test_the_sample_of_version_3_opens_on_its_series():
    content = (SAVED / "version-3.json").read_bytes()
    assert json.loads(content)["version"] == 3
    scene = composed(request_for(reopen(content, "version-3.json")))
    assert scene.series.title == "A2, lot b"
    assert {name: fit.n for name, fit in scene.series.fits.items()} == {
        "A1, a": 15,
        "A1, b": 15,
        "A2, a": 15,
        "A2, b": 14,
    }
    assert [fit.lam for fit in scene.series.fits.values()] == pytest.approx([scene.fit.lam] * 4)


def test_the_sample_of_version_2_migrates_to_one_series():
    saved = reopen((SAVED / "version-2.json").read_bytes(), "version-2.json")
    assert (saved.recipe.by, saved.recipe.same_lambda, saved.recipe.picked) == (None, False, None)
    assert saved.recipe.row_edits[0].response is None
    scene = composed(request_for(saved))
    assert scene.series is None
    assert scene.fit.edf == pytest.approx(4)
