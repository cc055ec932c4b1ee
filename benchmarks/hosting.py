"""A class on one server process, over loopback, beside a bare Panel page: arrival, replies and memory."""

import asyncio
import io
import math
import time
from collections.abc import Awaitable, Callable
from typing import Any

import numpy as np
import psutil

from benchmarks.measure import report
from benchmarks.visitor import BareVisitor, Connection, Visitor
from tests.browser.harness import Server

CLASS_SIZE, CROWD_SIZE = 30, 100
RELEASES, SECONDS_BETWEEN_RELEASES = 8, 3.0
LARGE_FIT = 4000
EARLY_VISITS, ALL_VISITS = 20, 200
MAX_SECONDS = 240
# Bokeh keeps a closed page for 15 s by default. A short wait keeps this benchmark short.
FORGET_QUICKLY = ("--check-unused-sessions", "500", "--unused-session-lifetime", "3000")

Visit = Callable[[], Awaitable[Any]]


def run() -> None:
    ours, bare = _on_both(_arrival)
    report(f"{CLASS_SIZE} arrive together: the last has plots after", ours, "s", at_most=10)
    report(f"ratio to the bare page's {bare:.2f} s", ours / bare, "x")

    (ours, megabytes), (bare, bare_megabytes) = _on_both(_crowd)
    report(f"{CROWD_SIZE} release the slider every 3 s: 95th percentile", 1000 * ours, "ms", at_most=300)
    report(f"ratio to the bare page's {1000 * bare:.1f} ms", ours / bare, "x")
    report(f"memory (the bare page's: {bare_megabytes:.0f} MB)", megabytes, "MB", at_most=1500)

    (early, late), (bare_early, bare_late) = _on_both(_many_visits, *FORGET_QUICKLY)
    report(f"memory after {ALL_VISITS} visits, over {early:.0f} MB after 20", late / early, "x", at_most=1.2)
    report("the same for the bare page", bare_late / bare_early, "x")

    stall = _on_splineviz(_beside_a_large_fit)
    report(f"slowest reply beside a fit of {LARGE_FIT:,} points", stall, "s", at_most=0.5)


def _on_both(measure: Callable[[Server, Visit], Awaitable[Any]], *options: str) -> tuple[Any, Any]:
    ours = _on_splineviz(measure, *options)
    with Server(
        "-m", "panel", "serve", "benchmarks/bare_app.py", "--address", "127.0.0.1", *options
    ) as server:
        return ours, _within_time(measure(server, lambda: BareVisitor(server.url + "bare_app").arrive()))


def _on_splineviz(measure: Callable[[Server, Visit], Awaitable[Any]], *options: str) -> Any:
    with Server("-m", "splineviz", "serve", *options) as server:
        result = _within_time(measure(server, lambda: Visitor(server.url + "app").arrive()))
        report(
            "errors in the server's log", server.log.count("Traceback") + server.log.count("ERROR"), at_most=0
        )
        return result


def _within_time(work: Awaitable[Any]) -> Any:
    return asyncio.run(asyncio.wait_for(work, MAX_SECONDS))


def _megabytes(server: Server) -> float:
    return psutil.Process(server.process.pid).memory_info().rss / 1e6


async def _arrival(server: Server, visit: Visit) -> float:
    """The server has had no visitor before them."""
    start = time.perf_counter()
    await asyncio.gather(*(visit() for _ in range(CLASS_SIZE)))
    return time.perf_counter() - start


async def _crowd(server: Server, visit: Visit) -> tuple[float, float]:
    """Each lets go at places of its own, so that no reply can be another's."""
    visitors = [await visit() for _ in range(CROWD_SIZE)]
    for visitor in visitors:
        await visitor.release(-1.0)  # this reads the path, which a browser would have done by now
    random = np.random.default_rng(0)

    async def release_steadily(visitor: Connection) -> list[float]:
        start, replies = time.perf_counter() + random.uniform(0, SECONDS_BETWEEN_RELEASES), []
        for step in range(RELEASES):
            await asyncio.sleep(start + step * SECONDS_BETWEEN_RELEASES - time.perf_counter())
            replies.append(await visitor.release(random.uniform(-5, -1)))
        return replies

    replies = await asyncio.gather(*map(release_steadily, visitors))
    return float(np.percentile(replies, 95)), _megabytes(server)


async def _many_visits(server: Server, visit: Visit) -> list[float]:
    megabytes = []
    for visits in (EARLY_VISITS, ALL_VISITS - EARLY_VISITS):
        for step in range(visits):
            visitor = await visit()
            await visitor.release(_along(step))
            visitor.leave()
        await asyncio.sleep(12)  # for the last session to expire, and be collected
        megabytes.append(_megabytes(server))
    return megabytes


async def _beside_a_large_fit(server: Server, visit: Visit) -> float:
    dragger, fitter = [await visit() for _ in range(2)]
    random = np.random.default_rng(0)
    sites, table = random.random((LARGE_FIT, 2)), io.BytesIO()
    response = np.sin(6 * sites).sum(axis=1) + random.normal(0, 0.1, LARGE_FIT)
    np.savetxt(table, np.column_stack([sites, response]), "%.6f", ",", header="a,b,y", comments="")
    await fitter.upload(table.getvalue())
    fitted, replies = asyncio.create_task(fitter.receive(f" of {LARGE_FIT:,}")), []
    while not fitted.done():
        replies.append(await dragger.release(_along(len(replies))))
        await asyncio.sleep(0.05)
    await fitted
    return max(replies)


def _along(step: int) -> float:
    return -3 + 1.5 * math.sin(0.4 * step)
