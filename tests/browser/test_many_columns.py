"""Choosing among forty columns."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import splineviz as sv

NAMES = [f"{kind}_{j:02}" for kind in ("gene", "Température") for j in range(20)]
TABLE = pd.DataFrame(np.random.default_rng(0).normal(size=(90, 40)).round(3), columns=NAMES)
TABLE["y"] = (TABLE.sum(axis=1) + np.random.default_rng(1).normal(size=90)).round(3)


@pytest.fixture
def tab(visit):
    tab = visit()
    expect(tab.page.get_by_role("searchbox")).to_have_count(0)
    tab.upload("wide.csv", TABLE.to_csv(index=False).encode())
    expect(tab.status).to_contain_text("of 90")
    tab.pick("Model", "Ridge regression")
    expect(tab.page.locator(".count")).to_have_text("40 of 40")
    return tab.ready()


def ridge_on(names):
    return sv.Ridge(TABLE[names], TABLE["y"]).fit()


def test_none_all_and_a_search_by_mouse(tab, server):
    count, search = tab.page.locator(".count"), tab.page.get_by_role("searchbox", name="Search Predictors")
    tab.click("None")
    expect(tab.alert).to_contain_text("needs a column for “Predictors”")
    expect(count).to_have_text("0 of 40")
    search.fill("tempe 1")
    tab.click("All")
    matches = [name for name in NAMES[20:] if "1" in name]
    tab.shows(ridge_on(matches))
    expect(count).to_have_text("11 of 40 · 11 found")
    expect(search).to_have_value("tempe 1")
    search.fill("")
    tab.click("All")
    tab.shows(ridge_on(NAMES))
    expect(tab.control("Response")).to_have_value("y")
    search.fill("gene")
    tab.click("None")
    with server.paused():
        for name in NAMES[:3]:
            tab.click(name, "checkbox")
    tab.shows(ridge_on([*NAMES[:3], *NAMES[20:]]))
    assert tab.page.locator(".sidebar").evaluate("node => node.scrollWidth <= node.clientWidth")
    tab.click("Find a column for Response")
    tab.click("gene_05")
    expect(tab.control("Response")).to_have_value("gene_05")
    expect(tab.page.locator(".list label", has_text="gene_05")).to_contain_text("Response")


def test_the_keyboard_keeps_its_place_while_the_server_answers(tab):
    keys, search = tab.page.keyboard, tab.page.get_by_role("searchbox", name="Search Predictors")
    search.click()
    keys.type("gene_07")
    keys.press("Enter")
    tab.shows(ridge_on([name for name in NAMES if name != "gene_07"]))
    expect(search).to_be_focused()
    for key in ("Backspace", "ArrowDown", "ArrowDown", "Space"):
        keys.press(key)
    tab.shows(ridge_on([name for name in NAMES if name not in ("gene_01", "gene_07")]))
    expect(tab.page.get_by_role("checkbox", name="gene_01")).to_be_focused()
    keys.press("Tab")
    keys.press("Enter")
    tab.shows(ridge_on(NAMES))
    expect(tab.page.get_by_role("button", name="All", exact=True)).to_be_focused()
