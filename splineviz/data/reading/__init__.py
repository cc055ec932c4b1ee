"""The one reader behind the page, the command and ``read_table``."""

import io
import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pandas as pd

from engine.core.errors import Note
from splineviz.data.dataset import Dataset, Rereading, Source
from splineviz.data.files import File, Kind, identify, open_file
from splineviz.data.habits import Habits
from splineviz.data.reading.cells import Cells
from splineviz.data.reading.formats.delimited import read_delimited
from splineviz.data.reading.formats.map_points import read_map_points
from splineviz.data.reading.formats.statistics_files import is_statistics_file, read_statistics_file
from splineviz.data.reading.formats.typed_files import is_geojson, is_parquet, read_geojson, read_parquet
from splineviz.data.reading.formats.unreadable import refuse_if_unreadable
from splineviz.data.reading.formats.workbook import is_workbook, read_workbook
from splineviz.data.reading.layout.choice import check_table_number
from splineviz.data.reading.options import ReadOptions
from splineviz.data.reading.precedent import Precedent
from splineviz.data.reading.table import added_columns, right_way_round, typed_columns, with_inherited
from splineviz.data.reading.values.columns import Column
from splineviz.data.saved_table import open_saved
from splineviz.data.vector_files import vector_format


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
    table: int | None = None,
    transpose: bool = False,
) -> pd.DataFrame:
    """The table in a text file, a workbook or another program's file, given by its path or as an open file.

    Whatever is not given is worked out from the file. Each doubt is raised as a warning; ``attrs["notes"]``
    lists those, and all else that was assumed.
    """
    options = ReadOptions(
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        header_row=header_row,
        date_order=date_order,
        missing=_texts(missing),
        names=_texts(names),
        join_date=_texts(join_date),
        table=table,
        transpose=transpose,
    )
    dataset = read_file(source, options)
    notes = dataset.notes_on(dataset.names)
    for note in notes:
        if note.warning:
            warnings.warn(note.message, stacklevel=2)
    dataset.frame.attrs["notes"] = [note.message for note in notes]
    return dataset.frame


def _texts(given: Iterable[str | float] | str | float) -> tuple[str, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return (str(given),)
    return tuple(map(str, given))


def read_file(source: str | os.PathLike[str] | IO[Any], options: ReadOptions) -> Dataset:
    if isinstance(source, io.TextIOBase):
        options = replace(options, encoding="utf-8")
    return table_in(open_file(source), options)


def read_bytes(content: bytes, name: str, options: ReadOptions) -> Dataset:
    return table_in(identify(content, name), options)


def table_in(file: File, options: ReadOptions, first: Dataset | None = None) -> Dataset:
    """The table in a file, or in a saved analysis.

    A file that goes with a ``first`` table is read as that was, wherever neither ``options`` nor its own contents
    say otherwise.
    """
    if file.kind is Kind.ANALYSIS:
        return replace(open_saved(file)[1], file_name=file.name)
    if file.kind is not Kind.TABLE:
        raise file.refusal_as(Kind.TABLE)
    precedent = Precedent.of(first) if first else Precedent()
    options = replace(options, missing=(*precedent.habits.missing, *options.missing))
    cells = _cells(file, options, precedent)
    columns = typed_columns(cells, file.name, options)
    if not cells.decimal_is_known and _decimals_shown(columns) == {","}:
        # The evidence came too late for the sample, so 1.234 in other columns has been misread.
        cells = _cells(file, replace(options, decimal=","), precedent)
        columns = typed_columns(cells, file.name, replace(options, decimal=","))
    options = with_inherited(options, columns, precedent)
    own_names = tuple(columns)
    columns |= added_columns(columns, cells, file.name, options)
    frame = pd.DataFrame({title: column.values for title, column in columns.items()}, copy=False)
    if len(cells.sheets) > 1 and options.sheet is None:
        cells.notes.append(
            Note("sheet_assumed", f"{cells.description} was read. The sheets are: {', '.join(cells.sheets)}.")
        )
    answered = ("no_header", "header_assumed") if options.names else ()
    return Dataset(
        title=file.name,
        frame=frame.reset_index(drop=True),
        row_numbers=np.asarray(frame.index),
        units={title: column.unit for title, column in columns.items() if column.unit},
        notes=tuple(note for note in cells.notes if note.code not in answered),
        column_notes={title: tuple(column.notes) for title, column in columns.items()},
        source=_source(file, options, cells, columns, own_names),
        file_name=file.name if "." in file.name else "",
        habits=options.overruling(_habits_shown(cells, columns)),
    )


def _cells(file: File, options: ReadOptions, precedent: Precedent) -> Cells:
    if vector_format(file.content):
        cells = read_map_points(file.content, file.name, options)
    elif is_statistics_file(file.content):
        cells = read_statistics_file(file.content, file.name, options.encoding)
    elif is_workbook(file.content):
        cells = read_workbook(file.content, file.name, options, precedent)
    elif is_parquet(file.content):
        cells = read_parquet(file.content, file.name)
    elif is_geojson(file.content):
        cells = read_geojson(file.content, file.name)
    else:
        refuse_if_unreadable(file.content, file.name)
        cells = read_delimited(file, options, precedent)
    check_table_number(max(len(cells.tables), 1), file.name, options)
    return right_way_round(replace(cells, precedent=precedent), file.name, options)


def _source(
    file: File, options: ReadOptions, cells: Cells, columns: dict[str, Column], own_names: tuple[str, ...]
) -> Source:
    rereadings = list(cells.rereadings)
    for code, note in (suspect for column in columns.values() for suspect in column.suspects):
        rereadings.append(
            Rereading(f"Treat {code[:30]} as missing", note, {"missing": (*options.missing, code)})
        )
    description = cells.description
    if cells.header_row:
        description += f"; column names in row {cells.header_row}"
    elif not cells.header:
        description += "; no column names"
    if options.transpose:
        description = f"{cells.description}; transposed, so rows are numbered by column"
    return Source(
        content=file.given,
        options=options,
        description=f"{description}.",
        sheets=cells.sheets,
        rereadings=tuple(rereadings),
        first_lines=cells.first_lines,
        header_row=cells.header_row,
        own_names=own_names,
        first_line_number=cells.first_line_number,
        tables=cells.tables,
        table=cells.table,
    )


def _decimals_shown(columns: dict[str, Column]) -> set[str]:
    return {column.shown_decimal for column in columns.values() if column.shown_decimal}


def _habits_shown(cells: Cells, columns: dict[str, Column]) -> Habits:
    """A habit on which the columns disagree is left open."""
    decimals = {column.decimal for column in columns.values() if column.decimal}
    if cells.decimal_is_known and cells.delimiter:
        decimals = {cells.decimal}
    orders = {column.date_order for column in columns.values() if column.date_order}
    return Habits(
        encoding=cells.encoding,
        delimiter=cells.delimiter,
        decimal=decimals.pop() if len(decimals) == 1 else None,
        date_order=orders.pop() if len(orders) == 1 else None,
        date_style=next((column.date_style for column in columns.values() if column.date_style), None),
        renamed={
            column.own_name: title for title, column in columns.items() if column.own_name not in ("", title)
        },
    )
