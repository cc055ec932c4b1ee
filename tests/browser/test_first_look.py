"""A slow surface can be dragged before its exact fit has arrived."""

import pytest
from playwright.sync_api import expect

from tests.browser.harness import Dashboard, Server

# The build stays at its preview until the file that is named first exists.
HELD_AT_THE_PREVIEW = """
import pathlib, sys, time
import splineviz.cli, splineviz.analysis.previews as previews, splineviz.ui.state.compose as compose
previews.SLOW_OPERATIONS, previews.KNOTS = 0, 20
def holding(dataset, recipe, progress, show, interlude):
    def show_and_wait(preview):
        show(preview)
        while not pathlib.Path(sys.argv[1]).exists():
            time.sleep(0.05)
    return previews.previewing_if_slow(dataset, recipe, progress, show_and_wait, interlude)
compose.previewing_if_slow = holding
sys.exit(splineviz.cli.main(sys.argv[2:]))
"""


def test_a_drag_and_a_tab_in_the_preview_outlast_it(browser, tmp_path):
    release = tmp_path / "release"
    with Server("-c", HELD_AT_THE_PREVIEW, str(release), "--no-browser") as server:
        tab = Dashboard(browser, f"{server.url}?example=topo")
        tab.sees(tab.status.filter(has_text="Preview on 20 knots"))
        before, mouse = tab.column("fit", "surface", "image"), tab.page.mouse
        mouse.move(*tab.along_slider(0.5))
        mouse.down()
        mouse.move(*tab.along_slider(0.8), steps=4)
        tab.sees(tab.page.locator(".stage.moving"))
        expect(tab.status).to_contain_text("Preview on 20 knots")
        mouse.up()
        tab.sees(tab.page.locator(".bar[aria-busy=false]"))
        assert tab.column("fit", "surface", "image") != before
        place = float(tab.slider.input_value())
        tab.click("Slope", role="tab")
        slope = tab.page.get_by_role("tab", name="Slope", selected=True)
        tab.sees(slope)

        release.touch()
        assert tab.ready().settled() == pytest.approx(place)
        expect(slope).to_be_visible()
        expect(tab.status).not_to_contain_text("Preview")
        tab.page.close()
        assert tab.faults == []
        assert "Traceback" not in server.log
