"""The multigrid model beside mgcv's bam and scipy's smoothing spline, its scaling, and the drag."""

import time
from pathlib import Path

import numpy as np
from playwright.sync_api import expect
from scipy.interpolate import make_smoothing_spline
from threadpoolctl import threadpool_limits

import splineviz as sv
from benchmarks.dragging import report_drag
from benchmarks.measure import (
    best_times,
    has_r_package,
    in_own_process,
    peak_gigabytes,
    report,
    report_skipped,
    run_r,
)
from splineviz.examples import simulated
from tests.browser.harness import Dashboard


def run() -> None:
    small, large = (in_own_process(_measure, "chirp", n) for n in (100_000, 1_000_000))
    report("chirp, 1,000,000 points: build and choose λ", large["seconds"], "s")
    report("RMS error", large["error"], at_most=0.0065)
    report("peak memory of the whole process", large["gigabytes"], "GB", at_most=1)
    report("a new λ, with a 180 × 180 surface", large["step"], "ms", at_most=20)
    for figure in ("seconds", "gigabytes"):
        report(f"ten times the points: ratio of {figure}", large[figure] / small[figure], "x", at_most=10)
    _beside_bam("chirp", 1_000_000, 40, large["seconds"], at_least=10)
    franke = in_own_process(_measure, "franke", 100_000)
    report("Franke, 100,000 points: build and choose λ", franke["seconds"], "s")
    report("RMS error", franke["error"])
    _beside_bam("franke", 100_000, 10, franke["seconds"])
    _curve()
    report_drag("chirp", prepare=_a_million_points)


def _measure(name: str, n: int) -> dict[str, float]:
    table = getattr(simulated, name)(n, 0.1, 0)
    with threadpool_limits(1):
        start = time.perf_counter()
        model = sv.Multigrid(table[["x1", "x2"]], table["y"])
        fit = model.fit()
        seconds = time.perf_counter() - start
        probe = model.probe(np.random.default_rng(0).random((180 * 180, 2)))
        (step,) = best_times(lambda: (lambda new: (probe.mean(new), new.gcv))(model.fit(lam=3 * fit.lam)))
    error = np.sqrt(np.mean((fit.fitted - table["truth"]) ** 2))
    gigabytes = peak_gigabytes()
    return {"seconds": seconds, "step": 1000 * step, "error": error, "gigabytes": gigabytes}


def _beside_bam(name: str, n: int, k: int, seconds: float, at_least: float | None = None) -> None:
    if not has_r_package("mgcv"):
        return report_skipped("bam", "R's mgcv is not installed")
    theirs, error = run_r(Path(__file__).with_name("bam.R"), getattr(simulated, name)(n, 0.1, 0), k)
    report(
        f"bam with k = {k}: {theirs:.2f} s, RMS error {error:.5f}; ratio",
        theirs / seconds,
        "x",
        at_least=at_least,
    )
    return None


def _curve() -> None:
    x = np.linspace(0, 10_000, 10_000)
    y = np.sin(x / 500) + 0.2 * np.random.default_rng(0).standard_normal(len(x))
    with threadpool_limits(1):
        ours, theirs = best_times(
            lambda: sv.Multigrid(x, y).fit().fitted, lambda: make_smoothing_spline(x, y), repeats=2
        )
    report(f"1-D, 10,000 points: {ours:.3f} s, scipy {theirs:.1f} s; ratio", theirs / ours, "x", at_least=20)


def _a_million_points(dashboard: Dashboard) -> None:
    expect(dashboard.status).to_contain_text("λ by GCV")
    dashboard.click("Trace", role="tab")
    start = time.perf_counter()
    dashboard.pick("Sample size n", "1,000,000")
    for text, label in (("of 1,000,000", "first preview"), ("λ by GCV", "finished fit")):
        expect(dashboard.status).to_contain_text(text)
        report(f"in the page, a million points: {label}", time.perf_counter() - start, "s")
