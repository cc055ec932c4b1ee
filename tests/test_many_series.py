"""Many series at once, through sv.analyse and the command."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import rasterio
from scipy.optimize import minimize_scalar

import splineviz as sv
from splineviz.analysis import recipe_changes
from splineviz.analysis.saved import Saved, reopen, save
from splineviz.analysis.series import parts, series_set
from splineviz.cli import main
from splineviz.export.script import python_script
from splineviz.export.series_tables import file_stems
from tests.engine.checks import CASES

CHICKS = CASES / "chicks.csv"


def plate(wells=4, seed=0):
    random, hour = np.random.default_rng(seed), np.linspace(0, 24, 40)
    curves = {f"A{well + 1}": 1 / (1 + np.exp(well / 2 + 4 - hour / 2)) for well in range(wells)}
    return pd.DataFrame(
        {"hour": hour, **{name: y + 0.03 * random.normal(size=40) for name, y in curves.items()}}
    )


def months():
    random = np.random.default_rng(0)
    lon, lat = random.uniform(10, 14, 60), random.uniform(45, 48, 60)
    table = pd.DataFrame({"lon": lon, "lat": lat})
    for month, level in {"Jan": -2, "Feb": 1, "Mar/Apr": 6}.items():
        table[month] = level + np.sin(lon) - lat / 3 + 0.1 * random.normal(size=60)
    table.loc[table["lon"].idxmax(), "Feb"] = np.nan
    return table


def test_fifty_chicks_get_a_row_each_and_the_one_with_two_rows_is_named():
    result = sv.analyse(CHICKS, x="Time", y="weight", by="Chick")
    assert result.series["43"].fit.edf == pytest.approx(7.00, abs=0.005)
    table = result.table.set_index("series")
    assert list(table.index) == [str(chick) for chick in range(1, 51)] and "18" not in result.series
    assert "Too few points" in table.loc["18", "problem"] and table.loc["43", "problem"] == ""
    assert table.loc["3", "warnings"] == "near_interpolation"
    assert result.notes[0].code == "series_not_fitted" and "“18”" in result.notes[0].message
    assert len(result.rows) == 576 and list(result.rows)[:2] == ["series", "row"]
    with pytest.raises(sv.InputError, match=r"series\['1'\]"):
        _ = result.fit


def test_four_diets_with_a_subject_agree_with_mgcv():
    result = sv.analyse(CHICKS, x="Time", y="weight", by="Diet", subject="Chick")
    last_day = result.predict({"Time": [21]})
    assert last_day["predicted"].tolist() == pytest.approx([176.4, 213.7, 272.1, 237.3], abs=0.05)
    assert last_day["standard_error"].tolist() == pytest.approx([6.5, 11.2, 10.3, 5.3], abs=0.05)


MODELS = [
    {},
    {"select": "gml", "transform_y": "log"},
    {"edf": 5},
    {"noise": "changing"},
    {"model": "ridge"},
    {"model": "multigrid"},
    {"model": "series"},
    {"model": "jump"},
    {"model": "constrained", "shape": "increasing"},
    {"model": "periodic", "period": 30},
]


@pytest.mark.parametrize("options", MODELS, ids=str)
def test_each_series_is_the_fit_of_that_series_alone_whether_the_table_is_wide_or_long(options):
    wide = plate(3)
    wide[["A1", "A2", "A3"]] += 1
    wide.loc[7, "A2"] = np.nan
    long = wide.melt("hour", var_name="well").sample(frac=1, random_state=0)
    together = sv.analyse(wide, x="hour", y=["A1", "A2", "A3"], **options)
    by_well = sv.analyse(long, x="hour", y="value", by="well", **options)
    for name, rows in {"A1": 40, "A2": 39, "A3": 40}.items():
        alone = sv.analyse(wide, x="hour", y=name, **options)
        assert together.series[name].fit.n == rows
        assert together.series[name].fit.fitted == pytest.approx(alone.fit.fitted, rel=1e-9)
        shuffled = by_well.series[name].rows.sort_values("hour")["fitted"].to_numpy()
        assert shuffled == pytest.approx(alone.rows["fitted"].to_numpy(), rel=1e-4)


def test_series_on_the_same_sites_share_one_decomposition():
    wide = plate()
    wide.loc[3, ["A2", "A4"]] = np.nan
    forms = [result.model.form for result in sv.analyse(wide, x="hour", y=list(wide)[1:]).series.values()]
    assert forms[0] is forms[2] and forms[1] is forms[3] and forms[0] is not forms[1]


@pytest.mark.parametrize("criterion", ["gcv", "gml"])
def test_a_shared_lambda_minimises_the_pooled_score_whatever_each_series_units(criterion):
    wide = plate(3)
    wide.loc[:9, "A3"] = np.nan
    asked = {"x": "hour", "y": ["A1", "A2", "A3"], "same_lambda": True, "select": criterion}
    fits = [each.fit for each in sv.analyse(wide, **asked).series.values()]

    def pooled(log_lam):
        return sum(fit.n * np.log(getattr(fit.model.fit(lam=10**log_lam), criterion)) for fit in fits)

    best = minimize_scalar(pooled, bounds=(-4, 3), options={"xatol": 1e-6}).x
    assert [fit.lam for fit in fits] == pytest.approx([10**best] * 3, rel=1e-4)
    assert {fit.criterion for fit in fits} == {criterion}
    assert sv.analyse(wide.eval("A1 = 1000 * A1"), **asked).series["A2"].fit.lam == pytest.approx(
        10**best, rel=1e-4
    )


def test_counts_can_share_a_lambda_too():
    random, x = np.random.default_rng(0), np.linspace(0, 1, 60)
    table = pd.DataFrame({"x": x, **{name: random.poisson(np.exp(2 + np.sin(6 * x))) for name in "ab"}})
    own = sv.analyse(table, x="x", y=["a", "b"], model="generalized").table["lam"]
    shared = sv.analyse(table, x="x", y=["a", "b"], model="generalized", same_lambda=True).table["lam"]
    assert shared[0] == pytest.approx(shared[1]) and own.min() <= shared[0] <= own.max()


def test_a_row_that_one_response_loses_stays_in_the_others_and_survives_saving_and_the_script(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    plate().to_csv("plate.csv", index=False)
    result = sv.analyse(
        "plate.csv", x="hour", y=["A1", "A2"], drop_rows={"A2": [5], None: [9]}, same_lambda=True
    )
    assert result.table["n"].tolist() == [39, 38]
    table_fit = result.series["A2"].table_fit
    analysis = table_fit.analysis
    reopened = reopen(save(Saved(analysis.recipe, analysis.dataset), analysis.dataset), "a.json")
    assert reopened.recipe == analysis.recipe and reopened.recipe.picked == "A2"
    names = {}
    exec(python_script(table_fit, analysis.recipe), names)
    assert names["fit"].fitted == pytest.approx(table_fit.fit.fitted)
    renamed = recipe_changes.with_names(replace(analysis.recipe, by="hour"), {"A2": "B", "hour": "h"})
    assert (renamed.row_edits[0].response, renamed.by) == ("B", "h")


def test_a_new_value_changes_only_its_own_series():
    long = plate(2).melt("hour", var_name="well")
    before = sv.analyse(long, x="hour", y="value", by="well").series
    after = sv.analyse(long, x="hour", y="value", by="well", edits={50: {"value": 9}}).series
    assert after["A1"].fit.edf == before["A1"].fit.edf and after["A2"].fit.model.y[9] == 9
    assert "edited" not in [note.code for note in after["A1"].notes]


def test_series_come_in_the_order_that_a_person_would_list_them():
    long = plate(11).melt("hour", var_name="well").sample(frac=1, random_state=0)
    long.loc[long.index[:2], "well"] = None
    result = sv.analyse(long, x="hour", y="value", by="WELL")
    assert list(result.series) == [f"A{well}" for well in range(1, 12)]
    assert any("2 row(s) are in no series" in note.message for note in result.notes)
    both = sv.analyse(long.assign(twice=2 * long["value"]), x="hour", y=["value", "twice"], by="well")
    assert list(both.series)[10:12] == ["value, A11", "twice, A1"]


def test_points_that_name_their_series_are_predicted_by_it_alone():
    result = sv.analyse(CHICKS, x="Time", y="weight", by="Diet")
    with pytest.warns(UserWarning, match="1 row"):
        table = result.predict({"Time": [3, 5, 7], "Diet": [4, 2, 9]})
    assert table[["series", "row"]].to_numpy().tolist() == [["2", 2], ["4", 1]]
    assert table["predicted"][0] == pytest.approx(result.series["2"].fit.predict([5])[0])


def test_one_command_writes_every_months_geotiff_on_the_same_cells(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    months().to_csv("stations.csv", index=False)
    flags = ["fit", "stations.csv", "--x", "lon", "lat", "--y", "Jan", "Feb", "Mar/Apr", "--cell-size", "0.1"]
    assert main([*flags, "--grid", "map.tif"]) == 2 and "map_{series}.tif" in capsys.readouterr().err
    assert (
        main([*flags, "--grid", "{series}.tif", "--out", "rows.csv", "--summary", "summary.csv", "--json"])
        == 0
    )
    assert [each["name"] for each in json.loads(capsys.readouterr().out)["series"]] == [
        "Jan",
        "Feb",
        "Mar/Apr",
    ]
    assert (
        main(
            [
                "fit",
                "--x",
                "lon",
                "lat",
                "--grid",
                "alone.tif",
                "--cell-size",
                "0.1",
                "--y",
                "Jan",
                "stations.csv",
            ]
        )
        == 0
    )
    bounds = set()
    for name in ("Feb", "Mar_Apr", "Jan"):
        with rasterio.open(f"{name}.tif") as file, rasterio.open("alone.tif") as alone:
            bounds.add(file.bounds)
            assert np.array_equal(file.read(), alone.read()) == (name == "Jan")
    assert len(bounds) == 1
    rows = pd.read_csv("rows.csv")
    assert rows.groupby("series", sort=False)["response"].count().tolist() == [60, 59, 60]
    assert pd.read_csv("summary.csv")["series"].tolist() == ["Jan", "Feb", "Mar/Apr"]


@pytest.mark.parametrize(
    "last", [["--y", "A1", "A2"], ["--y", "A1", "--noise", "outliers"], ["--y", "A1", "--solve", "0.5"]]
)
def test_the_file_may_follow_a_flag_that_takes_several_values(last, tmp_path, capsys):
    plate(2).to_csv(path := tmp_path / "plate.csv", index=False)
    assert main(["fit", "--x", "hour", *last, str(path)]) == 0
    file_last = capsys.readouterr().out
    assert main(["fit", str(path), "--x", "hour", *last]) == 0 and capsys.readouterr().out == file_last
    assert main(["fit", "--x", "hour", "--y", "A1"]) == 2 and "FILE" in capsys.readouterr().err


def test_a_name_in_the_path_gives_a_file_for_each_series(tmp_path):
    result = sv.analyse(plate(2), x="hour", y=["A1", "A2"], out=tmp_path / "rows_{series}.csv")
    assert pd.read_csv(tmp_path / "rows_A2.csv")["fitted"].to_numpy() == pytest.approx(
        result.series["A2"].fit.fitted
    )
    result.write_grid(tmp_path / "curve_{series}.csv", cell_size=6)
    assert pd.read_csv(tmp_path / "curve_A1.csv")["hour"].tolist() == [0, 6, 12, 18, 24]


def test_no_series_name_can_leave_the_folder_or_share_a_file():
    assert list(file_stems(["../../etc", "a b", "A/B", "..", "=1", "é"]).values()) == [
        "etc",
        "a_b",
        "A_B_2",
        "series",
        "1",
        "é",
    ]


@pytest.mark.parametrize(
    ("keywords", "reason"),
    [
        ({"by": "Time"}, "cannot also be in “Predictors”"),
        ({"by": "breed"}, "is not a column"),
        ({"same_lambda": True}, "is for many series"),
        ({"by": "Diet", "same_lambda": True, "edf": 4}, "a λ of its own"),
        ({"by": "Diet", "same_lambda": True, "select": "lcurve"}, "Choose one of: gcv, gml"),
        ({"by": "Chick", "where": {"Time": [0, 2]}}, "No series can be fitted. For “1”: Too few"),
        ({"by": "Diet", "edits": {9999: {"weight": 1}}}, "its series is not known"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_reason(keywords, reason):
    with pytest.raises(sv.InputError, match=reason):
        sv.analyse(CHICKS, x="Time", y="weight", **keywords)


def test_the_number_of_series_and_their_memory_are_limited(monkeypatch):
    monkeypatch.setattr(series_set, "MAX_DECOMPOSED_CELLS", 2000)
    assert len(sv.analyse(plate(6), x="hour", y=[f"A{well}" for well in range(1, 7)]).series) == 6
    ragged = plate(2).assign(A2=lambda table: table["A2"].where(table.index != 3))
    with pytest.raises(sv.InputError, match="different sites"):
        sv.analyse(ragged, x="hour", y=["A1", "A2"])
    monkeypatch.setattr(parts, "MAX_SERIES", 10)
    with pytest.raises(sv.InputError, match="50 different values, and there can be up to 10"):
        sv.analyse(CHICKS, x="Time", y="weight", by="Chick")
