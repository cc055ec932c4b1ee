"""Naming rows, filtering them, and smoothing on another scale, in the page."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import splineviz as sv
from tests.analysis.stations import growth, stations

DILUTIONS = Path(__file__).parents[1] / "cases" / "monotone_dilution_series.csv"


def opened(visit, table):
    tab = visit()
    tab.upload("table.csv", table.to_csv(index=False).encode())
    expect(tab.status).to_contain_text(f"of {len(table)}")
    tab.click("Looks right")
    expect(tab.page.get_by_role("region", name="The table as read")).to_be_hidden()
    return tab.ready()


def ticks(tab, axis):
    return tab.plot("fit", "(plot, axis) => plot.placed.ticks[axis]", axis)


def test_a_station_is_named_unasked_and_a_filter_shows_that_it_is_on(visit):
    table = stations()
    tab = opened(visit, table)
    expect(tab.page.locator(".warnings")).to_contain_text("Bank 12 (row 14) is 2")
    tab.page.mouse.move(*tab.on_plot("fit", *table.loc[12, ["east", "north"]]))
    expect(tab.page.locator(".fit .tooltip")).to_contain_text("stationBank 12row14")
    tab.more_options()
    tab.pick("Filter the rows by", "network")
    tab.more_options()
    tab.pick("Only rows where network is", "river")
    river = table[table["network"] == "river"]
    tab.shows(sv.ThinPlate(river[["east", "north"]], river["temp (°C)"]).fit())
    tab.pick("Only rows where network is", "(any: use every row)")
    expect(tab.status).to_contain_text(f"of {len(table)}")
    expect(tab.control("Only rows where network is")).to_have_count(0)


def test_a_log_scale_is_offered_and_drawn_in_the_original_units_with_a_curve_for_each_group(visit):
    table = growth()
    tab = opened(visit, table[["strain", "dose", "mass"]])
    tab.click("Smooth on a log scale")
    tab.shows(sv.ThinPlate(table["dose"], np.log(table["mass"])).fit())
    expect(tab.status).to_contain_text("σ̂ of log")
    tab.pick("Model", "Partial spline")
    strains = pd.get_dummies(table["strain"], dtype=float)[["b", "c"]]
    fit = sv.PartialSpline(table["dose"], np.log(table["mass"]), strains).fit()
    tab.shows(fit)
    expect(tab.page.locator(".fit .key")).to_contain_text(
        "95% band for a strain: a strain: b strain: c", use_inner_text=True
    )
    places, labels = zip(*ticks(tab, "y"), strict=True)
    assert len(places) >= 3 and np.exp(places) == pytest.approx(list(map(float, labels)))
    grid = np.array(tab.column("fit", "curve2", "x"))
    assert tab.column("fit", "curve2", "y") == pytest.approx(fit.predict(grid, [[0, 1]]), abs=1e-5)


def test_crowded_doses_go_on_a_log_axis_in_a_click_which_keeps_the_criterion(visit):
    table = pd.read_csv(DILUTIONS)
    tab = opened(visit, table)
    tab.click("GML")
    tab.pick("Model", "Bounded or shaped spline")
    tab.pick("Shape", "increasing")
    tab.click("Put conc on a log scale")
    tab.shows(sv.Constrained(np.log(table["conc"]), table["signal"], shape="increasing").fit(criterion="gml"))
    assert {"0.01", "1", "100"} <= {label for _, label in ticks(tab, "x")}


def test_a_break_is_dragged_to_a_place_in_the_predictors_own_units(visit):
    tab = opened(visit, growth()[["dose", "mass"]])
    tab.pick("Model", "Spline with a jump")
    tab.more_options()
    tab.pick("Scale of the predictor", "Log")
    tab.until("fit", "plot => plot.chart.x.transform && plot.chart.sets_option")
    tab.ready().page.mouse.click(*tab.on_plot("fit", np.log(4), 20))
    place = tab.page.get_by_label("Place (empty: V finds it)", exact=True)
    expect(place).not_to_have_value("")
    assert float(place.input_value()) == pytest.approx(4, rel=0.02)
