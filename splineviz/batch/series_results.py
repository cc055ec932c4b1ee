"""What ``sv.analyse`` gives for many series."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn

import pandas as pd

from engine.core.errors import InputError, MissingMemberError, Note, Progress, no_progress, warnings_first
from engine.core.lazy import cached_property
from engine.core.printing import for_any_stream
from splineviz.analysis.answers.difference import Difference, difference_of
from splineviz.analysis.series.notes import gathered
from splineviz.analysis.series.series_set import SeriesFits
from splineviz.analysis.series.shown import ShownSeries
from splineviz.analysis.table_fit import TableFit
from splineviz.batch.outputs import write_all
from splineviz.batch.result import Result, warn_of
from splineviz.batch.series_files import check_series_outputs, grid_writers, require_mark
from splineviz.data.dataset import Dataset
from splineviz.export.answers import plain_difference
from splineviz.export.series_tables import (
    points_of_each,
    series_predictions,
    stacked,
    stacked_by_response,
    stacked_rows,
    summary_table,
)
from splineviz.export.summary import note_lines, plain_note
from splineviz.settings.fit import FitSettings

PRINTED_SERIES = 60
# Up to so many series have their answers printed in words. More have a table.
WORDED_SERIES = 4


@dataclass(frozen=True, eq=False, repr=False)
class SeriesResults:
    """``series`` maps the name of each series that could be fitted to its own result."""

    series: Mapping[str, Result]
    _fits: SeriesFits
    _file_notes: tuple[Note, ...] = ()
    _asked_difference: Difference | None = None
    _picked: str | None = None  # the series that a saved analysis had on show

    @property
    def fit(self) -> NoReturn:
        example = next(iter(self.series))
        raise MissingMemberError(
            f"Each series has a model and a fit of its own. Ask for one, as in .series[{example!r}].fit."
        )

    model = fit

    @property
    def table_fits(self) -> dict[str, TableFit]:
        return {name: result.table_fit for name, result in self.series.items()}

    @property
    def table(self) -> pd.DataFrame:
        """Returns a row for each series, as ``--summary`` writes them."""
        rows = {name: result.table_row for name, result in self.series.items()}
        return summary_table(rows, self._fits.series_set.names, self._fits.failures)

    @property
    def rows(self) -> pd.DataFrame:
        """Returns every series' fitted rows, as ``--out`` writes them."""
        return stacked_rows(self.table_fits)

    @property
    def notes(self) -> tuple[Note, ...]:
        """Returns the notes on the whole, with one for each kind of warning that any series has."""
        return warnings_first([*self._shared_notes, *(note for *_, note in self._gathered)])

    @property
    def summary(self) -> dict[str, Any]:
        """Returns what ``--json`` prints."""
        series = [{"name": name, **result.summary} for name, result in self.series.items()]
        notes = [plain_note(note) | {"remedy": None} for note in self._shared_notes]
        figures = {"series": series, "not_fitted": dict(self._fits.failures), "notes": notes}
        if self._shown_difference:
            return figures | {"difference": plain_difference(self._shown_difference)}
        return figures

    @property
    def solutions(self) -> pd.DataFrame:
        """Returns every series' readings with their solutions, as ``--solutions`` writes them."""
        tables = {name: result.solutions for name, result in self.series.items()}
        return stacked_by_response(
            {name: table for name, table in tables.items() if len(table)}, self.table_fits
        )

    def difference(self, a: Any, b: Any, level: float = 0.95) -> Difference:
        """Returns the curve of series ``a`` less that of ``b``, with a simultaneous band, and where they differ."""
        return difference_of(self.table_fits, a, b, level)

    def comparing(self, a: str, b: str) -> "SeriesResults":
        return replace(self, _asked_difference=self.difference(a, b))

    def predict(self, points: Any) -> pd.DataFrame:
        """Returns every series' fit at the points, as ``--predictions`` writes it. Each doubt is a warning."""
        complete, notes = self._first.read_points(points)
        own, notes_on_points = self.points_of_each(complete)
        warn_of([*notes, *notes_on_points])
        return stacked(series_predictions(self.table_fits, own))

    def points_of_each(self, points: Dataset) -> tuple[dict[str, Dataset], list[Note]]:
        """Returns the points at which each series is predicted, and what the user should know about them."""
        return points_of_each(self.table_fits, points)

    def write_grid(
        self, path: str | os.PathLike[str], *, progress: Progress | None = None, **choices: Any
    ) -> tuple[Note, ...]:
        """Writes a grid for each series. In ``path``, {series} stands for its name."""
        require_mark(Path(path), "grid")
        file, rasters, inputs = self._first.grid_choices(path, choices)
        check_series_outputs(file.outputs, list(self.series), inputs)
        table_fits = {name: result.for_grid(file, rasters) for name, result in self.series.items()}
        writers, notes_on_grids = grid_writers(file, table_fits, progress or no_progress)
        write_all(writers)
        notes = notes_on_grids()
        warn_of(notes)
        return warnings_first(notes)

    def write_figure(
        self,
        path: str | os.PathLike[str],
        *,
        picked: str | None = None,
        progress: Progress | None = None,
        **choices: Any,
    ) -> tuple[Note, ...]:
        """Writes the curves in one figure or, with {series} in ``path``, a figure for each series."""
        if picked is not None and picked not in self.series:
            raise InputError(f"There is no series “{picked}”. The first is “{next(iter(self.series))}”.")
        name = self.as_shown(picked).picked
        file, table_fit, inputs = self.series[name].figure_choices(path, choices)
        check_series_outputs({"The figure": file.path}, list(self.series), inputs)
        shown = self.as_shown(name, table_fit.settings.fit)
        writers, notes = file.writers(table_fit, shown, progress or no_progress)
        write_all(writers)
        warn_of(notes)
        return warnings_first(notes)

    def as_shown(self, picked: str | None = None, settings: FitSettings | None = None) -> ShownSeries:
        """Returns the series as a page would show them, with one picked out."""
        first = self._first.table_fit
        recipe = replace(first.analysis.recipe, picked=picked or self._picked)
        return ShownSeries.of(self._fits, recipe, settings or first.settings.fit)

    def with_file_notes(self, notes: list[Note]) -> "SeriesResults":
        return replace(self, _file_notes=(*self._file_notes, *notes))

    @property
    def _first(self) -> Result:
        return next(iter(self.series.values()))

    @property
    def _shared_notes(self) -> list[Note]:
        return [*self._fits.notes, *self._file_notes]

    @cached_property
    def _gathered(self) -> list[tuple[str, Note, Note]]:
        return gathered({name: result.notes for name, result in self.series.items()})

    @cached_property
    def _shown_difference(self) -> Difference | None:
        """Returns the difference that was asked for, or else that of the only two series, if they have one."""
        if self._asked_difference or len(self.series) != 2:
            return self._asked_difference
        first, second = self.series
        try:
            return self.difference(first, second)
        except InputError:
            return None

    def _answer_lines(self) -> list[str]:
        if len(self.series) <= WORDED_SERIES:
            worded = {name: result.answer_lines for name, result in self.series.items()}
            return [
                line for name, own in worded.items() if own for line in (f"Answers for “{name}”:", *own[1:])
            ]
        table = pd.DataFrame([{"series": name, **each.answer_columns} for name, each in self.series.items()])
        return ["Answers:", _printed(table)] if len(table.columns) > 1 else []

    def __repr__(self) -> str:
        entry = self._first.table_fit.analysis.entry
        of_answers = {name for result in self.series.values() for name in result.answer_columns}
        table = self.table.drop(columns=["problem", *of_answers], errors="ignore")
        lines = [
            f"{entry.label} of {len(self.series):,} series, minimising {entry.objective}",
            _printed(table[table["n"].notna()]),
            *self._answer_lines(),
        ]
        if self._shown_difference:
            lines.append(repr(self._shown_difference))
        advice = {id(note): self.series[name].advice_in_words(own) for name, own, note in self._gathered}
        return "\n".join([*lines, *note_lines(self.notes, lambda note: advice.get(id(note)))])

    def __str__(self) -> str:
        return for_any_stream(repr(self))


def _printed(table: pd.DataFrame) -> str:
    return table.to_string(index=False, max_rows=PRINTED_SERIES, float_format="{:.5g}".format, na_rep="–")
