"""Saving a figure as it is on the screen, at a chosen size."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.test_exports import export


def page_size(pdf):
    """In millimetres."""
    points = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+)", pdf.read_bytes()).groups()
    return np.array(points, dtype=float) * 25.4 / 72


def test_a_peak_of_a_long_spectrum_is_saved_as_zoomed(visit, tmp_path):
    x = np.linspace(400, 4000, 20_000)
    y = np.exp(-(((x - 1715) / 12) ** 2)) + np.random.default_rng(0).normal(0, 0.03, len(x))
    tab = visit()
    tab.upload(
        "run_07.csv", ("shift,signal\n" + "".join(f"{a},{b}\n" for a, b in zip(x, y, strict=True))).encode()
    )
    expect(tab.status).to_contain_text("of 20,000")
    tab.ready().drag(tab.on_plot("fit", 1640, 1.05), tab.on_plot("fit", 1790, -0.05))
    expect(tab.caption("fit")).to_contain_text("in view")
    svg = export(tab, "Fit (SVG)", tmp_path).read_text(encoding="utf-8")
    ticks = [int(tick) for tick in re.findall(r"<!-- (\d{3,}) -->", svg)]
    assert len(ticks) > 3 and 1630 < min(ticks) < 1715 < max(ticks) < 1800
    assert "run_07" not in svg


def test_a_size_is_chosen_in_the_menu_and_lasts(visit, tmp_path):
    tab = visit("?example=mcycle")
    menu = tab.page.get_by_text("Export ▾")
    menu.click()
    tab.pick("Size of the figures", "Journal column, 85 × 85 mm")
    menu.click()
    assert page_size(export(tab, "Fit (PDF)", tmp_path)) == pytest.approx([85, 85])
    menu.click()
    tab.pick("Size of the figures", "Another size…")
    tab.page.get_by_label("Width in mm").fill("120")
    tab.page.get_by_label("Height in mm").click()
    tab.page.wait_for_function("location.search.includes('120x85')")
    expect(tab.page.get_by_label("Height in mm")).to_be_focused()
    tab.page.get_by_label("Height in mm").fill("5")
    with tab.page.expect_download() as download:
        tab.click("Fit (PDF)")
    assert page_size(download.value.path()) == pytest.approx([120, 60])
    tab.pick("Data", "Nile flow, with a jump")
    tab.page.wait_for_function("location.search.includes('nile')")
    tab.page.reload()
    tab.ready()
    menu.click()
    expect(tab.page.get_by_label("Width in mm")).to_have_value("120")
    expect(tab.page.get_by_label("Height in mm")).to_be_visible()
