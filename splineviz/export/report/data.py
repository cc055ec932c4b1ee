"""The report's account of the table: its columns, and the rows that were left out."""

import numpy as np
import pandas as pd

from engine.core.arrays import Indices
from splineviz.analysis.build import Analysis
from splineviz.data.labels import row_names
from splineviz.examples import EXAMPLES
from splineviz.export.report.subject import Subject, Table
from splineviz.wording.numbers import number

MOST_COLUMNS, MOST_ROWS_NAMED, MOST_VALUES_NAMED = 30, 200, 6


def table_in_words(subject: Subject) -> str:
    dataset, series = subject.analysis.dataset, subject.series
    fitted = np.unique(
        np.concatenate([each.analysis.rows.row_numbers for each in subject.table_fits.values()])
    )
    table = f"The table, {dataset.title}," if subject.has_named_table else "The table"
    text = f"{table} has {len(dataset.frame):,} rows. "
    if np.array_equal(fitted, np.sort(dataset.row_numbers)):
        text += "All were fitted"
    elif len(subject.analysis.rows.unfitted_numbers):
        text += f"{len(fitted):,} have a fitted value"
    else:
        text += f"The fit used {len(fitted):,}"
    text += f", in {len(series.fits):,} series." if series else "."
    example = EXAMPLES.get(subject.recipe.example or "")
    return f"{text} {example.credit}".strip() if example else text


def columns_in_use(subject: Subject) -> Table:
    """Describes each column by its values in the fitted rows."""
    analysis, recipe = subject.analysis, subject.recipe
    parts = {name: role.label for role in analysis.entry.roles for name in recipe.columns.get(role.name, ())}
    givens = [each.analysis.rows.given for each in subject.table_fits.values()]
    lines = []
    for name, part in list(parts.items())[:MOST_COLUMNS]:
        if own := [given[name] for given in givens if name in given]:
            lines.append([analysis.dataset.label(name), part, _values_in_words(pd.concat(own))])
    if recipe.by:
        groups = pd.Series([each.analysis.rows.group for each in subject.table_fits.values()])
        lines.append([recipe.by, "Splits the series", _values_in_words(groups)])
    remark = (
        f"The first {MOST_COLUMNS} of {len(parts):,} columns are listed." if len(parts) > MOST_COLUMNS else ""
    )
    return Table(header=["Column", "Part", "Values fitted"], lines=lines, remark=remark)


def rows_left_out(subject: Subject) -> Table | None:
    """Lists the rows that were left out, changed or down-weighted, for each reason. Series that agree share a line."""
    series_of: dict[tuple[str, str, str], list[str]] = {}
    for name, table_fit in subject.table_fits.items():
        for reason, rows in _rows_by_reason(table_fit.analysis).items():
            if len(rows):
                series_of.setdefault(
                    (reason, f"{len(rows):,}", _listed(rows, table_fit.analysis)), []
                ).append(name)
    lines = _filtered_out(subject.analysis) + _unfitted_series(subject)
    for (reason, count, listed), names in series_of.items():
        is_of_all = len(names) == len(subject.table_fits)
        lines.append([reason if is_of_all else f"{reason} ({subject.titles_of(names)})", count, listed])
    if not lines:
        return None
    remark = "Rows are numbered as in a spreadsheet of the file." if subject.analysis.dataset.source else ""
    return Table(header=["Reason", "Count", "Rows"], lines=lines, remark=remark)


def _rows_by_reason(analysis: Analysis) -> dict[str, Indices]:
    rows, in_the_table = analysis.rows, analysis.dataset.row_numbers
    last_edits = {edit.row: edit for edit in rows.row_edits}
    by_hand = np.array([row for row, edit in last_edits.items() if edit.values is None], dtype=np.intp)
    given_values = np.array([row for row, edit in last_edits.items() if edit.values], dtype=np.intp)
    return {
        "Left out: a value is missing or cannot be used": np.setdiff1d(
            rows.edited.row_numbers, np.r_[rows.row_numbers, rows.unfitted_numbers]
        ),
        "A subject's first value, which serves only to predict its later ones": rows.unfitted_numbers,
        "Left out by hand": np.intersect1d(by_hand, in_the_table),
        "Changed by hand": np.intersect1d(given_values, in_the_table),
        "Added by hand": np.setdiff1d(given_values, in_the_table),
        "Down-weighted as outliers": np.sort(rows.row_numbers[analysis.model.noise.down_weighted.rows]),
    }


def _filtered_out(analysis: Analysis) -> list[list[str]]:
    conditions, dataset = analysis.rows.conditions, analysis.dataset
    passes = np.ones(len(dataset.frame), dtype=bool)
    for condition in conditions:
        passes &= condition.holds(dataset.frame).to_numpy()
    lines = []
    if not passes.all():
        kept = " and ".join(map(str, conditions))
        lines.append(["Left out by the filter", f"{np.sum(~passes):,}", f"All but those where {kept}"])
    if by := analysis.recipe.by:
        unlabelled = dataset.row_numbers[passes & dataset.frame[by].isna().to_numpy()]
        if len(unlabelled):
            lines.append(
                [f"Left out: “{by}” is missing", f"{len(unlabelled):,}", _listed(unlabelled, analysis)]
            )
    return lines


def _unfitted_series(subject: Subject) -> list[list[str]]:
    failures = subject.series.chosen.failures if subject.series else {}
    return [[f"Series {name} was not fitted", reason] for name, reason in failures.items()]


def _listed(rows: Indices, analysis: Analysis) -> str:
    first, label = rows[:MOST_ROWS_NAMED], analysis.recipe.label
    named = ", ".join(row_names(analysis.dataset, first, label) if label else map(str, first))
    return f"{named}, and {len(rows) - len(first):,} more" if len(rows) > len(first) else named


def _values_in_words(column: pd.Series) -> str:
    if column.dtype.kind in "iuf":
        return f"{number(float(column.min()), 6)} to {number(float(column.max()), 6)}"
    if column.dtype.kind == "M":
        return " to ".join(str(end).removesuffix(" 00:00:00") for end in (column.min(), column.max()))
    values = column.drop_duplicates().astype(str).tolist()
    return ", ".join(values) if len(values) <= MOST_VALUES_NAMED else f"{len(values):,} different values"
