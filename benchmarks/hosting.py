"""A class on one server process, over loopback: replies, fairness and memory. Linux only."""

import asyncio
import io
import math
import re
import time
from pathlib import Path

import numpy as np

from benchmarks.measure import report, report_skipped
from benchmarks.visitor import Visitor
from tests.browser.harness import Server

CLASS_SIZE, MOVES, SECONDS_BETWEEN_MOVES = 30, 30, 0.5
LARGE_FIT = 4000
EARLY_VISITS, ALL_VISITS = 20, 200
# Bokeh keeps a closed page for 15 s by default. A short wait keeps this benchmark short.
FORGET_QUICKLY = ("--check-unused-sessions", "500", "--unused-session-lifetime", "3000")


def run() -> None:
    if not Path("/proc/self/status").exists():
        report_skipped("hosting", "it reads a process's memory as Linux reports it")
        return
    for measure, options in ((_a_class, ()), (_beside_a_large_fit, ()), (_many_visits, FORGET_QUICKLY)):
        with Server("-m", "splineviz", "serve", *options) as server:
            asyncio.run(measure(server))
            report("errors in the server's log", server.log.count("Traceback"), at_most=0)


async def _a_class(server: Server) -> None:
    visitors = [await Visitor(server.url + "app").arrive() for _ in range(CLASS_SIZE)]
    alone = np.median([await visitors[0].move(_along(step), False) for step in range(MOVES)])

    async def drag(place: int, visitor: Visitor) -> list[float]:
        start, replies = time.perf_counter() + SECONDS_BETWEEN_MOVES * place / CLASS_SIZE, []
        for step in range(MOVES):
            await asyncio.sleep(start + step * SECONDS_BETWEEN_MOVES - time.perf_counter())
            replies.append(await visitor.move(_along(step + place), False))
        return replies

    start = time.perf_counter()
    replies = await asyncio.gather(*(drag(*each) for each in enumerate(visitors)))
    report("a reply to one visitor alone", 1000 * alone, "ms")
    report(
        f"moves answered for {CLASS_SIZE} visitors",
        np.size(replies) / (time.perf_counter() - start),
        "a second",
    )
    report("their 95th-percentile reply", 1000 * np.percentile(replies, 95), "ms", at_most=300)
    report("ratio to the reply alone", np.percentile(replies, 95) / alone, "x")


async def _beside_a_large_fit(server: Server) -> None:
    dragger, fitter = [await Visitor(server.url + "app").arrive() for _ in range(2)]
    random = np.random.default_rng(0)
    sites, table = random.random((LARGE_FIT, 2)), io.BytesIO()
    response = np.sin(6 * sites).sum(axis=1) + random.normal(0, 0.1, LARGE_FIT)
    np.savetxt(table, np.column_stack([sites, response]), "%.6f", ",", header="a,b,y", comments="")
    await fitter.upload(table.getvalue())
    fitted, replies = asyncio.create_task(fitter.receive(f" of {LARGE_FIT:,}")), []
    while not fitted.done():
        replies.append(await dragger.move(_along(len(replies)), False))
        await asyncio.sleep(0.05)
    await fitted
    report(f"longest stall of a drag beside a fit of {LARGE_FIT:,} points", max(replies), "s", at_most=0.5)


async def _many_visits(server: Server) -> None:
    async def visit() -> None:
        visitor = await Visitor(server.url + "app").arrive()
        await visitor.move(_along(0), True)
        visitor.leave()

    megabytes = []
    for visits in (EARLY_VISITS, ALL_VISITS - EARLY_VISITS):
        for _ in range(visits):
            await visit()
        await asyncio.sleep(12)  # for the last session to expire, and be collected
        status = Path(f"/proc/{server.process.pid}/status").read_text(encoding="utf-8")
        megabytes.append(int(re.findall(r"VmRSS:\s+(\d+)", status)[0]) / 1000)
    report(f"memory after {EARLY_VISITS} visits", megabytes[0], "MB")
    report(f"after {ALL_VISITS}, as a ratio to that", megabytes[1] / megabytes[0], "x", at_most=1.2)


def _along(step: int) -> float:
    return -3 + 1.5 * math.sin(0.4 * step)
