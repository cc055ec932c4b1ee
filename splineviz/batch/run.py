"""Reads a table, fits it, and writes whatever the keywords ask for. Every fault that can be is found before the fit."""

import os
from pathlib import Path
from typing import Any

from engine.core.abilities import Ability
from engine.core.errors import InputError, Note, Progress, warnings_first
from splineviz.analysis.build import build_on
from splineviz.analysis.points.predictions import notes_on_predictions, predictions
from splineviz.analysis.prepare import prepare
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.saved import Saved
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.terrain import terrain_of
from splineviz.batch.grid import FOR_A_MAP, GridFile, settings_with
from splineviz.batch.keywords import GivenKeywords
from splineviz.batch.outputs import Writer, check_outputs, csv_writer, write_all
from splineviz.batch.points import read_points
from splineviz.batch.rasters import files_of, raster_paths, read_rasters
from splineviz.batch.recipe import recipe_of
from splineviz.batch.result import Result
from splineviz.batch.source import open_source, reading_options
from splineviz.data.dataset import Dataset
from splineviz.examples import find_example


def run(source: Any, given: GivenKeywords, progress: Progress) -> Result:
    """``source`` is a path, an open file, or a table in memory."""
    grid = _checked_grid(given)
    start = _start(open_source(source, given), given)
    assert start.dataset
    paths = raster_paths(given, start.dataset)
    inputs = (*_paths_among(source, given.get("predict")), *files_of(paths))
    check_outputs(_outputs(given, grid), inputs)

    prepared = prepare(start.dataset, start.recipe)
    _check_null_test(given, prepared)
    rasters = read_rasters(paths, prepared, start.rasters)
    terrain = terrain_of(prepared, rasters) if rasters or grid or "predict" in given else None
    settings, reading = settings_with(start.settings, given, prepared), reading_options(given)
    if grid:
        grid.check(prepared, terrain, settings)
    points, notes = (
        read_points(given.get("predict"), prepared, terrain, reading) if "predict" in given else (None, [])
    )

    analysis = build_on(prepared, progress)
    fit = analysis.entry.adjust(analysis.fit(start.recipe.smoothing), settings.fit)
    table_fit = TableFit(analysis, fit, settings, terrain)
    test = fit.model.null_test() if "test_null" in given else None
    notes += _write(table_fit, given, points, grid, progress)
    return Result(
        table_fit, rasters, reading, inputs, test, given, warnings_first([*table_fit.notes, *notes])
    )


def _checked_grid(given: GivenKeywords) -> GridFile | None:
    """The grid that is asked for, once the keywords that need each other have been checked."""
    if ("predict" in given) != ("predictions" in given):
        both = f"{given.spelt('predict', 'FILE')} and {given.spelt('predictions', 'OUT.csv')}"
        raise InputError(f"{both} go together. Give both.")
    if "grid" in given:
        return GridFile(Path(given.get("grid")), given)
    for name in ("cell_size", *FOR_A_MAP, "blank_far", "hold"):
        if name in given:
            grid = given.spelt("grid", "OUT.tif")
            raise InputError(f"{given.spelt(name)} is for a grid. Add {grid}, or leave it out.")
    return None


def _start(opened: Dataset | Saved, given: GivenKeywords) -> Saved:
    """The table and the recipe, with any settings and rasters that were saved with them."""
    if isinstance(opened, Dataset):
        return Saved(recipe_of(given, opened, None), opened)
    saved = opened.recipe
    dataset = opened.dataset or find_example(str(saved.example)).load(saved.draw, saved.options)
    return Saved(recipe_of(given, dataset, saved), dataset, settings=opened.settings, rasters=opened.rasters)


def _paths_among(*sources: Any) -> list[Path]:
    return [Path(source) for source in sources if isinstance(source, str | os.PathLike)]


def _outputs(given: GivenKeywords, grid: GridFile | None) -> dict[str, Path]:
    outputs = {given.spelt("out"): Path(given.get("out"))} if "out" in given else {}
    if grid:
        outputs |= grid.outputs
    if "predictions" in given:
        outputs[given.spelt("predictions")] = Path(given.get("predictions"))
    return outputs


def _check_null_test(given: GivenKeywords, prepared: Prepared) -> None:
    if "test_null" in given and not prepared.entry.can(Ability.NULL_TEST):
        model = given.spelt("model", prepared.entry.name)
        raise InputError(f"{model} has no test of the null model. Leave {given.spelt('test_null')} out.")


def _write(
    table_fit: TableFit,
    given: GivenKeywords,
    points: Dataset | None,
    grid: GridFile | None,
    progress: Progress,
) -> list[Note]:
    """Writes the files, the costliest last, and returns what the user should know about them."""
    writers: dict[Path, Writer] = {}
    notes: list[Note] = []
    if "out" in given:
        writers[Path(given.get("out"))] = csv_writer(table_fit.rows)
    if points:
        writers[Path(given.get("predictions"))] = csv_writer(lambda: predictions(table_fit, points, progress))
        notes += notes_on_predictions(table_fit.analysis, points)
    if grid is None:
        write_all(writers)
        return notes
    writers[grid.path], notes_on_grid = grid.writer(table_fit, progress)
    write_all(writers)
    return [*notes, *notes_on_grid()]
