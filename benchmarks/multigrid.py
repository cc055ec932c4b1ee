"""The multigrid model beside mgcv's bam, scipy and the exact spline; its scaling, and the drag.

If SPLINEVIZ_BASELINE names the folder of an older checkout, it is timed beside that too.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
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

# Run in either checkout, so it uses only what both have. Prints CPU seconds.
TIMED = """
import sys, time
import numpy as np
import splineviz as sv
from threadpoolctl import threadpool_limits

x, y = np.load(sys.argv[1]).values()
build = sv.Multigrid
with threadpool_limits(1):
    start = time.process_time()
    build(x, y).fit().notes
    print(time.process_time() - start)
"""


def run() -> None:
    small, large = (in_own_process(_measure, "chirp", n) for n in (100_000, 1_000_000))
    report("chirp, 1,000,000 points: build and choose λ", large["seconds"], "s")
    report("RMS error", large["error"], at_most=0.0065)
    report("peak memory of the whole process", large["gigabytes"], "GB", at_most=1)
    report("a new λ, with a 180 × 180 surface", large["step"], "ms", at_most=20)
    for figure in ("seconds", "gigabytes"):
        report(f"ten times the points: ratio of {figure}", large[figure] / small[figure], "x", at_most=10)
    _beside_bam("chirp", 1_000_000, 40, large["seconds"])
    franke = in_own_process(_measure, "franke", 100_000)
    report("Franke, 100,000 points: build and choose λ", franke["seconds"], "s")
    report("RMS error", franke["error"])
    _beside_bam("franke", 100_000, 10, franke["seconds"])
    rainfall = sv.example("rainfall")
    stations = rainfall[["lon", "lat"]], rainfall["precip"]
    _rainfall(*stations)
    _beside_baseline("rainfall", *stations, at_least=2)
    chirp = simulated.chirp(1_000_000, 0.1, 0)
    _beside_baseline("chirp", chirp[["x1", "x2"]], chirp["y"], at_least=1.5)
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


def _beside_bam(name: str, n: int, k: int, seconds: float) -> None:
    if not has_r_package("mgcv"):
        return report_skipped("bam", "R's mgcv is not installed")
    theirs, error = run_r(Path(__file__).with_name("bam.R"), getattr(simulated, name)(n, 0.1, 0), k)
    report(
        f"bam with k = {k}: {theirs:.2f} s, RMS error {error:.5f}; ratio",
        theirs / seconds,
        "x",
    )
    return None


def _rainfall(x: ArrayLike, y: ArrayLike) -> None:
    with threadpool_limits(1):
        ours, exact = best_times(
            lambda: sv.Multigrid(x, y).fit(), lambda: sv.ThinPlate(x, y).fit(), repeats=3
        )
    report("rainfall, 1,720 stations: build and choose λ", ours, "s")
    report("the exact spline", exact, "s")


def _beside_baseline(name: str, x: ArrayLike, y: ArrayLike, at_least: float) -> None:
    if not (baseline := os.environ.get("SPLINEVIZ_BASELINE")):
        return report_skipped(f"{name} beside an older checkout", "SPLINEVIZ_BASELINE is not set")
    folders = Path(__file__).parents[1], Path(baseline).resolve()
    if not (folders[1] / "splineviz").is_dir():
        return report_skipped(
            f"{name} beside an older checkout", f"{baseline} is not a checkout of splineviz"
        )
    with tempfile.NamedTemporaryFile(suffix=".npz") as data:
        np.savez(data.name, x, y)
        ours, theirs = np.min(
            [[_cpu_seconds(data.name, folder) for folder in folders] for _ in range(3)], axis=0
        )
    report(f"{name}: {ours:.2f} CPU s, baseline {theirs:.2f}; ratio", theirs / ours, "x", at_least=at_least)
    return None


def _cpu_seconds(data: str, checkout: Path) -> float:
    environment = {**os.environ, "PYTHONPATH": str(checkout)}
    return float(subprocess.check_output([sys.executable, "-c", TIMED, data], cwd=checkout, env=environment))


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
