"""Workbooks, streamed so that the limits apply before memory is spent. No formula is ever run."""

import datetime
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from engine.core.errors import InputError, Note
from splineviz.data.limits import check_shape, check_size
from splineviz.data.packed import ZIP, open_zip
from splineviz.data.reading.cells import Cells, first_lines
from splineviz.data.reading.formats.open_document import sheet_rows, sheet_titles
from splineviz.data.reading.layout.block import find_block
from splineviz.data.reading.layout.choice import Choice, choose_table
from splineviz.data.reading.layout.header import find_header
from splineviz.data.reading.layout.strays import Strays, footer_rows
from splineviz.data.reading.layout.tables import find_tables
from splineviz.data.reading.options import ReadOptions
from splineviz.data.reading.precedent import Precedent

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
SAMPLE_ROWS, PEEKED_BYTES = 300, 1_000_000
FORMATTED_ROWS = 30  # The formats of numbers are looked at in so many of a sheet's first rows.
EPOCHS = {1900: datetime.datetime(1899, 12, 31), 1904: datetime.datetime(1904, 1, 1)}
LAST_DAY = 2_957_000  # in the year 9999
# A formula with no value after it. One whose value is empty text has the type "str".
_UNSAVED = re.compile(rb'<c (?![^>]*t="str")[^>]*+><f\b[^<]*+(?:</f>)?(?:<v ?/>|<v></v>)?</c>')

_SEPARATORS = str.maketrans('\t\n"', "  '")

Sheets = dict[str, Callable[[], Iterable[Sequence[Any]]]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, OLD_EXCEL))


def read_workbook(content: bytes, name: str, options: ReadOptions, precedent: Precedent) -> Cells:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it does not keep
            sheets = _new_sheets(content, name) if content.startswith(ZIP) else _old_sheets(content)
            sheet, rows = _choose(sheets, name, options.sheet)
            unsaved = _unsaved_formulas(content, name, sheet, rows)
    except (InputError, MemoryError):
        raise
    except Exception:
        # The libraries raise a dozen kinds of error for a damaged file.
        raise InputError(
            f"{name} could not be opened as a workbook: it is damaged, cut off, protected by a password, "
            "or another kind of file. Save it again as .xlsx or CSV."
        ) from None
    _as_texts(rows)
    width = max(map(len, rows), default=0)
    lines = [_as_line(row, width) for row in rows]
    place = f"sheet “{sheet}” of {name}"
    title = place[0].upper() + place[1:] if len(sheets) > 1 else name
    choice = choose_table(find_tables(lines, ["\t"]), title, options, precedent)
    cells = _table_cells(choice.own_lines(rows, []), choice, place, options, unsaved)
    cells.description = f"Sheet “{sheet}” of a workbook"
    if len(sheets) > 1:
        cells.description += f" with {len(sheets)} sheets"
    cells.sheets = tuple(sheets)
    return choice.told(cells, title, lines)


def _table_cells(
    rows: list[list[Any]], choice: Choice, place: str, options: ReadOptions, unsaved: list[Note]
) -> Cells:
    width, first_number = max(map(len, rows), default=0), choice.offset + 1
    sample, tail = (
        [_padded(row, width) for row in part]
        for part in (rows[: choice.top + SAMPLE_ROWS], rows[-SAMPLE_ROWS:])
    )
    block = find_block(sample, by_spaces=False, top=choice.top)
    if unsaved and block.start is None:
        raise InputError(unsaved[0].message)
    header = find_header(sample, block, place, options.header_row, offset=choice.offset)
    footer = sorted(at + len(rows) - len(tail) for at in footer_rows(tail, block))
    footer = [at + first_number for at in footer if at >= header.start]
    for row in rows:
        row += [None] * (width - len(row))
    numbers = np.arange(header.start, len(rows)) + first_number
    return Cells(
        frame=pd.DataFrame(rows[header.start :], index=numbers, dtype=object).drop(footer).infer_objects(),
        header=header.names,
        header_row=0 if header.position is None else header.position + first_number,
        description="",
        decimal=options.decimal or ".",
        decimal_is_known=bool(options.decimal),
        notes=[*unsaved, *header.notes, *Strays(text=footer).notes(width)],
        first_lines=first_lines(["\t".join(row) for row in sample], header.start),
        first_line_number=first_number,
    )


def _as_line(row: list[Any], width: int) -> bytes:
    """Writes a row as tab-separated text, in which tables are found as in any other."""
    cells = (cell.translate(_SEPARATORS) for cell in _padded(row, width))
    return "\t".join(cells).encode(errors="replace")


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
        rows.append(row)
    return rows


def _as_texts(rows: list[list[Any]]) -> None:
    """Turns whatever is not a number into text, in place.

    Among times of day, 24:00 is stored as a date of 1900 or 1904.
    """
    clocks = {at for row in rows for at, cell in enumerate(row) if isinstance(cell, datetime.time)}
    for row in rows:
        for at, cell in enumerate(row):
            if at in clocks and isinstance(cell, datetime.datetime) and cell.year in EPOCHS:
                cell = cell - EPOCHS[cell.year]
            if cell is not None and type(cell) not in (int, float):
                row[at] = _as_text(cell) or None


def _padded(row: list[Any], width: int) -> list[str]:
    return [*map(_as_text, row), *[""] * (width - len(row))]


def _as_text(cell: Any) -> str:
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds()), 3), 60)
        sign = "-" if cell.days < 0 else ""
        return f"{sign}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(cell, float):
        return str(cell).removesuffix(".0")
    return "" if cell is None else str(cell)


def _unsaved_formulas(content: bytes, name: str, sheet: str, rows: list[list[Any]]) -> list[Note]:
    """A workbook that a program wrote has formulas, but no values for them until a spreadsheet has saved it."""
    if not content.startswith(ZIP):
        return []
    archive = open_zip(content, name)
    heads = (
        archive.open(each).read(PEEKED_BYTES)
        for each in archive.namelist()
        if each.startswith("xl/worksheets/")
    )
    if not any(_UNSAVED.search(head) for head in heads):
        return []
    from openpyxl.utils import get_column_letter

    written = _new_sheets(content, name, as_values=False)[sheet]()
    empty = {
        at
        for formulas, values in zip(islice(written, SAMPLE_ROWS), rows, strict=False)
        for at, cell in enumerate(formulas)
        if str(cell).startswith("=") and (at >= len(values) or values[at] is None)
    }
    letters = ", ".join(get_column_letter(at + 1) for at in sorted(empty))
    message = (
        f"In {name}, column {letters} has formulas whose values were never stored, so those cells are missing. "
        "Open it in a spreadsheet and save it again, which stores them."
    )
    return [Note("unsaved_formulas", message, warning=True)] if empty else []


def _new_sheets(content: bytes, name: str, as_values: bool = True) -> Sheets:
    archive = open_zip(content, name)
    check_size(name, sum(member.file_size for member in archive.infolist()), unpacked=True)
    if "content.xml" in archive.namelist():
        return {title: partial(sheet_rows, archive, title, name) for title in sheet_titles(archive)}
    from openpyxl import load_workbook  # slow to import, and most files are not workbooks

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=as_values, keep_links=False)
    sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs declare the wrong size, which would lose rows.
    return {sheet.title: partial(_rows_with_zeros, sheet) for sheet in sheets}


def _rows_with_zeros(sheet: Any) -> Iterator[Sequence[Any]]:
    """A whole number that is shown as 051186 comes as that text, since it may be a code."""
    digits = {
        at: len(cell.number_format)
        for row in sheet.iter_rows(max_row=FORMATTED_ROWS)
        for at, cell in enumerate(row)
        if type(cell.value) is int and re.fullmatch("0{3,20}", cell.number_format)
    }
    for values in sheet.iter_rows(values_only=True):
        row = list(values)
        for at, count in digits.items():
            if at < len(row) and type(row[at]) is int:
                row[at] = str(row[at]).zfill(count)
        yield row


def _old_sheets(content: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, on_demand=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            if not 0 <= cell.value < LAST_DAY:
                return "#VALUE!"
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(title: str) -> Iterator[list[Any]]:
        return ([value(cell) for cell in row] for row in book.sheet_by_name(title).get_rows())

    titles = sorted(book.sheet_names(), key=lambda title: bool(book.sheet_by_name(title).visibility))
    return {title: partial(rows, title) for title in titles}
