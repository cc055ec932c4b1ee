"""Lines among and below the data that are not rows of it: comments, footers and misshapen rows."""

import re
from dataclasses import dataclass, field

import numpy as np

from engine.core.errors import InputError, Note
from splineviz.data.habits import WHITESPACE
from splineviz.data.reading.cells import SUMMARY
from splineviz.data.reading.layout.block import Block, Row, Rows, filled, is_missing, is_rule, is_value
from splineviz.data.reading.layout.evidence import is_sentence
from splineviz.data.reading.layout.records import cells_of, has_open_quote
from splineviz.data.rows import list_rows

LONGEST_FOOTER = 2000
_ORDINARY_START = re.compile(rb"\s*(?![#%;!/*`~=_]|--|\|\s*:?-)\S")
_DIGIT = re.compile(rb"\d")


@dataclass
class Strays:
    """It holds the numbers of the rows of each kind that are not data."""

    breaks: list[int] = field(default_factory=list)  # comments, and the header again
    text: list[int] = field(default_factory=list)
    misshapen: list[int] = field(default_factory=list)
    remarks: dict[int, str] = field(default_factory=dict)
    cut_off: int | None = None

    def notes(self, width: int) -> list[Note]:
        notes = []
        if self.text:
            where = list_rows(np.sort(self.text))
            notes.append(Note("passed_over", f"Passed over as text, among or below the data: {where}."))
        if self.misshapen:
            message = (
                f"Left out for not having {width} cells: {list_rows(np.array(self.misshapen))}. Mend them, or set "
                "the delimiter. Between spaces, an empty cell needs NA, and text with spaces needs quotes."
            )
            notes.append(Note("misshapen_rows", message, warning=True))
        if self.remarks:
            example, where = next(iter(self.remarks.values())), list_rows(np.array(list(self.remarks)))
            message = (
                f"A remark such as “{example[:30]}” follows the last column in {where}. The values are used."
            )
            notes.append(Note("marked_values", message))
        if self.cut_off:
            message = f"The file looks cut off: its last row, {self.cut_off}, is incomplete, and is left out."
            notes.append(Note("cut_off", message, warning=True))
        return notes


def footer_rows(rows: Rows, block: Block) -> list[int]:
    """The positions of the lines of text below the last row of data. A row of totals is dealt with elsewhere."""
    found = []
    for at in range(len(rows) - 1, -1, -1):
        row = rows[at]
        if not filled(row) or SUMMARY.fullmatch(row[0].strip()):
            continue
        if not (
            is_rule(row) or block.is_comment(row) or _is_text(row, block) or _is_closing_text(row, block)
        ):
            break
        found.append(at)
    return found


def without_strays(
    body: list[bytes], first_row: int, block: Block, delimiter: str, header: Row | None, file: str
) -> tuple[bytes, Strays]:
    """Each stray becomes a blank line, so that the rows keep their numbers. ``body`` is overwritten."""
    strays, mark, width = Strays(), delimiter.encode(), max(block.width, filled(header or ()))
    strays.text += _blank_footer(body, first_row, block, delimiter)
    names, order = _trimmed(header or ()), None
    for at, record in enumerate(body):
        if order and block.has_width(row := cells_of(record, delimiter)) and block.tally(row)[0]:
            record = body[at] = _joined([row[position] for position in order], delimiter)
        count = len(record.split()) if delimiter == WHITESPACE else record.count(mark) + 1
        is_plain = count == block.width and b'"' not in record and _ORDINARY_START.match(record)
        if (is_plain and _DIGIT.search(record)) or not filled(row := cells_of(record, delimiter)):
            continue
        number, body[at] = first_row + at, b"\n"
        if is_rule(row):
            continue
        if block.numeric and sorted(_trimmed(row)) == sorted(names):
            # The header again, perhaps for a block whose columns are in another order.
            is_reordered = _trimmed(row) != names and len(set(names)) == block.width
            order = [_trimmed(row).index(name) for name in names] if is_reordered else None
            strays.breaks.append(number)
        elif block.is_comment(row):
            strays.breaks.append(number)
        elif _is_text(row, block):
            strays.text.append(number)
        elif has_open_quote(record, delimiter):
            raise _open_quote(number, file)
        elif block.ends_in_remark(row) and width == block.width:
            strays.remarks[number] = " ".join(row[width:]).strip()
            body[at] = _joined(row[:width], delimiter)
        elif filled(row[width:]) or (delimiter == WHITESPACE and len(row) < width):
            strays.misshapen.append(number)
        elif len(row) < block.width and not record.endswith(b"\n"):
            strays.cut_off = number
        else:
            body[at] = record if len(row) <= width else _joined(row[:width], delimiter)
    return b"".join(body), strays


def _blank_footer(body: list[bytes], first_row: int, block: Block, delimiter: str) -> list[int]:
    """Blanks the lines of text below the data, and returns their numbers."""
    tail = max(len(body) - LONGEST_FOOTER, 0)
    positions = [
        tail + at for at in footer_rows([cells_of(record, delimiter) for record in body[tail:]], block)
    ]
    for position in positions:
        body[position] = b"\n"
    return [first_row + position for position in positions]


def _open_quote(number: int, file: str) -> InputError:
    return InputError(
        f"Row {number} of {file} opens a quoted cell that never closes: the file is cut off, or has a stray "
        "quotation mark. Mend that row, or save the file again."
    )


def _is_text(row: Row, block: Block) -> bool:
    """Tells whether the row has neither the shape of a row of data nor its values."""
    if block.has_width(row) or not block.numeric:
        return False
    values, words = block.tally(row)
    return not values or (words > 0 and not is_value(row[0]) and 0 in block.numeric)


def _is_closing_text(row: Row, block: Block) -> bool:
    """Below the data, text may have their width by chance, or be padded to it."""
    values, words = block.tally(row)
    first = row[0].strip()
    if (
        0 in block.numeric
        and words
        and re.search(r"[^\W\d]{2}", first)
        and not (is_value(first) or is_missing(first))
    ):
        return (
            not values or first.endswith(":") or is_sentence(first) or (block.by_spaces and words >= values)
        )
    is_padded = filled(row) == 1 and block.width > 2 and (is_sentence(first) or ": " in first)
    return not values and bool(block.numeric) and ((words > 1 and any(map(is_sentence, row))) or is_padded)


def _trimmed(row: Row) -> list[str]:
    return [cell.strip() for cell in row if cell.strip()]


def _joined(row: Row, delimiter: str) -> bytes:
    quoted = (
        '"' + cell.replace('"', '""') + '"' if re.search(r'["\n]', cell) or delimiter in cell else cell
        for cell in row
    )
    return (delimiter.join(quoted) + "\n").encode()
