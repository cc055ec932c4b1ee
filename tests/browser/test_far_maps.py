"""Maps of clustered stations, and of places far from any, in the page."""

from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import splineviz as sv

CLUSTERED = Path(__file__).parents[1] / "cases/clustered_stations.csv"


def with_clusters(visit):
    tab = visit()
    tab.ready().upload(CLUSTERED.name, CLUSTERED.read_bytes())
    expect(tab.status).to_contain_text("of 144")
    tab.click("Looks right")
    return tab.ready()


def test_the_maps_error_leads_the_status_line_and_follows_a_drag(visit):
    tab = with_clusters(visit)
    error = sv.analyse(CLUSTERED, ["x", "y"], "v").summary["map_rmse"]
    leading = tab.status.locator("span").first
    expect(leading).to_have_text(f"Estimated error on the map ±{error:.2f}")
    expect(tab.caption("fit")).to_contain_text("Pale: far from any site.")

    mouse = tab.with_path().page.mouse
    mouse.move(*tab.along_slider(0.5))
    mouse.down()
    mouse.move(*tab.along_slider(0.95), steps=6)
    expect(leading).not_to_contain_text(f"{error:.2f}")
    moving = float(leading.inner_text().split("±")[1])
    mouse.up()
    lam = 10 ** tab.settled() / 144
    exact = sv.analyse(CLUSTERED, ["x", "y"], "v", lam=lam).summary["map_rmse"]
    assert abs(moving - exact) < 0.015 and exact > 1.1 * error


def test_a_grid_far_from_the_data_is_counted_and_one_click_blanks_it(visit):
    tab = with_clusters(visit)
    tab.page.get_by_text("Export ▾").click()
    tab.click("Cell size, extent and system…")
    with tab.page.expect_download():
        tab.click("Save as CSV")
    banner = tab.page.get_by_text("cells of the grid are far from any data")
    far = int(banner.inner_text().split(" of the")[0].split()[-1].replace(",", ""))
    with tab.page.expect_download() as download:
        tab.click("Blank them, and save again")
    assert pd.read_csv(download.value.path())["predicted"].isna().sum() == far
    expect(tab.page.locator(".grid-panel").get_by_label("Blank far from the data")).to_be_checked()
    expect(banner).to_have_count(0)
    expect(tab.caption("fit")).to_contain_text("Blank beyond")


def test_the_fit_and_its_standard_error_share_a_zoom(visit):
    tab = visit("?example=rainfall_knots").ready()
    tab.drag(tab.on_plot("fit", -110, 30), tab.on_plot("fit", -80, 45))
    tab.until("fit", "plot => Boolean(plot.zoom)")
    zoom = tab.ready().plot("fit", "plot => plot.zoom")
    tab.page.locator(".fit").get_by_text("Std. error", exact=True).click()
    tab.until("fit", "plot => plot.chart.layers[0].scale.label.startsWith('standard error')")
    np.testing.assert_allclose(tab.ready().plot("fit", "plot => plot.zoom")["x"], zoom["x"])
