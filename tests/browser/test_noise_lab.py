"""Trying a kind of noise in the lab, and its remedy."""

from playwright.sync_api import expect


def test_the_lab_draws_a_kind_of_noise_allows_for_it_and_keeps_both_in_the_link(visit):
    tab = visit("?example=wahba_wold")
    tab.click("Lab")
    expect(tab.caption("fit")).to_contain_text("independent normal noise")
    tab.pick("Noise to try", "Outliers")
    expect(tab.caption("fit")).to_contain_text("about 5% of rows moved by 10 sd")
    expect(tab.page.get_by_role("slider", name="Share of outliers")).to_be_visible()
    expect(tab.page.get_by_role("slider", name="Noise correlation")).to_be_hidden()
    tab.page.get_by_label("Allow for it in each fit").check()
    expect(tab.caption("fit")).to_contain_text("Each fit learns the matching noise model")
    tab.click("Summary", role="tab")
    expect(tab.caption("fit")).to_contain_text("From 60 repeats")
    tab.page.wait_for_url(lambda url: "lab_summary" in url)
    again = visit("?" + tab.page.url.partition("?")[2])
    expect(again.caption("fit")).to_have_text(tab.caption("fit").inner_text())
