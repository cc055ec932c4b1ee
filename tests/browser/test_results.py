"""The Results tab, by mouse."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.test_series import shows_series, uploaded
from tests.series_tables import CHICKS


def test_fifty_growth_rates_are_three_clicks_from_the_upload(visit):
    tab = uploaded(visit, CHICKS.read_bytes(), 578)
    results = tab.page.get_by_role("region", name="Results")
    expect(results).to_contain_text("Steepest slope")
    tab.pick("Fit separately by", "Chick")  # two clicks
    tab.sees(results.locator("[data-series='43']"))
    with tab.page.expect_download() as download:
        tab.click("Download results")
    table = pd.read_csv(download.value.path()).set_index("series")
    assert len(table) == 50
    assert table.loc[43, "steepest_slope"] == pytest.approx(16.26, abs=0.01)
    assert "Not fitted" in results.inner_text()

    results.locator("[data-series='43'] button").click()
    shows_series(tab, "Chick 43")
    tab.click("Spectrum", role="tab")
    expect(results).to_be_hidden()
    expect(tab.page.locator(".spectrum .plot")).to_be_visible()


def test_a_dragged_area_is_marked_and_undone(visit):
    tab = visit("?example=mcycle")
    tab.click("Results", role="tab")
    area = tab.page.locator(".answers tr", has_text="Area")
    tab.page.get_by_text("Ask…").click()
    tab.click("Drag on the plot")
    tab.drag(tab.on_plot("fit", 15.5, 0), tab.on_plot("fit", 25.5, 0))
    expect(area).to_contain_text(re.compile(r"= 15\.\d+ to 25\."))
    area.click()
    expect(tab.page.locator(".answer-mark.stretch")).to_be_visible()
    tab.page.keyboard.press("Control+z")
    expect(area).to_contain_text("to 57.6")


def test_a_file_of_readings_is_solved_and_two_diets_are_compared(visit):
    tab = uploaded(visit, CHICKS.read_bytes(), 578)
    results = tab.page.get_by_role("region", name="Results")
    readings = {"name": "readings.csv", "mimeType": "text/plain", "buffer": b"weight\n100\n150\n900\n"}
    tab.page.locator(".results input[type=file]").set_input_files(readings)
    expect(results.locator("tr", has_text="weight = 900")).to_contain_text("no solution")
    tab.pick("Fit separately by", "Diet")
    shows_series(tab, "Diet 1")
    tab.page.get_by_text("Ask…").click()
    tab.pick("Compare", "1")
    tab.pick("with", "3")
    expect(results).to_contain_text("“3” is above “1”")
    with tab.page.expect_download() as download:
        tab.click("Download solutions")
    assert len(pd.read_csv(download.value.path())) == 12
    tab.click("Difference", role="tab")
    expect(tab.caption("fit")).to_contain_text("“3” is above “1”")


def test_the_simultaneous_band_is_wider_and_says_what_it_is(visit):
    usual = visit("?example=mcycle")
    whole = visit('?example=mcycle&settings={"simultaneous_band":true}')
    expect(whole.page.locator(".fit .key")).to_contain_text("95% simultaneous band")
    assert whole.column("fit", "band", "y")[200] > usual.column("fit", "band", "y")[200] + 1
    whole.with_path().drag_slider(0.7)
