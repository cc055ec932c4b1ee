"""From a file's cells to named, typed columns, with those that the reader adds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

from engine.core.errors import InputError, Note
from splineviz.data.dataset import Rereading, find_column, plain_name
from splineviz.data.reading.cells import SUMMARY, Cells
from splineviz.data.reading.layout.across import series_in, transposed, with_offer_to_transpose
from splineviz.data.reading.names import column_names, renamed
from splineviz.data.reading.options import ReadOptions
from splineviz.data.reading.precedent import Precedent
from splineviz.data.reading.values.columns import Column, read_column
from splineviz.data.reading.values.joined_dates import joinable_columns, joined_date
from splineviz.data.reading.values.missing_codes import shared_codes
from splineviz.data.rows import list_rows

SHORTEST_BLOCK = 5


def right_way_round(cells: Cells, name: str, options: ReadOptions) -> Cells:
    """Transposes the table if asked, or offers to if it runs across.

    A second file that runs across is transposed if that gives it a column of the first.
    """
    series = series_in(cells.header)
    if options.transpose or (series and cells.precedent.kind_of(series.name) and not _has_known_names(cells)):
        frame = _without_filler(cells)
        return cells if frame.empty else transposed(cells, frame, name)
    return with_offer_to_transpose(cells, series) if series else cells


def _has_known_names(cells: Cells) -> bool:
    return any(cells.precedent.kind_of(name) for name in (cells.header or ())[1:])


def typed_columns(cells: Cells, name: str, options: ReadOptions) -> dict[str, Column]:
    frame = _without_filler(cells)
    if frame.empty:
        raise InputError(
            f"{name} has no rows of data. Add some below the column names, or set the header row."
        )
    header = [*(cells.header or []), *[""] * frame.shape[1]]
    kept = {
        title: position
        for position, title in enumerate(column_names(header, frame.shape[1]))
        if header[position].strip() or frame[position].notna().any()
    }
    titles = cells.precedent.titles_for(renamed(list(kept), options.names, name))
    columns = {}
    for title, (own_name, position) in zip(titles, kept.items(), strict=True):
        columns[title] = read_column(frame[position], title, cells, options)
        columns[title].own_name = own_name
    found = {title: [code for code, _ in column.suspects] for title, column in columns.items()}
    for title, suspect in shared_codes({title: column.values for title, column in columns.items()}, found):
        columns[title].suspect(suspect)
    return columns


def with_inherited(options: ReadOptions, columns: dict[str, Column], precedent: Precedent) -> ReadOptions:
    """A second file has its date joined as the first had, if it has the parts and no date of its own."""
    parts, names = precedent.habits.join_date, set(map(plain_name, columns))
    wanted = set(map(plain_name, parts))
    if parts and "date" not in names - wanted and names >= wanted:
        return replace(options, join_date=parts)
    return options


def added_columns(
    columns: dict[str, Column], cells: Cells, name: str, options: ReadOptions
) -> dict[str, Column]:
    """Makes a date from its parts, and the number of each row's block. Their notes and offers go into ``cells``."""
    values = {title: column.values for title, column in columns.items()}
    added = {}
    if options.join_date:
        parts = [find_column(part, list(values), name) for part in options.join_date]
        date = joined_column(values, parts)
        date.notes[:0] = [note for part in parts for note in columns[part].notes]
        title = title_for_date(list(columns), parts, values[parts[0]])
        added[title] = replace(columns.get(title, date), values=date.values, notes=date.notes)
    elif parts := list(joinable_columns(values)):
        note = Note("date_parts", f"The columns {', '.join(parts)} can be joined into a date.")
        cells.rereadings.append(
            Rereading(f"Join {', '.join(parts)} into a date", note, {"join_date": tuple(parts)})
        )
    if (blocks := _blocks(next(iter(values.values())), cells)) is not None:
        title = column_names([*columns, "block"], len(columns) + 1)[-1]
        added[title] = Column(blocks)
        message = (
            f"{name} holds {blocks.nunique()} blocks of data, in each of which “{next(iter(values))}” starts again. "
            f"A fit pools them. The added column “{title}” tells them apart: you can make it a covariate."
        )
        cells.notes.append(Note("stacked_blocks", message, warning=True))
    return added


def joined_column(values: Mapping[str, pd.Series], parts: Sequence[str]) -> Column:
    date = Column(joined_date(values, parts))
    if (bad := date.values.isna()).any():
        message = f"{', '.join(parts)} make no date in {list_rows(bad.index[bad])}, so it is missing there."
        date.notes.append(Note("bad_cells", message, warning=True))
    return date


def title_for_date(names: Sequence[str], parts: Sequence[str], first_part: pd.Series) -> str:
    """A column of days that is itself called "date" gains its times. Any other date is a new column."""
    if parts[0] == "date" and first_part.dtype.kind == "M":
        return "date"
    return column_names([*names, "date"], len(names) + 1)[-1]


def _blocks(first: pd.Series, cells: Cells) -> pd.Series | None:
    """Names each row's block, if the rows come in several."""
    starts = _restarts(first, cells.breaks)
    if not starts and cells.titles and not first.dropna().astype(object).is_monotonic_increasing:
        starts = sorted(set(np.searchsorted(first.index, cells.titles).tolist()) - {0, len(first)})
    if not starts:
        return None
    sizes = np.diff([0, *starts, len(first)])
    return pd.Series(
        np.repeat([f"block {number + 1}" for number in range(len(sizes))], sizes), first.index, dtype=object
    )


def _restarts(first: pd.Series, breaks: list[int]) -> list[int]:
    """Finds where the first column starts again, if it runs steadily and does so only at breaks in the rows."""
    if not breaks or first.dtype.kind not in "iufM":
        return []
    steps = np.diff(first.to_numpy()).astype(float)
    starts = np.flatnonzero(steps * np.sign(np.nansum(np.sign(steps))) < 0) + 1
    is_at_breaks = np.isin(starts, np.searchsorted(first.index, breaks)).all()
    return (
        starts.tolist() if is_at_breaks and np.diff([0, *starts, len(first)]).min() >= SHORTEST_BLOCK else []
    )


def _without_filler(cells: Cells) -> pd.DataFrame:
    """Leaves out blank rows, repeats of the header, and a last row of totals."""
    frame = cells.frame
    if frame.empty:
        return frame
    first = frame[0]
    drop = first.isna().to_numpy().copy()
    if drop.any():
        drop[drop] = frame[drop].isna().all(axis=1)
    if first.dtype.kind == "O":
        # Only rows with nothing after their first cell need a closer look for stray spaces.
        bare = np.flatnonzero(frame.iloc[:, -1].isna())
        bare = bare[frame.iloc[bare, 1:].isna().all(axis=1)]
        drop[bare] |= np.array([not str(cell).strip() for cell in first.iloc[bare]], dtype=bool)
    if (
        cells.header
        and len(cells.header) == frame.shape[1]
        and all(kind.kind == "O" for kind in frame.dtypes)
    ):
        alike = np.flatnonzero(first.isin(cells.header[:1]))
        drop[alike] |= (frame.iloc[alike].to_numpy(object) == np.array(cells.header, dtype=object)).all(
            axis=1
        )
    for last in islice((at for at in range(len(frame) - 1, -1, -1) if not drop[at]), 3):
        label = next((cell for cell in frame.iloc[last] if isinstance(cell, str)), "")
        if (
            SUMMARY.fullmatch(label.strip())
            and sum(column.isin([label]).sum() for _, column in frame.items()) == 1
        ):
            drop[last] = True
            message = (
                f"Row {frame.index[last]}, “{label.strip()}”, looks like a summary of "
                "the others, and is left out."
            )
            cells.notes.append(Note("summary_row", message, warning=True))
    return frame[~drop] if drop.any() else frame
