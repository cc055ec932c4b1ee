"""A short Python script that repeats a fit through ``sv.analyse``. The user's text enters it only through repr."""

import json
from collections.abc import Collection
from dataclasses import asdict
from typing import Any

from engine.core.answers.curve import why_no_curve
from splineviz.analysis.answers.typed import typed_keywords, typed_pair
from splineviz.analysis.recipe import RECIPE_OPTIONS, Recipe
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.terrain import active_terrain
from splineviz.data.dataset import Dataset
from splineviz.data.labels import guess_label
from splineviz.data.reading.options import ReadOptions
from splineviz.examples import find_example
from splineviz.export.grids.files import raster_file_name
from splineviz.export.script_files import figure_lines, grid_lines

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
    imports, map_lines = grid_lines(table_fit, terrain)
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
        *figure_lines(table_fit, terrain, view),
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
