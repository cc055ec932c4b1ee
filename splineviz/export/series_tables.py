"""Tables and file names that cover many series."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from engine.core.errors import InputError, Note, Progress, no_progress
from splineviz.analysis.points.predictions import notes_on_predictions, predictions
from splineviz.analysis.series.notes import gathered
from splineviz.analysis.table_fit import TableFit
from splineviz.data.dataset import Dataset
from splineviz.data.filters import written

SERIES, PROBLEM = "series", "problem"
LONGEST_NAME = 80


def stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Joins a table from each series, under a first column that names the series."""
    parts = [table.rename(columns={SERIES: f"{SERIES} (data)"}) for table in tables.values()]
    joined = pd.concat(parts, keys=list(tables), names=[SERIES])
    return joined.reset_index(level=0).reset_index(drop=True)


def table_of_each(
    table_fits: Mapping[str, TableFit],
    make: Callable[[TableFit], pd.DataFrame],
    progress: Progress = no_progress,
) -> dict[str, pd.DataFrame]:
    tables = {}
    for done, (name, table_fit) in enumerate(table_fits.items()):
        progress("Going through the series", done / len(table_fits))
        tables[name] = make(table_fit)
    return tables


def stacked_rows(table_fits: Mapping[str, TableFit]) -> pd.DataFrame:
    """Returns every series' fitted rows."""
    return stacked_by_response({name: each.rows() for name, each in table_fits.items()}, table_fits)


def stacked_by_response(
    own_rows: Mapping[str, pd.DataFrame], table_fits: Mapping[str, TableFit]
) -> pd.DataFrame:
    """Joins a table from each series. Several responses share one column, which is called "response"."""
    tables = {}
    for name, rows in own_rows.items():
        analysis = table_fits[name].analysis
        if len(analysis.recipe.columns["y"]) > 1:
            own = analysis.response.name
            heading = f"{own} (data)" if f"{own} (data)" in rows else own
            rows = rows.rename(columns={"response": "response (data)", heading: "response"})
        tables[name] = rows
    return stacked(tables)


def summary_table(
    rows: Mapping[str, Mapping[str, Any]], names: Iterable[str], failures: Mapping[str, str]
) -> pd.DataFrame:
    """Returns a row for each series, in order. One that is not fitted has only its name and the reason."""
    table = pd.DataFrame([{SERIES: name, **rows.get(name, {})} for name in names])
    table["n"] = table["n"].astype("Int64")
    if failures:
        table[PROBLEM] = table[SERIES].map(failures).fillna("")
    return table


def own_points(table_fits: Mapping[str, TableFit], points: Dataset) -> tuple[dict[str, Dataset], list[Note]]:
    """Gives each series every point or, if the points have the column that splits the rows, only its own."""
    by = next(iter(table_fits.values())).analysis.recipe.by
    try:
        column = points.frame[points.find(by)] if by else None
    except InputError:
        column = None
    if column is None:
        return dict.fromkeys(table_fits, points), []
    positions = column.groupby(column.map(written, na_action="ignore")).indices
    groups = {name: table_fit.analysis.rows.group for name, table_fit in table_fits.items()}
    own = {name: _only(points, positions[group]) for name, group in groups.items() if group in positions}
    if not own:
        raise InputError(
            f"No value of “{by}” in {points.title} is that of a fitted series. Correct them, or remove that column "
            "to predict every series at every point."
        )
    unused = len(column) - sum(len(positions[group]) for group in set(groups.values()) if group in positions)
    message = (
        f"{unused:,} row(s) of {points.title} are left out: their “{by}” is not that of a fitted series."
    )
    return own, [Note("rows_left_out", message, warning=True)] if unused else []


def points_of_each(
    table_fits: Mapping[str, TableFit], points: Dataset
) -> tuple[dict[str, Dataset], list[Note]]:
    """Returns the points at which each series is predicted, and what the user should know about them."""
    own, notes = own_points(table_fits, points)
    far = gathered(
        {name: notes_on_predictions(table_fits[name].analysis, each) for name, each in own.items()}
    )
    return own, [*notes, *(note for *_, note in far)]


def series_predictions(
    table_fits: Mapping[str, TableFit], points: Mapping[str, Dataset], progress: Progress = no_progress
) -> dict[str, pd.DataFrame]:
    """Returns each series' predictions at its ``own_points``."""
    tables = {}
    for done, (name, own) in enumerate(points.items()):
        progress("Predicting", done / len(points))
        try:
            tables[name] = predictions(table_fits[name], own)
        except InputError as error:
            error.args = (f"In series “{name}”: {error}",)
            raise
    return tables


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """Returns each name as a part of a file's name. None can leave its folder, and no two differ only by case."""
    stems: dict[str, str] = {}
    taken: set[str] = set()
    for name in names:
        plain = re.sub(r"[^\w.+-]+", "_", name)[:LONGEST_NAME].strip("._") or "series"
        stem, copies = plain, 1
        while stem.casefold() in taken:
            copies += 1
            stem = f"{plain}_{copies}"
        stems[name] = stem
        taken.add(stem.casefold())
    return stems


def _only(points: Dataset, rows: Any) -> Dataset:
    return replace(
        points, frame=points.frame.iloc[rows].reset_index(drop=True), row_numbers=points.row_numbers[rows]
    )
