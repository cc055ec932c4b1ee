"""Figures with a statistical flag, such as "112 b" for a break in the series or "7.35 p" for provisional.

The same form may be a unit or a plot's name, so a whole column is judged before any letter is dropped.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

_SUFFIXED = re.compile(
    r"(?P<figure>[-+−]?\d(?:[\d.,' ]*\d)?)(?:\s+|\s*[(\[])(?P<letters>[A-Za-z]{1,4})[)\]]?"
)
# Several flags on one figure are written in alphabetical order, which sets them apart from "sec" or "pcs".
_FLAG = re.compile(r"b?c?d?e?f?i?n?p?r?u?z?|s|[EPR]")
_NOT_FLAGS = frozenset({"in", "cu", "iu", "cfu", "fr"})
_ALSO_UNITS = frozenset({"c", "d", "f", "i", "n", "s", "bp"})
# A colon stands for a missing figure, and a flag after it says why.
FLAGGED_GAP = re.compile(r": *[a-z]{1,3}")


@dataclass(frozen=True)
class Flags:
    """It holds what is left of each flagged cell, by the cell as it was written."""

    figures: dict[str, str]
    is_doubtful: bool  # The letters could be units or parts of names.


def is_flagged(cell: str) -> bool:
    """Tells whether the cell, taken alone, is a figure with letters that are a flag and no unit."""
    match = _SUFFIXED.fullmatch(cell.strip())
    return bool(match and _is_flag(match["letters"]) and match["letters"] not in _ALSO_UNITS)


def has_letters_after_figure(cell: str) -> bool:
    return bool(_SUFFIXED.fullmatch(cell))


def find_flags(cells: Sequence[str], is_statistic: bool) -> Flags | None:
    """Finds the flags among a column's distinct cells, or returns None if the letters are likelier something else.

    ``is_statistic`` says that the column is known to be part of a table by years.
    """
    matches = list(filter(None, map(_SUFFIXED.fullmatch, cells)))
    letters = {match["letters"] for match in matches}
    if not matches or not all(map(_is_flag, letters)):
        return None
    figures = {match[0]: match["figure"] for match in matches}
    has_bare_figures = any(cell[-1:].isdigit() for cell in cells)
    if is_statistic and (has_bare_figures or not letters <= _ALSO_UNITS):
        return Flags(figures, is_doubtful=False)
    could_be_units = bool(letters & _ALSO_UNITS)
    is_whole = all(figure.isdecimal() for figure in figures.values())
    if not has_bare_figures:
        return None if could_be_units or is_whole else Flags(figures, is_doubtful=True)
    could_be_names = is_whole and len(set(figures.values())) < len(figures)
    return Flags(figures, is_doubtful=could_be_units or could_be_names)


def _is_flag(letters: str) -> bool:
    return bool(_FLAG.fullmatch(letters)) and letters not in _NOT_FLAGS
