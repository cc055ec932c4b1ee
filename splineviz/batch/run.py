"""Reads a table, fits it, and writes whatever the keywords ask for. Every fault that can be is found before the fit."""

import gc
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from engine.core.abilities import Ability
from engine.core.answers.curve import why_no_curve
from engine.core.errors import InputError, Note, Progress
from engine.core.fit import Fit
from splineviz.analysis.answers.answers import Questions
from splineviz.analysis.answers.typed import typed_pair
from splineviz.analysis.build import Analysis, build_on
from splineviz.analysis.points.predictions import notes_on_predictions, predictions
from splineviz.analysis.prepare import prepare
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.recipe_changes import with_covariate
from splineviz.analysis.saved import Saved
from splineviz.analysis.series.series_set import build_series, prepare_series
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.terrain import Rasters, terrain_of
from splineviz.batch.figure import FigureFile
from splineviz.batch.grid import FOR_A_MAP, GridFile, mask_paths, settings_with
from splineviz.batch.keywords import GivenKeywords
from splineviz.batch.outputs import Writer, check_outputs, csv_writer, write_all
from splineviz.batch.points import read_points
from splineviz.batch.questions import asked_by, refuse_if_no_curve, with_saved_questions
from splineviz.batch.rasters import files_of, raster_paths, read_rasters, with_new_columns
from splineviz.batch.recipe import recipe_of
from splineviz.batch.report import check_report_name, report_writer
from splineviz.batch.result import Result
from splineviz.batch.series_files import check_series_outputs, grid_writers, require_mark, table_writers
from splineviz.batch.series_results import SeriesResults
from splineviz.batch.source import open_source, reading_options
from splineviz.data.dataset import Dataset
from splineviz.examples import find_example
from splineviz.export.asked import Asked
from splineviz.export.series_tables import series_predictions, stacked
from splineviz.settings import Settings

# The keywords that name a table to write.
TABLES = ("out", "summary", "predictions", "solutions")
RARELY = 1_000_000
FOR_A_FIGURE_TOO = ("extent", "mask", "land_only", "blank_far", "hold")


@dataclass(frozen=True, kw_only=True)
class _Job:
    """It holds all that was asked for, once it has been checked against the prepared rows."""

    given: GivenKeywords
    stated: GivenKeywords  # without the questions of a saved analysis, which must never cause a refusal
    grid: GridFile | None
    figure: FigureFile | None
    inputs: tuple[Path, ...]
    rasters: Rasters
    settings: Settings
    points: Dataset | None
    asked: Asked | None
    notes: list[Note]  # on the points and the readings

    def result(self, analysis: Analysis, chosen: Fit) -> Result:
        fit = analysis.entry.adjust(chosen, self.settings.fit)
        needs_terrain = self.rasters or self.grid or self.points or self.figure or "report" in self.given
        terrain = terrain_of(analysis, self.rasters) if needs_terrain else None
        test = fit.model.null_test() if "test_null" in self.given else None
        return Result(
            TableFit(analysis, fit, self.settings, terrain), self.rasters, self.inputs, test, self.given
        )

    def answered(self, result: Result, asked: Asked | None) -> Result:
        if asked is None:
            return result
        if reason := why_no_curve(result.model):
            refuse_if_no_curve(self.stated, reason)
            return result.answering(Asked(Questions())) if "answers" in self.stated else result
        return result.answering(asked)

    def path(self, keyword: str) -> Path:
        return Path(self.given.get(keyword))


def run(source: Any, given: GivenKeywords, progress: Progress) -> Result | SeriesResults:
    """``source`` is a path, an open file, or a table in memory."""
    grid = _checked_grid(given)
    check_report_name(given)
    start = _start(open_source(source, given), given)
    dataset, recipe = start.dataset, start.recipe
    assert dataset
    inputs = (
        *_paths_among(source, given.get("predict"), given.get("solve_file")),
        *files_of(raster_paths(given, dataset)),
        *mask_paths(given),
    )
    if not recipe.has_series:
        check_outputs(_outputs(given, grid), inputs)
        prepared = prepare(dataset, recipe)
        job = _checked_job(start, prepared, given, grid, inputs)
        analysis = build_on(prepared, progress)
        result = job.result(analysis, analysis.fit(recipe.smoothing))
        return _write(job.answered(result, job.asked), job, progress)

    with _without_full_collections():
        return _run_series(start, given, grid, inputs, progress)


@contextmanager
def _without_full_collections() -> Iterator[None]:
    """Each full collection of garbage looks through every series built so far, and finds nothing to free."""
    young, middle, old = gc.get_threshold()
    gc.set_threshold(young, middle, max(old, RARELY))
    try:
        yield
    finally:
        # Another thread may be doing the same, and only the first to begin knows the usual value.
        if old < RARELY:
            gc.set_threshold(young, middle, old)


def _run_series(
    start: Saved, given: GivenKeywords, grid: GridFile | None, inputs: tuple[Path, ...], progress: Progress
) -> SeriesResults:
    dataset, recipe = start.dataset, start.recipe
    assert dataset
    if grid:
        require_mark(grid.path, "grid")
    series = prepare_series(dataset, recipe, progress)
    check_series_outputs(_outputs(given, grid), list(series.prepared), inputs)
    first = next(iter(series.prepared.values()))
    job = _checked_job(start, first, given, grid, inputs)
    if job.figure and first.plane:
        require_mark(job.figure.path, "figure")
    fits = build_series(series, progress).fit(recipe, progress)
    results = {name: job.result(fits.series_set.analyses[name], fit) for name, fit in fits.fits.items()}
    return _write_series(
        _with_answers(SeriesResults(results, fits, _picked=recipe.picked), job), job, progress
    )


def _with_answers(results: SeriesResults, job: _Job) -> SeriesResults:
    if job.asked:
        asked = job.asked
        try:
            asked.check_readings(results.table_fits)
        except InputError:
            if "solve_file" in job.stated or "solutions" in job.stated:
                raise
            asked = replace(asked, readings=None)
        own, notes = asked.of_each(results.table_fits)
        answered = {name: job.answered(result, own[name]) for name, result in results.series.items()}
        results = replace(results, series=answered).with_file_notes(notes)
    if "difference" in job.given:
        return results.comparing(*job.given.get("difference"))
    if pair := typed_pair(job.settings.answers, results.series):
        # The pair was saved, and the fits may no longer be curves that overlap.
        with suppress(InputError):
            return results.comparing(*pair)
    return results


def _checked_job(
    start: Saved, prepared: Prepared, given: GivenKeywords, grid: GridFile | None, inputs: tuple[Path, ...]
) -> _Job:
    _check_null_test(given, prepared)
    stated = given
    given = with_saved_questions(given, start.settings.answers, prepared)
    rasters = read_rasters(raster_paths(given, prepared.dataset), prepared, start.rasters)
    terrain = terrain_of(prepared, rasters) if rasters or grid or "predict" in given else None
    settings = settings_with(start.settings, given, prepared)
    if grid:
        grid.check(prepared, terrain, settings)
    points = None
    notes: list[Note] = []
    if "predict" in given:
        points, notes = read_points(given.get("predict"), prepared, terrain, reading_options(given))
    if asked := asked_by(given, prepared):
        notes += asked.notes(prepared)
    return _Job(
        asked=asked,
        stated=stated,
        given=given,
        grid=grid,
        figure=FigureFile(Path(given.get("figure")), start.views.get("fit")) if "figure" in given else None,
        inputs=inputs,
        rasters=rasters,
        settings=settings,
        points=points,
        notes=notes,
    )


def _checked_grid(given: GivenKeywords) -> GridFile | None:
    """The grid that is asked for, once the keywords that need each other have been checked."""
    if ("predict" in given) != ("predictions" in given):
        both = f"{given.spelt('predict', 'FILE')} and {given.spelt('predictions', 'OUT.csv')}"
        raise InputError(f"{both} go together. Give both.")
    if "grid" in given:
        return GridFile(Path(given.get("grid")), given)
    is_drawn = "figure" in given or "report" in given
    for name in ("cell_size", *FOR_A_MAP, "blank_far", "hold"):
        if name in given and not (is_drawn and name in FOR_A_FIGURE_TOO):
            grid = given.spelt("grid", "OUT.tif")
            raise InputError(f"{given.spelt(name)} is for a grid. Add {grid}, or leave it out.")
    return None


def _start(opened: Dataset | Saved, given: GivenKeywords) -> Saved:
    """The table and the recipe, with any settings and rasters that were saved with them."""
    if isinstance(opened, Dataset):
        dataset, saved = opened, None
    else:
        saved = opened.recipe
        dataset = opened.dataset or find_example(str(saved.example)).load(saved.draw, saved.options)
    dataset = with_new_columns(dataset, given, saved)
    recipe = recipe_of(given, dataset, saved)
    for column in dataset.from_rasters:
        recipe = with_covariate(recipe, column)
    if isinstance(opened, Dataset):
        return Saved(recipe, dataset)
    return Saved(recipe, dataset, views=opened.views, settings=opened.settings, rasters=opened.rasters)


def _paths_among(*sources: Any) -> list[Path]:
    return [Path(source) for source in sources if isinstance(source, str | os.PathLike)]


def _outputs(given: GivenKeywords, grid: GridFile | None) -> dict[str, Path]:
    outputs = {
        given.spelt(name): Path(given.get(name)) for name in (*TABLES, "figure", "report") if name in given
    }
    return outputs | grid.outputs if grid else outputs


def _check_null_test(given: GivenKeywords, prepared: Prepared) -> None:
    if "test_null" in given and not prepared.entry.can(Ability.NULL_TEST):
        model = given.spelt("model", prepared.entry.name)
        raise InputError(f"{model} has no test of the null model. Leave {given.spelt('test_null')} out.")


def _write(result: Result, job: _Job, progress: Progress) -> Result:
    """Writes the files, the costliest last, and returns the result with what the user should know about them."""
    table_fit, notes = result.table_fit, list(job.notes)
    writers: dict[Path, Writer] = {}
    if "out" in job.given:
        writers[job.path("out")] = csv_writer(table_fit.rows)
    if "summary" in job.given:
        writers[job.path("summary")] = csv_writer(lambda: result.table)
    if "solutions" in job.given:
        writers[job.path("solutions")] = csv_writer(lambda: result.solutions)
    if job.points:
        writers[job.path("predictions")] = csv_writer(partial(predictions, table_fit, job.points, progress))
        notes += notes_on_predictions(table_fit.analysis, job.points)
    notes_on_grid: Callable[[], list[Note]] = list
    if job.grid:
        writers[job.grid.path], notes_on_grid = job.grid.writer(table_fit, progress)
    on_figures: list[Note] = []
    if job.figure:
        figures, on_figures = job.figure.writers(table_fit, None, progress)
        writers |= figures
    if "report" in job.given:
        writers[job.path("report")] = report_writer({"": table_fit}, None, job.given, job.asked, progress)
    write_all(writers)
    return result.with_file_notes([*notes, *notes_on_grid(), *on_figures])


def _write_series(results: SeriesResults, job: _Job, progress: Progress) -> SeriesResults:
    table_fits, notes = results.table_fits, list(job.notes)
    writers: dict[Path, Writer] = {}
    if "out" in job.given:
        rows = {name: table_fit.rows for name, table_fit in table_fits.items()}
        writers |= table_writers(job.path("out"), rows, lambda: results.rows)
    if "summary" in job.given:
        own_rows = {name: partial(getattr, result, "table") for name, result in results.series.items()}
        writers |= table_writers(job.path("summary"), own_rows, lambda: results.table)
    if "solutions" in job.given:
        solved = {name: partial(getattr, result, "solutions") for name, result in results.series.items()}
        writers |= table_writers(job.path("solutions"), solved, lambda: results.solutions)
    if job.points:
        points, notes_on_points = results.points_of_each(job.points)
        predicted = series_predictions(table_fits, points, progress)
        tables = {name: table.copy for name, table in predicted.items()}
        writers |= table_writers(job.path("predictions"), tables, partial(stacked, predicted))
        notes += notes_on_points
    notes_on_grids: Callable[[], list[Note]] = list
    if job.grid:
        grids, notes_on_grids = grid_writers(job.grid, table_fits, progress)
        writers |= grids
    on_figures: list[Note] = []
    if job.figure:
        shown = results.as_shown()
        figures, on_figures = job.figure.writers(table_fits[shown.picked], shown, progress)
        writers |= figures
    if "report" in job.given:
        writers[job.path("report")] = report_writer(
            table_fits, results.as_shown(), job.given, job.asked, progress
        )
    write_all(writers)
    return results.with_file_notes([*notes, *notes_on_grids(), *on_figures])
