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


def test_the_lab_says_why_a_remedy_cannot_be_had(visit):
    tab = visit("?example=mcycle")
    tab.click("Lab")
    tab.page.get_by_label("Allow for it in each fit").check()
    expect(tab.caption("fit")).to_contain_text("The fits cannot allow for it")


def test_a_step_does_not_quote_the_last_steps_lab_while_its_own_runs(visit):
    tab = visit("?lesson=changing-noise")
    panel = tab.page.get_by_role("region", name="Lesson", exact=True)
    for step in (2, 3):
        tab.ready().click("Next")
        expect(panel).to_contain_text(f"{step} of 4")
    expect(panel).to_contain_text("coverage is 93%")
    tab.click("Next")
    tab.sees(panel.filter(has_text="4 of 4").filter(has_text="coverage is …"))
    assert tab.page.get_by_label("Allow for it in each fit").is_checked()
    expect(panel).to_contain_text("coverage is 95%")
