"""What the keywords ask of a curve, checked before the fit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from engine.core.errors import InputError, Note
from engine.core.inputs import as_number
from splineviz.analysis.answers.answers import Answers, Questions
from splineviz.analysis.answers.readings import readings_column, readings_in
from splineviz.analysis.answers.table_curve import Axis
from splineviz.analysis.answers.typed import typed_keywords
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.table_fit import TableFit
from splineviz.batch.keywords import GivenKeywords
from splineviz.batch.points import read_like
from splineviz.batch.source import is_file, reading_options
from splineviz.data.dataset import Dataset
from splineviz.data.frames import dataset_of
from splineviz.export.series_tables import own_points
from splineviz.settings.answers import AnswerSettings

FOR_A_CURVE = ("area", "solve", "solve_file")


@dataclass(frozen=True)
class Asked:
    """``readings`` is the table that the readings came from, if they were not typed."""

    questions: Questions
    readings: Dataset | None = None

    def notes(self, analysis: Prepared) -> list[Note]:
        """Returns the doubts that arose in reading that table."""
        if self.readings is None:
            return []
        notes = self.readings.notes_on([readings_column(self.readings, analysis)])
        title = self.readings.title
        return [replace(note, message=f"{title}: {note.message}") for note in notes if note.warning]

    def answers(self, table_fit: TableFit) -> Answers:
        if self.readings is None:
            return Answers(table_fit, self.questions)
        return Answers(
            table_fit, replace(self.questions, readings=readings_in(self.readings, table_fit.analysis))
        )

    def readings_table(self, analysis: Prepared) -> pd.DataFrame:
        if self.readings is None:
            return pd.DataFrame({analysis.response.name: self.questions.readings})
        # The other responses' readings belong to other series.
        others = set(analysis.recipe.columns["y"]) - {analysis.response.name}
        return self.readings.frame.drop(columns=list(others), errors="ignore")

    def of_each(self, table_fits: Mapping[str, TableFit]) -> tuple[dict[str, "Asked"], list[Note]]:
        """Gives each series every reading or, if the readings have the column that splits the rows, only its own."""
        if self.readings is None:
            return dict.fromkeys(table_fits, self), []
        own, notes = own_points(table_fits, self.readings)
        return {name: replace(self, readings=own.get(name)) for name in table_fits}, notes


def with_saved_questions(given: GivenKeywords, typed: AnswerSettings, prepared: Prepared) -> GivenKeywords:
    """Adds what a saved analysis asks, unless a keyword asks otherwise."""
    saved = typed_keywords(typed, prepared)
    if "area" in saved:
        saved["area"] = [str(end) for end in saved["area"]]
    if "solve_file" in given:
        saved.pop("solve", None)
    return replace(given, values={**saved, **given.values})


def asked_by(given: GivenKeywords, prepared: Prepared) -> Asked | None:
    """Returns None if no answers are wanted."""
    _check_together(given, prepared)
    if not any(name in given for name in ("answers", *FOR_A_CURVE)):
        return None
    area = None
    if "area" in given:
        start, end = map(Axis.of(prepared).read, given.get("area"))
        area = start, end
    typed = tuple(as_number(each, "A value to solve for") for each in given.get("solve", ()))
    readings = None
    if "solve_file" in given:
        source = given.get("solve_file")
        if is_file(source):
            readings = read_like(source, prepared, reading_options(given))
        else:
            readings = dataset_of(source, "the readings")
        readings_column(readings, prepared)
    return Asked(Questions(area=area, readings=typed), readings)


def refuse_if_no_curve(given: GivenKeywords, reason: str | None) -> None:
    for name in FOR_A_CURVE:
        if reason and name in given:
            raise InputError(f"{given.spelt(name)} is for a curve, and this fit is not one: {reason}")


def _check_together(given: GivenKeywords, prepared: Prepared) -> None:
    if (count := len(prepared.names("x"))) != 1:
        refuse_if_no_curve(given, f"it has {count} predictors. Fit one predictor.")
    solve, solve_file = given.spelt("solve"), given.spelt("solve_file")
    if "solve" in given and "solve_file" in given:
        raise InputError(f"{solve} and {solve_file} both give the readings. Give only one of them.")
    if "solutions" in given and "solve" not in given and "solve_file" not in given:
        raise InputError(f"{given.spelt('solutions')} needs readings. Add {solve} or {solve_file}.")
    if "difference" in given and not prepared.recipe.has_series:
        raise InputError(
            f"{given.spelt('difference')} compares two series. Add {given.spelt('by', 'COLUMN')}, or a second response."
        )
