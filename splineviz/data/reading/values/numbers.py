"""Numbers as people write them."""

import re
from collections.abc import Iterable

import numpy as np

from splineviz.data.geography import parse_angle

# Words such as "none" can name a class, so they mean "missing" only among numbers and dates.
MISSING_TEXT = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "<na>", "\\n"})
# What a spreadsheet shows for a formula that failed. They are missing too, but the user is told.
ERROR_CELLS = frozenset(
    {"#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#spill!", "#calc!", "#error!"}
)
MISSING = MISSING_TEXT | {
    "-",
    "--",
    "---",
    "–",
    "—",
    "−",
    ".",
    "..",
    "...",
    "…",
    "?",
    ":",
    *("*" * count for count in range(1, 8)),
    "n.a.",
    "n.a",
    "n.d.",
    "nd",
    "none",
    "nil",
    "missing",
    "nat",
    "-nan",
    "#na",
}

_PLAIN = str.maketrans(
    {
        "−": "-",
        "–": "-",
        "‐": "-",
        "‒": "-",
        "\u00a0": " ",
        "\u202f": " ",
        "\u2009": " ",
        "’": "'",
        "\u200b": None,
        "\u200e": None,
        "\ufeff": None,
    }
)
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_DECORATION = re.compile(r"^['=\"]+|\"$|\s*[%$€£¥]\s*")
# A mark after a figure, as for one that was estimated.
MARK = re.compile(r"(?<=[\d.])\s*[*#†‡?!]{1,3}\s*$")
_NEGATIVE = re.compile(r"\((.*)\)|(.*\d)-")
_INFINITE = re.compile(r"[+-]?(inf(inity)?|∞)", re.IGNORECASE)


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?P<mark>[{group} '])(\d{{2,3}}(?P=mark))*\d{{3}}"
    return re.compile(
        rf"[+-]? ?(({thousands}|\d+)([{decimal}]\d*)?|[{decimal}]\d+)([eEdD][+-]?\d+)?", re.ASCII
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("dD", "ee", ", '"), ",": str.maketrans(",dD", ".ee", ". '")}


def parse_number(cell: str, decimal: str, is_angle: bool = False) -> float:
    """Reads a number with this decimal mark, or gives NaN. A percentage keeps the figure as written."""
    text = _DECORATION.sub(
        "", (cell if cell.isascii() else cell.translate(_PLAIN).translate(_NARROW)).strip()
    ).strip()
    text = MARK.sub("", text)
    if negative := _NEGATIVE.fullmatch(text):
        text = "-" + (negative[1] or negative[2] or "")
    if _PATTERNS[decimal].fullmatch(text):
        return float(text.translate(_TO_PYTHON[decimal]))
    if _INFINITE.fullmatch(text):
        return -np.inf if text[0] == "-" else np.inf
    return parse_angle(cell.translate(_PLAIN)) if is_angle or "°" in text else np.nan


def is_number(cell: str) -> bool:
    return not (np.isnan(parse_number(cell, ".", is_angle=True)) and np.isnan(parse_number(cell, ",")))


def decimal_evidence(cells: Iterable[str]) -> tuple[str | None, str | None]:
    """The decimal mark that the cells show, if any, and a cell such as 1,234 that reads either way."""
    lead, ambiguous = 0, None
    for cell in cells:
        if "." in cell or "," in cell:
            by_point, by_comma = parse_number(cell, "."), parse_number(cell, ",")
            lead += int(np.isnan(by_comma)) - int(np.isnan(by_point))
            if abs(by_point - by_comma) > 0:
                ambiguous = ambiguous or cell.strip()
    if lead == 0:
        return None, ambiguous
    return "." if lead > 0 else ",", ambiguous
