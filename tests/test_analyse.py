"""``sv.analyse`` does what the command does, in the table's own units."""

import json

import numpy as np
import pandas as pd
import pytest
import rasterio

import splineviz as sv
from splineviz.batch import keywords
from splineviz.cli import main
from splineviz.cli.fit import _parser
from tests import examples
from tests.rasters import ELEVATION_FILE

AIR, COLORADO = examples.path("airquality"), examples.path("colorado")
SAME = [
    (AIR, {"x": "wind", "y": "ozone"}, "--x wind --y ozone"),
    (
        AIR,
        {"x": "wind", "y": "ozone", "transform_y": "log", "transform_x": "log", "where": {"month": [7, 8]}},
        "--x wind --y ozone --transform-y log --transform-x log --where month=7 --where month=8",
    ),
    (
        AIR,
        {
            "x": ["wind", "temp"],
            "y": "ozone",
            "model": "anova",
            "drop_rows": [5, 9],
            "label": "day",
            "edf": 6,
        },
        "--x wind temp --y ozone --model anova --drop-rows 5 9 --label day --edf 6",
    ),
    (
        AIR,
        {"x": "wind", "y": "ozone", "model": "constrained", "shape": ["decreasing", "convex"], "lower": 0},
        "--x wind --y ozone --model constrained --shape decreasing,convex --lower 0",
    ),
    (
        COLORADO,
        {"x": ["lat", "lon"], "y": "temp", "model": "partial", "covariates": "elevation", "project": True},
        "--x lat lon --y temp --model partial --covariates elevation --project",
    ),
    (
        COLORADO,
        {"x": "elevation", "y": "temp", "select": "gcv", "cost": 1.4, "test_null": True, "missing": 1500},
        "--x elevation --y temp --select gcv --cost 1.4 --test-null --missing 1500",
    ),
]


@pytest.mark.parametrize(("file", "asked", "flags"), SAME)
def test_it_gives_what_the_command_gives(file, asked, flags, tmp_path, capsys):
    out, predicted = tmp_path / "rows.csv", tmp_path / "predicted.csv"
    outputs = ["--json", "--out", str(out), "--predict", str(file), "--predictions", str(predicted)]
    assert main(["fit", str(file), *flags.split(), *outputs]) == 0
    result = sv.analyse(file, **asked)
    assert result.summary == json.loads(capsys.readouterr().out)
    assert [note.code for note in result.notes] == [note["code"] for note in result.summary["notes"]]
    pd.testing.assert_frame_equal(result.rows, pd.read_csv(out), check_dtype=False)
    ours, theirs = result.predict(file), pd.read_csv(predicted)
    assert list(ours) == list(theirs)
    np.testing.assert_allclose(ours["predicted"], theirs["predicted"])
    assert result.model is result.fit.model and f"{result.fit.edf:.3f}" in str(result)


def test_every_flag_is_a_keyword():
    flags = {action.dest for action in _parser()._actions} - {"help", "file", "json"}
    assert {keyword.name for keyword in keywords.ALL} == flags | {"edits", "hold"}


def test_on_scales_it_answers_in_the_tables_units():
    air = sv.example("airquality")
    result = sv.analyse(air, "wind", "ozone", transform_y="log", transform_x="log", edf=4)
    by_hand = sv.ThinPlate(np.log(air["wind"]), np.log(air["ozone"])).fit(edf=4)
    assert result.rows["fitted"].to_numpy() == pytest.approx(np.exp(by_hand.fitted))
    for points in ([5, 10], {"WIND": [5, 10]}, pd.DataFrame({"wind": [5, 10]}, index=[7, 3])):
        table = result.predict(points)
        assert table["predicted"].to_numpy() == pytest.approx(np.exp(by_hand.predict(np.log([5, 10]))))
        assert table["lower_95"].to_numpy() == pytest.approx(np.exp(by_hand.interval(np.log([5, 10]))[0]))


def test_the_order_and_the_index_of_the_rows_do_not_matter():
    air = sv.example("airquality").assign(season=lambda table: np.where(table["month"] < 7, "early", "late"))
    asked = {"x": "wind", "y": "ozone", "model": "partial", "covariates": "season", "transform_y": "sqrt"}
    points = {"wind": [6, 12], "season": ["late", "early"]}
    before = air.copy()
    usual, shuffled = (
        sv.analyse(each, **asked).predict(points) for each in (air, air.sample(frac=1, random_state=0))
    )
    pd.testing.assert_frame_equal(usual, shuffled, rtol=1e-5)
    pd.testing.assert_frame_equal(air, before)


def test_a_grid_is_the_commands_and_follows_a_raster(tmp_path):
    flags = [
        "--x",
        "lon",
        "lat",
        "--y",
        "temp",
        "--model",
        "partial",
        "--covariates",
        "elevation",
        "--no-errors",
    ]
    raster = f"elevation={ELEVATION_FILE}"
    assert (
        main(["fit", str(COLORADO), *flags, "--covariate-grid", raster, "--grid", str(tmp_path / "a.tif")])
        == 0
    )
    result = sv.analyse(
        sv.example("colorado"), ["lon", "lat"], "temp", model="partial", covariates="elevation"
    )
    result.write_grid(tmp_path / "b.tif", covariate_grid={"elevation": ELEVATION_FILE}, no_errors=True)
    with rasterio.open(tmp_path / "a.tif") as first, rasterio.open(tmp_path / "b.tif") as second:
        np.testing.assert_array_equal(first.read(), second.read())

    (note,) = result.write_grid(tmp_path / "held.csv", cell_size=1, hold={"elevation": 2000})
    cells = pd.read_csv(tmp_path / "held.csv")
    assert "elevation = 2000" in note.message
    assert cells["predicted"].to_numpy() == pytest.approx(result.fit.predict(cells[["lon", "lat"]], [[2000]]))


def test_edits_change_and_add_rows():
    crash = sv.example("mcycle")
    result = sv.analyse(
        crash, "time", "accel", edits={3: {"accel": 9}, 134: {"time": 60, "accel": 1}}, drop_rows=1
    )
    crash.loc[2, "accel"], crash.loc[133] = 9, [60, 1]
    assert result.fit.fitted == pytest.approx(
        sv.ThinPlate(crash["time"][1:], crash["accel"][1:]).fit().fitted
    )


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"y": None}, "model='tps' needs y"),
        ({"transfrom_y": "log"}, "Did you mean transform_y?"),
        ({"transform_y": "exp"}, "Choose one of: log, sqrt"),
        ({"model": "ridge", "order": 3}, "model='ridge' takes no order"),
        ({"weights": ["ozone", "temp"]}, "takes 1 value"),
        ({"x": np.arange(111)}, "is not a column"),
        ({"lam": "much"}, "as a number"),
        ({"lam": 1, "edf": 4}, "one way only"),
        ({"where": "month"}, "COLUMN=VALUE"),
        ({"drop_rows": [900]}, "no row 900"),
        ({"missing": -9999}, "Give the file's path"),
        ({"cell_size": 2}, "cell_size is for a grid"),
        ({"edits": [3]}, "by row number and column"),
    ],
)
def test_a_mistake_is_explained_in_pythons_terms(asked, words):
    with pytest.raises(sv.InputError, match=words) as refusal:
        sv.analyse(sv.example("airquality"), **{"x": "wind", "y": "ozone", **asked})
    assert "--" not in str(refusal.value)


def test_a_grid_cannot_be_written_over_the_table(tmp_path):
    file = tmp_path / "air.csv"
    file.write_bytes(AIR.read_bytes())
    with pytest.raises(sv.InputError, match="names the file being read"):
        sv.analyse(file, "wind", "ozone").write_grid(file)


def test_one_point_may_be_given_by_its_values():
    x = np.linspace(0, 1, 30)
    result = sv.analyse({"x": x, "y": np.sin(5 * x) + 0.1 * np.cos(400 * x)}, x="x", y="y")
    assert result.predict({"x": 0.5})["predicted"].tolist() == pytest.approx(result.fit.predict([0.5]))
