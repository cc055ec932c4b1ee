"""Adding a raster in the page: what it is matched to, what is said of it, and its return."""

from dataclasses import replace

import numpy as np
import pytest

from splineviz.analysis import recipe_changes
from splineviz.analysis.saved import reopen, save, to_link
from splineviz.analysis.terrain import active_terrain
from splineviz.settings import Settings
from splineviz.ui.controls.exports.export_menu import export_menu
from tests import examples
from tests.rasters import ELEVATION, PLACE, geotiff, moved
from tests.ui.test_work import Tab, opened

STATIONS = examples.table("colorado")
CSV = STATIONS.to_csv(index=False).encode()
# The same stations and cells on a flat map, in metres.
FLAT = STATIONS.assign(lon=8e4 * STATIONS["lon"] + 9e6, lat=8e4 * STATIONS["lat"])
FLAT_CSV = FLAT.rename(columns={"lon": "x", "lat": "y"}).to_csv(index=False).encode()
FLAT_PLACE = moved(PLACE, 8e4, 9e6)


def with_raster(visitor, content, table=CSV):
    user = visitor("nile")
    opened(user, table, "stations.csv")
    opened(user, content, "height.tif")
    return user


def messages(scene):
    return {note.code: note.message for note in scene.notes}


@pytest.mark.parametrize(
    ("content", "table"),
    [
        (geotiff(), CSV),
        (geotiff(transform=moved(PLACE, east=360)), CSV),
        (geotiff(transform=FLAT_PLACE, crs="EPSG:32613"), FLAT_CSV),
    ],
    ids=["degrees", "longitudes from 0", "projected"],
)
def test_a_raster_finds_its_column_and_the_model_that_uses_it(visitor, content, table):
    user = with_raster(visitor, content, table)
    scene = user.session.scene
    assert (user.session.notices.problem, scene.analysis.entry.name, list(scene.terrain.rasters)) == (
        None,
        "partial",
        ["elevation"],
    )
    outside = np.sum((STATIONS["elevation"].min() > ELEVATION) | (STATIONS["elevation"].max() < ELEVATION))
    assert messages(scene)["raster_outside"].startswith(f"{outside} of the 6,283 cells")
    user.session.navigation.undo()
    assert (user.settle().terrain, user.session.recipe.model) == (None, "tps")


@pytest.mark.parametrize(
    ("content", "table", "words"),
    [
        (geotiff(transform=moved(PLACE, east=40)), CSV, "misses the stations"),
        (
            geotiff(transform=FLAT_PLACE, crs="EPSG:32613"),
            CSV,
            "projected coordinates (WGS 84 / UTM zone 13N)",
        ),
        (geotiff(transform=FLAT_PLACE, crs=None), CSV, "coordinates that are not degrees"),
        (geotiff(), FLAT_CSV, "is in longitude and latitude, but “x”"),
        (
            geotiff(transform=moved(FLAT_PLACE, 1000), crs=None),
            FLAT_CSV,
            "metres where the table has km",
        ),
        (
            geotiff(transform=FLAT_PLACE, crs=None),
            FLAT[["lat", "lon", "elevation", "temp"]]
            .to_csv(index=False, header=["x", "y", "elevation", "temp"])
            .encode(),
            "covers the stations only if",
        ),
        (geotiff(ELEVATION / 0.3048), CSV, "feet where the table has metres"),
        (geotiff(ELEVATION / 1000), CSV, "km where the table has metres"),
        (geotiff(ELEVATION + 20_000), CSV, "other units or of another quantity"),
        (geotiff(np.random.default_rng(0).random(ELEVATION.shape)), CSV, "no column of stations.csv follows"),
        (
            geotiff(np.pad([[1.0]], ((0, 60), (0, 102)), constant_values=np.nan)),
            CSV,
            "no data at any station",
        ),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_raster_that_does_not_suit_is_refused_with_which_way(visitor, content, table, words):
    session = with_raster(visitor, content, table).session
    assert words in session.notices.problem.message
    assert (session.current.request.rasters, session.recipe.model) == ({}, "tps")


def test_a_raster_of_something_else_draws_a_warning_and_one_that_stops_suiting_is_dropped(visitor):
    user = visitor("colorado")
    scene = opened(user, geotiff(ELEVATION[:, ::-1]), "mirrored.tif")
    assert "hardly follows “elevation”" in messages(scene)["raster_mismatch"]
    assert to_link(scene.saved) == ""
    user.session.editor.edit(
        replace(
            user.session.recipe, columns={"x": ("lon", "temp"), "y": ("lat",), "covariates": ("elevation",)}
        )
    )
    assert "misses the stations" in messages(user.settle())["raster_unused"]


def test_a_raster_needs_a_map(visitor):
    user = visitor("mcycle")
    opened(user, geotiff(), "height.tif")
    assert "needs a map" in user.session.notices.problem.message


def test_a_third_predictor_takes_a_raster_too(visitor):
    user = visitor("colorado")
    user.session.editor.choose_model("tps")
    user.session.editor.edit(
        recipe_changes.with_columns(user.session.recipe, "x", ("lon", "lat", "elevation"))
    )
    assert list(user.settle().terrain.rasters) == ["elevation"]


@pytest.mark.parametrize(
    ("settings", "follows"),
    [
        ({}, True),
        ({"smooth_part": True}, False),
        ({"hold elevation": 2000}, False),
        ({"hold elevation": 2000, "smooth_part": False}, True),
    ],
)
def test_an_old_link_that_holds_the_elevation_still_does(visitor, settings, follows):
    assert (
        bool(active_terrain(visitor("colorado").session.scene.terrain, Settings.from_plain(settings)))
        == follows
    )


def test_a_raster_is_saved_with_the_analysis_and_kept_by_the_browser(visitor):
    tab, content = Tab(visitor("nile")), geotiff(np.where(ELEVATION > 3500, np.nan, ELEVATION))
    tab.upload(CSV, "stations.csv")
    scene = opened(tab.user, content, "height.tif")
    raster, file = scene.request.rasters["elevation"], save(scene.saved, scene.analysis.dataset)
    assert reopen(file, "saved").rasters["elevation"].key == raster.key
    assert (
        "no copy of height.tif"
        in Tab(visitor("nile"), tab.text, tab.files).user.session.notices.problem.message
    )
    again = Tab(visitor("nile"), tab.text, {**tab.files, raster.key: ("height.tif", content)})
    assert again.user.session.scene.terrain.key == scene.terrain.key
    tab, sent = Tab(visitor("nile")), {}
    tab.storage.post = lambda change, message: sent.update(message)
    tab.upload(file, "analysis.json")
    again = Tab(visitor("nile"), tab.text, {**tab.files, sent["keep"]: (sent["name"], sent["content"])})
    assert again.user.session.scene.terrain.key == scene.terrain.key


def test_no_export_of_a_map_writes_to_the_servers_disk(visitor, tmp_path, monkeypatch):
    user, downloads = with_raster(visitor, geotiff()), []
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "absent"))
    user.session.exports.param.watch(lambda event: event.new and downloads.append(event.new[0]), "download")
    for choice in export_menu(user.session, lambda: None):
        if choice.label.startswith(("Surface", "The raster")):
            choice.act()
            user.settle()
    assert sorted(downloads) == ["height.tif", "surface.csv", "surface.tif", "surface.zip"]
