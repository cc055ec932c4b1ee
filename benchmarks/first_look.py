"""How soon the page shows a surface of 5,000 sites, beside the last release."""

import time
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks.measure import report, report_skipped
from benchmarks.release import NO_RELEASE, RELEASE, has_release, release_folder
from splineviz.examples import simulated
from tests.browser.harness import ROOT, Dashboard, Server, chromium

LONGEST_WAIT_MS = 300_000


def run(sites: int = 5000) -> None:
    table = simulated.franke(sites, 0.1, 0)[["x1", "x2", "y"]]
    content = table.to_csv(index=False).encode()
    with chromium() as browser:
        first, exact = _seconds_to_plots(browser, ROOT, content, sites)
        report(f"{sites:,} sites, from the upload: first plots", first, "s")
        report("the exact fit", exact, "s")
        report("first plots, as a share of the exact fit's time", first / exact, at_most=0.1)
        if not has_release():
            report_skipped(f"release {RELEASE}", NO_RELEASE)
            return
        theirs, _ = _seconds_to_plots(browser, release_folder(), content, sites)
        report(f"release {RELEASE}: first plots in {theirs:.1f} s; ratio", theirs / first, "x")


def _seconds_to_plots(browser: Browser, checkout: Path, content: bytes, sites: int) -> tuple[float, float]:
    """Returns the seconds from the upload to the first plots of the table, and to those of its exact fit."""
    with Server("-m", "splineviz", "--no-browser", cwd=checkout) as server:
        tab = Dashboard(browser, f"{server.url}?example=topo").ready().with_path()
        status = tab.status.filter(has_text=f"of {sites:,}")
        start = time.perf_counter()
        tab.upload("surface.csv", content)
        tab.sees(status, LONGEST_WAIT_MS)
        # The figures and the plots are painted in one frame, which is on the screen once the next begins.
        tab.page.evaluate("new Promise(requestAnimationFrame)")
        first = time.perf_counter() - start
        tab.sees(status.filter(has_text="λ by GCV"), LONGEST_WAIT_MS)
        exact = time.perf_counter() - start
        tab.page.close()
    return first, exact
