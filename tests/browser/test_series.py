"""Many series, by mouse."""

import zipfile

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.harness import Dashboard
from tests.browser.test_exports import export
from tests.series_tables import CHICKS, MONTHS, monthly_stations, plate

AXES = "plot => [plot.chart.x.range, plot.chart.y.range]"


def uploaded(visit, content, rows):
    tab = visit()
    tab.upload("table.csv", content)
    tab.sees(tab.status.filter(has_text=f"of {rows}"))
    return tab.ready()


def shows_series(tab, title):
    expect(tab.status.locator(".series b")).to_have_text(title)
    tab.ready()


def sidebar_scrolls(tab):
    return tab.page.locator(".sidebar").first.evaluate("node => node.scrollHeight > node.clientHeight")


def test_four_diets_are_six_clicks_from_the_upload(visit, browser, tmp_path):
    tab = uploaded(visit, CHICKS.read_bytes(), 578)
    expect(tab.control("Series on show")).to_have_count(0)
    tab.pick("Fit separately by", "Diet")  # two clicks
    shows_series(tab, "Diet 1")
    figure = export(tab, "Fit (SVG)", tmp_path).read_text()  # and two more
    assert all(f"Diet {diet}" in figure for diet in "1234")

    tab.page.locator("summary[data-name=Noise]").click()
    tab.pick("Subject", "Chick")
    tab.sees(tab.status.filter(has_text="subjects' sd"))
    ends = [
        tab.ready().column("fit", name, "y")[-1]
        for name in ("curve", "curve of 2", "curve of 3", "curve of 4")
    ]
    assert ends == pytest.approx([176.4, 213.7, 272.1, 237.3], abs=0.5)

    expect(tab.page.locator(".notes")).to_contain_text("other series ha")

    page = export(tab, "A web page with a working slider (HTML)", tmp_path)
    offline = Dashboard(browser, page.as_uri())
    shows_series(offline, "Diet 1")
    offline.drag(offline.along_slider(0.5), offline.along_slider(0.02))
    expect(offline.status).to_contain_text("one λ for all, by hand")
    assert abs(offline.column("fit", "curve of 3", "y")[-1] - ends[2]) > 0.1
    assert offline.faults == []
    offline.page.close()


def test_a_chick_is_picked_in_three_ways_and_outlasts_a_reload(visit):
    tab = uploaded(visit, CHICKS.read_bytes(), 578)
    tab.pick("Fit separately by", "Chick")
    shows_series(tab, "Chick 1")
    expect(tab.page.locator(".warnings li").first).to_contain_text("Series “18” is not fitted")
    axes = tab.plot("fit", AXES)
    tab.click("Previous series")
    shows_series(tab, "Chick 50")
    tab.pick("Series on show", "Chick 43")
    shows_series(tab, "Chick 43")
    expect(tab.status).to_contain_text("edf 7.0 of 12")
    x, y = (np.array(tab.column("fit", "others", name), dtype=float) for name in "xy")
    tab.page.mouse.click(*tab.on_plot("fit", x[np.nanargmax(y) - 3], y[np.nanargmax(y) - 3]))
    shows_series(tab, "Chick 35")
    assert tab.plot("fit", AXES) == axes
    assert not sidebar_scrolls(tab)

    tab.page.get_by_role("checkbox", name="One λ for all").check()
    expect(tab.status).to_contain_text("one λ for all, by GCV")
    tab.page.wait_for_timeout(600)
    tab.page.reload()
    shows_series(tab, "Chick 35")
    expect(tab.status).to_contain_text("one λ for all, by GCV")


def test_a_drag_moves_every_well_without_the_server(visit, server):
    tab = uploaded(visit, plate(2, 12, readings=40).to_csv(index=False).encode(), 40)
    several = tab.page.locator(".several")
    tab.page.get_by_text("Several…").click()
    several.get_by_role("button", name="None").click()
    several.get_by_role("checkbox", name="A3", exact=True).click()
    several.get_by_role("checkbox", name="B2", exact=True).click(modifiers=["Shift"])
    tab.click("Done")
    shows_series(tab, "A3")
    expect(tab.control("Series on show").locator("option")).to_have_count(12)
    assert not sidebar_scrolls(tab)

    tab.with_path()
    before = np.array(tab.column("fit", "others", "y"), dtype=float)
    with server.paused():
        tab.drag(tab.along_slider(0.5), tab.along_slider(0.8))
        expect(tab.status).to_contain_text("one λ for all, by hand")
        tab.page.wait_for_timeout(100)
        played = np.array(tab.column("fit", "others", "y"), dtype=float)
    tab.settled()
    assert np.nanmax(np.abs(played - before)) > 0.1
    np.testing.assert_allclose(played, np.array(tab.column("fit", "others", "y"), dtype=float), atol=0.015)

    tab.pick("Response", "B7")
    expect(tab.control("Series on show")).to_have_count(0)
    expect(tab.status.locator(".series")).to_have_count(0)


def test_twelve_maps_are_stepped_through_and_saved_at_once(visit, tmp_path):
    tab = uploaded(visit, monthly_stations().to_csv(index=False).encode(), 60)
    tab.page.get_by_text("Several…").click()
    tab.click("All")
    tab.click("Done")
    shows_series(tab, "Jan")
    landmarks = "({chart}) => [chart.x.range, chart.y.range, chart.layers[0].scale.range]"
    january = tab.plot("fit", landmarks)
    for _ in range(6):
        tab.click("Next series")
    shows_series(tab, "Jul")
    assert tab.plot("fit", landmarks) == january
    assert not sidebar_scrolls(tab)
    with zipfile.ZipFile(export(tab, "Surface for a GIS (GeoTIFF)", tmp_path)) as archive:
        assert archive.namelist() == [f"{month}.tif" for month in MONTHS]
