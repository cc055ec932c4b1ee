"""The Results tab, by mouse."""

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
