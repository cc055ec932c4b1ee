"""A series with AR(1) errors, gaps and a covariate, whose correlation GML chooses, beside the last release."""

import time

import numpy as np
from scipy.signal import lfilter

import splineviz as sv
from benchmarks.measure import in_own_process, peak_gigabytes, report, report_skipped
from benchmarks.release import NO_RELEASE, has_release, in_release

CORRELATION = 0.7


def run() -> None:
    seconds = {}
    for rows in (2000, 100_000, 1_000_000):
        seconds[rows], correlation, peak = in_own_process(_fit, rows)
        report(f"{rows:,} rows, with notes", seconds[rows], "s")
        report(f"  Correlation found, where the truth is {CORRELATION}", correlation)
        report("  Peak memory", peak, "GB")
    if not has_release():
        report_skipped("Comparison with the release", NO_RELEASE)
        return
    before, correlation, _ = in_release(_fit, 2000)
    report("The release, on 2,000 rows", before, "s")
    report("  Correlation found", correlation)
    report("Release / now, on 2,000 rows", before / seconds[2000], at_least=10)
    report("Now on 100,000 rows / release on 2,000", seconds[100_000] / before, at_most=1)


def _fit(rows: int) -> tuple[float, float, float]:
    """Returns the seconds taken, the correlation found, and the peak memory."""
    random, steps = np.random.default_rng(0), rows * 11 // 10
    noise = lfilter([np.sqrt(1 - CORRELATION**2)], [1, -CORRELATION], random.standard_normal(steps))
    times, covariate = np.sort(random.permutation(steps)[:rows]), random.standard_normal(rows)
    y = np.sin(12 * times / steps) + 0.5 * covariate + 0.4 * noise[times]
    constructor = sv.Series  # It is imported on first use, which is not to be timed.
    start = time.perf_counter()
    model = constructor(times, y, covariates=covariate)
    assert model.fit().notes
    return time.perf_counter() - start, model.correlation, peak_gigabytes()
