"""Clustered stations, and places far from any, in the command and in ``sv.analyse``."""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from splineviz.cli import main

CASES = Path(__file__).parents[1] / "cases"
CLUSTERED, FAR = CASES / "clustered_stations.csv", CASES / "far_grid.csv"


def notes_of(notes):
    return {note.code: note for note in notes}


def test_clustered_stations_get_the_maps_error_and_a_warning(capsys):
    assert main(["fit", str(CLUSTERED), "--x", "x", "y", "--y", "v", "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    # The true error over the hull is 0.51.
    assert figures["cv_rmse"] < 0.1 and 0.3 < figures["map_rmse"] < 0.7
    note = notes_of(sv.analyse(CLUSTERED, ["x", "y"], "v").notes)["clustered_sites"]
    assert note.warning and f"estimated at ±{figures['map_rmse']:.2f}" in note.message


@pytest.mark.parametrize(
    "keywords",
    [
        {"knots": 60},
        {"model": "partial", "covariates": "z"},
        {"model": "partial", "covariates": "z", "knots": 60},
        {"model": "multigrid"},
        {"model": "sphere"},
        {"project": True},
    ],
    ids=str,
)
def test_every_kind_of_map_agrees_on_the_error(keywords, tmp_path):
    table = pd.read_csv(CLUSTERED)
    longitudes = (175 + 10 * table["x"] + 180) % 360 - 180
    table = table.assign(lon=longitudes, lat=10 * table["y"], z=np.cos(np.arange(len(table))))
    table.to_csv(path := tmp_path / "pacific.csv", index=False)
    result = sv.analyse(path, ["lon", "lat"], "v", **keywords)
    assert "clustered_sites" in notes_of(result.notes)
    assert result.summary["map_rmse"] == pytest.approx(0.33, rel=0.25)


def test_the_maps_error_is_in_the_tables_units():
    table = pd.read_csv(CLUSTERED).assign(v=lambda table: 1000 + table["v"])
    plain, logged = (sv.analyse(table, ["x", "y"], "v", transform_y=scale) for scale in (None, "log"))
    assert logged.summary["map_rmse"] == pytest.approx(plain.summary["map_rmse"], rel=0.01)


def test_an_even_map_has_the_figure_but_no_note_and_a_curve_has_neither(tmp_path):
    result = sv.analyse(
        sv.example("colorado"), ["lon", "lat"], "temp", model="partial", covariates="elevation"
    )
    assert result.summary["map_rmse"] == pytest.approx(result.summary["cv_rmse"], rel=0.15)
    codes = notes_of([*result.notes, *result.write_grid(tmp_path / "map.tif", no_errors=True)])
    assert not {"clustered_sites", "far_from_data"} & set(codes)
    assert sv.analyse(sv.example("mcycle"), "time", "accel").summary["map_rmse"] is None


def test_far_cells_are_counted_and_the_flag_blanks_just_those(tmp_path, capsys):
    path = tmp_path / "grid.csv"
    command = ["fit", str(FAR), "--x", "x", "y", "--y", "conc", "--transform-y", "log", "--json"]

    def run(*flags):
        assert main([*command, "--grid", str(path), "--no-errors", *flags]) == 0
        notes = json.loads(capsys.readouterr().out)["notes"]
        return {note["code"]: note["message"] for note in notes}, pd.read_csv(path)["predicted"]

    (notes, whole), (notes_after, blanked) = run(), run("--blank-far")
    assert notes["far_from_data"].startswith(f"{blanked.isna().sum():,} of the {len(whole):,} cells")
    assert "--blank-far" in notes["far_from_data"] and "far_from_data" not in notes_after
    assert whole.max() > 10_000 and blanked.max() < 60
    assert blanked.dropna().tolist() == pytest.approx(whole[blanked.notna()].tolist())
    assert main([*command, "--blank-far"]) != 0 and "is for a grid" in capsys.readouterr().err


def test_far_points_inside_the_box_are_marked_and_counted(tmp_path):
    result = sv.analyse(FAR, ["x", "y"], "conc", transform_y="log")
    points = pd.DataFrame({"x": [500, 4000, 9000], "y": [5000, 4000, 9000]})
    with pytest.warns(UserWarning, match="2 of the 3 points are far"):
        assert result.predict(points)["outside_data"].tolist() == [False, True, True]
    with warnings.catch_warnings(action="error"):
        result.predict(points[:1])
    written = sv.analyse(FAR, ["x", "y"], "conc", predict=points, predictions=tmp_path / "out.csv")
    assert notes_of(written.notes)["far_from_data"].figures["count"] == 2


def test_a_curves_gap_is_counted_and_can_be_blanked(tmp_path):
    days = np.r_[0:30, 70:100]
    table = pd.DataFrame(
        {"day": pd.Timestamp("2024-01-01") + pd.to_timedelta(days, "D"), "y": np.sin(days / 9)}
    )
    result, path = sv.analyse(table, "day", "y"), tmp_path / "curve.csv"
    with pytest.warns(UserWarning, match="blank_far=True"):
        (note,) = result.write_grid(path, cell_size=1)
    assert result.write_grid(path, cell_size=1, blank_far=True) == ()
    blank = np.flatnonzero(pd.read_csv(path)["predicted"].isna())
    assert blank.tolist() == list(range(34, 66)) and note.figures["count"] == len(blank)
