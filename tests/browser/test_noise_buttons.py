"""The buttons of the warnings on noise, pressed with the mouse."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

CASES = Path(__file__).parents[1] / "cases"


@pytest.mark.parametrize(
    ("name", "warning", "button"),
    [
        ("spectrum.csv", "Far out", "Allow for outliers and changing noise"),
        ("co2.csv", "has a yearly cycle", "Fit trend plus season"),
    ],
)
def test_one_button_leads_to_a_fit_with_no_warning(visit, name, warning, button):
    tab = visit()
    tab.upload(name, (CASES / name).read_bytes())
    tab.click("Looks right")
    warnings = tab.page.locator(".warnings li")
    expect(warnings).to_contain_text([warning])
    expect(warnings).to_have_count(1)
    tab.click(button)
    expect(warnings).to_have_count(0, timeout=30_000)
    expect(tab.ready().status).to_contain_text("GML")
