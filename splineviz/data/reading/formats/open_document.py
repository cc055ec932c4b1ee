"""The sheets of an OpenDocument spreadsheet, streamed, since a few bytes can repeat a row a million times."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from itertools import repeat
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from splineviz.data.limits import MAX_COLUMNS, check_shape
from splineviz.data.reading.values.codes import is_padded
from splineviz.data.reading.values.numbers import ERROR_CELLS

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("office", "table", "text", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
# Errors are shown in the user's language, as in #WERT! or #¡DIV/0!. A number too wide for its cell is ###.
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/.]*[!?]?|(Err|Fehler) ?:\d{3}")
_DURATION = re.compile(r"(-)?P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def sheet_titles(archive: zipfile.ZipFile) -> list[str]:
    """Lists the sheets' titles, with hidden sheets last."""
    hidden, sheets = set(), []
    for node in _elements(archive):
        if node.tag == f"{_STYLE}style" and any(each.get(f"{_TABLE}display") == "false" for each in node):
            hidden.add(node.get(f"{_STYLE}name"))
        elif node.tag == f"{_TABLE}table":
            sheets.append((node.get(f"{_TABLE}style-name") in hidden, node.get(f"{_TABLE}name", "")))
    return [title for _, title in sorted(sheets, key=lambda sheet: sheet[0])]


def sheet_rows(archive: zipfile.ZipFile, title: str, file: str) -> Iterator[list[Any]]:
    current, blanks = None, 0
    for node in _elements(archive):
        if node.tag == f"{_TABLE}table":
            current = node.get(f"{_TABLE}name", "")
        elif node.tag == f"{_TABLE}table-row" and current == title:
            row, count = _cells(node, file), int(node.get(f"{_TABLE}number-rows-repeated", 1))
            if row:
                check_shape(file, blanks + count, len(row))
                yield from repeat([], blanks)
                yield from repeat(row, count)
            blanks = 0 if row else blanks + count


def _elements(archive: zipfile.ZipFile) -> Iterator[Element]:
    """Yields a table as it starts, and rows and styles once they are whole."""
    with archive.open("content.xml") as stream:
        for event, node in iterparse(stream, ("start", "end")):
            if event == ("start" if node.tag == f"{_TABLE}table" else "end"):
                yield node
                if node.tag == f"{_TABLE}table-row":
                    node.clear()


def _cells(row: Element, file: str) -> list[Any]:
    cells: list[Any] = []
    blanks = 0
    for cell in row:
        value, count = _value(cell), int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if value is None:
            blanks += count
            continue
        check_shape(file, 1, min(len(cells) + blanks + count, MAX_COLUMNS + 1))
        cells += [None] * blanks + [value] * count
        blanks = 0
    return cells


def _value(cell: Element) -> Any:
    kind = cell.get(f"{_OFFICE}value-type")
    if error := _error(cell):
        return error
    if kind in ("float", "percentage", "currency"):
        number = float(cell.get(f"{_OFFICE}value", "nan"))
        if is_padded(shown := cell.findtext(f"{_TEXT}p", "")) and float(shown) == number:
            return shown  # It may be a code, such as 051186.
        return int(number) if number.is_integer() and abs(number) < 2**53 else number
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value")
    if kind == "time" and (match := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
        return datetime.timedelta(days, seconds, minutes=minutes, hours=hours) * (-1 if match[1] else 1)
    return _text(cell) or None


def _error(cell: Element) -> str | None:
    """What a failed formula shows, though the value stored for it is 0. Any unusual error is given as #VALUE!."""
    is_marked = cell.get(f"{_CALC}value-type") == "error"
    if not (is_marked or cell.get(f"{_TABLE}formula") or cell.get(f"{_OFFICE}value") == "0"):
        return None
    text = _text(cell)
    if text.casefold() in ERROR_CELLS or text.upper() == "#N/A":
        return text
    is_label = cell.get(f"{_OFFICE}value-type") == "string" and not text.endswith(("!", "?"))
    return "#VALUE!" if is_marked or (_ERROR.fullmatch(text) and not is_label) else None


def _text(cell: Element) -> str:
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    return "\n".join("".join(line.itertext()) for line in cell.findall(f"{_TEXT}p"))
