"""The first load and the drag, in Chromium, beside the same charts redrawn through DynamicMaps."""

import time
from statistics import median
from typing import Any

from benchmarks.dragging import drag_rate, running_page
from benchmarks.measure import report
from tests.browser.harness import Dashboard, Server

VISITS = 5
OTHER_DRAGS = {
    "the 3-D view": '?views={"fit":"relief"}',
    "the lab": '?example=wahba_wold&settings={"lab":true}',
    "outliers and changing noise": '?example=mcycle&options={"noise":["outliers","changing"]}',
    "ridge regression": "?example=uscrime",
    "an additive model": "?example=ozone_terms",
}
BASELINE_PAINTED = "() => window.Bokeh?.documents[0]?.is_idle"


def run() -> None:
    for browser, url in running_page("the opening example"):
        loads, rates = [], []
        for _ in range(VISITS):
            dashboard = Dashboard(browser, url)
            dashboard.page.locator(".cards.current").wait_for()
            loads.append(dashboard.page.evaluate("performance.now()") / 1000)
            rates.append(drag_rate(dashboard.with_path()))
            dashboard.page.close()
        load, rate = _baseline(browser)
        report(f"first plots, with an empty cache (DynamicMaps: {load:.1f} s)", median(loads), "s", at_most=3)
        report("repaints of all four plots while dragging", median(rates), "a second", at_least=50)
        report(f"ratio to the {rate:.2f} a second through DynamicMaps", median(rates) / rate, "x", at_least=5)
        for name, link in OTHER_DRAGS.items():
            dashboard = Dashboard(browser, url + link).ready().with_path()
            report(f"repaints while dragging {name}", drag_rate(dashboard), "a second")
            dashboard.page.close()


def _baseline(browser: Any) -> tuple[float, float]:
    """Its second visit, when the server has imported all that it needs."""
    with Server("-m", "panel", "serve", "benchmarks/baseline_app.py", "--address", "127.0.0.1") as server:
        for _ in range(2):
            start = time.perf_counter()
            dashboard = Dashboard(browser, server.url + "baseline_app")
            dashboard.page.wait_for_function(BASELINE_PAINTED)
            load = time.perf_counter() - start
        # Bokeh makes this call whenever the surface has new values.
        return load, drag_rate(dashboard, dashboard.page.locator(".noUi-base"), "putImageData")
