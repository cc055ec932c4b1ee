"""A short Python script that repeats a fit through ``sv.analyse``. The user's text enters it only through repr."""

import json
from collections.abc import Collection
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from engine.core.answers.curve import why_no_curve
from engine.core.errors import InputError
from splineviz.analysis.answers.typed import typed_keywords, typed_pair
from splineviz.analysis.clipping import usable_clip
from splineviz.analysis.held import HeldValues
from splineviz.analysis.recipe import RECIPE_OPTIONS, Recipe
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.terrain import Terrain, active_terrain
from splineviz.analysis.views import DIFFERENCE, figure_views
from splineviz.charts import CHARTS
from splineviz.data.boundary_files import boundary_file_name
from splineviz.data.dataset import Dataset
from splineviz.data.labels import guess_label
from splineviz.data.reading.options import ReadOptions
from splineviz.examples import example_rasters, find_example
from splineviz.export.grids.files import raster_file_name
from splineviz.export.grids.layout import GEOTIFF, lay_out
from splineviz.settings import Settings

USUAL_MODEL = "tps"
SAVED_NAME = "analysis.json"


def python_script(
    table_fit: TableFit,
    recipe: Recipe,
    series_names: Collection[str] = (),
    view: str | None = None,
    with_answers: bool = False,
) -> str:
    """Returns the script. ``view`` is the tab that was chosen in the fit's card, for its figure."""
    analysis = table_fit.analysis
    keywords = {
        **_model_keywords(table_fit, recipe),
        **_row_keywords(analysis.dataset, recipe),
        **_smoothing_keywords(recipe, table_fit.fit.lam),
        **_question_keywords(table_fit, series_names if recipe.has_series else ()),
    }
    if with_answers:
        keywords["answers"] = True
    table_lines, table, reading = _table(analysis.dataset, recipe)
    if supplied := _columns_from_rasters(table_fit):
        keywords["covariate_grid"] = supplied
    terrain = active_terrain(table_fit.terrain, table_fit.settings)
    imports, map_lines = _map(table_fit, terrain)
    picked = f"analysis.series[{analysis.recipe.picked!r}]" if recipe.has_series else "analysis"
    lines = [
        "import splineviz as sv",
        *imports,
        "",
        *table_lines,
        "analysis = sv.analyse(",
        f"    {table},",
        *(f"    {name}={value!r}," for name, value in (reading | keywords).items()),
        ")",
        "print(analysis)",
        f"fit = {picked}.fit{analysis.entry.code_after_fit(table_fit.fit)}",
        *map_lines,
        *_figure_lines(table_fit, terrain, view),
    ]
    return "\n".join(lines) + "\n"


def _question_keywords(table_fit: TableFit, series_names: Collection[str]) -> dict[str, Any]:
    """Returns the keywords for what was asked in the Results tab. A table of readings is written out in full."""
    if why_no_curve(table_fit.fit.model):
        return {}
    asked = table_fit.settings.answers
    keywords = typed_keywords(asked, table_fit.analysis)
    if "solve_file" in keywords:
        columns = json.loads(asked.readings)["columns"]
        keywords["solve_file"] = {column["name"]: column["values"] for column in columns}
    if pair := typed_pair(asked, series_names):
        keywords["difference"] = list(pair)
    return keywords


def _columns_from_rasters(table_fit: TableFit) -> dict[str, str]:
    """Returns the file behind each column in use that the table itself lacks."""
    rasters = table_fit.terrain.rasters if table_fit.terrain else {}
    supplied = table_fit.analysis.dataset.from_rasters
    return {column: raster_file_name(raster) for column, raster in rasters.items() if column in supplied}


def _is_read_by_name(dataset: Dataset) -> bool:
    """Whether the script gives ``sv.analyse`` the file itself, whose rows are numbered as in the page."""
    return bool(dataset.source and dataset.file_name)


def _table(dataset: Dataset, recipe: Recipe) -> tuple[list[str], str, dict[str, Any]]:
    """The lines that make the table, what to pass for it, and the keywords that say how to read it."""
    if recipe.example:
        settings = find_example(recipe.example).keywords(recipe.draw, recipe.options)
        arguments = [repr(recipe.example), *(f"{name}={value!r}" for name, value in settings.items())]
        return [f"table = sv.example({', '.join(arguments)})"], "table", {}
    if dataset.source and _is_read_by_name(dataset):
        usual = asdict(ReadOptions())
        options = {
            name: value for name, value in asdict(dataset.source.options).items() if value != usual[name]
        }
        return [], repr(dataset.file_name), options
    if dataset.file_name:
        return [f"table = sv.read_table({dataset.file_name!r})"], "table", {}
    lines = [
        "# Save the analysis beside this script, under this name.",
        f'table = sv.read_table("{SAVED_NAME}")',
    ]
    return lines, "table", {}


def _model_keywords(table_fit: TableFit, recipe: Recipe) -> dict[str, Any]:
    keywords: dict[str, Any] = {} if recipe.model == USUAL_MODEL else {"model": recipe.model}
    for role in table_fit.analysis.entry.roles:
        if names := recipe.columns.get(role.name):
            keywords[role.name] = list(names) if len(names) > 1 else names[0]
    keywords |= {name: value for name, value in recipe.options.items() if value is not None}
    for option in RECIPE_OPTIONS:
        if (value := vars(recipe)[option.name]) != option.default:
            keywords[option.name] = value
    if recipe.transform_y:
        keywords["transform_y"] = recipe.transform_y
    if recipe.logged:
        keywords["transform_x"] = dict.fromkeys(recipe.logged, "log")
    return keywords


def _row_keywords(dataset: Dataset, recipe: Recipe) -> dict[str, Any]:
    keywords: dict[str, Any] = {}
    if recipe.where:
        keywords["where"] = {name: list(values) for name, values in recipe.where.items()}
    if recipe.label != guess_label(dataset, recipe.columns):
        keywords["label"] = recipe.label or ""

    numbers = _numbers_in_script(dataset, recipe)
    changed: dict[int, dict[str, float]] = {}
    left_out: dict[tuple[str | None, int], None] = {}
    for edit in recipe.row_edits:
        row = numbers[edit.row]
        if edit.values is not None:
            changed[row] = {**changed.get(row, {}), **edit.values}
            left_out.pop((None, row), None)
            continue
        left_out[edit.response, row] = None
        if edit.response is None:
            changed.pop(row, None)
    if changed:
        keywords["edits"] = changed
    in_the_table = {numbers[edit.row] for edit in recipe.row_edits if edit.row in dataset.row_numbers}
    dropped: dict[str | None, list[int]] = {}
    for response, row in left_out:
        if row in in_the_table:
            dropped.setdefault(response, []).append(row)
    if dropped:
        keywords["drop_rows"] = dropped[None] if list(dropped) == [None] else dropped
    return keywords


def _numbers_in_script(dataset: Dataset, recipe: Recipe) -> dict[int, int]:
    """The number of each edited row in the script. A DataFrame's rows count from 1, and added rows follow them."""
    if _is_read_by_name(dataset) or not recipe.row_edits:
        return {edit.row: edit.row for edit in recipe.row_edits}
    numbers = {number: place for place, number in enumerate(dataset.row_numbers.tolist(), start=1)}
    for edit in recipe.row_edits:
        numbers.setdefault(edit.row, len(numbers) + 1)
    return numbers


def _smoothing_keywords(recipe: Recipe, lam: float) -> dict[str, Any]:
    smoothing = recipe.smoothing
    numbers = {"lam": smoothing.lam, "edf": smoothing.edf, "rss": smoothing.rss, "sigma": smoothing.sigma}
    if smoothing.log10_nlam is not None:
        numbers["lam"] = lam
    if smoothing.cost != 1:
        numbers["cost"] = smoothing.cost
    keywords: dict[str, Any] = {"select": smoothing.criterion} if smoothing.criterion else {}
    return keywords | {name: float(value) for name, value in numbers.items() if value is not None}


def _map(table_fit: TableFit, terrain: Terrain | None) -> tuple[list[str], list[str]]:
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


def _figure_lines(table_fit: TableFit, terrain: Terrain | None, view: str | None) -> list[str]:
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
