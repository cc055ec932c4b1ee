"""The Results tab's table: in words for the page, and in full for a spreadsheet."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from engine.core.errors import InputError, Progress
from splineviz.analysis.answers.answers import Answers, Questions
from splineviz.analysis.answers.difference import difference_of
from splineviz.analysis.answers.in_words import coefficient_rows, confusion_rows, curve_rows, remarks_on
from splineviz.analysis.answers.rows import AnswerRow, Mark
from splineviz.analysis.answers.table_curve import with_error
from splineviz.analysis.answers.typed import typed_pair, typed_questions
from splineviz.analysis.table_fit import TableFit
from splineviz.charts.status import status_figures, status_readings
from splineviz.export.answers import answer_columns, solutions_table
from splineviz.export.series_tables import stacked, summary_table
from splineviz.export.summary import summary_row


@dataclass(frozen=True, kw_only=True)
class Results:
    header: list[str]
    lines: list[list[str]]  # one that is shorter than the header ends in a cell that spans the rest
    remark: str
    table: pd.DataFrame
    marks: list[Mark | None]  # one for each line, where the lines are answers
    solutions: pd.DataFrame | None
    difference: str = ""


def results_of_one(table_fit: TableFit, progress: Progress) -> Results:
    answers = _answers_of(table_fit, progress)
    rows = _rows(answers)
    records = [(row.label, row.value, row.error, row.words) for row in rows]
    remarks = remarks_on(answers)
    if answers.confusion:
        remarks.append(answers.confusion.method)
    elif answers.why_no_curve and table_fit.fit.coefficient_names:
        remarks.append("Each coefficient's ± is one standard error.")
    return Results(
        header=[],
        marks=[row.mark for row in rows],
        solutions=_solutions(answers),
        lines=[[row.label, row.words] for row in rows],
        remark=" ".join(remarks),
        table=pd.DataFrame(records, columns=["answer", "value", "standard_error", "words"]),
    )


def results_of_many(
    table_fits: Mapping[str, TableFit], names: list[str], failures: Mapping[str, str], progress: Progress
) -> Results:
    """Gives a line to each of the names, including those of series that could not be fitted."""
    rows, cells, remarks, solved = {}, {}, [], {}
    for done, (name, table_fit) in enumerate(table_fits.items()):
        progress("Answering for each series", done / len(table_fits))
        answers = _answers_of(table_fit, progress)
        if (solutions := _solutions(answers)) is not None:
            solved[name] = solutions
        rows[name] = summary_row(table_fit, table_fit.notes) | answer_columns(answers)
        cells[name] = _main_cells(answers)
        remarks += [f"{name}: {each}" if answers.held else each for each in remarks_on(answers)[1:]]
    titles = list(dict.fromkeys(title for own in cells.values() for title in own))
    lines = []
    for name in names:
        if name in cells:
            lines.append([name, *(cells[name].get(title, "") for title in titles)])
        else:
            lines.append([name, f"Not fitted. {failures[name]}"])
    remarks = ["Each ± is one standard error. The download has more columns.", *dict.fromkeys(remarks)]
    table = summary_table(rows, names, failures)
    return Results(
        header=["Series", *titles],
        lines=lines,
        remark=" ".join(remarks),
        table=table,
        marks=[],
        solutions=stacked(solved) if solved else None,
        difference=_difference_in_words(table_fits),
    )


def _answers_of(table_fit: TableFit, progress: Progress) -> Answers:
    questions: Questions = typed_questions(table_fit.settings.answers, table_fit.analysis)
    return Answers(table_fit, questions, progress)


def _solutions(answers: Answers) -> pd.DataFrame | None:
    if answers.why_no_curve or not answers.questions.readings:
        return None
    name = answers.table_fit.analysis.response.name
    return solutions_table(answers, pd.DataFrame({name: answers.questions.readings}))


def _difference_in_words(table_fits: Mapping[str, TableFit]) -> str:
    """Says where the chosen pair of curves differ, or the only two."""
    one = next(iter(table_fits.values()))
    pair = typed_pair(one.settings.answers, table_fits) or tuple(table_fits)
    if len(pair) != 2 or Answers(one).why_no_curve:
        return ""
    try:
        difference = difference_of(table_fits, pair[0], pair[1])
    except InputError as error:
        return str(error)
    stretches = "; ".join(row.words for row in difference.rows)
    return " ".join([f"{difference.rows[0].label}: {stretches}.", *difference.remarks])


def _rows(answers: Answers) -> list[AnswerRow]:
    rows = [*curve_rows(answers), *confusion_rows(answers), *_held_out_rows(answers)]
    return [*coefficient_rows(answers), *rows, *_figure_rows(answers.table_fit)]


def _held_out_rows(answers: Answers) -> list[AnswerRow]:
    """Returns a row of the confusion table for each true class."""
    confusion = answers.confusion
    if confusion is None:
        return []
    rows = []
    for truth, counts in zip(confusion.classes, confusion.held_out, strict=True):
        taken = (f"{count:,} for {name}" for name, count in zip(confusion.classes, counts, strict=True))
        rows.append(
            AnswerRow(kind="confusion", label=f"Held out, truly {truth}", words="taken: " + ", ".join(taken))
        )
    return rows


def _figure_rows(table_fit: TableFit) -> list[AnswerRow]:
    """Returns the figures of the status line, which every fit has."""
    analysis, fit = table_fit.analysis, table_fit.fit
    readings = status_readings(analysis, fit)
    return [
        AnswerRow(
            kind="figure",
            label=each.label,
            words=f"{each.before}{readings[each.name]}{each.after}",
            value=readings[each.name].value,
        )
        for each in status_figures(analysis, fit.criterion)
        if each.name in readings and each.name != "V"
    ]


def _main_cells(answers: Answers) -> dict[str, str]:
    cells = {}
    if steepest := answers.steepest:
        cells["Steepest slope"] = with_error(steepest.slope, steepest.slope_error)
        cells[f"at {answers.axis.name}"] = answers.axis.words(steepest.x)
    if last := answers.last_slope:
        cells["Last slope"] = with_error(last.slope, last.slope_error)
    if area := answers.area:
        title = "Area" if answers.questions.area else "Area over its data"
        cells[title] = with_error(area.value, area.error)
        if answers.is_area_extrapolated:
            cells[title] += ", beyond the data"
    if answers.peaks is not None:
        cells["Peaks"] = str(len(answers.peaks))
    others = [*coefficient_rows(answers), *confusion_rows(answers)]
    if not cells:
        others += _figure_rows(answers.table_fit)
    return cells | {row.label: row.words for row in others}
