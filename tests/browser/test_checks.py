"""Residual checks, slopes and peaks, by mouse alone."""

import io
import re

import numpy as np
import pytest
from playwright.sync_api import expect

# Each line's place, height and width.
LINES = [(431.27, 3, 2), (512.345, 5, 1.5), (588.9, 2, 3), (701.5, 4, 2)]


def spectrum():
    x, file = np.linspace(400, 800, 20_000), io.BytesIO()
    y = sum(height * np.exp(-(((x - place) / width) ** 2) / 2) for place, height, width in LINES)
    y += 0.05 * np.random.default_rng(0).normal(size=len(x))
    np.savetxt(file, np.c_[x, y], "%.5f", ",", header="wavelength (nm),intensity", comments="")
    return file.getvalue()


def listed_peaks(tab):
    peaks = re.match(r"Peaks? at (.*?)\)\.", tab.caption("fit").inner_text())[1]
    return re.findall(r"([\d.]+) \(height ([\d.]+)", peaks)


def test_zooming_to_a_peak_of_a_long_spectrum_gives_its_position(visit):
    tab = visit("?example=mcycle")
    tab.upload("spectrum.csv", spectrum())
    expect(tab.status).to_contain_text("of 20,000")
    tab.ready().click("Looks right")
    tab.click("Slope", role="tab")
    expect(tab.caption("fit")).to_contain_text("Troughs somewhere from")
    assert np.array(listed_peaks(tab), dtype=float) == pytest.approx(np.array(LINES)[:, :2], abs=0.1)

    tab.click("Fit", role="tab")
    tab.ready().until("fit", "plot => plot.chart.title === 'Fit' && plot.placed.y(5.3) > 0")
    tab.drag(tab.on_plot("fit", 508, 5.3), tab.on_plot("fit", 516, 0.5))
    expect(tab.caption("fit")).to_contain_text("in view")
    top_of_the_fit = max(tab.column("fit", "curve", "y"))
    tab.click("Slope", role="tab")
    expect(tab.caption("fit")).to_contain_text("Fit tab's zoom")
    ((place, height),) = listed_peaks(tab)
    assert float(place) == pytest.approx(512.345, abs=0.02)
    # Smoothing takes a little off the line's true height.
    assert float(height) == pytest.approx(top_of_the_fit, abs=0.005)
    assert len(place.partition(".")[2]) >= 3
    tab.page.mouse.move(*tab.on_plot("fit", float(place), 0))
    expect(tab.page.locator(".fit .tooltip")).to_contain_text(f"wavelength (nm){place}height{height}")

    tab.drag(tab.on_plot("fit", 512.2, 1), tab.on_plot("fit", 512.5, -1))
    expect(tab.caption("fit")).to_contain_text(re.compile(r"Peak at 512\.3\d{3} "))


def test_the_slope_follows_a_drag_and_its_peaks_return_on_release(visit):
    tab = visit("?example=mcycle")
    tab.click("Slope", role="tab")
    expect(tab.caption("fit")).to_contain_text("Trough at 21.20 ms")
    before = max(tab.with_path().column("fit", "slope", "y"))
    tab.page.mouse.move(*tab.along_slider(0.5))
    tab.page.mouse.down()
    tab.page.mouse.move(*tab.along_slider(0.68), steps=4)
    expect(tab.caption("fit")).to_contain_text("comes to rest")
    assert max(tab.column("fit", "slope", "y")) < before / 2 and tab.column("fit", "trough", "x") == []
    tab.page.mouse.up()
    expect(tab.caption("fit")).to_contain_text("Trough at")


def test_a_row_picked_in_the_quantile_plot_is_marked_among_the_residuals_and_the_checks_follow_a_drag(visit):
    tab = visit("?example=mcycle")
    expect(tab.page.get_by_role("tab", name="Normal quantiles")).to_have_count(0)
    tab.click("Residuals", role="tab")
    tab.click("Normal quantiles", role="tab")
    expect(tab.caption("criterion")).to_contain_text("Outside the envelope")
    x, y = (tab.ready().column("criterion", "rows", name) for name in "xy")
    lowest = int(np.argmin(y))
    tab.page.mouse.move(*tab.on_plot("criterion", x[lowest], y[lowest]))
    expect(tab.page.locator(".criterion .tooltip")).to_contain_text("studentised residual")
    tab.page.mouse.click(*tab.on_plot("criterion", x[lowest], y[lowest]))
    tab.until("fit", "plot => plot.columnsOf(plot.chart.layers.at(-1)).y.length")
    assert tab.column("fit", "selected", "y") == pytest.approx([min(tab.column("fit", "rows", "y"))])

    tab.click("Autocorrelation", role="tab")
    expect(tab.caption("criterion")).to_contain_text("Lag 1: −0.30")
    tab.with_path().page.mouse.move(*tab.along_slider(0.5))
    tab.page.mouse.down()
    tab.page.mouse.move(*tab.along_slider(0.9), steps=4)
    tab.until("criterion", "plot => plot.columnsOf(plot.chart.layers.at(-1)).y[0] > 0.6")
    tab.page.mouse.up()


@pytest.mark.parametrize("link", ["", "?example=topo&model=multigrid"])
def test_a_maps_tabs_stay_on_one_line(visit, link):
    tab = visit(link)
    tab.click("Slope", role="tab")
    expect(tab.page.locator(".fit .colors")).to_contain_text(" per ")
    assert len({each.bounding_box()["y"] for each in tab.page.locator(".fit").get_by_role("tab").all()}) == 1
