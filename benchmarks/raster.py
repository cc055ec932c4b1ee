"""A raster of 4 million cells that follows the terrain, from 2,000 stations, beside fields on a part of it."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import stations as simulated
from benchmarks.measure import has_r_package, in_own_process, peak_gigabytes, report, report_skipped, run_r
from splineviz.analysis.build import build_analysis
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.terrain import terrain_of
from splineviz.data.dataset import Dataset
from splineviz.data.rasters.raster import Grid, Raster
from splineviz.export.grids.files import write_grid
from splineviz.export.grids.layout import ASCII, CSV, GEOTIFF
from splineviz.export.grids.surface import SurfaceGrid
from splineviz.settings import Settings
from splineviz.settings.grid import GridSettings

PEER_CELLS = 100_000
FILES = {
    "GeoTIFF": (GEOTIFF, False),
    "GeoTIFF with errors": (GEOTIFF, True),
    "ESRI ASCII": (ASCII, False),
    "CSV": (CSV, False),
}


def run(stations: int = 2000, side: int = 2000) -> None:
    seconds = {}
    for label, (kind, with_errors) in FILES.items():
        seconds[label], peak, wait = in_own_process(_write, stations, side, kind, with_errors)
        report(f"{label}: {side**2:,} cells, {stations:,} stations", seconds[label], "s")
        report("  Peak memory, with the fit", peak, "GB", at_most=1)
        report("  Longest wait for progress, and so to cancel", wait, "s")
    if not has_r_package("fields"):
        report_skipped("Comparison with fields", "R or its fields package is not installed")
        return
    surface = _surface(stations, side, CSV, with_errors=False)
    blocks = surface.tables()
    parts = [next(blocks)]
    while sum(map(len, parts)) < min(PEER_CELLS, side**2):
        parts.append(next(blocks))
    cells = pd.concat(parts).to_numpy()[:PEER_CELLS]
    table = np.vstack([surface.analysis.dataset.frame.to_numpy(), cells])
    a_cell, first = run_r(Path(__file__).with_suffix(".R"), table, stations, stations * surface.fit.lam)
    report("Difference from fields at a cell", abs(first - cells[0, -1]), at_most=1e-5)
    peer = a_cell * side**2
    report("fields' predict, scaled up from a part", peer, "s")
    report("GeoTIFF, written / fields, not written", seconds["GeoTIFF"] / peer, at_most=1)
    report("GeoTIFF with errors / fields without", seconds["GeoTIFF with errors"] / peer)


def _surface(stations: int, side: int, kind: str, with_errors: bool) -> SurfaceGrid:
    frame = simulated.stations(stations)
    recipe = Recipe("partial", {"x": ("lon", "lat"), "y": ("temp",), "covariates": ("elevation",)})
    analysis = build_analysis(Dataset("stations", frame, np.arange(stations) + 2), recipe)
    cells = Grid(-110, 45, 10 / side, 10 / side, side, side)
    raster = Raster(
        "terrain", cells, simulated.elevation(cells.eastings, cells.northings[:, None]).astype(np.float32)
    )
    terrain = terrain_of(analysis, {"elevation": raster})
    return SurfaceGrid(
        TableFit(
            analysis,
            analysis.fit(recipe.smoothing),
            Settings(grid=GridSettings(with_errors=with_errors)),
            terrain,
        ),
        kind,
    )


def _write(stations: int, side: int, kind: str, with_errors: bool) -> tuple[float, float, float]:
    """The seconds taken, the peak memory, and the longest gap between reports of progress."""
    surface = _surface(stations, side, kind, with_errors)
    with tempfile.TemporaryDirectory() as folder:
        times = [time.perf_counter()]
        write_grid(surface, Path(folder, f"map.{kind}"), lambda *_: times.append(time.perf_counter()))
        times.append(time.perf_counter())
    return times[-1] - times[0], peak_gigabytes(), float(np.diff(times).max())
