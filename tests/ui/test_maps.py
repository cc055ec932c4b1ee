"""Maps that follow a raster, their coasts and borders, and their shape."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from rasterio.transform import Affine

import splineviz as sv
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.charts.chart import Zoom
from splineviz.charts.outlines import lines_in
from splineviz.data.dataset import Dataset
from splineviz.data.rasters.raster import Grid, Raster
from splineviz.export.figures.files import figure_file
from splineviz.ui.state.compose import compose
from splineviz.ui.state.request import Request
from tests import examples
from tests.rasters import ELEVATION, PLACE
from tests.ui.scenes import scene_of

STATIONS = examples.table("colorado")
PARTIAL = {"x": ("lon", "lat"), "y": ("temp",), "covariates": ("elevation",)}
THIRD = {"x": ("lon", "lat", "elevation"), "y": ("temp",)}
# A row a cell, from the south-west, as a map has them.
LON, LAT = (each.ravel() for each in np.meshgrid(-109.5 + np.arange(103) / 12, 36.5 + np.arange(61) / 12))
HEIGHT = ELEVATION[::-1].ravel()


def raster(values=ELEVATION, place=PLACE):
    return Raster(
        "height.tif", Grid(place.c, place.f, place.a, -place.e, *values.shape[::-1]), np.float32(values)
    )


def mapped(
    view="surface", model="partial", columns=PARTIAL, table=STATIONS, heights=None, recipe=None, **display
):
    recipe = Recipe(model, columns, **{"smoothing": Smoothing(log10_nlam=-1.0), **(recipe or {})})
    dataset = Dataset("own.csv", table, np.arange(len(table)) + 2)
    request = Request(recipe, dataset, {"fit": view}, rasters={"elevation": heights or raster()}, **display)
    scene = compose(request, None, lambda *_: None)
    assert scene.terrain and scene.cards["fit"].view == view
    return scene


def zoomed(scene, x, y):
    return compose(
        replace(scene.request, zooms={scene.cards["fit"].axes: Zoom(x, y)}), scene, lambda *_: None
    )


def image(scene, layer="surface"):
    return scene.cards["fit"].frame.data[layer]["image"]


def caption(scene):
    return scene.cards["fit"].frame.caption


def layers(scene):
    return {layer.name: layer for layer in scene.cards["fit"].chart.layers}


def test_colorado_has_the_cells_that_fields_gives():
    scene = mapped(recipe={"smoothing": Smoothing(lam=0.13 / 213)})
    cells = image(scene)[::-1][[0, 9, 28, 44, 60], [0, 89, 38, 19, 102]]
    assert cells == pytest.approx([4.65667, 8.85845, -0.42545, -1.83920, 13.24913], abs=2e-5)
    chart = scene.cards["fit"].chart
    assert [*chart.x.range, *chart.y.range] == pytest.approx(layers(scene)["surface"].data["extent"])
    assert (
        "cell by cell" in caption(scene)
        and "clipped" not in caption(scene)
        and "Drawn at" not in caption(scene)
    )
    assert "hold elevation" not in [control.name for control in scene.controls]


@pytest.mark.parametrize(
    ("model", "recipe"),
    [
        ("partial", {}),
        ("partial", {"options": {"knots": 40}}),
        ("multigrid", {}),
        ("partial", {"transform_y": "sqrt"}),
    ],
)
def test_the_fit_and_its_error_follow_a_covariate(model, recipe):
    table = STATIONS.assign(temp=STATIONS["temp"] + 20)
    scene = mapped(model=model, table=table, recipe=recipe)
    points = np.c_[LON, LAT], HEIGHT[:, None]
    assert image(scene).ravel() == pytest.approx(scene.fit.predict(*points), abs=1e-4)
    errors = compose(replace(scene.request, views={"fit": "error_map"}), scene, lambda *_: None)
    assert image(errors).ravel() == pytest.approx(scene.fit.standard_error(*points), rel=1e-3)


def test_a_logged_third_predictor_is_followed_on_a_map_in_km():
    recipe = {"project": True, "transform_x": ("elevation",), "options": {"scale": "range"}}
    scene = mapped(model="tps", columns=THIRD, recipe=recipe)
    (east, across), (north, up) = (
        (each.centre, each.km_a_degree) for each in scene.analysis.variables("x")[:2]
    )
    points = np.c_[(LON - east) * across, (LAT - north) * up, np.log(HEIGHT)]
    assert image(scene).ravel() == pytest.approx(scene.fit.predict(points), abs=1e-4)
    assert "slice" not in caption(scene)
    assert scene.shape == pytest.approx(103 * across / (61 * up))
    # Colorado's northern border.
    assert np.sum(np.abs(layers(scene)["state"].data["y"] / up + north - 41) < 0.02) >= 2


def test_counts_follow_a_covariate():
    table = STATIONS.assign(temp=np.random.default_rng(0).poisson(np.exp(STATIONS["elevation"] / 1000)))
    scene = mapped(model="generalized", table=table, recipe={"options": {"family": "poisson"}})
    assert image(scene).ravel() == pytest.approx(
        scene.fit.predict(np.c_[LON, LAT], HEIGHT[:, None]), rel=1e-4
    )


def test_class_probabilities_follow_a_third_predictor():
    table = STATIONS[::3].assign(temp=np.where(STATIONS["temp"][::3] > 7, "warm", "cold"))
    recipe = {"options": {"scale": "range"}}
    scene = mapped("probability_map", "posterior", THIRD, table, recipe=recipe)
    points = scene.cards["fit"].chart.points
    expected = scene.fit.predict(np.c_[points, raster().at(*points.T)])[:, -1]
    assert image(scene).ravel() == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("turn", [0, 360])
def test_cells_with_no_data_stay_blank_however_longitude_is_written(turn):
    holed = ELEVATION.copy()
    holed[:20, :30] = np.nan
    scene = mapped(heights=raster(holed, Affine.translation(turn, 0) @ PLACE))
    np.testing.assert_array_equal(np.isnan(image(scene)[::-1]), np.isnan(holed))
    assert "Blank where the raster has no data" in caption(scene)
    assert np.isnan(image(zoomed(scene, (-109, -108.5), (41, 41.3)))).all()


def test_a_fine_continental_raster_is_sampled_round_the_stations_until_a_zoom():
    fine = np.pad(np.kron(ELEVATION, np.ones((5, 5))), 600, mode="edge")
    heights = raster(fine, PLACE @ Affine.scale(0.2) @ Affine.translation(-600, -600))
    scene = mapped(heights=heights)
    assert np.ptp(scene.cards["fit"].chart.x.range) < 1.1 * np.ptp(STATIONS["lon"])
    closer = zoomed(scene, (-106, -105), (39, 39.8))
    assert "a sample of 1 in 9" in caption(scene) and "cell by cell" in caption(closer)
    for each in (scene, closer):
        points = each.cards["fit"].chart.points
        places = (points - [heights.grid.west, heights.grid.south]) * 60
        assert places % 1 == pytest.approx(0.5, abs=1e-6)
        known = fine[::-1][places[:, 1].astype(int), places[:, 0].astype(int)]
        assert image(each).ravel() == pytest.approx(scene.fit.predict(points, known[:, None]), abs=1e-4)


def test_the_relief_follows_the_raster_and_its_points_keep_their_heights():
    scene = mapped("relief")
    points = scene.cards["fit"].chart.points
    assert image(scene).ravel() == pytest.approx(
        scene.fit.predict(points, raster().at(*points.T)[:, None]), abs=1e-4
    )
    assert scene.cards["fit"].frame.data["rows"]["z"] == pytest.approx(STATIONS["temp"].to_numpy())


def test_the_slope_is_of_the_smooth_part_and_says_so():
    assert "Of the smooth part alone" in caption(mapped("gradient"))
    assert "Of the smooth part alone" in caption(mapped("exact_map", "multigrid"))


def test_the_contours_without_a_row_are_those_of_a_refit():
    rest = STATIONS.drop(7)
    refit = sv.PartialSpline(rest[["lon", "lat"]], rest["temp"], rest[["elevation"]]).fit(log10_nlam=-1.0)
    without = image(mapped(selected=(7,)), "without")
    assert without.ravel() == pytest.approx(refit.predict(np.c_[LON, LAT], HEIGHT[:, None]), abs=1e-4)


def test_pinned_contours_follow_the_raster(visitor):
    user = visitor("colorado")
    pinned = image(user.session.scene)
    user.session.pins.toggle()
    user.session.editor.smooth(Smoothing(edf=8))
    assert layers(user.settle())["pinned"].data["image"] == pytest.approx(pinned, abs=1e-4)


def test_a_new_point_takes_the_height_of_its_cell():
    assert mapped().cards["fit"].chart.held_at(LON[3000], LAT[3000]) == {"elevation": HEIGHT[3000]}


def test_ground_too_rough_for_contours_has_none():
    scene = mapped(heights=raster(ELEVATION + np.random.default_rng(0).uniform(-900, 900, ELEVATION.shape)))
    assert layers(scene)["contours"].alpha == 0 and "Too rough for contours" in caption(scene)


def test_outlines_are_clipped_and_the_same_in_any_turn_of_longitude():
    fiji = np.array([[176.0, 183.0], [-20.0, -15.0]])
    coast = lines_in("coast", fiji)
    assert 176 < np.nanmin(coast[0]) < 178 and 181 < np.nanmax(coast[0]) < 183
    assert np.nanmax(np.abs(np.diff(coast))) < 1
    other = lines_in("coast", fiji - [[360], [0]])
    assert np.nanmean(other[0]) + 360 == pytest.approx(np.nanmean(coast[0]), abs=0.02)
    assert not lines_in("coast", np.array([[-40.0, -35.0], [20.0, 25.0]])).size


def test_a_straight_border_shows_in_a_view_between_its_corners():
    border = lines_in("state", np.array([[-107.51, -107.5], [40.9, 41.1]]))
    assert np.nanmin(border[0]) <= -107.51 and np.nanmax(border[0]) >= -107.5


@pytest.mark.parametrize("view", ["surface", "error_map", "residual_map", "gradient"])
def test_the_globe_has_coasts_until_they_are_switched_off(view):
    scene = scene_of("globe", {"fit": view})
    assert "coast" in layers(scene) and "Natural Earth" in scene.cards["fit"].chart.help
    assert "coast" not in layers(scene_of("globe", {"fit": view}, settings={"outlines": False}))


def test_other_coordinates_have_no_outlines():
    assert "outlines" not in [control.name for control in scene_of("topo", {}).controls]


@pytest.mark.parametrize("zoom", [None, Zoom((-108.0, -106.0), (40.0, 41.0))])
def test_a_figure_is_true_to_shape_even_with_scaled_predictors(monkeypatch, zoom):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    scene = mapped(recipe={"options": {"scale": "range"}})
    assert scene.shape == pytest.approx(103 / 61 * np.cos(np.radians(39)))
    figure_file(scene.cards["fit"].chart, scene.cards["fit"].frame, "", "png", zoom=zoom)
    assert figures[0].axes[0].get_aspect() == pytest.approx(1 / np.cos(np.radians(40.5 if zoom else 39)))
