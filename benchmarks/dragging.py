"""Drags a slider in Chromium, and counts how often every plot repaints."""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any

from benchmarks.measure import report, report_skipped
from tests.browser.harness import Dashboard, Server, chromium, find_chromium

SECONDS = 3.0
# Notes, for each card, the animation frames in which a canvas is given the named call.
WATCH = """(call) => {
    window.painted = new Map()
    const original = CanvasRenderingContext2D.prototype[call]
    CanvasRenderingContext2D.prototype[call] = function (...values) {
        const card = this.canvas.closest(".plot-card")
        const frames = painted.get(card) ?? new Set()
        if (card || call !== "clearRect") painted.set(card, frames.add(document.timeline.currentTime))
        return original.apply(this, values)
    }
    addEventListener("pointerdown", () => window.pressed = performance.now(), true)
}"""
RATE = """() => Math.min(...[...painted.values()].map(frames => frames.size)) / (performance.now() - pressed) * 1000"""


def running_page(label: str) -> Iterator[tuple[Any, str]]:
    """Yields a browser and a server's address once, or not at all without Chromium."""
    if find_chromium() is None:
        report_skipped(label, "no Chromium on PATH")
        return
    with chromium() as browser, Server("-m", "splineviz", "--no-browser") as server:
        yield browser, server.url


def drag_rate(dashboard: Dashboard, slider: Any = None, call: str = "clearRect") -> float:
    """Repaints a second of the slowest plot that moves."""
    page, box = dashboard.page, (slider or dashboard.slider).bounding_box()
    height = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + 0.55 * box["width"], height)
    page.evaluate(WATCH, call)
    page.mouse.down()
    start = time.perf_counter()
    while (elapsed := time.perf_counter() - start) < SECONDS:
        page.mouse.move(box["x"] + (0.55 + 0.2 * math.sin(2.5 * elapsed)) * box["width"], height)
    rate = page.evaluate(RATE)
    page.mouse.up()
    return rate


def report_drag(example: str, prepare: Callable[[Dashboard], None] = lambda dashboard: None) -> None:
    label = f"repaints of the plots while dragging {example}"
    for browser, url in running_page(label):
        dashboard = Dashboard(browser, f"{url}?example={example}").ready()
        prepare(dashboard)
        report(label, drag_rate(dashboard.ready().with_path()), "a second", at_least=50)
