"""A thin plate spline on 2,000 scattered points: the build, its memory, and each new λ."""

from pathlib import Path

import numpy as np

from benchmarks.measure import best_times, has_r_package, in_own_process, report, report_skipped, run_r
from engine.core.arrays import Array
from engine.splines.thin_plate import ThinPlate

POINTS = 2000
GRID_SIDE = 80
# Linux keeps the peak here. ru_maxrss would not do: a child starts with its parent's peak.
PROCESS_STATUS = Path("/proc/self/status")


def run() -> None:
    x, y = _data()
    factor = np.random.default_rng(1).standard_normal((POINTS, POINTS))
    symmetric = factor + factor.T
    build, eigh = best_times(lambda: ThinPlate(x, y).fit(), lambda: np.linalg.eigh(symmetric), repeats=7)
    report(f"Build on {POINTS:,} points and choose lambda", build, "s")
    report("Bare numpy.linalg.eigh", eigh, "s")
    report("Build / eigh", build / eigh, at_most=1.3)
    _report_memory()

    model = ThinPlate(x, y)
    new_lambda = _time_new_lambda(model)
    if not has_r_package("fields"):
        report_skipped("Comparison with fields", "R or its fields package is not installed")
        return
    peer_build, peer_new_lambda, peer_gcv = run_r(Path(__file__).with_suffix(".R"), np.c_[x, y], GRID_SIDE)
    report("fields::Tps", peer_build, "s")
    report("Build / fields::Tps", build / peer_build)
    report("Least V found / least V that fields found", model.fit().gcv / peer_gcv)
    report("A new lambda in fields", 1000 * peer_new_lambda, "ms")
    report("New lambda / fields", new_lambda / peer_new_lambda, at_most=1 / 20)


def _data() -> tuple[Array, Array]:
    random = np.random.default_rng(0)
    x = random.random((POINTS, 2))
    return x, np.sin(6 * x[:, 0]) * np.cos(4 * x[:, 1]) + 0.2 * random.standard_normal(POINTS)


def _time_new_lambda(model: ThinPlate) -> float:
    axis = np.linspace(0, 1, GRID_SIDE)
    grid = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    (preparing,) = best_times(lambda: model.probe(grid), repeats=3)
    probe, lam = model.probe(grid), 2 * model.fit().lam

    def redraw() -> tuple[object, ...]:
        fit = model.fit(lam=lam)
        return fit.gcv, fit.fitted, fit.leverage, probe.mean(fit)

    (seconds,) = best_times(redraw, repeats=50)
    report(f"Prepare the {GRID_SIDE} x {GRID_SIDE} grid, once", 1000 * preparing, "ms")
    report("A new lambda with leverages and the surface", 1000 * seconds, "ms")
    return seconds


def _report_memory() -> None:
    label = "Peak resident memory added by the build"
    if not PROCESS_STATUS.exists():
        report_skipped(label, "needs Linux")
        return
    added = in_own_process(_bytes_added_by_build)
    report(label, added / (8 * POINTS**2), "matrices", at_most=6)


def _bytes_added_by_build() -> int:
    x, y = _data()
    before = _status_bytes("VmRSS")
    ThinPlate(x, y).fit()
    return _status_bytes("VmHWM") - before


def _status_bytes(field: str) -> int:
    return 1024 * int(PROCESS_STATUS.read_text().split(f"{field}:")[1].split()[0])
