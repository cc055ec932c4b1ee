"""The report's notes, and what each check of the noise found."""

from collections import Counter
from dataclasses import dataclass

from engine.core.abilities import Ability
from engine.core.noise.checks.diagnosis import is_checked
from engine.core.noise.description import CHANGING, OUTLIERS
from splineviz.analysis.build import Analysis
from splineviz.analysis.notes.kinds import gravest_first
from splineviz.export.report.subject import Subject, Table

ALLOWED, FOUND, CLEAR, UNCHECKED = "Allowed for in the fit", "Signs found", "No clear sign", "Not checked"


@dataclass(frozen=True)
class ReportedNote:
    message: str
    whose: str  # the series that have it, unless all do


def reported_notes(subject: Subject, are_warnings: bool) -> list[ReportedNote]:
    """Returns every series' warnings, or else the remarks on the whole and on the picked series."""
    series = subject.series
    table_fits = subject.table_fits
    if series and not are_warnings:
        table_fits = {series.picked: subject.table_fit}
    series_of: dict[str, list[str]] = {}
    for name, table_fit in subject.table_fits.items():
        for note in gravest_first(table_fit.notes):
            # The rows that were edited have a table of their own.
            if note.warning == are_warnings and note.code != "edited":
                series_of.setdefault(note.message, []).append(name)
    on_the_whole = [
        note.message for note in (series.chosen.notes if series else ()) if note.warning == are_warnings
    ]
    notes = [ReportedNote(message, "") for message in on_the_whole]
    for message, names in series_of.items():
        if message not in on_the_whole and any(name in table_fits for name in names):
            notes.append(
                ReportedNote(
                    message, "" if len(names) == len(subject.table_fits) else subject.titles_of(names)
                )
            )
    return notes


def noise_checks(subject: Subject) -> Table | None:
    """Returns None if no check suits the fit, as for counts, classes and very few rows."""
    analyses = [each.analysis for each in subject.table_fits.values()]
    findings = [_findings(analysis) for analysis in analyses]
    lines = []
    for kind in findings[0]:
        counts = Counter(own[kind] for own in findings)
        if set(counts) == {UNCHECKED}:
            continue
        if len(counts) == 1:
            lines.append([kind, next(iter(counts))])
        else:
            lines.append(
                [kind, "; ".join(f"{result}: {count:,} series" for result, count in counts.most_common())]
            )
    if not lines:
        return None
    remark = "One cause can leave signs of several kinds. A warning names only the likeliest."
    has_signs = any(FOUND in own.values() for own in findings)
    return Table(header=["Check", "Result"], lines=lines, remark=remark if has_signs else "")


def _findings(analysis: Analysis) -> dict[str, str]:
    model, found = analysis.model, analysis.diagnosis
    noise, is_tried = model.noise, is_checked(model)
    is_curve = is_tried and model.can(Ability.PLACES) and len(analysis.names("x")) == 1
    is_correlated = noise.correlation is not None
    return {
        "Outliers": _result(
            OUTLIERS in noise.kinds, is_tried and model.can(Ability.OUTLIERS), len(model.outliers.rows) > 0
        ),
        "Noise whose spread changes": _result(CHANGING in noise.kinds, is_tried, found.spread is not None),
        "Correlated neighbours": _result(
            is_correlated, is_curve and not noise.subjects, found.correlation is not None
        ),
        "Rows of one subject that agree": _result(
            bool(noise.subjects), is_tried and not is_correlated, found.agreement is not None
        ),
        "A season": _result(bool(noise.periods), is_curve and not model.period, bool(found.cycles)),
    }


def _result(is_allowed_for: bool, was_tried: bool, was_found: bool) -> str:
    if is_allowed_for:
        return ALLOWED
    if not was_tried:
        return UNCHECKED
    return FOUND if was_found else CLEAR
