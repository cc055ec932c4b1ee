"""Every example, and the controls that only the further models have."""

import re

from playwright.sync_api import expect

import splineviz as sv
from splineviz.data.examples import EXAMPLES
from tests import examples


def test_every_example_opens_and_follows_a_drag(visit):
    tab = visit("?example=topo")
    for example in EXAMPLES.values():
        tab.pick("Data", example.title)
        expect(tab.page.get_by_text(example.about).first).to_be_visible()
        if example.model == "multigrid":
            tab.pick("Grid cells", "32")
            tab.pick("Sample size n", "500")
            expect(tab.status).to_contain_text("of 500")
        expect(tab.status).to_contain_text(re.compile("λ by "))
        expect(tab.page.locator(".cards.current")).to_have_count(1)
        before = tab.page.get_by_label("Type λ").input_value()
        tab.drag_slider(0.63)
        expect(tab.page.get_by_label("Type λ")).not_to_have_value(before)
        expect(tab.alert).to_be_hidden()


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
