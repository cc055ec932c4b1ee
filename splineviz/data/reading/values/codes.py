"""Columns of codes, such as station 051186, which would lose their zeros as numbers.

Instruments pad measurements too, and a measurement taken for text could not be fitted. So a column's name must say
that it holds codes.
"""

import re
from collections.abc import Iterable

_NUMBER = r"[\W_]?(no\.?|nr\.?|num|number|nummer)"
_IDENTIFIER = re.compile(
    r"(.*[\W_])?(id|code|station|stn|stid|site|zip|plz|fips|geoid|usaf|wban|wmo|coop|messstelle|estaci[oó]n)"
    rf"({_NUMBER})?|.*(station|stn|site|zip|post|postal)s?(id|code)|(?-i:.*[a-z](I[Dd]|Code))",
    re.IGNORECASE,
)
# These may name a reading or a running count instead, so their codes must be long.
_PERHAPS_IDENTIFIER = re.compile(
    r"(.*[\W_])?(gauge|gage|well|serial|sample|subject|patient|plot|sensor|meter|county|tract|account|key|label|name)"
    rf"({_NUMBER})?|(.*[\W_])?{_NUMBER}",
    re.IGNORECASE,
)
_OF_TIME = re.compile(r"year|month|week|day|date|hour|minute|time", re.IGNORECASE)
_PADDED = re.compile(r"0\d+", re.ASCII)
_FRACTION = re.compile(r"[-+]?\d*[.,]\d+")
SHORTEST_LONG_CODE = 5


def may_hold_codes(name: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(name) or _PERHAPS_IDENTIFIER.fullmatch(name)) and not _OF_TIME.search(
        name
    )


def are_codes(name: str, cells: Iterable[str]) -> bool:
    """Whether a column that may hold codes does. ``cells`` are its distinct ones, less any that are missing."""
    cells = list(cells)
    padded = list(filter(is_padded, cells))
    if not padded or any(map(_FRACTION.fullmatch, cells)):
        return False
    if _IDENTIFIER.fullmatch(name):
        return True
    # A running count starts far below its width.
    return all(len(cell) >= SHORTEST_LONG_CODE and len(cell.lstrip("0")) > 2 for cell in padded)


def is_padded(cell: str) -> bool:
    return bool(_PADDED.fullmatch(cell))
