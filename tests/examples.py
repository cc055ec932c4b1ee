"""The shipped examples, as the tests use them."""

import splineviz as sv
from splineviz.assets import asset
from splineviz.examples import EXAMPLES


def path(name):
    return asset("data", f"{name}.csv")


def table(name):
    return EXAMPLES[name].load().frame


def colorado():
    stations = table("colorado")
    return sv.PartialSpline(stations[["lon", "lat"]], stations["temp"], stations[["elevation"]])


def franke():
    sample = table("franke")
    return sv.ThinPlate(sample[["x1", "x2"]], sample["y"], truth=sample["truth"])
