"""Puts the report together. The template escapes every piece of text, so a user's text stays text."""

import base64

from jinja2 import Environment

from engine.core.errors import Progress, no_progress, share_of
from splineviz.analysis.answers.confusion import Confusion
from splineviz.analysis.saved import Saved, save
from splineviz.assets import asset
from splineviz.charts.marks import sentences
from splineviz.export.method import method_paragraph
from splineviz.export.offline_page import packed_views
from splineviz.export.report.checks import ReportedNote, noise_checks, reported_notes
from splineviz.export.report.data import columns_in_use, rows_left_out, table_in_words
from splineviz.export.report.plots import live_view, plots_of
from splineviz.export.report.references import cited_in
from splineviz.export.report.subject import Attachment, Subject, Table
from splineviz.export.results import results_of_many, results_of_one
from splineviz.export.script import SAVED_NAME, python_script
from splineviz.export.series_tables import stacked_rows
from splineviz.export.tables import to_csv
from splineviz.render.bundle import bundle, stylesheet
from splineviz.version import version

# A larger table is not attached, so that the report can still be mailed.
MOST_ATTACHED_CELLS = 500_000


def report(subject: Subject, progress: Progress = no_progress) -> bytes:
    analysis = subject.analysis
    plots = plots_of(subject, share_of(progress, 0, 0.4))
    results, attachments = _results(subject, share_of(progress, 0.4, 0.6))
    method = method_paragraph(subject.table_fit, subject.series)
    warnings = reported_notes(subject, are_warnings=True)
    templates = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    templates.filters["base64"] = lambda content: base64.b64encode(content).decode()
    page = templates.from_string(asset("report.html").read_text(encoding="utf-8"))
    return page.render(
        title=_title(subject),
        subtitle=analysis.entry.label
        + (f", fitted to {analysis.dataset.title}" if subject.has_named_table else ""),
        version=version(),
        warnings=[*warnings, *(ReportedNote(note.message, "") for note in plots.notes)],
        remarks=reported_notes(subject, are_warnings=False),
        table_in_words=table_in_words(subject),
        columns=columns_in_use(subject),
        left_out=rows_left_out(subject),
        method=method,
        references=cited_in(method),
        plots=plots,
        picked=subject.series.title if subject.series else "",
        results=results,
        noise_checks=noise_checks(subject),
        attachments=[*attachments, *_data_files(subject, progress)],
        code=python_script(subject.table_fit, subject.recipe, list(subject.table_fits), with_answers=True),
        styles=stylesheet("theme", "controls", "bar", "cards", "report"),
        script=bundle("offline.js"),
        packed=packed_views([live_view(subject, share_of(progress, 0.6, 1))]),
    ).encode()


def _title(subject: Subject) -> str:
    columns = subject.recipe.columns

    def in_short(names: tuple[str, ...]) -> str:
        if len(names) > 3:
            return f"{names[0]} and {len(names) - 1:,} other columns"
        return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))

    title = f"{in_short(columns['y'])} against {in_short(columns['x'])}"
    return f"{title}, for each {subject.recipe.by}" if subject.recipe.by else title


def _results(subject: Subject, progress: Progress) -> tuple[list[Table], list[Attachment]]:
    series = subject.series
    if series:
        names = list(series.series_set.names)
        results = results_of_many(subject.table_fits, names, series.chosen.failures, progress)
        lines, confusion = results.lines, None
    else:
        results = results_of_one(subject.table_fit, progress)
        lines, confusion = (
            [[row.label, row.words] for row in results.rows_of("")],
            results.answers[""].confusion,
        )
    remark = sentences(results.passed_over, results.difference, results.remark)
    tables = [Table(header=results.header, lines=lines, remark=remark)]
    if confusion:
        tables.append(_confusion_table(confusion))
    files = [Attachment(name="results.csv", label="the results in full", content=to_csv(results.table))]
    if results.solutions is not None:
        files.append(
            Attachment(
                name="solutions.csv", label="each reading's solutions", content=to_csv(results.solutions)
            )
        )
    return tables, files


def _confusion_table(confusion: Confusion) -> Table:
    lines = [
        [f"Truly {truth}", *(f"{held_out:,} ({fitted:,})" for held_out, fitted in zip(*counts, strict=True))]
        for truth, *counts in zip(confusion.classes, confusion.held_out, confusion.fitted, strict=True)
    ]
    header = ["Rows held out (fitted rows)", *(f"Taken for {name}" for name in confusion.classes)]
    return Table(header=header, lines=lines)


def _data_files(subject: Subject, progress: Progress) -> list[Attachment]:
    dataset, files = subject.analysis.dataset, []
    if sum(each.analysis.rows.given.size for each in subject.table_fits.values()) <= MOST_ATTACHED_CELLS:
        rows = stacked_rows(subject.table_fits) if subject.series else subject.table_fit.rows()
        files.append(Attachment(name="fitted.csv", label="the fitted rows", content=to_csv(rows, progress)))
    if not subject.has_named_table and dataset.frame.size <= MOST_ATTACHED_CELLS:
        saved = Saved(subject.recipe, dataset, settings=subject.table_fit.settings)
        label = "the whole table, which the code reads"
        files.append(Attachment(name=SAVED_NAME, label=label, content=save(saved, dataset, progress)))
    return files
