"""Delimited text: works out the layout from a sample, then lets pandas parse it all."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from engine.core.arrays import blocks
from engine.core.errors import InputError, Note
from splineviz.data.files import File
from splineviz.data.habits import DELIMITERS, WHITESPACE
from splineviz.data.limits import check_shape
from splineviz.data.reading.cells import Cells, first_lines
from splineviz.data.reading.encoding import doubts, to_utf8, without_nuls
from splineviz.data.reading.formats.lone_column import is_lone_column
from splineviz.data.reading.layout.block import Block, Rows, filled, find_block, is_missing
from splineviz.data.reading.layout.choice import Choice, choose_table
from splineviz.data.reading.layout.fixed_width import with_tabs
from splineviz.data.reading.layout.header import Header, find_header
from splineviz.data.reading.layout.records import cells_of, records, sniff
from splineviz.data.reading.layout.strays import Strays, without_strays
from splineviz.data.reading.layout.tables import find_tables
from splineviz.data.reading.names import column_names
from splineviz.data.reading.options import ReadOptions
from splineviz.data.reading.precedent import Precedent
from splineviz.data.reading.values.codes import are_codes, is_padded, may_hold_codes
from splineviz.data.reading.values.dates import is_date
from splineviz.data.reading.values.numbers import decimal_evidence, is_number

# A second, longer sample is taken if the first does not end well inside a block of data.
SAMPLE_ROWS, SAMPLE_BYTES, SAMPLE_CELLS, ROWS_TO_BE_SURE = (120, 5000), 4_000_000, 300, 40
# For a file of one column: no number or date holds it.
NO_DELIMITER = ";"

# The rows below the header, what was left out of them, and a way to parse them again with other settings.
Parsed = tuple[pd.DataFrame, Strays, Callable[[dict[str, Any]], pd.DataFrame]]


class _IrregularError(Exception):
    """Some line is not a row of the table that the file starts with."""


@dataclass(frozen=True)
class FirstRows:
    """The start of a file, split into cells, with the block of data that was found there."""

    delimiter: str
    records: list[bytes]
    rows: Rows
    block: Block
    is_lone_column: bool  # though its values hold what could be a delimiter


@dataclass(frozen=True)
class Passage:
    """It holds the text of one table, with whatever stands above it."""

    text: bytes
    sample: FirstRows
    line_ends: int
    offset: int = 0  # how many of the file's rows come before it
    may_be_regular: bool = True


def read_delimited(file: File, options: ReadOptions, precedent: Precedent) -> Cells:
    text, encoding, guessed = to_utf8(file.content, file.name, options.encoding, precedent.habits.encoding)
    text, notes_on_nuls = without_nuls(text)
    line_ends = _check_text(text, file.name)
    whole = Passage(text=text, sample=_sample(text, options, precedent), line_ends=line_ends)
    cells = _chosen_table(file, whole, options, precedent)
    notes, rereadings = doubts(file.content, encoding) if guessed else ([], [])
    mark = "comma" if cells.decimal == "," else "point"
    return replace(
        cells,
        description=f"{cells.description} text in {encoding}, with a decimal {mark}",
        notes=[*notes, *notes_on_nuls, *cells.notes],
        rereadings=[*cells.rereadings, *rereadings],
        encoding=encoding,
    )


def _chosen_table(file: File, whole: Passage, options: ReadOptions, precedent: Precedent) -> Cells:
    """A file that starts with one table and proves regular holds no other, so it is not searched."""
    sample = whole.sample
    delimiters = list(dict.fromkeys([sample.delimiter, *DELIMITERS.values()]))
    choice = Choice(find_tables(sample.records, delimiters), 1, is_given=False)
    if _is_whole(choice, sample, len(sample.records)) and (options.header_row or 0) <= len(sample.rows):
        with suppress(_IrregularError):
            return _table_cells(file, whole, options, precedent, only_if_regular=True)
        whole = replace(whole, may_be_regular=False)
    lines = list(records(whole.text, sample.delimiter))
    choice = choose_table(find_tables(lines, delimiters), file.name, options, precedent)
    own, passage = choice.own_lines(lines, b"\n"), whole
    if not _is_whole(choice, sample, len(lines)):
        passage = _passage(own, choice, options, precedent)
    cells = None
    if passage.sample.delimiter == WHITESPACE:
        cells = _fixed_width_cells(file, own, choice, options, precedent)
    return choice.told(cells or _table_cells(file, passage, options, precedent), file.name, lines)


def _is_whole(choice: Choice, sample: FirstRows, line_count: int) -> bool:
    """Tells whether the lines are all one table's, and the sample has found that table's rows."""
    if choice.table is None:
        return True
    # Where the sample shows no column of values, the table is one of words, unless it starts further down.
    is_found = choice.top <= (len(sample.rows) if sample.block.start is None else sample.block.start)
    return is_found and len(choice.table.lines) == line_count and not choice.table.repeats


def _passage(lines: list[bytes], choice: Choice, options: ReadOptions, precedent: Precedent) -> Passage:
    text, above = b"".join(lines), lines[: choice.top]
    sample = _sample(text, options, precedent, above)
    return Passage(text=text, sample=sample, line_ends=len(lines), offset=choice.offset)


def _fixed_width_cells(
    file: File, lines: list[bytes], choice: Choice, options: ReadOptions, precedent: Precedent
) -> Cells | None:
    if choice.table is None:
        return None
    tabbed = with_tabs(lines, range(choice.table.first - choice.offset, choice.table.stop - choice.offset))
    if tabbed is None:
        return None
    options = replace(options, delimiter="tab")
    cells = _table_cells(file, _passage(tabbed, choice, options, precedent), options, precedent)
    shown = [line.decode(errors="replace") for line in lines[: len(cells.first_lines)]]
    return replace(
        cells, description="Fixed-width", delimiter=WHITESPACE, first_lines=first_lines(shown, len(shown))
    )


def _table_cells(
    file: File, passage: Passage, options: ReadOptions, precedent: Precedent, only_if_regular: bool = False
) -> Cells:
    name, sample, first_number = file.name, passage.sample, passage.offset + 1
    delimiter, block = sample.delimiter, sample.block
    lines = [record.decode(errors="replace") for record in sample.records]
    header = find_header(sample.rows, block, name, options.header_row, lines, passage.offset)
    width = max(block.width, filled(header.names or ()), len(header.names or ()))
    check_shape(name, passage.line_ends, width)
    body = [row for row in sample.rows[header.start :] if filled(row) and not block.is_comment(row)]
    decimal, is_known, ambiguous = _decimal_mark(body, delimiter, options, precedent)
    is_ambiguous = ambiguous is not None and not is_known
    layout = _layout(passage.text, width, delimiter, decimal, is_ambiguous)
    parsed = _parse_as_it_is(file, passage, header, body, layout)
    if parsed is None and only_if_regular:
        raise _IrregularError
    frame, strays, parse = parsed or _parse_without_strays(file, passage, header, layout)
    titles = column_names(header.names or (), width)
    if len(options.names) == width and not options.transpose:
        titles = [given or own for given, own in zip(options.names, titles, strict=True)]
    _restore_zeros(frame, titles, body, precedent, parse)

    notes = []
    if _doubts_lone_column(sample, body, titles, precedent):
        message = f"{name} was read as one column of numbers. If it has two columns, set the delimiter."
        notes.append(Note("lone_column", message, warning=True))
    return Cells(
        frame=frame.set_axis(pd.RangeIndex(len(frame)) + header.start + first_number),
        header=header.names,
        header_row=0 if header.position is None else header.position + first_number,
        description=_description(delimiter, width),
        decimal=decimal,
        decimal_is_known=is_known,
        notes=[*notes, *header.notes, *strays.notes(block.width)],
        first_lines=first_lines(lines, header.start),
        first_line_number=first_number,
        breaks=sorted(strays.breaks + strays.text),
        delimiter=delimiter,
    )


def _check_text(text: bytes, name: str) -> int:
    """Refuses text that is too long or is not a table, and returns the number of its line ends."""
    codes = np.frombuffer(text, dtype=np.uint8)
    line_ends = sum(int(np.count_nonzero(codes[block] == ord("\n"))) for block in blocks(len(codes), 1))
    check_shape(name, line_ends if text.endswith(b"\n") else line_ends + 1, 1)
    if re.match(rb"\s*(<[?!]|<html|<table|[\[{]\s*[\[{\"])", text[:100], re.IGNORECASE):
        raise InputError(
            f"{name} looks like HTML, XML or JSON, not a table. Save it as CSV or as an Excel workbook."
        )
    return line_ends


def _layout(text: bytes, width: int, delimiter: str, decimal: str, is_ambiguous: bool) -> dict[str, Any]:
    """Returns the keywords that tell pandas how the cells are written."""
    layout: dict[str, Any] = {"names": range(width)}
    layout["skipinitialspace"] = delimiter not in (WHITESPACE, "\t") and b'"' in text
    # Among semicolons 1.234 may well be a thousand, so such cells must reach the code that says so as text.
    if decimal == delimiter or (is_ambiguous and (delimiter == ";" or decimal == ",")):
        layout["dtype"] = object
    else:
        layout["decimal"] = decimal
    return layout


def _doubts_lone_column(sample: FirstRows, body: Rows, titles: list[str], precedent: Precedent) -> bool:
    if not (sample.is_lone_column and body):
        return False
    return not is_date(body[0][0].strip()) and not precedent.kind_of(titles[0])


def _restore_zeros(
    frame: pd.DataFrame,
    titles: list[str],
    body: Rows,
    precedent: Precedent,
    parse: Callable[[dict[str, Any]], pd.DataFrame],
) -> None:
    """Puts back, as they were written, the columns of codes that pandas took for numbers."""
    positions = list(_may_have_lost_zeros(frame, titles, body, precedent))
    if not positions:
        return
    written = parse({"dtype": dict.fromkeys(positions, object)})
    for position in positions:
        cells = (cell.strip() for cell in written[position].dropna().unique() if not is_missing(cell))
        if precedent.kind_of(titles[position]) or are_codes(titles[position], cells):
            frame[position] = written[position]


def _parse_as_it_is(
    file: File, passage: Passage, header: Header, body: Rows, layout: dict[str, Any]
) -> Parsed | None:
    """Gives pandas the text untouched, and returns None unless every line proves to be a row of data."""
    text, sample = passage.text, passage.sample
    start = sum(map(len, sample.records[: header.start]))
    if not (passage.may_be_regular and _looks_regular(text, start, sample, header.start)):
        return None
    # pandas reads a file in parallel, but not a buffer.
    if file.path and text is file.content and header.start <= 1 and text.count(b'"', 0, start) % 2 == 0:
        parse = partial(_parse, file.path, sample.delimiter, layout | {"skiprows": header.start})
    else:
        parse = partial(_parse, text[start:], sample.delimiter, layout)
    with suppress(ValueError):
        if _came_out_regular(frame := parse({}), sample.block, body):
            return frame, Strays(), parse
    return None


def _parse_without_strays(file: File, passage: Passage, header: Header, layout: dict[str, Any]) -> Parsed:
    sample, above = passage.sample, passage.offset + header.start
    rest = list(records(passage.text, sample.delimiter, sum(map(len, sample.records[: header.start]))))
    tidy, strays = without_strays(rest, above + 1, sample.block, sample.delimiter, header.names, file.name)
    parse = partial(_parse, tidy, sample.delimiter, layout)
    try:
        return parse({}), strays, parse
    except ValueError as error:
        line = re.search(r"(?:in line|at row) (\d+)", str(error))
        where = f"near row {int(line[1]) + above}" if line else "into cells"
        raise InputError(
            f"{file.name} cannot be split {where}. Check its quotation marks, or set the delimiter."
        ) from None


def _may_have_lost_zeros(
    frame: pd.DataFrame, titles: list[str], body: Rows, precedent: Precedent
) -> Iterator[int]:
    """The positions of the columns that pandas took for numbers, and that may be labels such as 051186."""
    for position, title in enumerate(titles):
        if frame[position].dtype.kind not in "iuf":
            continue
        expected = precedent.kind_of(title)
        if expected == "text":
            yield position
        elif expected is None and may_hold_codes(title):
            cells = [row[position].strip() for row in body if position < len(row)]
            digits = min((len(cell) for cell in cells if cell.isdecimal()), default=0)
            # Below the sample, a lost zero leaves a number shorter than any in the sample.
            if any(map(is_padded, cells)) or (digits > 1 and 0 <= frame[position].min() < 10 ** (digits - 1)):
                yield position


def _description(delimiter: str, width: int) -> str:
    label = next((label for label, mark in DELIMITERS.items() if mark == delimiter), f"“{delimiter}”")
    return "One column of" if width == 1 else f"{label.capitalize()}-separated"


def _sample(
    text: bytes, options: ReadOptions, precedent: Precedent, above: Sequence[bytes] = ()
) -> FirstRows:
    """The text starts with the lines ``above``, which are known to be no part of the table."""
    text = text[sum(map(len, above)) :]
    for count in SAMPLE_ROWS:
        count += min(options.header_row or 0, SAMPLE_ROWS[-1])
        head = b"".join(islice(records(text[:SAMPLE_BYTES], WHITESPACE), count))
        delimiter = options.delimiter_mark or sniff(head, precedent.habits.delimiter)
        is_lone = False
        if delimiter == options.decimal and not options.delimiter and b'"' not in head:
            delimiter = NO_DELIMITER
        elif not options.delimiter and is_lone_column(head, delimiter, precedent):
            delimiter, is_lone = NO_DELIMITER, True
        found = [*above, *islice(records(text[:SAMPLE_BYTES], delimiter), count)]
        if len(text) > SAMPLE_BYTES and len(found) > 1:
            found.pop()  # It may be cut short.
        rows = [cells_of(record, delimiter) for record in found]
        block = find_block(rows, delimiter == WHITESPACE, top=len(above))
        if len(head) == len(text) or 2 * sum(map(block.is_data, rows[-ROWS_TO_BE_SURE:])) > ROWS_TO_BE_SURE:
            break
    return FirstRows(delimiter, found, rows, block, is_lone)


def _looks_regular(text: bytes, offset: int, sample: FirstRows, start: int) -> bool:
    """Whether every line seems to be a row of data, so that pandas can be given the text as it is."""
    block = sample.block
    end = len(text) - text.endswith(b"\n")
    last = cells_of(text[text.rfind(b"\n", 0, end) + 1 :], sample.delimiter)
    if not all(len(row) == block.width and block.is_data(row) for row in (last, *sample.rows[start:][:20])):
        return False
    if 0 in block.numeric:
        # In a first column of numbers, a comment would show as text.
        return True
    marks = b"#", b"%", b"!", b"*"
    return not any(mark in text and text.find(b"\n" + mark, offset) >= 0 for mark in marks)


def _came_out_regular(frame: pd.DataFrame, block: Block, body: Rows) -> bool:
    if not isinstance(frame.index, pd.RangeIndex):  # pandas takes surplus cells for an index
        return False
    first = next((row for row in body if block.is_data(row)), [])
    numbers = [column for column in block.numeric if column < len(first) and is_number(first[column])]
    if any(frame[column].dtype.kind not in "iuf" for column in numbers):
        return False
    # A line of text leaves the later columns empty.
    is_short = frame[block.width - 1].isna()
    if not block.by_spaces and is_short.any():
        is_short = frame.iloc[:, 1:].isna().all(axis=1)
    return not (is_short.any() and (is_short & frame[0].notna()).any())


def _decimal_mark(
    body: Rows, delimiter: str, options: ReadOptions, precedent: Precedent
) -> tuple[str, bool, str | None]:
    """The mark, whether it is known for certain, and a cell that reads either way."""
    if options.decimal:
        return options.decimal, True, None
    shown, ambiguous = decimal_evidence(islice(chain.from_iterable(body), SAMPLE_CELLS))
    if shown:
        return shown, True, ambiguous
    if precedent.habits.decimal:
        return precedent.habits.decimal, False, ambiguous
    return "," if delimiter == ";" and "," in (ambiguous or "") else ".", False, ambiguous


def _parse(
    source: bytes | Path, delimiter: str, layout: dict[str, Any], changes: dict[str, Any]
) -> pd.DataFrame:
    by_spaces = delimiter == WHITESPACE

    def attempt(in_pieces: bool) -> pd.DataFrame:
        return pd.read_csv(
            io.BytesIO(source) if isinstance(source, bytes) else source,
            sep=r"\s+" if by_spaces else delimiter,
            header=None,
            compression=None,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=[""] if by_spaces else ["", "NA"],
            low_memory=in_pieces,
            **layout | changes,
        )

    try:
        return _in_pieces_if_alike(attempt)
    except pd.errors.EmptyDataError:
        return pd.DataFrame(columns=layout["names"])


def _in_pieces_if_alike(attempt: Callable[[bool], pd.DataFrame]) -> pd.DataFrame:
    """Parsing in pieces is twice as fast, but stands only if they agree on each column's type."""
    with warnings.catch_warnings(), suppress(pd.errors.ParserError):
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        frame = attempt(True)
        kinds = (pd.api.types.infer_dtype(column) for _, column in frame.items())
        if not any(kind.startswith("mixed") for kind in kinds):
            return frame
    return attempt(False)
