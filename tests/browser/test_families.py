"""The controls that only the further models have."""

from playwright.sync_api import expect

import splineviz as sv
from tests import examples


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
