"""Grids and predictions from the command, read back by GDAL."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
from rasterio.transform import Affine

import splineviz as sv
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import Saved, save
from splineviz.cli import main
from splineviz.data.rasters.reading import read_raster
from splineviz.examples import EXAMPLES
from splineviz.export.grids import surface as grid
from splineviz.settings import Settings
from tests import examples
from tests.rasters import ELEVATION, ELEVATION_FILE, PLACE, geotiff

STATIONS = [str(examples.path("colorado")), "--x", "lon", "lat", "--y", "temp"]
PARTIAL = [*STATIONS, "--model", "partial", "--covariates", "elevation", "--lam", str(0.13 / 213)]
TERRAIN = [*PARTIAL, "--covariate-grid", f"elevation={ELEVATION_FILE}"]
SURVEY = ["survey.csv", "--x", "Northing", "Easting", "--y", "level"]
CELLS = ([0, 9, 28, 44, 60], [0, 89, 38, 19, 102])
# From fields: Tps(x, y, Z = elevation, scale.type = "unscaled", lambda = 0.13), with predict and predictSE.
FIELDS = [4.656670557, 8.858450026, -0.425449645, -1.839196887, 13.249128635]
# Its errors use tauHat.MLE for the noise, where ours use its tauHat.GCV.
FIELDS_ERRORS = np.array([0.756364869, 0.270216351, 0.241438702, 0.325281159, 0.643231557]) * (
    0.704719433 / 0.692779020
)


def level(east, north):
    return (east - 500_000) / 1000 + 3 * (north - 4_100_000) / 1000


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    east, north = np.random.default_rng(0).uniform([500_150, 4_100_550], [519_650, 4_109_750], (120, 2)).T
    east[:2], north[:2] = [500_150, 519_650], [4_100_550, 4_109_750]
    pd.DataFrame({"Northing": north, "Easting": east, "level": level(east, north)}).to_csv(
        "survey.csv", index=False
    )
    return tmp_path


@pytest.fixture
def fit(capsys):
    def notes(*arguments):
        status, printed = main(["fit", *arguments, "--json"]), capsys.readouterr()
        assert (status, printed.err) == (0, "")
        return {note["code"]: note["message"] for note in json.loads(printed.out)["notes"]}

    return notes


def centres(raster):
    return np.reshape(raster.xy(*np.indices(raster.shape).reshape(2, -1)), (2, *raster.shape))


def test_the_colorado_cells_and_their_errors_are_those_of_fields_in_each_format(fit, folder):
    for name in ("map.tif", "map.asc", "map.csv"):
        assert "raster_outside" in fit(*TERRAIN, "--grid", name)
    with rasterio.open("map.tif") as tif, rasterio.open("map.asc") as text:
        for raster in (tif, text):
            assert raster.shape == (61, 103) and raster.transform.almost_equals(PLACE, 1e-9)
            assert raster.read(1)[CELLS] == pytest.approx(FIELDS, abs=2e-6)
        assert tif.read(2)[CELLS] == pytest.approx(FIELDS_ERRORS, rel=1e-6)
        assert tif.crs.to_epsg() == text.crs.to_epsg() == 4326
        assert tif.descriptions == ("predicted temp", "standard error of temp")
    assert (folder / "map.prj").read_text().startswith('GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984"')
    table = pd.read_csv("map.csv")
    assert list(table) == ["lon", "lat", "elevation", "predicted", "standard_error"]
    assert table["predicted"].to_numpy().reshape(61, 103)[::-1][CELLS] == pytest.approx(FIELDS, abs=1e-6)


@pytest.mark.parametrize("model", [[], ["--knots", "30"], ["--model", "multigrid", "--cells", "16"]])
@pytest.mark.parametrize("name", ["map.tif", "map.asc"])
def test_each_model_is_read_back_the_right_way_round_with_its_system(fit, model, name):
    fit(*SURVEY, *model, "--edf", "8", "--grid", name, "--crs", "EPSG:32613", "--cell-size", "500")
    with rasterio.open(name) as raster:
        assert raster.crs.to_epsg() == 32613 and raster.bounds == (500_000, 4_100_500, 520_000, 4_110_000)
        assert raster.read(1) == pytest.approx(level(*centres(raster)), abs=1e-3)


def test_knots_follow_a_third_predictor_wherever_it_is_listed(fit):
    flags = ["--x", "elevation", "lat", "lon", "--knots", "40", "--scale", "range", "--lam", "1e-4"]
    fit(*STATIONS, *flags, *TERRAIN[-2:], "--grid", "map.tif")
    table = examples.table("colorado")
    own = sv.ThinPlate(table[["lon", "lat", "elevation"]], table["temp"], scale="range", knots=40).fit(
        lam=1e-4
    )
    with rasterio.open("map.tif") as raster:
        points = np.column_stack([each[CELLS] for each in (*centres(raster), ELEVATION)])
        assert raster.read(1)[CELLS] == pytest.approx(own.predict(points), abs=1e-4)
        assert raster.read(2)[CELLS] == pytest.approx(own.standard_error(points), rel=1e-4)


def test_multigrid_follows_a_covariate_and_says_that_its_errors_are_approximate(fit):
    fit(*TERRAIN, "--model", "multigrid", "--cells", "16", "--grid", "map.tif")
    table = examples.table("colorado")
    model = sv.Multigrid(table[["lon", "lat"]], table["temp"], covariates=table[["elevation"]], cells=16)
    own = model.fit(lam=0.13 / 213)
    with rasterio.open("map.tif") as raster:
        at = centres(raster)[:, CELLS[0], CELLS[1]].T, ELEVATION[CELLS][:, None]
        assert raster.read(1)[CELLS] == pytest.approx(own.predict(*at), abs=1e-4)
        assert raster.read(2)[CELLS] == pytest.approx(own.standard_error(*at), rel=1e-4)
        assert raster.descriptions[1] == "approximate standard error of temp"


def test_the_usual_grid_has_easting_across_and_no_invented_system(fit, folder):
    survey = [str(Path(__file__).parents[1] / "cases/northing_first.csv"), *SURVEY[1:]]
    assert "--crs" in fit(*survey, "--grid", "map.asc")["grid_system"]
    header = (folder / "map.asc").read_text().split()[1:12:2]
    assert header == ["196", "93", "500100", "4100500", "100", "-9999"] and not (folder / "map.prj").exists()
    fit(*survey, "--grid", "map.tif", "--no-errors")
    with rasterio.open("map.tif") as raster:
        assert (raster.crs, raster.count, raster.shape) == (None, 1, (93, 196))


@pytest.mark.parametrize("turn", [0, 360])
def test_an_extent_crops_on_the_rasters_cells_which_keep_their_gaps_and_system(fit, folder, turn):
    values = ELEVATION.copy()
    values[29, 40] = -1
    (folder / "dem.tif").write_bytes(geotiff(values, crs="EPSG:4269", nodata=-1))
    extent = [str(each) for each in (turn - 106.35, 38.9, turn - 106, 39.2)]
    for name in ("map.tif", "map.asc"):
        fit(*PARTIAL, "--covariate-grid", "Elevation=dem.tif", "--extent", *extent, "--grid", name)
        with rasterio.open(name) as raster:
            assert raster.transform.almost_equals(
                Affine(PLACE.a, 0, PLACE.c + 38 / 12, 0, PLACE.e, PLACE.f - 28 / 12), 1e-9
            )
            bands = raster.read(masked=True)
            assert raster.shape == (4, 5) and raster.crs.to_epsg() == 4269
            assert bands[0, 0, 0] == pytest.approx(FIELDS[2], abs=2e-6)
            assert bands.mask[:, 1, 2].all() and bands.mask.sum() == len(bands)


def test_a_prj_beside_the_raster_is_read_and_never_overwritten(fit, folder, capsys):
    (folder / "dem.txt").write_bytes(ELEVATION_FILE.read_bytes())
    (folder / "dem.prj").write_text(rasterio.CRS.from_epsg(4269).to_wkt(version="WKT1_ESRI"))
    flags = [*PARTIAL, "--covariate-grid", "elevation=dem.txt"]
    fit(
        *flags,
        "--grid",
        "map.tif",
        "--crs",
        "4269",
        "--cell-size",
        "0.5",
        "--extent",
        "-1.08e2",
        "37",
        "-103",
        "41",
    )
    with rasterio.open("map.tif") as raster:
        assert raster.crs.to_epsg() == 4269 and raster.bounds == (-108, 37, -103, 41)
    assert main(["fit", *flags, "--grid", "dem.asc"]) == 2 and "would be lost" in capsys.readouterr().err
    assert (
        main(["fit", *flags, "--grid", "a.tif", "--crs", "4326"]) == 2 and "NAD83" in capsys.readouterr().err
    )


def test_the_bands_of_a_log_scale_and_of_classes_say_what_they_are(fit):
    fit(
        *STATIONS[:-1],
        "elevation",
        "--transform-y",
        "log",
        "--edf",
        "20",
        "--cell-size",
        "1",
        "--grid",
        "log.tif",
    )
    table = examples.table("colorado")
    own = sv.ThinPlate(table[["lon", "lat"]], np.log(table["elevation"])).fit(edf=20)
    with rasterio.open("log.tif") as raster:
        points = centres(raster).reshape(2, -1).T
        assert raster.read(1).ravel() == pytest.approx(np.exp(own.predict(points)))
        assert raster.read(2).ravel() == pytest.approx(own.standard_error(points))
        assert raster.descriptions[1] == "standard error of log(elevation), the natural logarithm"
    table.assign(temp=np.where(table["temp"] > 7, "warm", "cold"))[:60].to_csv("classes.csv", index=False)
    fit("classes.csv", *STATIONS[1:], "--model", "posterior", "--cell-size", "1", "--grid", "classes.tif")
    with rasterio.open("classes.tif") as raster:
        assert raster.descriptions == ("P(cold)", "P(warm)")
        assert raster.read().sum(axis=0) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("name", ["map.tif", "map.asc", "map.csv"])
def test_the_size_of_the_blocks_changes_nothing(fit, monkeypatch, name):
    def written():
        fit(*TERRAIN, "--cell-size", "0.7", "--grid", name)
        if name.endswith("csv"):
            return pd.read_csv(name).to_numpy(float)
        with rasterio.open(name) as raster:
            return raster.read()

    whole = written()
    for cells in (9, 40):
        monkeypatch.setattr(grid, "BLOCK_CELLS", cells)
        assert written() == pytest.approx(whole, nan_ok=True)


def test_points_take_a_column_that_they_lack_from_its_raster(fit, folder):
    (folder / "bare.csv").write_text("Latitude,Longitude\n41.5,250.5\n50,-100\n")
    assert (
        "1 of the 2"
        in fit(*TERRAIN, "--predict", "bare.csv", "--predictions", "out.csv")["points_from_raster"]
    )
    assert pd.read_csv("out.csv")["predicted"].tolist() == pytest.approx([FIELDS[0], np.nan], nan_ok=True)
    (folder / "own.csv").write_text("lon,lat,Elevation\n-109.5,41.5,1000\n")
    fit(*TERRAIN, "--predict", "own.csv", "--predictions", "out.csv")
    own = examples.colorado().fit(lam=0.13 / 213).predict([[-109.5, 41.5]], [[1000]])
    assert pd.read_csv("out.csv")["predicted"].tolist() == pytest.approx(own)


def test_a_saved_analysis_brings_its_raster_and_its_choices(fit, folder):
    example, raster = EXAMPLES["colorado"], read_raster(geotiff(crs="EPSG:4269"), "dem.tif")
    saved = Saved(
        Recipe.of_example(example),
        settings=Settings.from_plain({"grid_errors": False, "grid_north": 39.0}),
        rasters={"elevation": raster},
    )
    (folder / "analysis.json").write_bytes(save(saved, example.load()))
    fit("analysis.json", "--grid", "map.tif")
    with rasterio.open("map.tif") as raster:
        assert (raster.count, raster.shape, raster.crs.to_epsg(), raster.units) == (
            1,
            (31, 103),
            4269,
            ("°C",),
        )


def test_a_curve_has_a_grid_of_the_chosen_step(fit):
    fit(
        str(examples.path("mcycle")), "--x", "time", "--y", "accel", "--grid", "curve.csv", "--cell-size", "5"
    )
    table = pd.read_csv("curve.csv").set_index("time")
    assert list(table.index) == list(range(5, 60, 5)) and table["slope"][10] == pytest.approx(
        0.74207, abs=1e-3
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([*SURVEY, "--grid", "map.png"], "End it in .tif"),
        ([*SURVEY, "--cell-size", "5"], "is for a grid"),
        ([*SURVEY, "--predict", "survey.csv"], "go together"),
        ([*SURVEY, "--grid", "survey.csv"], "would be lost"),
        ([*SURVEY, "--grid", "a.csv", "--out", "./a.csv"], "both name"),
        ([*SURVEY, "--grid", "absent/a.tif"], "no folder"),
        ([*SURVEY, "--grid", "a.tif", "--cell-size", "1"], "25 million"),
        ([*SURVEY, "--grid", "a.tif", "--cell-size", "1e-300"], "25 million"),
        ([*SURVEY, "--grid", "a.tif", "--cell-size", "-1"], "cell size"),
        ([*SURVEY, "--grid", "a.tif", "--cell-size", "nan"], "cell size"),
        ([*SURVEY, "--grid", "a.tif", "--extent", "-106", "38", "-104", "40"], "far from the data"),
        ([*SURVEY, "--grid", "a.tif", "--crs", "4326"], "too large"),
        ([*SURVEY, "--grid", "a.tif", "--crs", "27700"], "far outside the area"),
        ([*SURVEY, "--grid", "a.tif", "--crs", "survey.csv"], "not an EPSG code"),
        ([*SURVEY, "--grid", "a.tif", "--crs", "999999"], "no coordinate system"),
        ([*SURVEY, "--grid", "a.tif", "--crs", "5703"], "not a system for a map"),
        ([*SURVEY, "--x", "Easting", "--grid", "a.tif"], "not a raster"),
        ([*STATIONS, "--grid", "a.tif", "--crs", "32613"], "are in degrees"),
        ([*STATIONS, "--grid", "a.tif", "--cell-size", "1000"], "larger than the whole map"),
        ([*STATIONS, "--grid", "a.tif", "--extent", "-104", "38", "-106", "40"], "West must be less"),
        ([*STATIONS, *TERRAIN[-2:]], "is neither"),
        ([*PARTIAL, "--covariate-grid", "elevation=absent.tif"], "Cannot open"),
        ([*PARTIAL, "--covariate-grid", "elevation=oblong.tif", "--grid", "a.asc"], "square cells"),
        ([*PARTIAL, "--predict", "survey.csv", "--predictions", "a.csv"], "is not a column"),
        ([*TERRAIN, "--grid", "a.tif", "--extent", "0", "0", "1", "1"], "misses the raster"),
    ],
)
def test_a_fault_is_told_in_one_line_before_the_fit(folder, monkeypatch, capfd, flags, message):
    (folder / "oblong.tif").write_bytes(
        geotiff(ELEVATION[::2], Affine(PLACE.a, 0, PLACE.c, 0, 2 * PLACE.e, PLACE.f))
    )
    monkeypatch.setattr("splineviz.batch.run.build_on", lambda *_: pytest.fail("It began the fit."))
    assert main(["fit", *flags]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert message in line and {path.name for path in folder.iterdir()} == {"survey.csv", "oblong.tif"}


@pytest.mark.parametrize("name", ["map.tif", "map.asc", "map.csv"])
def test_an_interruption_on_a_terminal_leaves_what_was_there(folder, monkeypatch, name):
    class Terminal:
        def isatty(self):
            return True

        def write(self, text):
            if "cells: " in text and "cells: 0%" not in text:
                raise KeyboardInterrupt

        def flush(self):
            pass

    (folder / name).write_text("before")
    monkeypatch.setattr(grid, "BLOCK_CELLS", 1000)
    monkeypatch.setattr(sys, "stderr", Terminal())
    assert main(["fit", *PARTIAL, "--grid", name, "--out", "rows.csv"]) == 130
    assert (folder / name).read_text() == "before"
    assert {path.name for path in folder.iterdir()} == {"survey.csv", name}
