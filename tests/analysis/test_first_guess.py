"""Dates that are joined from their parts, and the columns that the first guess passes over."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from splineviz.analysis.recipe_changes import for_table
from splineviz.cli import main
from splineviz.data.frames import dataset_of
from splineviz.data.likely_date import with_likely_date
from tests.data.tables import read
from tests.data.test_instrument_files import case, said
from tests.engine.checks import CASES

TIMES = pd.date_range("2024-03-24", periods=40, freq="3h")


def logged(names="Date,Time", form="%d/%m/%Y,%H:%M"):
    return f"{names},level\n" + "".join(
        f"{time:{form}},{np.sin(row / 5):.3f}\n" for row, time in enumerate(TIMES)
    )


@pytest.mark.parametrize(
    ("names", "form"),
    [
        ("Date,Time", "%d/%m/%Y,%H:%M"),
        ("date,time", "%Y-%m-%d,%I:%M %p"),
        ("Datum,Uhrzeit", "%d.%m.%Y,%H.%M.%S"),
        ("DATE,Time (UTC)", "%Y%m%d,%H%M"),
        ("Day,hour", "%Y-%m-%d,%H"),
        ("Year,Month,Day,Hour", "%Y,%m,%d,%H"),
    ],
)
def test_the_guess_joins_a_date_just_as_the_reader_would(names, form):
    guessed, asked = (
        with_likely_date(read(logged(names, form))),
        read(logged(names, form), join_date=tuple(names.split(","))),
    )
    assert guessed.frame["date"].tolist() == list(TIMES)
    pd.testing.assert_frame_equal(guessed.frame, asked.frame)
    assert (guessed.source, guessed.habits, said(guessed)) == (asked.source, asked.habits, said(asked))
    assert for_table(guessed).columns == {"x": ("date",), "y": ("level",)}


@pytest.mark.parametrize(("names", "form"), [("d,h,m", "%Y-%m-%d,%H,%M"), ("y,m,d,h", "%Y,%b,%d,%H")])
def test_other_parts_are_joined_on_request(names, form):
    assert read(logged(names, form), join_date=tuple(names.split(","))).frame["date"].tolist() == list(TIMES)


def test_a_split_date_gives_a_curve_and_named_parts_still_give_a_surface():
    dataset = with_likely_date(case("guess_split_date.csv"))
    assert for_table(dataset).columns == {"x": ("date",), "y": ("Top temperature (C)",)}
    assert dataset.frame["date"][1] == pd.Timestamp("2019-01-02")
    named = sv.analyse(CASES / "guess_split_date.csv", x=["Month", "Day"], y="Top temperature (C)")
    assert "date" not in named.rows and "date" not in sv.read_table(CASES / "guess_split_date.csv")


def test_what_is_no_part_of_a_date_is_not_joined():
    days = pd.date_range("2024-01-01", periods=20).repeat(3)
    for other in ({"time": np.tile([12, 15, 11], 20)}, {"time": np.tile([1.5, 2.5, 3.5], 20)}):
        dataset = dataset_of({"Date": days, **other})
        assert with_likely_date(dataset) is dataset
    pulses = dataset_of({"year": days.year, "month": days.month, "day": days.day, "hr": np.arange(60, 120)})
    assert with_likely_date(pulses).habits.join_date == ("year", "month", "day")


def test_date_and_time_are_joined_in_the_command_in_python_and_in_the_points(tmp_path, capsys):
    path = tmp_path / "log.csv"
    path.write_text(logged())
    assert (
        main(["fit", str(path), "--join-date", "Date", "Time", "--x", "date", "--y", "level", "--json"]) == 0
    )
    analysis = sv.analyse(path, x="date", y="level", join_date=["Date", "Time"])
    assert json.loads(capsys.readouterr().out)["edf"] == pytest.approx(analysis.fit.edf)
    predicted = analysis.predict(io.StringIO("Date,Time\n24/03/2024,03:00\n24/03/2024,21:00\n"))
    assert predicted["predicted"].tolist() == pytest.approx(np.sin([0.2, 1.4]), abs=0.01)
    with pytest.raises(sv.InputError, match="a date and then its time"):
        sv.read_table(path, join_date=["Time", "Date"])
    with pytest.raises(sv.InputError, match="with no times"):
        sv.read_table(path, join_date=["Date", "Date"])


def test_a_missing_time_makes_a_missing_date_with_a_warning():
    dataset = with_likely_date(read(logged().replace("24/03/2024,06:00", "24/03/2024,")))
    assert dataset.frame["date"].count() == 39 and "row 4" in said(dataset, True)["bad_cells"]


def test_a_bound_is_not_the_response():
    assert for_table(case("guess_response.csv")).columns == {"x": ("Year",), "y": ("Median (C)",)}


@pytest.mark.parametrize(
    "names",
    [
        ["value_se"],
        ["Std. Error"],
        ["valueErr"],
        ["Uncertainty (ppm)"],
        ["sd_value"],
        ["± 1σ"],
        ["Lower confidence limit (2.5%)", "Upper confidence limit (97.5%)"],
        ["conf.low", "conf.high"],
        ["lwr", "upr"],
        ["low", "high"],
        ["q05", "q95"],
        ["2.5%", "97.5%"],
        ["StationID"],
        ["OBJECTID"],
        ["sample.no"],
    ],
)
def test_errors_bounds_and_identifiers_get_no_role(names):
    random = np.random.default_rng(0)
    value = random.normal(0, 100, 40)
    beside = {name: np.round(value + offset) for name, offset in zip(names, (-9, 9), strict=False)}
    dataset = dataset_of({"time": np.arange(40), **beside, "wind": random.normal(500, 1, 40), "value": value})
    last = dataset_of(dataset.frame[["time", "wind", "value", *names]])
    for table in (dataset, last):
        assert for_table(table, "partial").columns == {
            "x": ("time",),
            "y": ("value",),
            "covariates": ("wind",),
        }
    assert "covariates" not in for_table(dataset_of(last.frame.drop(columns="wind")), "partial").columns


@pytest.mark.parametrize(
    ("names", "response"),
    [
        (["lon", "lat", "error"], "error"),
        (["time", "error"], "error"),
        (["time", "conc", "conc_sd"], "conc"),
        (["time", "min", "max"], "max"),
        (["age", "height", "upper arm length"], "upper arm length"),
    ],
)
def test_such_a_name_is_the_response_where_it_is_the_measurement(names, response):
    table = pd.DataFrame(np.random.default_rng(0).uniform(0, 50, (30, len(names))), columns=names)
    assert for_table(dataset_of(table)).columns["y"] == (response,)


def test_analyse_still_takes_its_table_by_keyword():
    table = sv.example("mcycle")
    x, y = table.columns[:2]
    assert sv.analyse(table=table, x=x, y=y).fit.edf == sv.analyse(table, x, y).fit.edf
    assert len(sv.analyse(table=CASES / "two_tables.txt", x="Minutes", y="Signal").rows) == 400
    with pytest.raises(sv.InputError, match="needs a table"):
        sv.analyse(table=2, x=x, y=y)
