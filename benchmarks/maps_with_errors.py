"""The command's GeoTIFF of 4 million cells with standard errors, from 2,000 stations, beside the last release."""

import contextlib
import io
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from rasterio.transform import from_origin

from benchmarks.measure import in_own_process, peak_gigabytes, report, report_skipped
from benchmarks.release import NO_RELEASE, has_release, in_release
from benchmarks.stations import elevation, stations
from splineviz.cli import main

SIDE = 2000
# The release's time is the same for every cell, so it is timed on this many rows of them.
RELEASE_ROWS = 40
# Each model's flags, and how many times as fast as the release it should be.
MODELS = {
    "Two predictors and a covariate": (
        ["--model", "partial", "--x", "lon", "lat", "--covariates", "elevation"],
        30,
    ),
    "Three predictors": (["--x", "lon", "lat", "elevation", "--scale", "range"], 8),
}


def run() -> None:
    for label, (flags, target) in MODELS.items():
        seconds, peak = in_own_process(_write, flags, SIDE)
        report(label, seconds, "s")
        report("  Peak memory, with the fit", peak, "GB", at_most=1)
        if has_release():
            before = in_release(_write, flags, RELEASE_ROWS)[0] * SIDE / RELEASE_ROWS
            report("  The release, scaled up from a part", before, "s")
            report("  Release / now", before / seconds, at_least=target)
        else:
            report_skipped("  Comparison with the release", NO_RELEASE)


def _write(flags: list[str], rows: int) -> tuple[float, float]:
    """Returns the seconds that a map of so many rows adds to one of two rows, and the peak memory."""
    with tempfile.TemporaryDirectory() as name:
        folder, table = Path(name), stations(2000)
        # The first run pays for the imports.
        _, least, whole = (_run_command(folder, table, flags, count) for count in (2, 2, rows + 2))
    return whole - least, peak_gigabytes()


def _run_command(folder: Path, table: pd.DataFrame, flags: list[str], rows: int) -> float:
    table.to_csv(folder / "stations.csv", index=False)
    width, height = 10 / SIDE, 10 / rows
    heights = elevation(
        -110 + width * (np.arange(SIDE) + 0.5), 45 - height * (np.arange(rows)[:, None] + 0.5)
    )
    layout = {"width": SIDE, "height": rows, "count": 1, "transform": from_origin(-110, 45, width, height)}
    with rasterio.open(folder / "terrain.tif", "w", dtype="float32", crs="EPSG:4326", **layout) as file:
        file.write(heights.astype(np.float32), 1)
    files = ["--grid", str(folder / "map.tif"), "--covariate-grid", f"elevation={folder / 'terrain.tif'}"]
    start = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()):
        status = main(["fit", str(folder / "stations.csv"), "--y", "temp", *flags, *files])
    assert status == 0
    return time.perf_counter() - start
