"""Drags a slider in Chromium, and counts how often every plot repaints."""

import math
import time
from collections.abc import Callable, Iterator
from statistics import median
from typing import Any

from benchmarks.measure import report, report_skipped
from tests.browser.harness import Dashboard, Server, chromium, find_chromium

SECONDS = 4.0
# Notes the time of each paint that follows new data in a plot.
WATCH = """() => {
    window.paints = plotViews().map(view => {
        const times = []
        let fresh = false
        for (const {data_source: source} of view.model.renderers) {
            for (const signal of [source.change, source.properties.data.change]) signal.connect(() => fresh = true)
        }
        view.repainted.connect(() => { if (fresh) times.push(performance.now()); fresh = false })
        return times
    })
    addEventListener("pointerdown", () => window.pressed = performance.now(), true)
    addEventListener("pointerup", () => window.released = performance.now(), true)
}"""
RESULT = """() => [
    Math.min(...paints.map(times => times.filter(time => time < released).length)) / (released - pressed) * 1000,
    Math.max(0, Math.max(...paints.flat()) - released),
]"""


def running_page(label: str) -> Iterator[tuple[Any, str]]:
    """Yields a browser and a server's address once, or not at all without Chromium."""
    if find_chromium() is None:
        report_skipped(label, "no Chromium on PATH")
        return
    with chromium() as browser, Server("-m", "splineviz", "--no-browser") as server:
        yield browser, server.url


def drag_rate(dashboard: Dashboard, slider: Any = None) -> tuple[float, float]:
    """Repaints a second of the slowest plot, and the milliseconds from release to the last paint."""
    page, box = dashboard.page, (slider or dashboard.slider).bounding_box()
    page.wait_for_timeout(1500)
    page.evaluate(WATCH)
    height = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + 0.55 * box["width"], height)
    page.mouse.down()
    start = time.perf_counter()
    while (elapsed := time.perf_counter() - start) < SECONDS:
        page.mouse.move(box["x"] + (0.55 + 0.2 * math.sin(2.5 * elapsed)) * box["width"], height)
    page.mouse.up()
    page.wait_for_timeout(3000)
    rate, settling = page.evaluate(RESULT)
    return rate, settling


def report_drag(
    example: str, at_least: float, prepare: Callable[[Dashboard], None] = lambda dashboard: None
) -> None:
    label = f"repaints of all four plots while dragging {example}"
    for browser, url in running_page(label):
        dashboard = Dashboard(browser, f"{url}?example={example}").ready()
        prepare(dashboard)
        report(label, median(drag_rate(dashboard)[0] for _ in range(3)), "a second", at_least=at_least)
