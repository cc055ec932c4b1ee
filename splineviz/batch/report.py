"""The report's file, as the keywords ask for it."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from engine.core.errors import InputError, Progress
from splineviz.analysis.answers.typed import as_typed
from splineviz.analysis.series.shown import ShownSeries
from splineviz.analysis.table_fit import TableFit
from splineviz.batch.keywords import GivenKeywords
from splineviz.batch.outputs import Writer
from splineviz.batch.series_files import MARK
from splineviz.export.asked import Asked
from splineviz.export.report.document import report
from splineviz.export.report.subject import Subject
from splineviz.settings.answers import AnswerSettings


def check_report_name(given: GivenKeywords) -> None:
    if "report" not in given:
        return
    path = Path(given.get("report"))
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"The report is a web page, so end the name {path} in .html. A browser can print it to PDF."
        )
    if MARK in str(path):
        raise InputError(f"One report covers every series, so leave {MARK} out of its name.")


def report_writer(
    table_fits: Mapping[str, TableFit],
    series: ShownSeries | None,
    given: GivenKeywords,
    asked: Asked | None,
    progress: Progress,
) -> Writer:
    """``table_fits`` has every series, or the one fit under an empty name."""

    def write(draft: Path) -> None:
        typed = _typed(next(iter(table_fits.values())), given, asked)
        own = {name: _as_in_the_page(each, typed) for name, each in table_fits.items()}
        picked = own[series.picked if series else ""]
        subject = Subject(table_fit=picked, table_fits=own, recipe=picked.analysis.recipe, series=series)
        draft.write_bytes(report(subject, progress))

    return write


def _typed(table_fit: TableFit, given: GivenKeywords, asked: Asked | None) -> AnswerSettings:
    """Returns the questions as the page would keep them among its settings."""
    typed = table_fit.settings.answers
    if asked:
        typed = as_typed(asked.questions, asked.readings, table_fit.analysis, typed)
    if "difference" in given:
        first, second = map(str, given.get("difference"))
        typed = replace(typed, first=first, second=second)
    return typed


def _as_in_the_page(table_fit: TableFit, typed: AnswerSettings) -> TableFit:
    """The page keeps its questions among the settings, and draws the model that a criterion has tuned."""
    analysis = table_fit.analysis.as_tuned_in(table_fit.fit)
    return replace(table_fit, analysis=analysis, settings=replace(table_fit.settings, answers=typed))
