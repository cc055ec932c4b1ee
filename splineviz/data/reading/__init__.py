"""The one reader behind the page, the command and ``read_table``."""

import io
import os
import re
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from engine.core.errors import InputError, Note
from splineviz.data.dataset import Dataset, Source
from splineviz.data.limits import MAX_BYTES, check_size
from splineviz.data.reading.cells import Cells
from splineviz.data.reading.columns import Column, read_column
from splineviz.data.reading.delimited import read_delimited
from splineviz.data.reading.header import column_names
from splineviz.data.reading.options import ReadOptions
from splineviz.data.reading.workbook import is_workbook, read_workbook
from splineviz.data.saved_table import is_saved_analysis, open_saved

_SUMMARY = re.compile(r"(grand )?totals?:?|sum:?|mean:?|average:?", re.IGNORECASE)


def read_table(
    source: str | os.PathLike[str] | IO[Any],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    date_order: str | None = None,
    missing: Iterable[str | float] | str | float = (),
) -> pd.DataFrame:
    """The table in a text file or an Excel workbook, given by its path or as an open file.

    Whatever is not given is worked out from the file. Each doubt is raised as a warning; ``attrs["notes"]``
    lists those, and all else that was assumed.
    """
    codes = missing if isinstance(missing, Iterable) and not isinstance(missing, str) else [missing]
    dataset = read_file(
        source,
        ReadOptions(sheet, encoding, delimiter, decimal, header_row, date_order, tuple(map(str, codes))),
    )
    notes = dataset.notes_on(dataset.names)
    for note in notes:
        if note.warning:
            warnings.warn(note.message, stacklevel=2)
    dataset.frame.attrs["notes"] = [note.message for note in notes]
    return dataset.frame


def read_file(source: str | os.PathLike[str] | IO[Any], options: ReadOptions) -> Dataset:
    if isinstance(source, io.TextIOBase):
        options = replace(options, encoding="utf-8")
    content, name, path = file_contents(source)
    return read_bytes(content, name, options, path)


def file_contents(source: str | os.PathLike[str] | IO[Any]) -> tuple[bytes, str, Path | None]:
    """Its bytes, a name to call it by, and its path if it can be read a second time."""
    if hasattr(source, "read"):
        content = source.read(MAX_BYTES + 1)
        return content.encode() if isinstance(content, str) else content, "The table", None
    file = Path(source)
    try:
        check_size(file.name, file.stat().st_size)
        with file.open("rb") as stream:
            # A pipe reports no size, so it is read only up to the limit.
            return (
                (stream.read(), file.name, file)
                if file.is_file()
                else (stream.read(MAX_BYTES + 1), file.name, None)
            )
    except OSError as error:
        raise InputError(f"Cannot open {file}: {error.strerror}. Check the path.") from None


def read_bytes(content: bytes, name: str, options: ReadOptions, path: Path | None = None) -> Dataset:
    check_size(name, len(content))
    if is_saved_analysis(content):
        return replace(open_saved(content, name)[1], file_name=name)
    read = read_workbook if is_workbook(content) else partial(read_delimited, path=path)
    cells = read(content, name, options)
    columns = _typed(cells, name, options)
    if not cells.decimal_is_known and {column.shown_decimal for column in columns.values()} - {None} == {","}:
        # The evidence came too late for the sample, so 1.234 in other columns has been misread.
        cells = read(content, name, replace(options, decimal=","))
        columns = _typed(cells, name, replace(options, decimal=","))
    frame = pd.DataFrame({title: column.values for title, column in columns.items()}, copy=False)
    names = f"column names in row {cells.header_row}" if cells.header_row else "no column names"
    if cells.header is None and options.header_row is None:
        message = "No row of column names was found, so the columns are numbered. If there is one, set the header row."
        cells.notes.append(Note("no_header", message))
    if len(cells.sheets) > 1 and options.sheet is None:
        cells.notes.append(
            Note("sheet_assumed", f"{cells.description} was read. The sheets are: {', '.join(cells.sheets)}.")
        )
    suspects = {
        title: column.suspect_code for title, column in columns.items() if column.suspect_code is not None
    }
    return Dataset(
        name,
        frame.reset_index(drop=True),
        np.asarray(frame.index),
        {title: column.unit for title, column in columns.items() if column.unit},
        tuple(cells.notes),
        {title: tuple(column.notes) for title, column in columns.items()},
        Source(content, options, f"{cells.description}; {names}.", cells.sheets, suspects),
        name if "." in name else "",
    )


def _typed(cells: Cells, name: str, options: ReadOptions) -> dict[str, Column]:
    frame = _without_filler(cells)
    if frame.empty:
        raise InputError(
            f"{name} has no rows of data. Add some below the column names, or set the header row."
        )
    header = cells.header or []
    titles = column_names(header, frame.shape[1])
    columns = {}
    for position, title in enumerate(titles):
        is_named = position < len(header) and header[position].strip()
        if is_named or frame[position].notna().any():
            columns[title] = read_column(frame[position], title, cells, options)
    return columns


def _without_filler(cells: Cells) -> pd.DataFrame:
    """Without blank rows, repeats of the header, and a last row of totals."""
    frame = cells.frame
    if frame.empty:
        return frame
    first = frame[0]
    drop = first.isna().to_numpy().copy()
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
        drop |= (frame == cells.header).all(axis=1).to_numpy()
    for last in np.flatnonzero(~drop)[::-1][:3]:
        label = next((cell for cell in frame.iloc[last] if isinstance(cell, str)), "")
        if _SUMMARY.fullmatch(label.strip()) and (frame == label).to_numpy().sum() == 1:
            drop[last] = True
            message = (
                f"Row {frame.index[last]}, “{label.strip()}”, looks like a summary of "
                "the others, and is left out."
            )
            cells.notes.append(Note("summary_row", message, warning=True))
    return frame[~drop] if drop.any() else frame
