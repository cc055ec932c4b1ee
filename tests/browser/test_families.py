"""The controls that only the further models have."""

from pathlib import Path

import pandas as pd
from playwright.sync_api import expect

import splineviz as sv
from tests import examples

CASES = Path(__file__).parents[1] / "cases"


def test_a_jump_can_be_dragged(visit):
    tab, nile = visit("?example=nile_jump"), examples.table("nile")
    expect(tab.caption("fit")).to_contain_text("The jump at 1898.5")
    tab.drag(tab.on_plot("fit", 1898.5, 600), tab.on_plot("fit", 1930.5, 600))
    expect(tab.caption("fit")).to_contain_text("The jump at 1930")
    tab.shows(sv.Jump(nile["year"], nile["flow"], at=1930.5).fit())


def test_gcv_retunes_an_additive_model(visit):
    tab, air = visit("?model=anova"), examples.table("airquality")
    model = sv.Anova(air[["wind", "temp", "solar"]], air["ozone"])
    tab.shows(model.fit())
    tab.click("GCV")
    tab.shows(model.fit("gcv"))
    tab.shows(model.fit("gcv").model.fit(log10_nlam=tab.drag_slider(0.6)))
    tab.click("Is smoothing needed?", role="tab")
    expect(tab.caption("criterion")).to_contain_text("Is a line in each predictor enough? No")


def test_counts_take_an_exposure_and_an_additive_form(visit):
    tab, air = visit("?model=anova"), examples.table("airquality")
    tab.pick("Model", "0/1 or count spline")
    tab.pick("Family", "Quasipoisson")
    tab.page.get_by_label("A curve for each predictor", exact=True).check()
    tab.more_options()
    tab.pick("Exposure", "day")
    x = air[["wind", "temp", "solar"]]
    tab.shows(sv.Generalized(x, air["ozone"], "quasipoisson", exposure=air["day"], additive=True).fit())
    expect(tab.caption("fit")).to_contain_text("edf: wind")


def test_overdispersed_counts_are_mended_by_one_click(visit):
    tab, cases = visit("?example=discoveries"), pd.read_csv(CASES / "epidemic.csv")[["t", "count"]]
    tab.upload("epidemic.csv", cases.to_csv(index=False).encode())
    expect(tab.status).to_contain_text(f"of {len(cases)}")
    tab.pick("Model", "0/1 or count spline")
    tab.click("Use the negative binomial family")
    model = sv.Generalized(cases["t"], cases["count"], "negative_binomial")
    tab.shows(model.fit())
    tab.shows(model.fit(log10_nlam=tab.drag_slider(0.6)))


def test_a_wind_direction_is_unwrapped_by_one_click(visit):
    tab, wind = visit("?example=mcycle"), pd.read_csv(CASES / "wind.csv")[["hour", "wind_direction"]]
    tab.upload("wind.csv", wind.to_csv(index=False).encode())
    tab.click("Unwrap wind_direction")
    tab.shows(sv.ThinPlate(wind["hour"], (wind["wind_direction"] + 180) % 360).fit())
    # V has fallen from about 15,000 to 70, and its axis must follow.
    tab.until("criterion", "plot => plot.chart.y.range[1] < 300")
