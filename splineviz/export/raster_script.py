"""The end of a script whose map follows rasters: it reads them, and predicts on the first one's cells."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.core.fit import Fit
from splineviz.analysis.build import Analysis
from splineviz.analysis.terrain import Terrain
from splineviz.charts.context import Context
from splineviz.charts.held_variables import Held
from splineviz.charts.sample import Sample
from splineviz.data.rasters.no_data import HUGE, HUGE_MARK, is_number
from splineviz.data.rasters.raster import Raster
from splineviz.examples import example_rasters
from splineviz.export.grid_files import raster_file_name
from splineviz.export.grid_layout import map_columns


def raster_imports(analysis: Analysis, terrain: Terrain) -> list[str]:
    has_shipped = any(_is_shipped(analysis, raster) for raster in terrain.rasters.values())
    lines = []
    if any(map(_words_in, terrain.rasters.values())):
        lines += ["import re", "from pathlib import Path"]
    if has_shipped:
        lines.append("from splineviz.assets import asset  # finds the examples' own files")
    return lines


def raster_lines(analysis: Analysis, fit: Fit, terrain: Terrain, settings: Mapping[str, Any]) -> list[str]:
    return [
        "",
        *_reading(analysis, terrain),
        *_columns(analysis, fit, terrain, settings),
        *_surface(analysis, fit),
    ]


def _is_shipped(analysis: Analysis, raster: Raster) -> bool:
    return any(raster is each for each in example_rasters(analysis.recipe.example, analysis.plane).values())


def _reading(analysis: Analysis, terrain: Terrain) -> list[str]:
    (across, up), _ = map_columns(analysis)
    lines = ["# The fit on the raster's cells."]
    if not all(_is_shipped(analysis, raster) for raster in terrain.rasters.values()):
        lines.append("# Put each raster beside this script. If you have no copy, the Export menu gives one.")
    for position, (name, raster) in enumerate(terrain.rasters.items()):
        lines += _opening(analysis, raster)
        if position == 0:
            lines += [
                "    shape, (row, column) = values.shape, np.indices(values.shape).reshape(2, -1)",
                "    east, north = np.array(raster.xy(row, column))",
                f"cells = pd.DataFrame({{{across!r}: east, {up!r}: north, {name!r}: values.ravel()}})",
            ]
        else:
            west = raster.grid.west
            east = f"(east - {west!r}) % 360 + {west!r}" if terrain.is_in_degrees else "east"
            lines += [
                f"    row, column = np.array(rasterio.transform.rowcol(raster.transform, {east}, north), int)",
                "    row, column = row.clip(-1, raster.height) + 1, column.clip(-1, raster.width) + 1",
                f"cells[{name!r}] = np.pad(values, 1, constant_values=np.nan)[row, column]",
            ]
    return [*lines, "cells = cells.dropna().copy()"]


def _opening(analysis: Analysis, raster: Raster) -> list[str]:
    """Opens it as ``raster``, and reads its ``values``, with no data wherever the page has none."""
    read = "    values = raster.read(1, masked=True).astype(float).filled(np.nan)"
    if _is_shipped(analysis, raster):
        return [f"with rasterio.open(asset('data', {raster.name!r})) as raster:", read]
    file = repr(raster_file_name(raster))
    lines = [f"with rasterio.open({file}) as raster:", read]
    if words := _words_in(raster):
        pattern = rf"(?<!\S)({'|'.join(map(re.escape, words))})(?!\S)".encode("latin-1", "replace")
        lines = [
            f"text = re.sub({pattern!r}, {HUGE_MARK!r}, Path({file}).read_bytes())  # GDAL would read these as 0",
            'with rasterio.MemoryFile(text) as memory, memory.open(DATATYPE="Float64") as raster:',
            read,
        ]
    lines.append(f"    values[np.abs(values) >= {HUGE:g}] = np.nan  # a mark for no data")
    for code in map(float, filter(is_number, raster.undeclared)):
        if abs(code) < HUGE:
            lines.append(f"    values[np.isclose(values, {code!r}, rtol=1e-6)] = np.nan  # another")
    return [*lines, "    values = values * raster.scales[0] + raster.offsets[0]"]


def _words_in(raster: Raster) -> list[str]:
    """The words, such as NA, among the cells of the text file that the script will read."""
    if not raster_file_name(raster).lower().endswith(".asc"):
        return []
    return [mark for mark in raster.undeclared if not is_number(mark)]


def _columns(analysis: Analysis, fit: Fit, terrain: Terrain, settings: Mapping[str, Any]) -> list[str]:
    """Makes the model's columns, as the fitted rows' were made."""
    rows, ((across, up), _), lines = analysis.rows, map_columns(analysis), []
    middle = float(rows.given[across].min() + rows.given[across].max()) / 2
    if terrain.is_in_degrees and max(middle - terrain.grid.west, terrain.grid.east - middle) > 190:
        lines.append(
            f"cells[{across!r}] -= 360 * ((cells[{across!r}] - {middle!r}) / 360).round()  # as the table writes them"
        )
    made = {across, up, *terrain.rasters}
    for title, (name, scale) in rows.rescaled.items():
        if name in made:
            made.add(title)
            lines += [
                f"cells = cells[cells[{name!r}] {'>=' if scale.takes_zero else '>'} 0].copy()",
                f"cells[{title!r}] = np.{scale.name}(cells[{name!r}])",
            ]
    held = Held(Context(analysis, fit, Sample(np.arange(0), 0)), settings, axes=2).by_name
    lines += [f"cells[{title!r}] = {value!r}  # held" for title, value in held.items() if title not in made]
    return lines + projection_lines(analysis, "cells")


def projection_lines(analysis: Analysis, table: str) -> list[str]:
    return [
        f"{table}[{title!r}] = ({table}[{name!r}] {'-+'[centre < 0]} {abs(centre)!r}) * {factor!r}"
        for title, (name, centre, factor) in analysis.rows.projection.items()
    ]


def _surface(analysis: Analysis, fit: Fit) -> list[str]:
    at = ", ".join(
        f"cells[{list(names)!r}]" for role in ("x", "covariates") if (names := analysis.names(role))
    )
    predicted, scale = f"fit.predict({at})", analysis.scale("y")
    classes = analysis.entry.abilities.classes
    shape = f"(*shape, {len(classes(fit))})" if classes else "shape"
    return [
        f"surface = np.full({shape}, np.nan)",
        f"surface[np.unravel_index(cells.index, shape)] = {scale.code_back.format(predicted) if scale else predicted}",
    ]
