"""From a table's columns to a model's arguments."""

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from splineviz.analysis.build import build_analysis
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.recipe_changes import for_table
from splineviz.analysis.table_fit import TableFit
from tests import examples
from tests.data.tables import read

STATIONS = examples.table("colorado")[:60]
MAP = {"x": ("lon", "lat"), "y": ("temp",)}


def fitted(table, model="tps", columns=MAP, **more):
    analysis = build_analysis(read(table.to_csv(index=False)), Recipe(model, columns, **more))
    fit = analysis.model.fit()
    return fit, {note.code: note.message for note in TableFit(analysis, fit).notes}


def minutes(longitude):
    hundredths = round(abs(longitude) * 6000)
    return f"{hundredths // 6000}°{hundredths % 6000 / 100}′ W"


@pytest.mark.parametrize("write", [lambda lon: lon % 360, lambda lon: f"{-lon}W", minutes])
def test_any_way_of_writing_longitudes_gives_the_same_fit(write):
    assert fitted(STATIONS.assign(lon=STATIONS["lon"].map(write)))[0].fitted == pytest.approx(
        fitted(STATIONS)[0].fitted
    )


@pytest.mark.parametrize("move", [lambda lon: (lon + 105) % 360, lambda lon: (lon + 105) % 360 - 180])
def test_data_that_straddle_a_meridian_stay_together(move):
    fit, notes = fitted(STATIONS.assign(lon=move(STATIONS["lon"])))
    assert fit.fitted == pytest.approx(fitted(STATIONS)[0].fitted)
    assert "longitudes_joined" in notes


def test_degrees_are_explained_and_can_be_projected():
    north = STATIONS.assign(lat=STATIONS["lat"] - (STATIONS["lat"].min() + STATIONS["lat"].max()) / 2 + 60)
    assert "0.50 of a degree north" in fitted(north)[1]["degrees"]
    fit, notes = fitted(north, project=True)
    assert fit.fitted == pytest.approx(
        sv.ThinPlate(north[["lon", "lat"]] * [0.5, 1], north["temp"]).fit().fitted
    )
    assert "Distance is in km" in notes["projected"]


def test_unequal_ranges_get_a_note_until_they_are_scaled():
    columns = {"x": ("lat", "elevation"), "y": ("temp",)}
    assert "“elevation” spans" in fitted(STATIONS, columns=columns)[1]["unequal_ranges"]
    assert "unequal_ranges" not in fitted(STATIONS, columns=columns, options={"scale": "range"})[1]


def test_text_covariates_become_indicators_with_a_named_baseline():
    rats = examples.table("rats")
    named = rats.assign(diet=rats["diet"].map({1: "barley", 2: "lupins", 3: "mixed"}))
    fit, notes = fitted(named, "partial", {"x": ("day",), "y": ("mass",), "covariates": ("diet",)})
    assert fit.coefficient_names == ("diet: lupins", "diet: mixed")
    assert fit.coefficients == pytest.approx(
        sv.PartialSpline(rats["day"], rats["mass"], rats[["diet2", "diet3"]]).fit().coefficients
    )
    assert "“barley”" in notes["baseline"]


def test_dates_count_in_days_in_the_page_and_the_api():
    crash = examples.table("mcycle")
    dated = crash.assign(time=pd.Timestamp("2024-01-01") + pd.to_timedelta(crash["time"], "D").dt.round("s"))
    fit, plain = (
        fitted(dated, columns={"x": ("time",), "y": ("accel",)})[0],
        sv.ThinPlate(crash["time"], crash["accel"]).fit(),
    )
    assert fit.lam == pytest.approx(plain.lam, rel=1e-5)
    assert fit.predict(pd.to_datetime(["2024-01-21"])) == pytest.approx(plain.predict([20]))


def test_infinities_and_zero_weights_are_left_out_by_row_number():
    table = STATIONS.assign(w=1.0)
    table.loc[2, "temp"], table.loc[5, "w"] = np.inf, 0
    fit, notes = fitted(table, columns={**MAP, "weights": ("w",)})
    assert (
        notes["rows_left_out"] == "2 of 60 rows left out: “temp” is infinite in row 4; “w” is zero in row 7."
    )
    assert fit.fitted == pytest.approx(fitted(STATIONS.drop([2, 5]))[0].fitted)


@pytest.mark.parametrize(
    ("changes", "model", "columns", "message"),
    [
        ({"w": np.r_[1, -1, np.ones(58)]}, "tps", {"weights": ("w",)}, "negative, but “w” is in row 3"),
        ({"lat": 40}, "tps", {}, "“lat” is the same in every row"),
        ({"temp": np.r_[1, 2, np.full(58, np.nan)]}, "tps", {}, "Too few points"),
        ({"temp": np.nan}, "tps", {}, "No row can be used"),
        ({"temp": "warm"}, "tps", {}, "“temp” holds text, such as “warm”"),
        (
            {"feet": STATIONS["elevation"] / 0.3048},
            "partial",
            {"covariates": ("elevation", "feet")},
            "“feet” is collinear with “elevation”",
        ),
        ({"name": [f"s{row}" for row in range(60)]}, "partial", {"covariates": ("name",)}, "60 different"),
    ],
)
def test_unusable_columns_are_named(changes, model, columns, message):
    with pytest.raises(sv.InputError, match=message):
        fitted(STATIONS.assign(**changes), model, {**MAP, **columns})


@pytest.mark.parametrize(
    ("content", "x", "y"),
    [
        (
            "id,name,Latitude,Longitude,height,rain,weight\n1,a,40,-105,5,1,1\n2,b,41,-104,6,2,2\n",
            ("Longitude", "Latitude"),
            "rain",
        ),
        (",day,sales\n0,2024-01-01,5\n1,2024-01-02,7\n2,2024-01-03,6\n", ("day",), "sales"),
        ("x,y,z\n1,2,3\n4,5,6\n", ("x", "y"), "z"),
        ("1,5\n2,7\n3,6\n", ("column 1",), "column 2"),
    ],
)
def test_column_roles_are_guessed(content, x, y):
    assert for_table(read(content)).columns == {"x": x, "y": (y,)}
