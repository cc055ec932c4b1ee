"""The one reader behind the page, the command and ``read_table``."""

import io
import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from engine.core.errors import InputError, Note
from splineviz.data.dataset import Dataset, Rereading, Source
from splineviz.data.limits import MAX_BYTES, check_size
from splineviz.data.reading.cells import Cells
from splineviz.data.reading.delimited import read_delimited
from splineviz.data.reading.options import ReadOptions
from splineviz.data.reading.packed import unpacked
from splineviz.data.reading.table import added_columns, typed_columns
from splineviz.data.reading.typed_files import is_geojson, is_parquet, read_geojson, read_parquet
from splineviz.data.reading.workbook import is_workbook, read_workbook
from splineviz.data.saved_table import is_saved_analysis, open_saved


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
    names: Iterable[str] = (),
    join_date: Iterable[str] = (),
) -> pd.DataFrame:
    """The table in a text file, a workbook, GeoJSON or Parquet, given by its path or as an open file.

    Whatever is not given is worked out from the file. Each doubt is raised as a warning; ``attrs["notes"]``
    lists those, and all else that was assumed.
    """
    codes = missing if isinstance(missing, Iterable) and not isinstance(missing, str) else [missing]
    lists = (tuple(map(str, [each] if isinstance(each, str) else each)) for each in (codes, names, join_date))
    dataset = read_file(
        source, ReadOptions(sheet, encoding, delimiter, decimal, header_row, date_order, *lists)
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
    inner = unpacked(content, name)
    if is_saved_analysis(inner):
        return replace(open_saved(inner, name)[1], file_name=name)
    path = path if inner is content else None
    cells = _cells(inner, name, options, path)
    columns = typed_columns(cells, name, options)
    if not cells.decimal_is_known and {column.shown_decimal for column in columns.values()} - {None} == {","}:
        # The evidence came too late for the sample, so 1.234 in other columns has been misread.
        cells = _cells(inner, name, replace(options, decimal=","), path)
        columns = typed_columns(cells, name, replace(options, decimal=","))
    own_names = tuple(columns)
    columns |= added_columns(columns, cells, name, options)
    frame = pd.DataFrame({title: column.values for title, column in columns.items()}, copy=False)
    if len(cells.sheets) > 1 and options.sheet is None:
        cells.notes.append(
            Note("sheet_assumed", f"{cells.description} was read. The sheets are: {', '.join(cells.sheets)}.")
        )
    for code, note in filter(None, (column.suspect for column in columns.values())):
        cells.rereadings.append(
            Rereading(f"Treat {code[:30]} as missing", note, {"missing": (*options.missing, code)})
        )
    names = (
        f"; column names in row {cells.header_row}"
        if cells.header_row
        else ""
        if cells.header
        else "; no column names"
    )
    source = Source(
        content,
        options,
        f"{cells.description}{names}.",
        cells.sheets,
        tuple(cells.rereadings),
        cells.first_lines,
        cells.header_row,
        own_names,
    )
    return Dataset(
        name,
        frame.reset_index(drop=True),
        np.asarray(frame.index),
        {title: column.unit for title, column in columns.items() if column.unit},
        tuple(
            note
            for note in cells.notes
            if not (options.names and note.code in ("no_header", "header_assumed"))
        ),
        {title: tuple(column.notes) for title, column in columns.items()},
        source,
        name if "." in name else "",
    )


def _cells(content: bytes, name: str, options: ReadOptions, path: Path | None) -> Cells:
    if is_workbook(content):
        return read_workbook(content, name, options)
    if is_parquet(content):
        return read_parquet(content, name)
    if is_geojson(content):
        return read_geojson(content, name)
    return read_delimited(content, name, options, path)
