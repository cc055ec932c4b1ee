"""The Results tab, by mouse."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import splineviz as sv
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


def give_readings(tab, path):
    tab.page.locator(".results input[type=file]").set_input_files(path)


def downloaded_solutions(tab):
    tab.page.get_by_text("Ask…").click()
    with tab.page.expect_download() as download:
        tab.click("Download solutions")
    return download.value.path().read_bytes()


def test_an_assays_samples_are_solved_as_the_command_solves_them(visit, tmp_path):
    assay, readings, found = CHICKS.with_name("assay.csv"), tmp_path / "readings.csv", tmp_path / "found.csv"
    readings.write_text("sample,density\nA,0.3\nB,\nC,0.8\nD,1.5\n")
    sv.analyse(assay, "conc", "density", transform_x={"conc": "log"}, solve_file=readings, solutions=found)
    tab = uploaded(visit, assay.read_bytes(), 16)
    give_readings(tab, readings)
    expect(tab.page.locator(".answers tr", has_text="B: Reading 2")).to_contain_text("missing")
    tab.click("Put conc on a log scale")
    expect(tab.page.locator(".answers tr", has_text="C: density = 0.8")).to_contain_text("conc = 2.2")
    assert downloaded_solutions(tab.ready()) == found.read_bytes()
    tab.page.reload()
    expect(tab.page.locator(".answers tr", has_text="A: density = 0.3")).to_be_visible()


def test_each_series_gets_its_own_readings_and_marks_them(visit, tmp_path):
    readings, found = tmp_path / "readings.csv", tmp_path / "found.csv"
    readings.write_text("bird,Diet,weight\na,1,100\nb,3,150\nc,3,\n")
    sv.analyse(CHICKS, x="Time", y="weight", by="Diet", solve_file=readings, solutions=found)
    tab = uploaded(visit, CHICKS.read_bytes(), 578)
    tab.pick("Fit separately by", "Diet")
    shows_series(tab, "Diet 1")
    give_readings(tab, readings)
    tab.click("This series")
    tab.click("a: weight = 100")
    expect(tab.page.locator(".answer-mark.stretch")).to_be_visible()
    assert downloaded_solutions(tab) == found.read_bytes()
    tab.pick("Series on show", "Diet 3")
    expect(tab.page.locator(".answers tr", has_text="b: weight = 150")).to_be_visible()


def test_a_spectrums_peak_and_area_are_read_and_the_area_goes_with_its_table(visit):
    tab = uploaded(visit, CHICKS.with_name("spectrum.csv").read_bytes(), "4,000")
    first = tab.page.locator(".answers tr").first
    expect(first).to_contain_text("520.7")
    tab.page.get_by_text("Ask…").click()
    tab.type_in("Area from", "500 to 540")
    expect(first).to_contain_text("500 to 540")
    assert float(first.locator("td").inner_text().split()[0]) == pytest.approx(71_700, rel=0.02)
    tab.upload("chicks.csv", CHICKS.read_bytes())
    expect(tab.page.locator(".answers tr", has_text="Area")).to_contain_text("Time = 0 to 21")


def test_readings_go_with_their_response_and_come_back_by_undo(visit):
    tab = uploaded(visit, CHICKS.read_bytes(), 578)
    first = tab.page.locator(".answers tr").first
    tab.page.get_by_text("Ask…").click()
    expect(tab.page.get_by_label("Area from")).to_have_attribute("placeholder", "0 to 21")
    tab.type_in("Find x for y", "100")
    expect(first).to_contain_text("weight = 100")
    tab.pick("Response", "Chick")
    expect(first).to_contain_text("Peak")
    tab.click("Undo")
    expect(first).to_contain_text("weight = 100")


@pytest.mark.parametrize("example", ["mcycle", "discoveries", "nottingham"])
def test_the_simultaneous_band_is_wider_and_says_what_it_is(visit, example):
    usual = visit(f"?example={example}")
    whole = visit(f'?example={example}&settings={{"simultaneous_band":true}}')
    expect(whole.page.locator(".fit .key")).to_contain_text("95% simultaneous band")
    widening = whole.column("fit", "band", "y")[200] - usual.column("fit", "band", "y")[200]
    assert widening > {"mcycle": 1, "discoveries": 0.1, "nottingham": 0.1}[example]
    whole.with_path().drag_slider(0.7)
