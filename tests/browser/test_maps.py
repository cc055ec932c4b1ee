"""A map's terrain, outlines and shape in the page."""

import numpy as np
import pytest
from playwright.sync_api import expect

HAS_STATES = "plot => plot.chart.layers.some(({name}) => name === 'state')"
# The length of a degree east over that of a degree north, and the middle latitude.
SHAPE = "({placed: {x, y}, view}) => [(x(1) - x(0)) / (y(0) - y(1)), (view.y[0] + view.y[1]) / 2]"
WATCH_CANVASES = """plot => {
    window.cleared = new Set()
    plot.node.querySelectorAll("canvas").forEach((canvas, index) => {
        const context = canvas.getContext("2d"), clear = context.clearRect
        context.clearRect = (...box) => { window.cleared.add(index); clear.apply(context, box) }
    })
}"""


def test_colorado_opens_with_cold_mountains_within_state_lines_that_can_be_switched_off(visit):
    tab = visit("?example=colorado").with_path()
    cells = np.reshape(tab.column("fit", "surface", "image"), (61, 103))[::-1]
    assert cells[44, 19] < 0 < 12 < cells[60, 102]
    assert tab.plot("fit", HAS_STATES)
    tab.plot("fit", WATCH_CANVASES)
    tab.slider.evaluate("slider => { slider.value = 0; slider.dispatchEvent(new Event('input')) }")
    tab.page.wait_for_function("window.cleared.size")
    # The axes have the first canvas, the surface the second, and the outlines and sites the third.
    assert 2 not in tab.page.evaluate("[...window.cleared]")
    tab.click("Coastlines and borders", role="checkbox")
    tab.page.wait_for_function("location.search.includes('outlines')")
    tab.page.reload()
    assert not tab.ready().plot("fit", HAS_STATES)
    tab.click("The smooth part alone", role="checkbox")
    expect(tab.caption("fit")).to_contain_text("Drawn at elevation = 1800 m")


def test_a_map_in_degrees_is_true_to_shape_whole_and_in_a_zoom(visit):
    tab = visit("?example=rainfall_knots")
    ratio, whole = tab.plot("fit", SHAPE)
    assert ratio == pytest.approx(np.cos(np.radians(whole)), rel=0.01)
    tab.drag(tab.on_plot("fit", -128, 55), tab.on_plot("fit", -115, 48))
    tab.until("fit", "plot => plot.zoom && plot.placed.x(plot.zoom.x[0]) === 0")
    ratio, middle = tab.plot("fit", SHAPE)
    assert middle > whole + 8 and ratio == pytest.approx(np.cos(np.radians(middle)), rel=0.01)
