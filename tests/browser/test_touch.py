"""A gesture that the browser takes away, as it does for a swipe that scrolls, changes nothing."""

from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.browser.harness import Dashboard


@pytest.fixture
def phone(browser, server):
    context = browser.new_context(viewport={"width": 390, "height": 760}, has_touch=True, is_mobile=True)
    tab = None

    def open_tab(link):
        nonlocal tab
        tab = Dashboard(SimpleNamespace(new_page=lambda **_: context.new_page()), server.url + link)
        tab.touch = context.new_cdp_session(tab.page)
        return tab.ready()

    yield open_tab
    context.close()
    assert tab.faults == []


def touch(tab, kind, *places):
    points = [{"x": x, "y": y} for x, y in places]
    tab.touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    tab.page.evaluate("new Promise(requestAnimationFrame)")


def swipe(tab, start, right=0, down=0, end="touchEnd"):
    """With no ``end``, the finger stays down."""
    touch(tab, "touchStart", start)
    for step in range(1, 9):
        touch(tab, "touchMove", (start[0] + right * step / 8, start[1] + down * step / 8))
    if end:
        # A finger that rests before it lifts leaves the page still.
        tab.page.wait_for_timeout(120)
        touch(tab, end)


def place_on(node, across=0.5):
    node.evaluate("(node) => node.scrollIntoView({block: 'center'})")
    box = node.bounding_box()
    return box["x"] + across * box["width"], box["y"] + box["height"] / 2


def scrolled(tab):
    return tab.page.locator(".main").evaluate("(node) => node.scrollTop")


def figures(tab):
    tab.ready()
    return tab.status.inner_text(), tab.slider.input_value(), tab.column("fit", "curve", "y")


def is_untouched(tab, before):
    assert figures(tab) == before
    expect(tab.page.get_by_role("button", name="Undo", include_hidden=True)).to_be_disabled()


def test_lambda_follows_a_sideways_drag_but_no_swipe_pinch_or_cancelled_drag(phone):
    tab = phone("?example=mcycle").with_path()
    before = figures(tab)
    for node in (tab.page.locator(".criterion .plot"), tab.slider):
        start, was_at = place_on(node, 0.8), scrolled(tab)
        swipe(tab, start, right=6, down=150 if was_at else -40)
        assert scrolled(tab) != was_at
        is_untouched(tab, before)
        swipe(tab, place_on(node, 0.8), right=-60, end=None)
        expect(tab.status).to_contain_text("by hand")
        touch(tab, "touchCancel")
        is_untouched(tab, before)
    x, y = place_on(tab.page.locator(".criterion .plot"))
    for kind, apart in (("touchStart", 20), ("touchMove", 40), ("touchMove", 60)):
        touch(tab, kind, (x - apart, y), (x + apart, y))
    touch(tab, "touchEnd")
    is_untouched(tab, before)
    swipe(tab, place_on(tab.page.locator(".criterion .plot"), 0.8), right=-60)
    by_plot = tab.settled()
    swipe(tab, place_on(tab.slider, 0.3), right=-40)
    assert tab.settled() < by_plot


def test_a_point_stays_where_it_was(phone):
    tab = phone("?example=wahba_wold")
    tab.page.set_viewport_size({"width": 1000, "height": 500})
    tab.click("Edit points")
    tab.until("fit", "plot => plot.chart.edit_mode === 'move'")
    before = figures(tab)
    for way in ({"down": -80}, {"right": 40, "down": 20, "end": "touchCancel"}):
        place_on(tab.page.locator(".fit .plot"))
        x, y = (tab.column("fit", "rows", name)[50] for name in "xy")
        swipe(tab, tab.on_plot("fit", x, y), **way)
        is_untouched(tab, before)
        assert tab.column("fit", "selected", "x") == []
    swipe(tab, tab.on_plot("fit", x, y), right=40, down=20)
    assert figures(tab) != before


def test_a_3d_view_turns_back_and_a_zoom_box_goes(phone):
    tab = phone("")
    plot = tab.page.locator(".fit .plot")
    x, y = place_on(plot)
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    tab.page.mouse.move(x + 40, y + 40)
    expect(tab.page.locator(".zoom-box")).to_have_count(1)
    # A finger draws no box, and a browser cannot be made to cancel a mouse's drag.
    plot.dispatch_event("pointercancel")
    tab.page.mouse.up()
    expect(tab.page.locator(".zoom-box")).to_have_count(0)
    assert tab.plot("fit", "plot => plot.zoom") is None

    tab.click("3-D", role="tab")
    tab.until("fit", "plot => Boolean(plot.chart.z)")
    angles = tab.plot("fit", "plot => plot.angles")
    swipe(tab, place_on(plot), down=40, end=None)
    assert tab.plot("fit", "plot => plot.angles") != angles
    touch(tab, "touchCancel")
    assert tab.plot("fit", "plot => plot.angles") == angles


@pytest.mark.parametrize(("example", "name"), [("wahba_wold", "Noise σ"), ("classes_shifted_1d", "Prior of")])
def test_a_slider_in_the_sidebar_goes_back(phone, example, name):
    tab = phone(f"?example={example}")
    tab.page.set_viewport_size({"width": 1000, "height": 400})
    slider = tab.page.get_by_role("slider", name=name).first
    value, caption, status = slider.input_value(), tab.caption("fit").inner_text(), tab.status.inner_text()
    for way in ({"right": 4, "down": 80}, {"right": -40, "end": "touchCancel"}):
        swipe(tab, place_on(slider, 0.9), **way)
        tab.page.wait_for_timeout(200)
        expect(slider).to_have_value(value)
        expect(tab.ready().caption("fit")).to_have_text(caption)
        assert tab.status.inner_text() == status
