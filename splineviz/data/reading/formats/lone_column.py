"""Knows a file of one column, whose values may hold spaces or commas that separate nothing."""

from splineviz.data.habits import WHITESPACE
from splineviz.data.reading.layout.block import COMMENT_MARK, is_missing, is_value
from splineviz.data.reading.layout.records import cells_of
from splineviz.data.reading.precedent import Precedent
from splineviz.data.reading.values.dates import is_date

# The share of the lines that must each be one value.
ENOUGH = 0.6


def is_lone_column(head: bytes, delimiter: str, precedent: Precedent) -> bool:
    """Whether ``delimiter``, which seemed to separate cells, only cuts up values such as 1,25 or 2024-03-25 14:00."""
    lines = [line.strip() for line in head.decode(errors="replace").split("\n")]
    lines = [line for line in lines if not is_missing(line)]
    start = next((at for at, line in enumerate(lines) if is_value(line)), len(lines))
    body = [line for line in lines[start:] if not COMMENT_MARK.match(line)]
    values = [line for line in body if is_value(line)]
    if len(values) <= ENOUGH * len(body) or not any(delimiter in line for line in values):
        return False
    if any(delimiter in line and line[0].isdigit() and not is_value(line) for line in body):
        return False
    header = lines[start - 1] if start else ""
    if precedent.kind_of(header.strip('"')):
        return True
    has_several_names = len(cells_of(header.encode(), delimiter)) > 1
    if all(map(is_date, values)):
        # "Sample time" is one name, unless the first table too had its dates and times in separate columns.
        return not has_several_names or (delimiter == WHITESPACE and precedent.habits.delimiter != WHITESPACE)
    if not header:
        return delimiter == precedent.habits.decimal != precedent.habits.delimiter
    return start == 1 and not has_several_names and not COMMENT_MARK.match(header)
