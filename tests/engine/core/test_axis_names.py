import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from engine.core.abilities import Ability
from splineviz.data.axis_names import bearing, find_plane

SPELLINGS = [
    ("LONG", "LAT"),
    ("Lng", "Lat"),
    ("lon_dd", "lat_dd"),
    ("LONG_DD", "LAT_DD"),
    ("LONGDD", "LATDD"),
    ("decimalLongitude", "decimalLatitude"),
    ("dec_long", "dec_lat"),
    ("Long (°E)", "Lat (°N)"),
    ("pickup_lon", "pickup_lat"),
    ("XLONG", "XLAT"),
    ("Longitud", "Latitud"),
    ("Längengrad", "Breitengrad"),
    ("UTM_E", "UTM_N"),
    ("UTME", "UTMN"),
    ("E", "N"),
    ("Easting (m)", "Northing (m)"),
    ("km east", "km north"),
    ("Rechtswert", "Hochwert"),
    ("POINT_X", "POINT_Y"),
    ("Xcoord", "Ycoord"),
    ("X_UTM33N", "Y_UTM33N"),
    ("x (km)", "y (km)"),
    ("x", "y"),
]


@pytest.mark.parametrize(("across", "up"), SPELLINGS)
def test_usual_spellings_are_known_in_any_order(across, up):
    assert find_plane([across, up]) == (0, 1)
    assert find_plane([up, "height", across]) == (2, 0)


@pytest.mark.parametrize(
    "name",
    [
        "latency",
        "x1",
        "x_2",
        "y10",
        "N2",
        "long jump",
        "longitudinal",
        "along",
        "plate",
        "colon",
        "x ray",
        "max",
        "min",
        "most",
        "nm",
        "year",
        "yeast",
        "east wind",
        "log(x)",
        "lat_lon",
        "elevation",
        "column 1",
    ],
)
def test_other_names_are_not_places(name):
    assert bearing(name) is None


def stations(count=60):
    random = np.random.default_rng(3)
    table = pd.DataFrame({"lon": random.uniform(170, 195, count), "lat": random.uniform(-25, -10, count)})
    z = np.sin(table["lon"] / 6) + table["lat"] / 10 + 0.05 * random.standard_normal(count)
    return table, z


MODELS = {
    "thin plate": lambda x, z: sv.ThinPlate(x, z, order=3),
    "knots": lambda x, z: sv.ThinPlate(x, z, knots=20),
    "multigrid": lambda x, z: sv.Multigrid(x, z, cells=8),
    "additive": sv.Anova,
    "counts": lambda x, z: sv.Generalized(x, np.round(np.exp(z + 4)), "poisson"),
    "bounded": lambda x, z: sv.Constrained(x, z, upper=-0.6),
    "sphere": sv.Sphere,
    "ridge": sv.Ridge,
}


@pytest.mark.parametrize("name", MODELS)
def test_a_place_has_one_prediction_however_it_is_written(name):
    fit = MODELS[name](*stations()).fit()
    members = [fit.predict]
    if fit.model.can(Ability.STANDARD_ERRORS):
        members += [fit.standard_error, fit.interval]
    members += [fit.derivative] * (not fit.model.why_no_derivative())
    members += [fit.derivative_error] * (not fit.model.why_no_derivative_error())
    ways = [
        [[-175, -17]],
        pd.DataFrame({"Lat": [-17], "LON": [185]}),
        pd.DataFrame({"id": ["a"], "decimalLatitude": [-17], "Lng": [-175]}),
        pd.DataFrame({"POINT_Y": [-17], "POINT_X": [-175]}),
        pd.Series({"Latitude": -17, "Longitude": -175}),
    ]
    for member in members:
        for way in ways:
            np.testing.assert_allclose(member(way), member([[185, -17]]), rtol=1e-9)


@pytest.mark.parametrize(
    ("own", "given"),
    [
        (("lon", "lat"), ("lat", "other")),
        (("lon", "lat"), ("Northing", "Easting")),
        (("lon", "lat"), ("Easting", "Northing")),
        (("lon", "lat"), ("y", "other")),
        (("x (m)", "y (m)"), ("x (km)", "y (km)")),
        (("dose", "age"), ("AGE", "weight")),
    ],
)
def test_names_that_contradict_the_order_are_refused(own, given):
    x, z = stations()
    fit = sv.ThinPlate(x.set_axis(own, axis="columns"), z).fit()
    with pytest.raises(sv.InputError, match="names disagree"):
        fit.predict(x.set_axis(given, axis="columns"))
    np.testing.assert_allclose(fit.predict(x.set_axis(["a", "b"], axis="columns")), fit.fitted)


def test_a_length_called_long_is_not_wrapped():
    x = pd.DataFrame({"long": np.arange(20.0)})
    fit = sv.ThinPlate(x, 2 * x["long"] + np.sin(x["long"] * 9) / 1e3).fit()
    assert fit.predict([365])[0] == pytest.approx(730, rel=1e-2)


def test_the_sphere_takes_latitude_first_if_it_is_named():
    x, z = stations()
    usual, turned = sv.Sphere(x, z).fit(), sv.Sphere(x[["lat", "lon"]], z).fit()
    np.testing.assert_allclose(turned.predict([[-17, 185]]), usual.predict([[185, -17]]))
    for axis in (0, 1):
        np.testing.assert_allclose(turned.derivative(x, axis=axis), usual.derivative(x, axis=1 - axis))
    unnamed = sv.Sphere(x.to_numpy(), z).fit()
    np.testing.assert_allclose(unnamed.predict(x[["lat", "lon"]]), usual.fitted)
    with pytest.raises(sv.InputError, match="named as a latitude"):
        sv.Sphere(x[["lat", "lon"]].set_axis(["lat", "other"], axis="columns"), z)
