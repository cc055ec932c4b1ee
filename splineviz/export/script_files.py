"""The last lines of a script, which write the map's grid and the figure as the page would."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from engine.core.errors import InputError
from splineviz.analysis.clipping import usable_clip
from splineviz.analysis.held import HeldValues
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.terrain import Terrain
from splineviz.analysis.views import DIFFERENCE, figure_views
from splineviz.charts import CHARTS
from splineviz.data.boundary_files import boundary_file_name
from splineviz.examples import example_rasters
from splineviz.export.grids.files import raster_file_name
from splineviz.export.grids.layout import GEOTIFF, lay_out
from splineviz.settings import Settings


def grid_lines(table_fit: TableFit, terrain: Terrain | None) -> tuple[list[str], list[str]]:
    """Returns the imports and the last lines of a script whose map follows rasters, or is blank in part."""
    analysis = table_fit.analysis
    blanking = _blanking(table_fit)
    if not (terrain or blanking):
        return [], []
    imports: list[str] = []
    name = '"map_{series}.tif"' if analysis.recipe.has_series else '"map.tif"'
    lines, arguments = ["", "# The map, with the same cells blank."], [name]
    if terrain:
        imports, lines, files = _raster_files(table_fit, terrain)
        arguments.append(f"covariate_grid={{{', '.join(files)}}}")
    held = HeldValues(analysis, table_fit.settings, axes=2).in_the_table
    from_rasters = terrain.rasters if terrain else {}
    if others := {name: value for name, value in held.items() if name not in from_rasters}:
        arguments.append(f"hold={others!r}")
    if "mask" in blanking:
        lines.append("# Put the boundary beside this script. If you have no copy, the Export menu gives one.")
    arguments += [f"{keyword}={value!r}" for keyword, value in blanking.items()]
    return imports, [*lines, f"analysis.write_grid({', '.join(arguments)})"]


def _blanking(table_fit: TableFit) -> dict[str, Any]:
    """Returns the keywords that leave parts of a map out."""
    analysis, settings = table_fit.analysis, table_fit.settings
    if analysis.plane is None:
        return {}
    clip = usable_clip(analysis, settings)
    keywords: dict[str, Any] = {}
    if settings.plots.blanks_far_cells:
        keywords["blank_far"] = True
    if clip.boundary:
        keywords["mask"] = boundary_file_name(clip.boundary)
    if clip.is_land_only:
        keywords["land_only"] = True
    if settings.grid.has_extent:
        with suppress(InputError):
            cells = lay_out(analysis, table_fit.terrain, settings, GEOTIFF)
            usual = cells.west, cells.south, cells.east, cells.north
            typed = zip(settings.grid.sides, usual, strict=True)
            keywords["extent"] = [float(edge if side is None else side) for side, edge in typed]
    return keywords


def figure_lines(table_fit: TableFit, terrain: Terrain | None, view: str | None) -> list[str]:
    """Returns the lines that write the figure, or none if nothing has been chosen for it."""
    analysis, settings = table_fit.analysis, table_fit.settings
    figure = {
        "size": settings.figure.size,
        "title": settings.figure.title,
        "labels": dict(settings.figure.labels),
    }
    choices: dict[str, Any] = {
        name: value for name, value in figure.items() if value
    } | settings.colors.to_plain()
    if not (choices or settings.plots.has_simultaneous_band):
        return []
    views = figure_views(analysis)
    is_difference = view == DIFFERENCE and analysis.recipe.has_series
    if view in views[1:] or is_difference:
        choices["view"] = view
    if analysis.recipe.has_series:
        choices["picked"] = analysis.recipe.picked
    others = Settings(fit=settings.fit, plots=settings.plots, grid=settings.grid, held=settings.held)
    if is_difference:
        others = replace(others, answers=settings.answers)
    if mask := _blanking(table_fit).get("mask"):
        choices["mask"] = mask
    if plain := others.to_plain():
        choices["settings"] = plain
    arguments = [f"{name}={value!r}" for name, value in choices.items()]
    if terrain:
        arguments.append(f"covariate_grid={{{', '.join(_raster_files(table_fit, terrain)[2])}}}")
    chart = CHARTS[choices.get("view", views[0])]
    is_overlaid = is_difference or (chart.spans_series and chart.zoom_axes == 1)
    is_one_each = analysis.recipe.has_series and not is_overlaid
    name = '"figure_{series}.png"' if is_one_each else '"figure.png"'
    return [
        "",
        "notes = analysis.write_figure(",
        *(f"    {argument}," for argument in (name, *arguments)),
        ")",
        "for note in notes:",
        "    print(note.message)",
    ]


def _raster_files(table_fit: TableFit, terrain: Terrain) -> tuple[list[str], list[str], list[str]]:
    """Returns the imports and the comments that the rasters need, and the code for each column's file."""
    analysis = table_fit.analysis
    shipped = example_rasters(analysis.recipe.example, analysis.plane)
    files, imports, lines = [], [], ["", "# The fit on the raster's cells."]
    for column, raster in terrain.rasters.items():
        if raster is shipped.get(column):
            imports = ["from splineviz.assets import asset  # finds the examples' own files"]
            files.append(f"{column!r}: asset('data', {raster.name!r})")
        else:
            lines[2:] = [
                "# Put each raster beside this script. If you have no copy, the Export menu gives one."
            ]
            files.append(f"{column!r}: {raster_file_name(raster)!r}")
    return imports, lines, files
