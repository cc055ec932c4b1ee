"""Nothing is cut off when several kinds of noise are on."""

from playwright.sync_api import expect

FITS_INSIDE = "node => node.scrollWidth <= node.clientWidth && node.scrollHeight <= node.clientHeight"


def test_the_status_line_and_the_noise_row_show_all_their_words(visit):
    tab = visit("?example=rats").ready()
    tab.click("Make rat the subject")
    summary = tab.page.locator(".fold > summary b")
    expect(summary).to_have_text("by rat")
    summary.click()
    tab.page.get_by_label("Outliers", exact=True).check()
    expect(summary).to_have_text("outliers, by rat")
    tab.page.get_by_label("Changing spread", exact=True).check()
    expect(tab.status).to_contain_text("typical σ̂")
    assert summary.evaluate(FITS_INSIDE)
    assert tab.status.evaluate(FITS_INSIDE)
    # With less room, the line has to break.
    tab.status.evaluate("node => { node.style.maxWidth = '520px' }")
    assert tab.status.evaluate(FITS_INSIDE)
