"""The Noise control, and the buttons that lead to a right model of the noise."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import splineviz as sv
from tests.browser.test_exports import export

CASES = Path(__file__).parents[1] / "cases"


def with_case(visit, name):
    tab = visit("?example=topo")
    tab.upload(name, (CASES / name).read_bytes())
    tab.click("Looks right")
    expect(tab.status).to_contain_text(f"of {len(pd.read_csv(CASES / name)):,}")
    return tab.ready()


def noise_row(tab):
    return tab.page.locator(".fold > summary")


def box(tab, name):
    return tab.page.get_by_role("checkbox", name=name, exact=True)


def sidebar_scrolls(tab):
    return tab.page.locator(".sidebar").evaluate("(node) => node.scrollHeight > node.clientHeight")


def follow_the_warnings(tab):
    """Clicks the first warning's button until no warning is left, but at most twice."""
    warnings = tab.page.locator(".warnings li")
    for _ in range(2):
        before = tab.status.inner_text()
        warnings.first.get_by_role("button").first.click()
        expect(tab.status).not_to_have_text(before, use_inner_text=True)
        tab.ready()
        if not warnings.count():
            break
    expect(warnings).to_have_count(0)


def test_the_keyboard_sets_the_noise_and_what_is_ruled_out_says_why(visit):
    tab = visit("?example=mcycle")
    expect(noise_row(tab)).to_have_text("Noise taken as plain")
    noise_row(tab).press("Enter")
    expect(box(tab, "Correlated neighbours")).to_be_disabled()
    expect(tab.page.locator(".reason")).to_contain_text("Unavailable: ")
    box(tab, "Changing spread").press("Space")
    crash = sv.example("mcycle")
    tab.shows(sv.ThinPlate(crash["time"], crash["accel"], noise="changing").fit())
    expect(noise_row(tab)).to_have_text("Noise changing spread")
    expect(box(tab, "Changing spread")).to_be_focused()
    expect(tab.page.get_by_role("button", name="GML", exact=True)).to_have_attribute("aria-pressed", "true")
    assert not sidebar_scrolls(tab)
    before = tab.column("fit", "noise", "y")
    tab.with_path().drag_slider(0.8)
    assert tab.column("fit", "noise", "y")[0] != before[0]


def test_what_is_refused_can_be_switched_off(visit):
    tab = with_case(visit, "huron.csv")
    noise_row(tab).click()
    box(tab, "Correlated neighbours").check()
    expect(tab.status).to_contain_text("ρ 0.793")
    expect(tab.control("Subject")).to_be_disabled()
    tab.type_in("Season's period", "year")
    expect(tab.alert).to_contain_text("does not hold dates")
    tab.type_in("Season's period", "")
    expect(tab.ready().alert).to_be_hidden()
    tab.pick("Model", "Ridge regression")
    expect(tab.alert).to_contain_text("correlated noise")
    box(tab, "Correlated neighbours").uncheck()
    expect(tab.ready().alert).to_be_hidden()
    expect(box(tab, "Correlated neighbours")).to_be_disabled()


def test_a_subject_drops_a_criterion_that_it_rules_out(visit):
    tab = with_case(visit, "repeated_stations.csv")
    tab.control("Other criteria").select_option("ocv")
    expect(tab.status).to_contain_text("leave-one-out")
    noise_row(tab).click()
    tab.pick("Subject", "station")
    expect(tab.status).to_contain_text("subjects' sd 0.5")
    expect(tab.ready().alert).to_be_hidden()
    expect(tab.control("Other criteria").locator("option[value=ocv]")).to_have_count(0)


def test_a_spectrum_reaches_a_right_fit_by_its_buttons(visit, tmp_path):
    tab = with_case(visit, "spectrum.csv")
    assert not sidebar_scrolls(tab)
    follow_the_warnings(tab)
    spikes = pd.read_csv(export(tab, "Down-weighted rows (CSV)", tmp_path))
    assert (spikes["distance_from_fit"] > 1000).sum() == 5
    x, fitted = (np.array(tab.column("fit", "curve", name)) for name in "xy")
    counts = pd.read_csv(CASES / "spectrum.csv").set_index("Raman shift (cm-1)")["Counts"]
    for peak in (520.7, 1001, 1350, 1582):
        assert np.interp(peak, x, fitted) == pytest.approx(counts[peak - 0.8 : peak + 0.8].mean(), rel=0.05)
    assert np.interp(spikes["Raman shift (cm-1)"].head(5), x, fitted).max() < 400
    page = export(tab, "A web page with a working slider (HTML)", tmp_path)
    tab.page.goto(page.as_uri())
    expect(tab.page.locator(".fit .entry[data-layer=down_weighted]")).to_be_visible()


def test_co2_reaches_a_right_fit_by_its_buttons(visit):
    tab = with_case(visit, "co2.csv")
    follow_the_warnings(tab)
    expect(noise_row(tab)).to_have_text("Noise correlated, season")
    days = np.array(["1960-01-01", "1980-01-01", "1997-01-01"], dtype="datetime64[D]").astype(float)
    trend = np.interp(days, tab.column("fit", "curve", "x"), tab.column("fit", "curve", "y"))
    # These are the trend of R's stl.
    assert trend == pytest.approx([316.4, 337.7, 363.2], abs=0.25)
    noise_row(tab).click()
    tab.click("Remove Year from Season")
    expect(noise_row(tab)).to_have_text("Noise correlated neighbours")
