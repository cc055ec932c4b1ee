"""What is asked of a curve or of many, with any table that the readings came from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from engine.core.errors import Note, Progress, no_progress
from splineviz.analysis.answers.answers import Answers, Questions
from splineviz.analysis.answers.readings import readings_column, readings_in
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.table_fit import TableFit
from splineviz.data.dataset import Dataset
from splineviz.export.series_tables import own_points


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

    def answers(self, table_fit: TableFit, progress: Progress = no_progress) -> Answers:
        questions = self.questions
        if self.readings is not None:
            questions = replace(questions, readings=readings_in(self.readings, table_fit.analysis))
        return Answers(table_fit, questions, progress)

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

    def check_readings(self, table_fits: Mapping[str, TableFit]) -> None:
        """Refuses a table of readings that does not suit these fits."""
        for name, own in self.of_each(table_fits)[0].items():
            if own.readings is not None:
                readings_column(own.readings, table_fits[name].analysis)
