"""The teaching tools."""

import numpy as np
import pytest
from playwright.sync_api import expect

import splineviz as sv
from tests import examples

SAMPLE = examples.table("wahba_wold")
MODEL = sv.ThinPlate(SAMPLE["x"], SAMPLE["y"])


def test_a_point_dragged_up_by_one_lifts_the_curve_by_its_leverage(visit):
    tab, fit = visit("?example=wahba_wold"), MODEL.fit(lam=3e-5)
    tab.type_in("Type λ", "3e-5")
    tab.shows(fit)
    tab.click("Edit points")
    expect(tab.control("Editing points")).to_be_visible()
    tab.until("fit", "plot => plot.chart.edit_mode === 'move'")
    row = int(np.argmin(SAMPLE["y"]))
    x, y = SAMPLE["x"][row], SAMPLE["y"][row]

    def height():
        tab.ready()
        return np.interp(x, tab.column("fit", "curve", "x"), tab.column("fit", "curve", "y"))

    before = height()
    tab.drag(tab.on_plot("fit", x, y), tab.on_plot("fit", x, y + 1))
    expect(tab.page.locator(".notes")).to_contain_text("1 edit")
    assert height() - before == pytest.approx(fit.leverage[row], rel=0.01)
    tab.page.mouse.click(*tab.on_plot("fit", 2.5, -0.8))
    expect(tab.status).to_contain_text("of 101")
    tab.click("Undo")
    expect(tab.status).to_contain_text("of 100")
    tab.pick("Editing points", "Remove")
    tab.until("fit", "plot => plot.chart.edit_mode === 'remove'")
    tab.ready().page.mouse.click(*tab.on_plot("fit", SAMPLE["x"][70], SAMPLE["y"][70]))
    expect(tab.status).to_contain_text("of 99")
    tab.click("Reset the data")
    expect(tab.status).to_contain_text("of 100")
    assert height() == pytest.approx(before)


def test_pin_play_and_the_surface_in_three_dimensions(visit):
    tab, model = visit(), examples.franke()
    tab.click("Pin")
    expect(tab.page.locator(".fit .key")).to_contain_text(
        f"pinned: thin plate spline, edf {model.fit().edf:.1f}"
    )
    tab.click("3-D", role="tab")
    canvas = tab.page.get_by_role("img", name="three dimensions")
    pictures = [canvas.screenshot()]
    canvas.press("ArrowLeft")
    pictures.append(canvas.screenshot())
    tab.click("Sweep λ from rough to smooth")
    expect(tab.status).to_contain_text("by hand")
    tab.click("Sweep λ from rough to smooth")
    tab.shows(rough := model.fit(log10_nlam=tab.settled()))
    assert rough.edf > model.fit().edf
    assert len({*pictures, canvas.screenshot()}) == 3


def test_the_lab_on_real_data_says_what_it_simulates(visit):
    tab = visit("?example=mcycle")
    tab.click("Lab")
    expect(tab.caption("fit")).to_contain_text("R and coverage refer to that fit")
    before = tab.caption("leverage").inner_text()
    tab.page.get_by_label("Heavy-tailed noise").check()
    expect(tab.caption("leverage")).not_to_have_text(before)
