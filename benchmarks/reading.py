"""Reading a clean CSV beside pandas.read_csv, and how the cost grows."""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import pandas as pd

import splineviz as sv
from benchmarks.measure import best_times, report
from splineviz.examples import simulated


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large, labelled = (Path(folder, f"{name}.csv") for name in ("small", "large", "labelled"))
        table = simulated.franke(1_000_000, 0.1, 0).round(6)
        table[:100_000].to_csv(small, index=False)
        table.to_csv(large, index=False)
        table.assign(site=[f"s{row}" for row in range(len(table))], kind="ab").to_csv(labelled, index=False)
        for label, path in (("four numeric columns", large), ("with two of text", labelled)):
            ours, theirs = best_times(partial(sv.read_table, path), partial(pd.read_csv, path))
            report(
                f"1,000,000 rows, {label}: {ours:.2f} s, pandas {theirs:.2f} s", ours / theirs, "x", at_most=2
            )
        few, many = best_times(partial(sv.read_table, small), partial(sv.read_table, large))
        # Linear growth is a ratio of 10; the rest allows for noise and caches.
        report("ten times the rows: ratio of time", many / few, "x", at_most=12)
        report("ratio of peak memory held by Python and numpy", _peak(large) / _peak(small), "x", at_most=12)


def _peak(path: Path) -> int:
    tracemalloc.start()
    sv.read_table(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
