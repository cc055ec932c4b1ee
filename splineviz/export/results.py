"""The Results tab's table: in words for the page, and in full for a spreadsheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from engine.core.answers.curve import why_no_curve
from engine.core.errors import InputError, Progress
from splineviz.analysis.answers.answers import Answers, Questions
from splineviz.analysis.answers.difference import difference_of
from splineviz.analysis.answers.in_words import coefficient_rows, confusion_rows, curve_rows, remarks_on
from splineviz.analysis.answers.rows import AnswerRow, Mark
from splineviz.analysis.answers.table_curve import with_error
from splineviz.analysis.answers.typed import kept_table, typed_area, typed_pair, typed_readings
from splineviz.analysis.table_fit import TableFit
from splineviz.charts.status import status_figures, status_readings
from splineviz.export.answers import answer_columns, solutions_table
from splineviz.export.asked import Asked
from splineviz.export.series_tables import stacked_by_response, summary_table
from splineviz.export.summary import summary_row

# More peaks than this would bury the slopes and the area, so they come after them.
MOST_LEADING_PEAKS = 10


@dataclass(frozen=True, kw_only=True)
class Results:
    header: list[str]
    lines: list[list[str]]  # one that is shorter than the header ends in a cell that spans the rest
    remark: str
    table: pd.DataFrame
    marks: list[Mark | None]  # one for each line, where the lines are answers
    solutions: pd.DataFrame | None
    difference: str = ""
    passed_over: str = ""  # says which questions were not answered, and why
    # Both are by the name of the series, which is empty for a lone fit.
    answers: Mapping[str, Answers] = field(default_factory=dict)
    asked: Mapping[str, Asked] = field(default_factory=dict)

    def rows_of(self, name: str) -> list[AnswerRow]:
        """Returns one series' answers in full, but for the counts of its confusion table."""
        return _rows(self.answers[name], self.asked[name])


def results_of_one(table_fit: TableFit, progress: Progress) -> Results:
    asked, passed_over = _asked_of({"": table_fit})
    answers = asked.answers(table_fit, progress)
    rows = _rows(answers, asked, counts=_held_out_rows(answers))
    records = [(row.label, row.value, row.error, row.words) for row in rows]
    remarks = remarks_on(answers)
    if answers.confusion:
        remarks.append(answers.confusion.method)
    elif answers.why_no_curve and table_fit.fit.coefficient_names:
        remarks.append("Each coefficient's ± is one standard error.")
    return Results(
        header=[],
        marks=[row.mark for row in rows],
        solutions=_solutions(answers, asked),
        passed_over=passed_over,
        answers={"": answers},
        asked={"": asked},
        lines=[[row.label, row.words] for row in rows],
        remark=" ".join(remarks),
        table=pd.DataFrame(records, columns=["answer", "value", "standard_error", "words"]),
    )


def results_of_many(
    table_fits: Mapping[str, TableFit], names: list[str], failures: Mapping[str, str], progress: Progress
) -> Results:
    """Gives a line to each of the names, including those of series that could not be fitted."""
    rows, cells, remarks, solved, answered = {}, {}, [], {}, {}
    asked, passed_over = _asked_of(table_fits)
    own, notes = asked.of_each(table_fits)
    for done, (name, table_fit) in enumerate(table_fits.items()):
        progress("Answering for each series", done / len(table_fits))
        answers = answered[name] = own[name].answers(table_fit, progress)
        if (solutions := _solutions(answers, own[name])) is not None:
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
        solutions=stacked_by_response(solved, table_fits) if solved else None,
        passed_over=" ".join([passed_over, *(note.message for note in notes)]).strip(),
        answers=answered,
        asked=own,
        difference=_difference_in_words(table_fits),
    )


def _asked_of(table_fits: Mapping[str, TableFit]) -> tuple[Asked, str]:
    """Returns the page's questions that suit these fits, and the reason why any other is passed over."""
    one = next(iter(table_fits.values()))
    typed, reasons = one.settings.answers, []
    if why_no_curve(one.fit.model):
        return Asked(Questions()), ""
    try:
        area = typed_area(typed, one.analysis)
    except InputError as error:
        area = None
        reasons.append(f"The area's ends are passed over. {error}")
    try:
        asked = Asked(Questions(area=area, readings=typed_readings(typed)), kept_table(typed))
        asked.check_readings(table_fits)
    except InputError as error:
        asked = Asked(Questions(area=area))
        reasons.append(f"The readings are passed over. {error}")
    return asked, " ".join(reasons)


def _solutions(answers: Answers, asked: Asked) -> pd.DataFrame | None:
    if not answers.questions.readings:
        return None
    return solutions_table(answers, asked.readings_table(answers.table_fit.analysis))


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


def _rows(answers: Answers, asked: Asked, counts: Sequence[AnswerRow] = ()) -> list[AnswerRow]:
    """What was asked for comes first, where a small card shows it."""
    wanted = ("solution", "area") if answers.questions.area else ("solution",)
    of_curve = _with_sample_names(curve_rows(answers), answers, asked)
    if len(answers.peaks or ()) > MOST_LEADING_PEAKS:
        of_curve.sort(key=lambda row: row.kind == "peak")
    return [
        *(row for row in of_curve if row.kind in wanted),
        *coefficient_rows(answers),
        *(row for row in of_curve if row.kind not in wanted),
        *confusion_rows(answers),
        *counts,
        *_figure_rows(answers.table_fit),
    ]


def _with_sample_names(rows: list[AnswerRow], answers: Answers, asked: Asked) -> list[AnswerRow]:
    """Starts each solution's label with its reading's name, from the first column of text in their table."""
    if asked.readings is None or answers.solutions is None:
        return rows
    columns = [
        name for name in asked.readings.names_of(["text"]) if name != answers.table_fit.analysis.recipe.by
    ]
    if not columns:
        return rows
    samples = asked.readings.frame[columns[0]].fillna("")
    names = samples.repeat([max(len(own), 1) for own in answers.solutions])
    solutions = [row for row in rows if row.kind == "solution"]
    named = [
        replace(row, label=f"{name}: {row.label}") if name else row
        for name, row in zip(names, solutions, strict=True)
    ]
    return [*(row for row in rows if row.kind != "solution"), *named]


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
