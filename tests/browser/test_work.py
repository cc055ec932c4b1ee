"""An analyst's work survives lessons, reloads and mistakes."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import splineviz as sv
from tests import examples
from tests.browser.harness import Server

_random = np.random.default_rng(3)
STATIONS = pd.DataFrame(
    {
        "station": [f"{kind} {number}" for kind in ("Hill", "Bank", "Moor") for number in range(1, 21)],
        "lon": _random.uniform(-4, -1, 60).round(3),
        "lat": _random.uniform(51, 53, 60).round(3),
    }
)
STATIONS["temp (°C)"] = (
    10 + 2 * np.sin(2 * STATIONS["lon"]) - STATIONS["lat"] % 51 + _random.normal(0, 0.3, 60)
).round(1)
TYPO = STATIONS.index[STATIONS["station"] == "Bank 12"][0]
STATIONS.loc[TYPO, "temp (°C)"] += 23
CSV = STATIONS.to_csv(index=False).encode()
WITH_TYPO, CLEAN = (
    sv.ThinPlate(rows[["lon", "lat"]], rows["temp (°C)"]).fit() for rows in (STATIONS, STATIONS.drop(TYPO))
)
KEPT_FILES = """() => new Promise((done) => {
    indexedDB.open("splineviz").onsuccess = ({target}) => {
        target.result.transaction("files").objectStore("files").count().onsuccess = (event) => done(event.target.result)
    }
})"""


def with_stations(tab):
    tab.upload("stations.csv", CSV)
    tab.click("Looks right")
    tab.shows(WITH_TYPO)
    expect(tab.page.locator(".veil")).to_have_attribute("data-kept", "stations.csv")
    return tab


def open_lesson(tab):
    tab.page.get_by_text("Lessons ▾").click()
    tab.page.locator("header details[open] button").first.click()
    expect(tab.page.get_by_role("region", name="Lesson")).to_be_visible()
    tab.ready()


def test_a_typo_is_found_by_name_and_stays_out_through_a_lesson_and_a_reload(visit):
    tab = with_stations(visit())
    expect(tab.page.locator(".warnings")).to_contain_text("Bank 12 (row 33) is 23")
    tab.click("Leave it out")
    tab.shows(CLEAN)
    open_lesson(tab)
    tab.click("Next")
    tab.click("Close")
    tab.shows(CLEAN)
    tab.page.reload()
    tab.shows(CLEAN)
    tab.click("Undo")
    tab.shows(WITH_TYPO)
    tab.click("Redo")
    tab.shows(CLEAN)


def test_a_row_is_left_out_from_any_tab_and_put_back(visit):
    tab = with_stations(visit())
    tab.click("Std. error", role="tab")
    tab.until("fit", "plot => plot.chart.title === 'Std. error'")
    tab.ready().page.mouse.click(*tab.on_plot("fit", *STATIONS.loc[TYPO, ["lon", "lat"]]))
    tab.click("Leave out Bank 12 (row 33)")
    tab.shows(CLEAN)
    tab.click("Remove Bank 12 (row 33) from Rows left out")
    tab.shows(WITH_TYPO)
    tab.more_options()
    tab.type_in("Find a row", "moor 2")
    expect(tab.page.get_by_role("button", name="Leave out Moor 2 (row 43)")).to_be_visible()
    tab.type_in("Find a row", "Marsh")
    expect(tab.alert).to_contain_text("No fitted row is “Marsh”")


def test_the_keyboard_and_the_browsers_back_and_forward_undo_and_redo(visit):
    tab = with_stations(visit())
    tab.click("Leave it out")
    for act, fit in [
        (lambda: None, CLEAN),
        (lambda: tab.page.keyboard.press("Control+z"), WITH_TYPO),
        (lambda: tab.page.keyboard.press("Control+Shift+Z"), CLEAN),
        (tab.page.go_back, WITH_TYPO),
        (tab.page.go_forward, CLEAN),
        (lambda: (open_lesson(tab), tab.page.go_back()), CLEAN),
    ]:
        act()
        tab.shows(fit)


def test_a_restarted_server_gets_the_work_back_and_forgetting_erases_it(visit):
    with (server := Server("-m", "splineviz", "--no-browser")):
        tab = with_stations(visit(url=server.url))
        tab.click("Leave it out")
        tab.shows(CLEAN)
    expect(tab.page.get_by_text("The connection to the server is lost")).to_be_visible()
    with server:
        # It comes back with no click.
        expect(tab.page.get_by_text("The connection to the server is lost")).to_have_count(0)
        tab.shows(CLEAN)
        expect(tab.page.locator(".connection")).to_have_count(0)
        tab.faults.clear()
        tab.click("Forget my data")
        tab.click("Erase them")
        tab.shows(examples.franke().fit())
        assert tab.page.evaluate(KEPT_FILES) == 0
        assert "stations" not in tab.page.evaluate("JSON.stringify(sessionStorage)")
        tab.page.close()


def test_a_file_that_cannot_be_kept_says_so_and_its_analysis_waits(visit):
    tab = visit(
        script="IDBObjectStore.prototype.put = () => { throw new DOMException('', 'QuotaExceededError') }"
    )
    tab.upload("stations.csv", CSV)
    expect(tab.page.get_by_text("The browser has no room to keep this file")).to_be_visible()
    tab.click("Leave it out")
    tab.shows(CLEAN)
    tab.page.reload()
    expect(tab.alert).to_contain_text("no copy of stations.csv")
    tab.upload("stations.csv", CSV)
    tab.shows(CLEAN)


def test_pinned_fits_of_any_model_are_compared_and_returned_to(visit):
    tab, table = visit("?example=longley"), examples.table("longley")
    compare, first = tab.page.get_by_role("region", name="Compare"), tab.status.inner_text()
    ridge = sv.Ridge(table.drop(columns="employed"), table["employed"]).fit()
    tab.click("Pin")
    compare.wait_for()
    cells = compare.locator("tbody td").all_inner_texts()
    assert [float(cell) for cell in cells[1:6]] == pytest.approx(
        [16, round(ridge.edf, 1), ridge.sigma, ridge.gcv, ridge.cv_rmse], rel=5e-3
    )
    tab.pick("Model", "Thin plate spline")
    expect(tab.status).not_to_have_text(first)
    tab.ready().click("Pin")
    expect(compare.locator("tbody tr")).to_have_count(2)
    expect(compare).not_to_contain_text("comparable")
    tab.pick("Response", "unemployed")
    tab.until("fit", "plot => JSON.stringify(plot.chart.layers[0].scale).includes('unemployed')")
    tab.ready().click("Pin")
    expect(compare).to_contain_text("Not comparable with 1, 2: another response")
    tab.page.reload()
    tab.ready().click("1. Ridge regression")
    tab.shows(ridge)
