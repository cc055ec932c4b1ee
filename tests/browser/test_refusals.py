"""A refusal stays until it is answered, loses no tab, and offers only what suits the visitor's table."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

_x = np.linspace(0, 1, 90)
GAUGES = pd.DataFrame(
    {
        "x": _x,
        "y": np.sin(6 * _x) + np.random.default_rng(0).normal(0, 0.1, 90),
        "network": ["canal"] * 2 + ["lake"] * 44 + ["river"] * 44,
        "gauge": ["A"] * 2 + ["B", "C"] * 22 + ["D", "E"] * 22,
    }
)


def with_gauges(visit):
    tab = visit()
    tab.upload("gauges.csv", GAUGES.to_csv(index=False).encode())
    tab.click("Looks right")
    expect(tab.status).to_contain_text("of 90")
    tab.more_options()
    return tab


def test_a_refusal_outlasts_a_redo_of_nothing_and_keeps_the_tabs(visit):
    tab = with_gauges(visit)
    tab.pick("Filter the rows by", "network")
    expect(tab.alert).to_contain_text("The filter leaves only 2")
    tab.page.keyboard.press("Control+y")
    tab.click("Residuals", role="tab")
    chosen = tab.page.locator(".fit [role=tab][aria-selected=true]")
    expect(chosen).to_have_text("Residuals")
    expect(tab.alert.get_by_role("button")).to_have_text(["Drop the filter", "Go back", "×"])
    tab.pick("Only rows where network is", "lake")
    expect(tab.status).to_contain_text("of 44")
    expect(chosen).to_have_text("Residuals")

    tab.upload("flat.csv", b"x,z\n1,1\n1,2\n1,3\n1,4\n1,5\n")
    expect(tab.status).to_contain_text("No fit of flat.csv")
    expect(tab.alert.get_by_role("button")).to_have_text(["Go back", "×"])


def test_an_undo_of_nothing_leaves_a_message(visit):
    tab = visit("?example=mcycle&model=nonsense")
    tab.page.keyboard.press("Control+z")
    tab.click("Residuals", role="tab")
    tab.until("fit", "plot => plot.chart.title === 'Residuals'")
    expect(tab.alert).to_contain_text("no model “nonsense”")


def test_a_second_filter_offers_only_what_the_first_has_left(visit):
    tab = with_gauges(visit)
    tab.pick("Filter the rows by", "network")
    tab.pick("Only rows where network is", "lake")
    expect(tab.status).to_contain_text("of 44")
    tab.pick("Filter the rows by", "gauge")
    gauge = tab.control("Only rows where gauge is")
    expect(gauge.locator("option")).to_have_text(["(any: use every row)", "B", "C"])
    expect(tab.status).to_contain_text("of 22")
    tab.pick("Only rows where network is", "river")
    expect(gauge.locator("option")).to_have_text(["(any: use every row)", "D", "E"])
    expect(gauge).to_have_value("D")
    expect(tab.ready().alert).to_be_hidden()


def test_the_progress_box_covers_no_warning_and_stays_off_the_plots(visit):
    tab = visit("?example=mcycle")
    spiked = GAUGES.assign(y=GAUGES["y"].where(GAUGES.index != 40, 30))
    tab.upload("spiked.csv", spiked.to_csv(index=False).encode())
    tab.click("Looks right")
    expect(tab.page.locator(".warnings li").first).to_contain_text("Far out: row 42")
    box = tab.ready().page.locator(".working")
    box.evaluate("(node) => { node.hidden = false }")
    place = box.bounding_box()
    assert place["x"] + place["width"] < tab.page.locator(".stage").bounding_box()["x"]
    for width in (1366, 390):
        tab.page.set_viewport_size({"width": width, "height": 768})
        warnings = tab.page.locator(".warnings").bounding_box()
        place = box.bounding_box()
        assert warnings["y"] + warnings["height"] <= place["y"] <= 768 - place["height"]


def test_a_table_of_text_is_told_so_and_keeps_its_box_of_predictors(visit):
    tab = visit("?example=topo")
    tab.upload("towns.csv", b"town,kind\nAyr,port\nElgin,city\nOban,port\n")
    expect(tab.alert).to_contain_text("towns.csv has no column of numbers")
    assert tab.page.locator(".sidebar .chips").first.bounding_box()["height"] >= 24
    expect(tab.page.get_by_text("Add a raster")).to_be_hidden()
