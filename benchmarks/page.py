"""The first load and the drag, in Chromium, beside the same charts redrawn through DynamicMaps."""

from statistics import median
from typing import Any

from benchmarks.dragging import drag_rate, running_page
from benchmarks.measure import report
from tests.browser.harness import Dashboard, Server

VISITS = 5
ALL_PAINTED = """() => window.Bokeh?.index && plotViews().filter(view => view.has_finished()).length == 4
    && performance.now()"""


def run() -> None:
    for browser, url in running_page("the opening example"):
        loads, drags = [], []
        for _ in range(VISITS):
            dashboard = Dashboard(browser, url)
            loads.append(dashboard.page.wait_for_function(ALL_PAINTED).json_value() / 1000)
            drags.append(drag_rate(dashboard))
            dashboard.page.close()
        rate, settling = map(median, zip(*drags, strict=True))
        report("first plots, with an empty browser cache", median(loads), "s", at_most=3)
        report("the same for the server's very first visitor", loads[0], "s")
        report("repaints of all four plots while dragging", rate, "a second", at_least=15)
        report("settling after release", settling, "ms", at_most=250)
        baseline = _baseline_rate(browser)
        report("repaints through DynamicMaps", baseline, "a second")
        report("ratio to that baseline", rate / baseline, "x", at_least=5)


def _baseline_rate(browser: Any) -> float:
    with Server("-m", "panel", "serve", "benchmarks/baseline_app.py", "--address", "127.0.0.1") as server:
        dashboard = Dashboard(browser, server.url + "baseline_app")
        dashboard.page.wait_for_function(ALL_PAINTED)
        return drag_rate(dashboard, dashboard.page.locator(".noUi-base"))[0]
