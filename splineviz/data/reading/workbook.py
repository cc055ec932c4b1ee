"""Excel workbooks, streamed so that the limits apply before memory is spent. No formula is ever run."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from splineviz.data.limits import check_shape, check_size
from splineviz.data.reading.cells import Cells
from splineviz.data.reading.header import find_header
from splineviz.data.reading.options import ReadOptions

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SAMPLE_ROWS = 300

Sheets = dict[str, Callable[[], Iterable[Sequence[Any]]]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, OLD_EXCEL))


def read_workbook(content: bytes, name: str, options: ReadOptions) -> Cells:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it does not keep
            sheets = _new_sheets(content, name) if content.startswith(ZIP) else _old_sheets(content)
            sheet, rows = _choose(sheets, name, options.sheet)
    except (InputError, MemoryError):
        raise
    except Exception:
        # The two libraries raise a dozen kinds of error for a damaged file.
        raise InputError(
            f"{name} could not be opened as an Excel workbook: it is damaged, cut off, protected by a password, "
            "or another kind of file. Save it again as .xlsx or CSV."
        ) from None
    sample = [[_as_text(cell) for cell in row] for row in rows[:SAMPLE_ROWS]]
    header_at, start = find_header(sample, f"sheet “{sheet}” of {name}", options.header_row)
    frame = pd.DataFrame(rows[start:], index=np.arange(start, len(rows)) + 1, dtype=object).infer_objects()
    header = None if header_at is None else sample[header_at]
    description = f"Sheet “{sheet}” of an Excel workbook" + f" with {len(sheets)} sheets" * (len(sheets) > 1)
    header_row = 0 if header_at is None else header_at + 1
    return Cells(
        frame, header, header_row, description, options.decimal or ".", bool(options.decimal), tuple(sheets)
    )


def _choose(sheets: Sheets, name: str, wanted: str | None) -> tuple[str, list[list[Any]]]:
    """The sheet asked for, or else the first with a table of numbers."""
    if wanted is not None:
        matches = [title for title in sheets if title.strip().casefold() == str(wanted).strip().casefold()]
        if not matches:
            raise InputError(f"{name} has no sheet “{wanted}”. Its sheets are: {', '.join(sheets)}.")
        return matches[0], _gather(sheets[matches[0]](), name)
    tried = []
    for title, sheet in sheets.items():
        rows = _gather(sheet(), name)
        if sum(len(row) > 1 and any(type(cell) in (int, float) for cell in row) for row in rows) > 3:
            return title, rows
        tried.append((sum(map(len, rows)), title))
    title = max(tried, key=lambda each: each[0])[1]
    return title, _gather(sheets[title](), name)


def _gather(source: Iterable[Sequence[Any]], name: str) -> list[list[Any]]:
    rows: list[list[Any]] = []
    width = scanned = 0
    for cells in source:
        row = list(cells)
        # Formatting far to the right makes long rows of nothing, which cost time though they are not kept.
        scanned += len(row)
        while row and row[-1] in (None, ""):
            row.pop()
        width = max(width, len(row))
        check_shape(name, len(rows) + 1, max(width, scanned // (len(rows) + 1) if scanned > 10**7 else 0))
        rows.append(
            [cell if cell is None or type(cell) in (int, float) else _as_text(cell) or None for cell in row]
        )
    return rows


def _as_text(cell: Any) -> str:
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    return "" if cell is None else str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _new_sheets(content: bytes, name: str) -> Sheets:
    from openpyxl import load_workbook  # slow to import, and most files are not workbooks

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile stops reading a member at its declared size, so the declaration can be trusted.
        check_size(name, sum(member.file_size for member in archive.infolist()), unpacked=True)
    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs declare the wrong size, which would lose rows.
    return {sheet.title: partial(sheet.iter_rows, values_only=True) for sheet in sheets}


def _old_sheets(content: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, on_demand=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(title: str) -> Iterator[list[Any]]:
        return ([value(cell) for cell in row] for row in book.sheet_by_name(title).get_rows())

    return {title: partial(rows, title) for title in book.sheet_names()}
