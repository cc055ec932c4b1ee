"""Timing, reporting and calls to R, shared by the benchmarks."""

import resource
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

# The names are imported on first use. That must not be timed, nor come after a limit is put on BLAS's threads.
from splineviz import *  # noqa: F403


def best_times(*jobs: Callable[[], object], repeats: int = 5) -> list[float]:
    """Each job's least seconds. They take turns, so that a busy spell slows them all alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(repeats):
        for position, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[position] = min(best[position], time.perf_counter() - start)
    return best


def in_own_process(job: Callable[..., Any], *arguments: object) -> Any:
    """So that its peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()


def peak_gigabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def report(
    label: str, value: float, unit: str = "", *, at_most: float | None = None, at_least: float | None = None
) -> None:
    """Print one figure, with its target and verdict if it has one."""
    verdict = ""
    if at_most is not None:
        verdict = f"target <= {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    elif at_least is not None:
        verdict = f"target >= {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    print(f"  {label:<58}{value:>10.4g} {unit:<9}{verdict}".rstrip(), flush=True)


def report_skipped(label: str, reason: str) -> None:
    print(f"  {label:<58}skipped: {reason}", flush=True)


def has_r_package(package: str) -> bool:
    if shutil.which("Rscript") is None:
        return False
    return subprocess.run(["Rscript", "-e", f"library({package})"], capture_output=True).returncode == 0


def run_r(script: Path, table: ArrayLike, *arguments: object) -> list[float]:
    """The numbers that an R script prints. Its first argument is a file holding ``table``."""
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder) / "table.txt"
        np.savetxt(data, np.asarray(table))
        command = ["Rscript", str(script), str(data), *map(str, arguments)]
        output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return [float(word) for word in output.split()]
