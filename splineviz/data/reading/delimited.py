"""Delimited text: works out the layout from a sample, then lets pandas parse it all."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from engine.core.arrays import blocks
from engine.core.errors import InputError, Note
from splineviz.data.limits import check_shape
from splineviz.data.reading.cells import Cells
from splineviz.data.reading.encoding import to_utf8
from splineviz.data.reading.header import Rows, filled, find_header, is_value
from splineviz.data.reading.numbers import decimal_evidence
from splineviz.data.reading.options import DELIMITERS, WHITESPACE, ReadOptions
from splineviz.data.rows import list_rows

SAMPLE_BYTES, SAMPLE_ROWS, SAMPLE_CELLS = 1_000_000, 150, 300
_COMMENT = re.compile(rb"^[ \t]*#.*", re.MULTILINE)


def read_delimited(content: bytes, name: str, options: ReadOptions, path: Path | None = None) -> Cells:
    """``path``, if given, is a file that holds ``content``."""
    text, encoding, guessed = to_utf8(content, name, options.encoding)
    codes = np.frombuffer(text, dtype=np.uint8)
    lines = sum(int(np.count_nonzero(codes[block] == ord("\n"))) for block in blocks(len(codes), 1)) + (
        not text.endswith(b"\n")
    )
    check_shape(name, lines, 1)
    if re.match(rb"\s*(<[?!]|<html|<table|[\[{]\s*[\[{\"])", text[:100], re.IGNORECASE):
        raise InputError(
            f"{name} looks like HTML, XML or JSON, not a table. Save it as CSV or as an Excel workbook."
        )
    delimiter = DELIMITERS.get(options.delimiter, options.delimiter) if options.delimiter else _sniff(text)
    commented = _sample(text, delimiter)
    width = _usual_width([row for row in commented if not "".join(row).lstrip().startswith("#")] or commented)
    check_shape(name, lines, max(map(len, commented), default=1))
    text = _without_comments(text, delimiter, width)
    rows = _sample(text, delimiter)
    header_at, start = find_header(commented if options.header_row else rows, name, options.header_row)
    if (
        header_at is None
        and options.header_row is None
        and start
        and len(_uncommented(commented[start - 1])) == width
    ):
        # numpy and gnuplot put the names in a comment.
        header_at = start - 1 if commented[start - 1][0].lstrip().startswith("#") else None
    header = (
        None
        if header_at is None
        else list(rows[header_at] if filled(rows[header_at]) else _uncommented(commented[header_at]))
    )
    body = [row for row in rows[start:] if filled(row)]
    if header is not None and body:
        header = _aligned(header, body, delimiter, name)
    width = max(len(header or ()), _usual_width(body))
    decimal, is_known, ambiguous = _decimal_mark(body, delimiter, options)
    # Among semicolons 1.234 may well be a thousand, so such cells must reach the code that says so as text.
    as_text = decimal == delimiter or (delimiter == ";" and ambiguous is not None and not is_known)
    layout: dict[str, Any] = {"names": range(max([width, *map(len, body)])), "skiprows": start}
    layout["skipinitialspace"] = delimiter not in (WHITESPACE, "\t") and b'"' in text
    layout |= {"dtype": object} if as_text else {"decimal": decimal}
    # pandas reads a file in parallel, but not a buffer.
    frame = _parse(path if path and text is content else text, name, delimiter, layout)
    label = next((label for label, mark in DELIMITERS.items() if mark == delimiter), f"“{delimiter}”")
    description = (
        f"{label.capitalize()}-separated text in {encoding}, with a decimal "
        f"{'comma' if decimal == ',' else 'point'}"
    )
    cells = Cells(frame, header, 0 if header_at is None else header_at + 1, description, decimal, is_known)
    if guessed:
        message = (
            f"The file is not clean UTF-8, and was read as {encoding}. If any "
            "letters look wrong, set the encoding."
        )
        cells.notes.append(Note("encoding_guessed", message, warning=encoding != "cp1252"))
    _drop_misshapen(cells, text, delimiter, width)
    return cells


def _split(text: str, delimiter: str) -> list[list[str]]:
    if delimiter == WHITESPACE:
        text = "\n".join(
            line.strip() for line in text.replace("\t", " ").split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS]
        )
    rows: list[list[str]] = []
    # An enormous cell ends the sample; the full parse says what is wrong.
    with suppress(csv.Error):
        rows.extend(
            islice(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), SAMPLE_ROWS)
        )
    return rows


def _sample(text: bytes, delimiter: str) -> list[list[str]]:
    end = len(text) if len(text) <= SAMPLE_BYTES else text.rfind(b"\n", 0, SAMPLE_BYTES) + 1 or SAMPLE_BYTES
    return _split(
        b"\n".join(text[:end].split(b"\n", 2 * SAMPLE_ROWS)[: 2 * SAMPLE_ROWS]).decode(errors="replace"),
        delimiter,
    )


def _usual_width(rows: Rows) -> int:
    widths = Counter(len(row) for row in rows if filled(row))
    return max(widths, key=lambda width: (widths[width], width), default=1)


def _sniff(text: bytes) -> str:
    """The delimiter that gives the most rows of one width, holding the most numbers and dates."""
    head = _COMMENT.sub(b"", b"\n".join(text[:SAMPLE_BYTES].split(b"\n", 4 * SAMPLE_ROWS)[: 4 * SAMPLE_ROWS]))

    def score(delimiter: str) -> float:
        rows = [row for row in _sample(head, delimiter) if filled(row)][-60:]
        width = _usual_width(rows)
        if width < 2:
            return 0
        even = [row for row in rows if len(row) == width]
        cells = [cell for cell in islice(chain.from_iterable(reversed(even)), 100) if cell.strip()]
        # Spaces also occur within cells, so they must do clearly better.
        handicap = 0.8 if delimiter == WHITESPACE else 1
        return handicap * len(even) / len(rows) * (0.1 + sum(map(is_value, cells)) / len(cells))

    scores = {delimiter: score(delimiter) for delimiter in DELIMITERS.values()}
    return max(scores, key=scores.__getitem__) if any(scores.values()) else ","


def _without_comments(text: bytes, delimiter: str, width: int) -> bytes:
    """Comment lines become blank, so rows keep their numbers. A full row that starts with #12 or #N/A stays."""
    if b"#" not in text:
        return text

    def replacement(match: re.Match[bytes]) -> bytes:
        row = next(iter(_split(match[0].decode(), delimiter)), [""])
        return match[0] if len(row) == width > 1 and re.match(r"#([^\s#]|$)", row[0]) else b""

    return _COMMENT.sub(replacement, text)


def _uncommented(row: list[str]) -> list[str]:
    first = row[0].lstrip("# ") if row else ""
    return [first, *row[1:]] if first else row[1:]


def _aligned(header: list[str], body: Rows, delimiter: str, name: str) -> list[str]:
    width = _usual_width(body)
    last_is_used = 2 * sum(len(row) == width and bool(row[-1].strip()) for row in body) > len(body)
    if len(header) == width - 1 and last_is_used and len({row[0] for row in body}) == len(body):
        return ["row name", *header]  # R's write.table gives its row names no heading.
    if len(header) > width if delimiter == WHITESPACE else len(header) < width and last_is_used:
        remedy = (
            "Put quotes round names with spaces"
            if len(header) > width
            else "Quote numbers that hold the delimiter"
        )
        raise InputError(
            f"The header of {name} has {len(header)} names, but its rows have {width} cells. {remedy}, "
            "or give every column one name."
        )
    return header


def _decimal_mark(body: Rows, delimiter: str, options: ReadOptions) -> tuple[str, bool, str | None]:
    if options.decimal:
        return options.decimal, True, None
    shown, ambiguous = decimal_evidence(islice(chain.from_iterable(body), SAMPLE_CELLS))
    if shown:
        return shown, True, ambiguous
    return "," if delimiter == ";" and "," in (ambiguous or "") else ".", False, ambiguous


def _parse(source: bytes | Path, name: str, delimiter: str, layout: dict[str, Any]) -> pd.DataFrame:
    """The careful attempt has a spare column, which catches the rows that have a cell too many."""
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
            **layout | {"names": range(len(layout["names"]) + (not in_pieces))},
        )

    try:
        frame = _in_pieces_if_alike(attempt)
    except pd.errors.EmptyDataError:
        frame = pd.DataFrame(columns=layout["names"])
    except ValueError as error:
        line = re.search(r"in line (\d+), saw (\d+)", str(error))
        if line:
            problem = (
                f"Row {line[1]} of {name} has {line[2]} cells, more than the others. "
                "Mend it, or set the delimiter."
            )
        else:
            problem = (
                f"{name} ends inside a quoted cell: it is cut off, or has a stray quotation "
                "mark. Mend it, or save it again."
            )
        raise InputError(problem) from None
    return frame.set_axis(pd.RangeIndex(len(frame)) + layout["skiprows"] + 1)


def _in_pieces_if_alike(attempt: Callable[[bool], pd.DataFrame]) -> pd.DataFrame:
    """Parsing in pieces is twice as fast, but stands only if they agree on each column's type."""
    with warnings.catch_warnings(), suppress(pd.errors.ParserError):
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        frame = attempt(True)
        kinds = (pd.api.types.infer_dtype(column) for _, column in frame.items())
        if isinstance(frame.index, pd.RangeIndex) and not any(kind.startswith("mixed") for kind in kinds):
            return frame
    return attempt(False)


def _drop_misshapen(cells: Cells, text: bytes, delimiter: str, width: int) -> None:
    """A row with the wrong number of cells has its values under the wrong names, so it cannot be used."""
    frame = cells.frame
    wrong = frame.iloc[:, width:].notna().any(axis=1).to_numpy().copy()
    if delimiter == WHITESPACE:
        wrong |= (frame[width - 1].isna() & frame[0].notna()).to_numpy()
    if wrong.any():
        message = f"Left out for not having {width} cells: {list_rows(frame.index[wrong])}."
        cells.notes.append(Note("misshapen_rows", message, warning=True))
    last = _split(text[text.rfind(b"\n") + 1 :].decode(), delimiter)
    if len(frame) and last and filled(last[0]) and len(last[0]) < width and not wrong[-1]:
        wrong[-1] = True
        message = f"The file looks cut off: its last row, {frame.index[-1]}, is incomplete, and is left out."
        cells.notes.append(Note("cut_off", message, warning=True))
    cells.frame = frame.iloc[:, :width][~wrong] if wrong.any() else frame.iloc[:, :width]
