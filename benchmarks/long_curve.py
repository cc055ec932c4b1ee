"""A cubic spline through a million points, with λ by GCV, beside R's smooth.spline with a knot at every site."""

from pathlib import Path

import numpy as np
from scipy.signal import lfilter
from threadpoolctl import threadpool_limits

import splineviz as sv
from benchmarks.measure import (
    best_times,
    has_r_package,
    in_own_process,
    peak_gigabytes,
    report,
    report_skipped,
    run_r,
)
from engine.core.arrays import Array

MILLION, NOISE = 1_000_000, 0.2
# The signal is sin(rate × x²) on (0, 1).
RATES = {"a smooth signal": 40, "a fine signal": 4000}


def run() -> None:
    for name, rate in RATES.items():
        (tenth, *_), (seconds, error, gigabytes) = (
            in_own_process(_measure, n, rate) for n in (MILLION // 10, MILLION)
        )
        report(f"{name}, a million points (RMS error {error:.5f})", seconds, "s")
        report("peak memory of the whole process", gigabytes, "GB", at_most=1)
        report("ratio to the time for a tenth of the points", seconds / tenth, "x", at_most=12)
        if not has_r_package("stats"):
            report_skipped("smooth.spline", "R is not installed")
            continue
        theirs, their_error = run_r(Path(__file__).with_suffix(".R"), np.column_stack(_sample(MILLION, rate)))
        report(f"smooth.spline takes {theirs:.2f} s; ratio", theirs / seconds, "x", at_least=2)
        report(f"ratio to its RMS error, {their_error:.5f}", error / their_error, "x", at_most=1.01)
    for name, n, correlation in (
        ("a million, with AR(1) noise", MILLION, 0.5),
        ("five million", 5 * MILLION, 0.0),
    ):
        seconds, _, gigabytes = in_own_process(_measure, n, 40, correlation, 1)
        report(f"{name} ({gigabytes:.2f} GB)", seconds, "s")


def _sample(n: int, rate: float, correlation: float = 0.0) -> tuple[Array, Array, Array]:
    """In no order, so that both programs must sort."""
    random = np.random.default_rng(0)
    x, order = np.sort(random.random(n)), random.permutation(n)
    truth = np.sin(rate * x**2)
    y = truth + NOISE * lfilter([1], [1, -correlation], random.standard_normal(n))
    return x[order], y[order], truth[order]


def _measure(n: int, rate: float, correlation: float = 0.0, repeats: int = 2) -> tuple[float, float, float]:
    x, y, truth = _sample(n, rate, correlation)
    errors = []
    with threadpool_limits(1):
        (seconds,) = best_times(
            lambda: errors.append(np.sqrt(np.mean((sv.ThinPlate(x, y).fit().fitted - truth) ** 2))),
            repeats=repeats,
        )
    return seconds, float(errors[0]), peak_gigabytes()
