"""A map of the user's own region: its boundary, its extent, its colours, and heights that come from a raster."""

import runpy

import numpy as np
import pandas as pd
import pytest
import rasterio
from rasterio.features import geometry_mask

import splineviz as sv
from splineviz.analysis.notes.kinds import remedy_for
from splineviz.analysis.notes.remedies import NotedFit
from splineviz.analysis.saved import reopen, save, to_link
from splineviz.ui.controls.exports.export_menu import code_for
from tests import examples
from tests.boundaries import BOUNDARY, MONTHS, POLYGONS, blob, geojson, monthly_stations, moved
from tests.rasters import ELEVATION, PLACE, geotiff
from tests.ui.test_work import Tab, opened

STATIONS = examples.table("colorado")
NO_HEIGHTS = STATIONS[["lon", "lat", "temp"]]
CSV = NO_HEIGHTS.to_csv(index=False).encode()
SHAPES = [{"type": "Polygon", "coordinates": rings} for rings in POLYGONS]


def heights_by_rasterio(table):
    rows, columns = rasterio.transform.rowcol(PLACE, table["lon"], table["lat"])
    return ELEVATION[rows, columns]


def image_of(scene):
    return scene.cards["fit"].frame.data["surface"]["image"]


def codes(result):
    return [note.code for note in result.notes]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in {"stations.csv": CSV, "dem.tif": geotiff(), "region.geojson": BOUNDARY}.items():
        (tmp_path / name).write_bytes(content)
    return tmp_path


@pytest.fixture
def climatologist(visitor):
    user = visitor("nile")
    for name, content in {"stations.csv": CSV, "dem.tif": geotiff(), "region.geojson": BOUNDARY}.items():
        opened(user, content, name)
    return user


def test_twelve_months_with_no_heights_give_twelve_grids_masked_as_rasterio_masks_them(folder):
    table = monthly_stations()
    choices = {"x": ["lon", "lat"], "covariate_grid": {"height": "dem.tif"}, "mask": "region.geojson"}
    result = sv.analyse(table, y=MONTHS, grid="{series}.tif", **choices)
    measured = table.assign(height=heights_by_rasterio(table))
    alone = sv.analyse(measured, model="partial", x=["lon", "lat"], y="Jul", covariates="height")
    assert result.series["Jul"].fit.fitted == pytest.approx(alone.fit.fitted)
    assert "column_from_raster" in codes(result.series["Jul"])
    for month in MONTHS:
        with rasterio.open(f"{month}.tif") as file:
            assert np.array_equal(
                file.read(1, masked=True).mask, geometry_mask(SHAPES, file.shape, file.transform)
            )


def test_a_slip_in_a_columns_name_does_not_make_a_new_column(folder):
    with pytest.raises(sv.InputError, match="is not a column"):
        sv.analyse(STATIONS, x=["lon", "lat"], y="temp", covariate_grid={"elevaton": "dem.tif"})


def test_a_grid_with_no_raster_grows_to_hold_its_boundary(folder):
    (folder / "wide.geojson").write_bytes(geojson([blob(-105, 39, 5, 0)]))
    with pytest.warns(UserWarning, match="far from any data"):
        sv.analyse("stations.csv", x=["lon", "lat"], y="temp").write_grid("map.tif", mask="wide.geojson")
    with rasterio.open("map.tif") as file:
        assert file.bounds.top > 43 > STATIONS["lat"].max()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda east, north: [east + 40, north], "misses the stations. It covers"),
        (lambda east, north: [8e4 * east, 8e4 * north], "coordinates that are not degrees"),
        (lambda east, north: [north, east], "two coordinates swapped"),
    ],
)
def test_a_boundary_that_does_not_suit_is_refused_with_which_way(visitor, change, words):
    user = visitor("colorado")
    opened(user, geojson(*moved(POLYGONS, change)), "region.geojson")
    assert words in user.session.notices.problem.message
    assert user.session.settings.boundary is None


def test_a_boundary_in_degrees_is_refused_for_stations_in_metres(folder):
    flat = pd.DataFrame({"x": 8e4 * STATIONS["lon"] + 9e6, "y": 8e4 * STATIONS["lat"], "z": STATIONS["temp"]})
    with pytest.raises(sv.InputError, match="seems to be in longitude and latitude, but “x” and “y” are not"):
        sv.analyse(flat, x=["x", "y"], y="z", grid="map.tif", mask="region.geojson")
    with pytest.raises(sv.InputError, match="land_only needs a map in longitude and latitude"):
        sv.analyse(flat, x=["x", "y"], y="z", grid="map.tif", land_only=True)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_the_page_takes_heights_from_the_raster_and_blanks_the_cells_that_rasterio_does(climatologist):
    scene = climatologist.session.scene
    assert scene.analysis.rows.given["elevation"].to_numpy() == pytest.approx(heights_by_rasterio(STATIONS))
    assert "column_from_raster" in codes(scene)
    chart = scene.cards["fit"].chart
    west, east, south, north = chart.extent["extent"]
    place = rasterio.transform.from_bounds(west, south, east, north, len(chart.columns), len(chart.rows))
    expected = geometry_mask(SHAPES, image_of(scene).shape, place)
    assert np.array_equal(np.isnan(image_of(scene))[::-1], expected)
    assert chart.x.range[0] > STATIONS["lon"].min()


def test_removing_the_raster_takes_its_column_away_and_undo_brings_it_back(climatologist):
    session = climatologist.session
    session.editor.set_rasters({})
    assert (climatologist.settle().analysis.entry.name, session.fitting.request.dataset.names) == (
        "tps",
        ["lon", "lat", "temp"],
    )
    session.navigation.undo()
    assert list(climatologist.settle().terrain.rasters) == ["elevation"]


def test_a_new_reading_of_the_file_keeps_the_heights(climatologist):
    before = image_of(climatologist.session.scene)
    climatologist.session.files.rename("temp", "warmth")
    scene = climatologist.settle()
    assert scene.analysis.response.name == "warmth"
    assert np.array_equal(image_of(scene), before, equal_nan=True)


def test_the_clipped_map_survives_saving_and_its_code_writes_the_same_cells(climatologist, visitor, folder):
    scene = climatologist.session.scene
    other = visitor("nile")
    other.session.editor.restore(reopen(save(scene.saved, scene.analysis.dataset), "analysis.json"))
    assert np.allclose(image_of(other.settle()), image_of(scene), equal_nan=True)

    (folder / "script.py").write_text(code_for(scene))
    assert runpy.run_path("script.py")["fit"].fitted == pytest.approx(scene.fit.fitted)
    with rasterio.open("map.tif") as file:
        assert np.array_equal(
            file.read(1, masked=True).mask, geometry_mask(SHAPES, file.shape, file.transform)
        )


def test_an_examples_boundary_goes_into_its_link(visitor):
    scene = opened(visitor("colorado"), BOUNDARY, "region.geojson")
    assert "boundary" in to_link(scene.saved)
    assert not scene.request.is_public


def test_a_typed_extent_frames_the_map_and_a_wrong_one_is_passed_over(visitor):
    user = visitor("colorado")
    usual = user.session.scene.cards["fit"].chart.x.range
    user.session.view.adjust("grid_west", -106.0)
    user.session.view.adjust("grid_north", 40.0)
    chart = user.settle().cards["fit"].chart
    assert (chart.x.range, chart.y.range[1]) == (pytest.approx((-106, usual[1])), 40)
    assert "extent=[-106.0, " in code_for(user.session.scene)
    user.session.view.adjust("grid_east", -120.0)
    assert user.settle().cards["fit"].chart.x.range == pytest.approx(usual)


def test_land_only_blanks_the_sea_in_the_page_and_the_grid(visitor, folder):
    user = visitor("rainfall")
    user.session.view.adjust("land_only", True)
    scene = user.settle()
    chart = scene.cards["fit"].chart
    for (east, north), is_sea in {(-90, 26): True, (-100, 40): False, (-65, 35): True}.items():
        row, column = np.abs(chart.rows - north).argmin(), np.abs(chart.columns - east).argmin()
        assert np.isnan(image_of(scene)[row, column]) == is_sea
    assert "land_only=True" in code_for(scene)


def rain_with_a_dry_corner():
    random = np.random.default_rng(0)
    x, y = random.uniform(0, 1, (2, 150))
    return pd.DataFrame({"x": x, "y": y, "rain": np.maximum(40 * (x + y - 1) + random.normal(0, 4, 150), 0)})


def test_a_map_below_zero_gets_a_remark_whose_remedy_ends_it(visitor):
    user = visitor("nile")
    scene = opened(user, rain_with_a_dry_corner().to_csv(index=False).encode(), "rain.csv")
    (note,) = (note for note in scene.notes if note.code == "below_zero")
    assert note.figures["lowest"] == pytest.approx(image_of(scene).min(), rel=0.3)
    assert "Below zero in places" in scene.cards["fit"].frame.caption
    user.session.editor.edit(
        remedy_for(NotedFit(note, user.session.recipe, scene.analysis, scene.fit)).recipe
    )
    scene = user.settle()
    assert "below_zero" not in codes(scene)
    places = pd.DataFrame(scene.cards["fit"].chart.points, columns=["x", "y"])
    assert scene.table_fit.at(places)["predicted"].min() >= 0


def test_a_response_that_can_be_negative_gets_no_such_remark():
    table = rain_with_a_dry_corner()
    assert "below_zero" not in codes(sv.analyse(table.assign(rain=table["rain"] - 5), x=["x", "y"], y="rain"))


def test_a_far_corner_does_not_set_the_colours_of_the_errors(visitor):
    random = np.random.default_rng(0)
    x = random.uniform(0, 1, 200)
    y = x + random.normal(0, 0.03, 200)
    table = pd.DataFrame({"x": x, "y": y, "z": np.sin(9 * x) + random.normal(0, 0.1, 200)})
    user = visitor("nile")
    opened(user, table.to_csv(index=False).encode(), "strip.csv")
    user.session.view.show_tab("fit", "error_map")
    scene = user.settle()
    assert scene.cards["fit"].chart.color_axis.range[1] < 0.5 * np.nanmax(image_of(scene))
    assert "clipped to the bar" in scene.cards["fit"].frame.caption


def test_the_browser_keeps_the_boundary_as_a_file_and_the_heights_come_back_with_their_raster(visitor):
    tab, sent = Tab(visitor("nile")), []
    tab.storage.post = lambda change, message: sent.append(message)
    tab.upload(CSV, "stations.csv")
    opened(tab.user, geotiff(), "dem.tif")
    scene = opened(tab.user, BOUNDARY, "region.geojson")
    kept = {each["keep"]: (each["name"], each["content"]) for each in sent if each and "content" in each}
    kept[scene.request.rasters["elevation"].key] = "dem.tif", geotiff()
    again = Tab(visitor("nile"), tab.text, tab.files | kept).user.session
    assert np.allclose(image_of(again.scene), image_of(scene), equal_nan=True)

    without = Tab(visitor("nile"), tab.text, tab.files).user.session
    assert without.scene.analysis.entry.name == "tps"
    assert "region.geojson. Add the boundary again" in without.notices.problem.message


def test_a_warning_about_the_noise_still_says_that_the_fit_interpolates():
    result = sv.analyse(monthly_stations(), x=["lon", "lat"], y="Dec")
    assert result.fit.edf > 0.99 * result.fit.n
    (warning,) = (note.message for note in result.notes if note.warning)
    assert "passes through nearly every point" in warning
