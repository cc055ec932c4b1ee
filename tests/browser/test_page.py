"""The page as a whole: links, tabs, long work, layout and themes."""

from playwright.sync_api import expect

from tests import examples


def test_two_tabs_do_not_affect_each_other(visit):
    first, second, model = visit(), visit(), examples.franke()
    moved = first.drag_slider(0.8)
    second.click("New noise")
    expect(second.page.get_by_label("Type edf")).not_to_have_value(f"{model.fit().edf:.2f}")
    expect(second.status).to_contain_text("λ by GCV")
    first.shows(model.fit(log10_nlam=moved))


def test_a_long_fit_shows_progress_and_can_be_cancelled(visit):
    tab, model = visit(), examples.franke()
    tab.pick("Sample size n", "4,000")
    expect(tab.page.get_by_text("Decomposing 4,000 sites")).to_be_visible()
    tab.click("Cancel")
    expect(tab.control("Sample size n")).to_have_value("500")
    tab.shows(model.fit(log10_nlam=tab.drag_slider(0.7)))


def test_a_bad_link_keeps_its_good_part_and_an_unfit_model_offers_an_example(visit):
    tab = visit("?example=mcycle&model=nonsense")
    expect(tab.alert).to_contain_text("no model “nonsense”")
    expect(tab.status).to_contain_text("of 133")
    tab.pick("Model", "Partial spline")
    expect(tab.alert).to_contain_text("Covariates")
    tab.click("Try “Colorado spring temperature”")
    tab.shows(examples.colorado().fit())


def test_the_plots_fit_a_laptop_stack_on_a_phone_and_turn_dark(visit):
    tab = visit()
    boxes = [card.bounding_box() for card in tab.page.locator(".plot-card").all()]
    assert len(boxes) == 4
    assert all(box["x"] + box["width"] <= 1366 and box["y"] + box["height"] <= 768 for box in boxes)
    tab.click("Switch between light and dark")
    expect(tab.page.locator("html")).to_have_css("background-color", "rgb(21, 24, 28)")
    tab.page.set_viewport_size({"width": 390, "height": 800})
    expect(tab.control("Data")).to_be_hidden()
    expect(tab.page.locator(".cards[data-stacked]")).to_have_count(1)
    boxes = [card.bounding_box() for card in tab.page.locator(".plot-card").all()]
    assert len({box["x"] for box in boxes}) == 1
    assert all(330 < box["width"] <= 390 for box in boxes)
    tab.page.locator(".spectrum").scroll_into_view_if_needed()
    expect(tab.page.locator(".fit")).not_to_be_in_viewport()
    expect(tab.slider).to_be_in_viewport()
