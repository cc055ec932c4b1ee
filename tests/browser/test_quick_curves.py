"""A curve of over a thousand points, which the page fits without a decomposition."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import splineviz as sv


def test_a_long_curve_opens_on_a_sketch_and_its_spectrum_is_a_tab_away(visit):
    x = np.arange(1100.0)
    y = np.sin(x / 90) + 0.05 * np.random.default_rng(0).normal(size=len(x)) + 2 * (x == 300)
    tab = visit()
    tab.upload("curve.csv", pd.DataFrame({"x": x, "y": y}).to_csv(index=False).encode())
    expect(tab.status).to_contain_text("of 1,100")
    tab.click("Looks right")
    expect(tab.ready().status).to_contain_text("Typical error on a point left out")
    tab.click("Leave it out")
    tab.shows(sv.ThinPlate(x[x != 300], y[x != 300]).fit())
    tab.page.locator(".spectrum").get_by_role("tab").nth(1).click()
    expect(tab.caption("spectrum")).to_have_text("Approximate spectrum, as if the sites were even.")
    tab.click("Spectrum", role="tab")
    expect(tab.caption("spectrum")).to_contain_text("Rank 1,097 of 1,097")
