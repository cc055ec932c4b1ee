"""What ``sv.analyse`` gives."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from engine.core.errors import MissingMemberError, Note, Progress, no_progress, warnings_first
from engine.core.fit import Fit
from engine.core.lazy import cached_property
from engine.core.model import Model
from engine.core.printing import for_any_stream
from engine.linear.null_model import NullTest
from splineviz.analysis.answers.answers import Answers
from splineviz.analysis.notes.kinds import other_remedy_for, remedy_for
from splineviz.analysis.points.predictions import notes_on_predictions, predictions
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.terrain import Rasters, terrain_of
from splineviz.batch import keywords
from splineviz.batch.advice import advice_on
from splineviz.batch.figure import CHOICES, FigureFile, checked_view, settings_for_figure
from splineviz.batch.grid import GridFile, mask_paths, settings_with
from splineviz.batch.keywords import GivenKeywords
from splineviz.batch.outputs import check_outputs, write_all
from splineviz.batch.points import read_points
from splineviz.batch.rasters import files_of, raster_paths, read_rasters
from splineviz.batch.source import reading_options
from splineviz.data.dataset import Dataset
from splineviz.export.answers import answer_columns, answer_lines, plain_answers, solutions_table
from splineviz.export.asked import Asked
from splineviz.export.summary import summary, summary_row, summary_text


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A table's fit. ``model`` and ``fit`` are on the smoothing scale, and all else is in the table's units."""

    table_fit: TableFit
    _rasters: Rasters
    _inputs: tuple[Path, ...]  # the files that were read, which must not be written over
    _null_test: NullTest | None
    _given: GivenKeywords
    _file_notes: tuple[Note, ...] = ()
    _asked: Asked | None = None
    _answers: Answers | None = None

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return warnings_first([*self.table_fit.notes, *self._file_notes])

    @property
    def model(self) -> Model[Any]:
        return self.fit.model

    @property
    def fit(self) -> Fit:
        return self.table_fit.fit

    @property
    def rows(self) -> pd.DataFrame:
        """The fitted rows with their results, as ``--out`` writes them."""
        return self.table_fit.rows()

    @property
    def summary(self) -> dict[str, Any]:
        """The fit's figures and notes, as ``--json`` prints them."""
        figures = summary(self.table_fit, self.notes, self._null_test)
        for note, plain in zip(self.notes, figures["notes"], strict=True):
            advice = advice_on(note, self.table_fit, self._given)
            plain["remedy"] = advice.as_plain() if advice else None
        if self._answers:
            figures["answers"] = plain_answers(self._answers)
        return figures

    @property
    def table(self) -> pd.DataFrame:
        """The main figures in one row, as ``--summary`` writes them."""
        return pd.DataFrame([self.table_row])

    @property
    def table_row(self) -> dict[str, Any]:
        row = summary_row(self.table_fit, self.notes)
        codes = row.pop("warnings")
        return row | self.answer_columns | {"warnings": codes}

    @property
    def answer_columns(self) -> dict[str, Any]:
        return answer_columns(self._answers) if self._answers else {}

    @property
    def answer_lines(self) -> list[str]:
        return answer_lines(self._answers) if self._answers else []

    @property
    def solutions(self) -> pd.DataFrame:
        """Returns the readings with their solutions, as ``--solutions`` writes them."""
        if not (self._asked and self._answers and ("solve" in self._given or "solve_file" in self._given)):
            raise MissingMemberError("No readings were given to solve for. Pass solve or solve_file.")
        return solutions_table(self._answers, self._asked.readings_table(self.table_fit.analysis))

    def answering(self, asked: Asked) -> "Result":
        """Returns the same result with these answers, which are worked out only once they are read."""
        return replace(self, _asked=asked, _answers=asked.answers(self.table_fit))

    def predict(self, points: Any) -> pd.DataFrame:
        """The fit at the points of a table or a file, as ``--predictions`` writes it. Each doubt is a warning."""
        complete, notes = self.read_points(points)
        warn_of([*notes, *notes_on_predictions(self.table_fit.analysis, complete)])
        return predictions(self.table_fit, complete)

    def write_grid(
        self, path: str | os.PathLike[str], *, progress: Progress | None = None, **choices: Any
    ) -> tuple[Note, ...]:
        """Writes the fit on a regular grid, as ``--grid`` does, and returns the notes on the file.

        The ``choices`` are ``cell_size``, ``extent``, ``crs``, ``no_errors``, ``blank_far``, ``mask``,
        ``land_only``, ``covariate_grid`` and ``hold``.
        """
        file, rasters, inputs = self.grid_choices(path, choices)
        check_outputs(file.outputs, inputs)
        table_fit = self.for_grid(file, rasters)
        writer, notes_on_grid = file.writer(table_fit, progress or no_progress)
        write_all({file.path: writer})
        notes = notes_on_grid() + [note for note in table_fit.notes if note not in self.notes]
        warn_of(notes)
        return warnings_first(notes)

    def write_figure(
        self, path: str | os.PathLike[str], *, progress: Progress | None = None, **choices: Any
    ) -> tuple[Note, ...]:
        """Writes the fit's figure, as ``--figure`` does, and returns its caption and any warning as notes.

        The ``choices`` are ``view``, ``size``, ``title``, ``labels``, ``palette``, ``color_centre``, ``color_low``,
        ``color_high``, ``covariate_grid``, ``mask`` and ``settings``.
        """
        file, table_fit, inputs = self.figure_choices(path, choices)
        check_outputs({"The figure": file.path}, inputs)
        writers, notes = file.writers(table_fit, None, progress or no_progress)
        write_all(writers)
        warn_of(notes)
        return warnings_first(notes)

    def figure_choices(
        self, path: str | os.PathLike[str], choices: Mapping[str, Any]
    ) -> tuple[FigureFile, TableFit, list[Path]]:
        """Returns the file that is asked for, the fit with those choices, and every file that has been read."""
        given, analysis = GivenKeywords.in_python(choices, CHOICES), self.table_fit.analysis
        view = checked_view(analysis, given.get("view")) if "view" in given else None
        paths = raster_paths(given, analysis.dataset)
        terrain = terrain_of(analysis, read_rasters(paths, analysis, self._rasters))
        settings = settings_for_figure(settings_with(self.table_fit.settings, given, analysis), given)
        fit = self.fit
        if settings.fit != self.table_fit.settings.fit:
            fit = analysis.entry.adjust(fit, settings.fit)
        table_fit = TableFit(analysis, fit, settings, terrain)
        return FigureFile(Path(path), view), table_fit, [*self._inputs, *files_of(paths), *mask_paths(given)]

    def read_points(self, points: Any) -> tuple[Dataset, list[Note]]:
        analysis = self.table_fit.analysis
        return read_points(
            points, analysis, terrain_of(analysis, self._rasters), reading_options(self._given)
        )

    def grid_choices(
        self, path: str | os.PathLike[str], choices: Mapping[str, Any]
    ) -> tuple[GridFile, Rasters, list[Path]]:
        """Returns the file that is asked for, its rasters, and every file that has been read."""
        given, analysis = (
            GivenKeywords.in_python(choices, (*keywords.GRID, keywords.HOLD)),
            self.table_fit.analysis,
        )
        file, paths = GridFile(Path(path), given), raster_paths(given, analysis.dataset)
        return (
            file,
            read_rasters(paths, analysis, self._rasters),
            [*self._inputs, *files_of(paths), *mask_paths(given)],
        )

    def for_grid(self, file: GridFile, rasters: Rasters) -> TableFit:
        """Returns the fit with that file's settings and these rasters, or refuses them."""
        analysis = self.table_fit.analysis
        terrain, settings = (
            terrain_of(analysis, rasters),
            settings_with(self.table_fit.settings, file.given, analysis),
        )
        file.check(analysis, terrain, settings)
        return replace(self.table_fit, settings=settings, terrain=terrain)

    def with_file_notes(self, notes: Iterable[Note]) -> "Result":
        return replace(self, _file_notes=tuple(notes))

    def advice_in_words(self, note: Note) -> str | None:
        ways = [advice_on(note, self.table_fit, self._given, find) for find in (remedy_for, other_remedy_for)]
        return "\n  Or else: ".join(way.in_words(self._given) for way in ways if way) or None

    def __repr__(self) -> str:
        return summary_text(
            self.table_fit, self.notes, self._null_test, self.advice_in_words, self.answer_lines
        )

    def __str__(self) -> str:
        return for_any_stream(repr(self))


def warn_of(notes: Iterable[Note]) -> None:
    for note in notes:
        if note.warning:
            warnings.warn(note.message, stacklevel=3)
