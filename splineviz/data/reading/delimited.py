"""Delimited text: works out the layout from a sample, then lets pandas parse it all."""

import io
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from engine.core.arrays import blocks
from engine.core.errors import InputError
from splineviz.data.limits import check_shape
from splineviz.data.reading.block import Block, Rows, filled, find_block
from splineviz.data.reading.cells import Cells, first_lines
from splineviz.data.reading.encoding import doubts, to_utf8
from splineviz.data.reading.header import find_header
from splineviz.data.reading.numbers import decimal_evidence, is_number
from splineviz.data.reading.options import DELIMITERS, WHITESPACE, ReadOptions
from splineviz.data.reading.records import cells_of, records, sniff
from splineviz.data.reading.strays import Strays, without_strays

# A second, longer sample is taken if the first does not end well inside a block of data.
SAMPLE_ROWS, SAMPLE_BYTES, SAMPLE_CELLS, ROWS_TO_BE_SURE = (120, 5000), 4_000_000, 300, 40


@dataclass(frozen=True)
class Sample:
    delimiter: str
    records: list[bytes]
    rows: Rows
    block: Block


def read_delimited(content: bytes, name: str, options: ReadOptions, path: Path | None = None) -> Cells:
    """``path``, if given, is a file that holds ``content``."""
    text, encoding, guessed = to_utf8(content, name, options.encoding)
    codes = np.frombuffer(text, dtype=np.uint8)
    line_ends = sum(int(np.count_nonzero(codes[block] == ord("\n"))) for block in blocks(len(codes), 1))
    check_shape(name, line_ends + (not text.endswith(b"\n")), 1)
    if re.match(rb"\s*(<[?!]|<html|<table|[\[{]\s*[\[{\"])", text[:100], re.IGNORECASE):
        raise InputError(
            f"{name} looks like HTML, XML or JSON, not a table. Save it as CSV or as an Excel workbook."
        )
    sample = _sample(text, options)
    delimiter, block = sample.delimiter, sample.block
    lines = [record.decode(errors="replace") for record in sample.records]
    header = find_header(sample.rows, block, name, options.header_row, lines)
    width = max(block.width, filled(header.names or ()), len(header.names or ()))
    check_shape(name, line_ends, width)
    body = [row for row in sample.rows[header.start :] if filled(row) and not block.is_comment(row)]
    decimal, is_known, ambiguous = _decimal_mark(body, delimiter, options)
    # Among semicolons 1.234 may well be a thousand, so such cells must reach the code that says so as text.
    as_text = decimal == delimiter or (delimiter == ";" and ambiguous is not None and not is_known)
    offset = sum(map(len, sample.records[: header.start]))
    layout: dict[str, Any] = {
        "names": range(width),
        **({"dtype": object} if as_text else {"decimal": decimal}),
    }
    layout["skipinitialspace"] = delimiter not in (WHITESPACE, "\t") and b'"' in text

    frame, strays = None, Strays()
    if _looks_regular(text, offset, sample, header.start):
        # pandas reads a file in parallel, but not a buffer.
        is_in_file = path and text is content and header.start <= 1 and text.count(b'"', 0, offset) % 2 == 0
        with suppress(ValueError):
            source = path if path and is_in_file else text[offset:]
            frame = _parse(source, delimiter, layout | {"skiprows": header.start if is_in_file else 0})
    if frame is None or not _came_out_regular(frame, block, body):
        rest = list(records(text, delimiter, offset))
        tidy, strays = without_strays(rest, header.start + 1, block, delimiter, header.names, name)
        try:
            frame = _parse(tidy, delimiter, layout)
        except ValueError as error:
            line = re.search(r"(?:in line|at row) (\d+)", str(error))
            where = f"near row {int(line[1]) + header.start}" if line else "into cells"
            raise InputError(
                f"{name} cannot be split {where}. Check its quotation marks, or set the delimiter."
            ) from None

    label = next((label for label, mark in DELIMITERS.items() if mark == delimiter), f"“{delimiter}”")
    mark = "comma" if decimal == "," else "point"
    notes, rereadings = doubts(content, encoding) if guessed else ([], [])
    return Cells(
        frame.set_axis(pd.RangeIndex(len(frame)) + header.start + 1),
        header.names,
        0 if header.position is None else header.position + 1,
        f"{label.capitalize()}-separated text in {encoding}, with a decimal {mark}",
        decimal,
        is_known,
        notes=[*notes, *header.notes, *strays.notes(block.width)],
        first_lines=first_lines(lines, header.start),
        breaks=sorted(strays.breaks + strays.text),
        rereadings=rereadings,
    )


def _sample(text: bytes, options: ReadOptions) -> Sample:
    for count in SAMPLE_ROWS:
        count += min(options.header_row or 0, SAMPLE_ROWS[-1])
        head = b"".join(islice(records(text[:SAMPLE_BYTES], WHITESPACE), count))
        delimiter = DELIMITERS.get(options.delimiter, options.delimiter) if options.delimiter else sniff(head)
        if delimiter == options.decimal and not options.delimiter and b'"' not in head:
            delimiter = ";"  # There is one column.
        found = list(islice(records(text[:SAMPLE_BYTES], delimiter), count))
        if len(text) > SAMPLE_BYTES and len(found) > 1:
            found.pop()  # It may be cut short.
        rows = [cells_of(record, delimiter) for record in found]
        block = find_block(rows, delimiter == WHITESPACE)
        if len(head) == len(text) or 2 * sum(map(block.is_data, rows[-ROWS_TO_BE_SURE:])) > ROWS_TO_BE_SURE:
            break
    return Sample(delimiter, found, rows, block)


def _looks_regular(text: bytes, offset: int, sample: Sample, start: int) -> bool:
    """Whether every line seems to be a row of data, so that pandas can be given the text as it is."""
    block = sample.block
    end = len(text) - text.endswith(b"\n")
    last = cells_of(text[text.rfind(b"\n", 0, end) + 1 :], sample.delimiter)
    if not all(len(row) == block.width and block.is_data(row) for row in (last, *sample.rows[start:][:20])):
        return False
    # In a first column of numbers, a comment would show as text.
    marks = (b"#", b"%", b"!", b"*") * (0 not in block.numeric)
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


def _decimal_mark(body: Rows, delimiter: str, options: ReadOptions) -> tuple[str, bool, str | None]:
    if options.decimal:
        return options.decimal, True, None
    shown, ambiguous = decimal_evidence(islice(chain.from_iterable(body), SAMPLE_CELLS))
    if shown:
        return shown, True, ambiguous
    return "," if delimiter == ";" and "," in (ambiguous or "") else ".", False, ambiguous


def _parse(source: bytes | Path, delimiter: str, layout: dict[str, Any]) -> pd.DataFrame:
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
            **layout,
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
