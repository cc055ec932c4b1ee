"""Columns of codes, such as station 051186, which would lose their zeros as numbers."""

import re
from collections.abc import Iterable
from itertools import pairwise

_IDENTIFIER = re.compile(
    r"(.*[\W_])?(id|code|station|stn|stid|site|gauge|gage|well|serial|zip|postal|post|plz|fips|geoid|usaf|wban|wmo"
    r"|coop)[\W_]?(id|no\.?|nr\.?|num|number|code)?|(?-i:.*[a-z](I[Dd]|Code))",
    re.IGNORECASE,
)
# A name that speaks of a time, has a unit, or was made up by the reader.
_QUANTITY = re.compile(
    r".*(year|month|week|day|doy|date|datum|hour|minute|sec|time|zeit|yy|hh|utc|gmt|[(\[]).*|[txy]|column \d+",
    re.IGNORECASE,
)
_PADDED = re.compile(r"0\d+", re.ASCII)
_FRACTION = re.compile(r"[-+]?\d*[.,]\d+")
# A first column with any other name holds codes only if they are this long, and there is a table beside them.
SHORTEST_CODE, FEWEST_COLUMNS = 5, 3


def may_hold_codes(name: str, position: int, width: int) -> bool:
    """From its name, and its position among the table's ``width`` columns."""
    if _QUANTITY.fullmatch(name):
        return False
    return bool(_IDENTIFIER.fullmatch(name)) or (position == 0 and width >= FEWEST_COLUMNS)


def are_codes(name: str, cells: Iterable[str]) -> bool:
    """Whether a column that may hold codes does. ``cells`` are its distinct ones, less any that are missing."""
    cells = list(cells)
    if not any(map(is_padded, cells)) or any(map(_FRACTION.fullmatch, cells)):
        return False
    if _IDENTIFIER.fullmatch(name):
        return True
    if len(set(map(len, cells))) > 1 or len(cells[0]) < SHORTEST_CODE or not all(map(str.isdecimal, cells)):
        return False
    # A counter or an instrument's axis starts far below its width, or runs in even steps.
    numbers = sorted(map(int, cells))
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    return len(steps) > 2 and not any(cell.startswith("000") for cell in cells)


def is_padded(cell: str) -> bool:
    return bool(_PADDED.fullmatch(cell))
