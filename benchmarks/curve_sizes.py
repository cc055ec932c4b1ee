"""A cubic curve with its notes, from 500 sites to a million, and at 4,096 beside the last release."""

import time

import numpy as np

import splineviz as sv
from benchmarks.measure import in_own_process, report, report_skipped
from benchmarks.release import NO_RELEASE, has_release, in_release

# They lie on both sides of each size at which the solver, or its way of searching, changes.
SIZES = (500, 1000, 1001, 2000, 4096, 6000, 6001, 10_000, 10_001, 20_000, 50_000, 50_001, 200_000, 1_000_000)
COMPARED, REPEATS = 4096, 3


def run() -> None:
    seconds = in_own_process(_seconds, SIZES, REPEATS)
    for size, taken in zip(SIZES, seconds, strict=True):
        report(f"{size:,} sites, with notes", taken, "s")
    worst = max(seconds[place] / min(seconds[place + 1 :]) for place in range(len(SIZES) - 1))
    report("The most that a size takes / a larger one", worst, at_most=2)
    if not has_release():
        report_skipped("Comparison with the release", NO_RELEASE)
        return
    [before] = in_release(_seconds, (COMPARED,), 1)
    report(f"The release, on {COMPARED:,} sites", before, "s")
    report(f"Release / now, on {COMPARED:,} sites", before / seconds[SIZES.index(COMPARED)], at_least=10)


def _seconds(sizes: tuple[int, ...], repeats: int) -> list[float]:
    """Returns each size's least time. The sizes take turns, so that a busy spell slows them all alike."""
    _fit_once(100)  # The first fit imports what the others use.
    rounds = [[_fit_once(size) for size in sizes] for _ in range(repeats)]
    return np.min(rounds, axis=0).tolist()


def _fit_once(size: int) -> float:
    """Fits two peaks on a sloping baseline, as in a measured spectrum, and returns the seconds taken."""
    x = np.linspace(0, 1, size)
    peaks = np.exp(-(((x - 0.3) / 0.02) ** 2)) + 0.6 * np.exp(-(((x - 0.7) / 0.05) ** 2))
    y = peaks + 0.3 * x + 0.05 * np.random.default_rng(0).standard_normal(size)
    start = time.perf_counter()
    _ = sv.ThinPlate(x, y).fit().notes
    return time.perf_counter() - start
