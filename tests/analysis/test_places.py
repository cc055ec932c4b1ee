"""Axes are never swapped silently, in the page, the command or the API."""

import json
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from splineviz.analysis.build import build_analysis
from splineviz.analysis.points.predictions import predictions
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.recipe_changes import for_table
from splineviz.analysis.table_fit import TableFit
from splineviz.cli import main
from splineviz.data.reading import read_bytes, read_file
from splineviz.data.reading.options import ReadOptions
from splineviz.export.script import python_script
from tests.export.scripts import run

CASES = Path(__file__).parents[1] / "cases"


def case(name):
    return read_file(CASES / name, ReadOptions())


def as_dataset(columns):
    return read_bytes(pd.DataFrame(columns).to_csv(index=False).encode(), "table.csv", ReadOptions())


def fitted(dataset, recipe=None):
    analysis = build_analysis(dataset, recipe or for_table(dataset))
    return analysis, analysis.fit(Smoothing())


def printed(capsys, name, *flags):
    assert main(["fit", str(CASES / name), *flags, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_northing_first_is_guessed_with_easting_across():
    analysis, _ = fitted(case("northing_first.csv"))
    assert analysis.recipe.columns["x"] == analysis.plane == ("Easting", "Northing")


@pytest.mark.parametrize("order", [("lat", "lon"), ("lon", "lat")])
def test_the_sphere_in_the_command_takes_either_order(capsys, order):
    result = printed(capsys, "lat_before_lon.csv", "--model", "sphere", "--y", "z", "--x", *order)
    assert result["edf"] == pytest.approx(41.8, abs=0.05)


def test_names_match_whatever_their_case():
    table, points = sv.read_table(CASES / "lat_before_lon.csv"), {"Lat": [60], "Lon": [10]}
    fit = sv.ThinPlate(table[["lon", "lat"]], table["z"]).fit()
    assert fit.predict(pd.DataFrame(points))[0] == pytest.approx(3.708, abs=5e-4)
    result = predictions(TableFit(*fitted(case("lat_before_lon.csv"))), as_dataset(points))
    assert result["predicted"][0] == pytest.approx(3.708, abs=5e-4)


def test_either_longitude_is_predicted_across_the_dateline():
    table = sv.read_table(CASES / "dateline.csv")
    fit = sv.ThinPlate(table[["lon", "lat"]], table["z"]).fit()
    assert fit.predict([[-175, -17], [185, -17]]) == pytest.approx([0.147] * 2, abs=5e-4)
    for longitude in (-175, 185):
        points = as_dataset({"LATITUDE": [-17], "Long": [longitude]})
        result = predictions(TableFit(*fitted(case("dateline.csv"))), points)
        assert result["predicted"][0] == pytest.approx(0.147, abs=5e-4)
        assert not result["outside_data"][0]


def test_unnamed_columns_are_projected_once_they_are_named(capsys):
    name = "headerless_lonlat.xyz"
    assert main(["fit", str(CASES / name), "--x", "column 1", "column 2", "--y", "column 3", "--project"])
    assert "--names" in capsys.readouterr().err
    result = printed(capsys, name, "--names", "lon", "lat", "z", "--x", "lon", "lat", "--y", "z", "--project")
    assert any("Distance is in km" in note["message"] for note in result["notes"])


def stations(across, up):
    random = np.random.default_rng(1)
    east, north, height = random.uniform((10, 40, 0), (30, 50, 5), (40, 3)).T
    value = np.sin(east / 4) + north / 9 - height / 5 + 0.05 * random.standard_normal(40)
    return {up: north, "height": height, across: east, "value": value}


@pytest.mark.parametrize(
    ("across", "up", "project"),
    [("LONG", "Lat", False), ("lon_dd", "lat_dd", True), ("UTM_E", "UTM_N", False), ("x", "y", False)],
)
def test_every_order_gives_one_map_one_fit_and_a_script_that_repeats_it(
    across, up, project, tmp_path, monkeypatch
):
    table = pd.DataFrame(stations(across, up))
    monkeypatch.chdir(tmp_path)
    table.to_csv("table.csv", index=False)
    dataset, given = as_dataset(table), table[[up, "height", across]]
    if project:
        middle = (given[up].min() + given[up].max()) / 2
        given = given * [111.195, 1, 111.195 * np.cos(np.radians(middle))]
    expected = sv.ThinPlate(given.to_numpy(), table["value"]).fit().fitted
    for order in permutations(given):
        recipe = Recipe("tps", {"x": order, "y": ("value",)}, project=project)
        analysis, fit = fitted(dataset, recipe)
        assert analysis.plane == (across, up)
        np.testing.assert_allclose(fit.fitted, expected, atol=1e-5)
        np.testing.assert_allclose(predictions(TableFit(analysis, fit), dataset)["predicted"], fit.fitted)
        np.testing.assert_allclose(run(python_script(TableFit(analysis, fit), recipe)).fitted, fit.fitted)


@pytest.mark.parametrize(
    "pair", [("Lng", "Lat"), ("UTM_E", "UTM_N"), ("POINT_X", "POINT_Y"), ("Rechtswert", "Hochwert")]
)
def test_the_guessed_columns_are_the_place_in_order(pair):
    columns = stations(*pair)
    for order in permutations([*pair, "value"]):
        recipe = for_table(as_dataset({name: columns[name] for name in order}))
        assert recipe.columns == {"x": pair, "y": ("value",)}


def test_a_lone_latitude_keeps_its_position():
    recipe = Recipe("tps", {"x": ("lat", "height"), "y": ("value",)})
    assert fitted(as_dataset(stations("lon", "lat")), recipe)[0].plane == ("lat", "height")


@pytest.mark.parametrize("west", [-180, 0])
def test_a_global_raster_is_placed_however_its_longitudes_are_written(west):
    random = np.random.default_rng(2)
    lon, lat = random.uniform((west, -60), (west + 360, 60), (80, 2)).T
    analysis, _ = fitted(as_dataset({"lon": lon, "lat": lat, "z": np.cos(np.radians(lon)) + lat / 60}))
    cells = np.arange(0.5, 360)
    one, other = (
        analysis.model_points(pd.DataFrame({"lon": written, "lat": 0.0}))[0]["lon"]
        for written in (cells, (cells + 180) % 360 - 180)
    )
    np.testing.assert_array_equal(one, other)
    np.testing.assert_array_equal(one % 360, cells)
    middle = analysis.rows.given["lon"].agg(["min", "max"]).mean()
    assert (one - middle).abs().max() <= 180
