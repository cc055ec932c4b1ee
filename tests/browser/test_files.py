"""People's own files in the page."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import splineviz as sv
from tests import examples
from tests.data.forms import CLEAN, NOTES, workbook

MARKUP = "=<img src=//x.invalid/a> **b** $$c$$"


def test_a_messy_csv_is_previewed_and_mended_in_clicks(visit):
    tab, stations = visit(), examples.table("colorado")[["lon", "lat", "temp"]]
    coded = stations.assign(temp=stations["temp"].mask(stations.index == 4, -9999))
    tab.upload(
        "stations.csv", ("Frühling\n\n" + coded.to_csv(sep=";", decimal=",", index=False)).encode("cp1252")
    )
    preview = tab.page.get_by_role("region", name="The table as read")
    expect(preview).to_contain_text(
        "Semicolon-separated text in cp1252, with a decimal comma; column names in row 3"
    )
    expect(preview).to_contain_text("“temp” is -9999 in row 8")
    tab.click("Treat -9999 as missing")
    kept = stations.drop(4)
    tab.shows(sv.ThinPlate(kept[["lon", "lat"]], kept["temp"]).fit())
    tab.click("Project to km")
    expect(tab.page.locator(".notes")).to_contain_text("Distance is in km")
    tab.pick("Header row", "2")
    expect(tab.alert).to_contain_text("Row 2 of stations.csv is empty")
    expect(tab.control("Header row")).to_have_value("Automatic")
    expect(tab.status).to_contain_text("of 212")


def test_a_workbook_with_sheets_and_dates_and_pasted_cells(visit):
    tab = visit()
    series = pd.DataFrame(
        {"day": pd.date_range("2024-01-01", periods=20, freq="7D"), "sales": CLEAN["value"][:20]}
    )
    tab.upload("book.xlsx", workbook({"notes": NOTES, "holes": CLEAN, "weeks": series}))
    expect(tab.status).to_contain_text("of 30")
    tab.click("Scale the predictors by their range")
    tab.shows(sv.ThinPlate(CLEAN[["depth", "höhe"]], CLEAN["value"], scale="range").fit())
    tab.pick("Sheet", "weeks")
    tab.shows(sv.ThinPlate(series["day"], series["sales"]).fit())
    assert "Mar 2024" in tab.plot("fit", "plot => plot.placed.ticks.x.map(([, label]) => label)")
    tab.click("Paste cells")
    tab.page.keyboard.insert_text(CLEAN[["depth", "value"]][:25].to_csv(sep="\t", index=False))
    tab.shows(sv.ThinPlate(CLEAN["depth"][:25], CLEAN["value"][:25]).fit())


def test_a_30_mb_file_is_fitted_and_an_oversize_one_refused(visit, tmp_path):
    tab, random = visit(), np.random.default_rng(0)
    x = random.integers(0, 100, 100_000)
    table = pd.DataFrame({"x": x, "remark": "a" * 280, "y": np.sin(x / 10) + random.normal(size=len(x))})
    table.to_csv(tmp_path / "big.csv", index=False)
    assert (tmp_path / "big.csv").stat().st_size > 30e6
    tab.page.locator("input[type=file]").first.set_input_files(tmp_path / "big.csv")
    fit = sv.ThinPlate(table["x"], table["y"]).fit()
    tab.shows(fit)
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(250_000_000)
    tab.page.locator("input[type=file]").first.set_input_files(tmp_path / "huge.csv")
    expect(tab.alert).to_contain_text("huge.csv is 250 MB, and the limit is 200 MB")
    tab.shows(fit)


def test_markup_in_names_and_cells_is_shown_as_typed(visit):
    tab = visit()
    table = pd.DataFrame({"@x{0}": np.arange(20), MARKUP: np.where(np.arange(20) % 7 < 3, MARKUP, "-b")})
    tab.upload("<img src=x>.csv", table.assign(z=np.arange(20) ** 2).to_csv(index=False).encode())
    expect(tab.page.get_by_role("region", name="The table as read")).to_contain_text(
        "<img src=x>.csv 20 rows"
    )
    tab.click("Looks right")
    tab.pick("Model", "Class probabilities")
    expect(tab.page.locator(".fit .key")).to_contain_text(MARKUP)
    assert tab.ready().plot("fit", "plot => plot.chart.y.label") == f"P({MARKUP})"
    tab.page.mouse.move(*tab.on_plot("fit", 8, 1), steps=3)
    expect(tab.page.locator(".tooltip dt", has_text=MARKUP)).to_be_visible()
    expect(tab.page.locator(".tooltip dd", has_text=MARKUP)).to_be_visible()
    tab.click("Table", role="tab")
    expect(tab.page.locator(".sheet thead th", has_text=f"P({MARKUP})")).to_be_visible()
    expect(tab.page.locator(".sheet td", has_text=MARKUP).first).to_be_attached()
    assert tab.page.locator("img").count() == 0
    with tab.page.expect_download() as download:
        tab.page.get_by_text("Download as CSV").click()
    assert set(pd.read_csv(download.value.path())[f"'{MARKUP}"]) == {f"'{MARKUP}", "'-b"}
