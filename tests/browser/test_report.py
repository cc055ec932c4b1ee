"""The report, from the Export menu to a working slider and to paper."""

from playwright.sync_api import expect

from tests.browser.harness import Dashboard
from tests.browser.test_exports import export


def test_the_report_has_a_live_slider_on_a_screen_and_none_on_paper(visit, browser, tmp_path):
    report = Dashboard(
        browser, export(visit("?example=mcycle"), "A report, to send or print (HTML)", tmp_path).as_uri()
    )
    report.slider.scroll_into_view_if_needed()
    before = report.column("fit", "curve", "y")
    report.drag(report.along_slider(0.5), report.along_slider(0.95))
    expect(report.status).to_contain_text("by hand")
    assert report.column("fit", "curve", "y") != before

    report.page.emulate_media(media="print")
    expect(report.slider).to_be_hidden()
    expect(report.page.get_by_role("img", name="Plot: Fit")).to_be_visible()
    assert report.faults == []
    report.page.close()
