"""What a row of words looks like: names, units or prose."""

import re

from splineviz.data.reading.layout.block import Row, filled, is_value

_PREFIXED = r"[kMGhdcmuµμn]?(?:m|g|s|l|L|Pa|V|A|W|J|N|Hz|Wh|eV|mol|bar|ohm|Ω)"
_UNIT = re.compile(
    rf"[(\[].*[)\]]|[%°µμ‰].*|-|1/.*|\d+[sdnSDN]|10\^.*|{_PREFIXED}(?:\^?-?[1-3²³]|\s*/.*| .*-\d)?|[KCF]"
    r"|(?i:deg.{0,8}|ft|in|hpa|mb|pp[mbt]v?|psu|psi|rpm|mph|kts?|knots|min|sec|hr?|yr|mo|dy|mn|ha|db|a\.?u\.?"
    r"|arb.*|ts|rn"
    r"|y{2,4}(?:[-/]mm.*)?|dd(?:[-/]mm.*)?|hh(?::?mm.*)?|utc|gmt|percent|kelvin|celsius|unitless|none|avg|smp|tot"
    r"|(?:volt|amp|watt|met(?:er|re)|second|minute|hour|day|inche|count|tonne|gram|unit)s)"
)
_USUAL_NAME = re.compile(
    r"[xyzt]\d*|.*_.*|(?:year|yyyy|month|day|date|time|temp|depth|height|value|lon|lat|elev|wave|freq|signal|rain"
    r"|precip|wind|press|speed|mass|weight|conc|dose|age|flow|level|dist|intens|absorb|east|north|price|volume"
    r"|length|count|index|name|site|group|id\b).*",
    re.IGNORECASE,
)
_SMALL_WORDS = frozenset("the of and with was were are this that these for has have been not".split())  # noqa: SIM905
_LINKING_WORDS = frozenset("a an by on at in to from is as be".split())  # noqa: SIM905


def unit_share(row: Row) -> float:
    return sum(bool(_UNIT.fullmatch(cell.strip()[:40])) for cell in row) / max(filled(row), 1)


def name_score(row: Row) -> float:
    """Scores a row as column names, which differ from each other, fill the row, and are not units or values."""
    cells = [cell.strip() for cell in row if cell.strip()]
    usual = sum(bool(_USUAL_NAME.fullmatch(cell[:40])) and not _UNIT.fullmatch(cell[:40]) for cell in cells)
    odd = sum(is_value(cell) or cell[0] in "<>" or cell.endswith(":") for cell in cells[:40])
    return (usual / 2 - 2 * odd) / len(cells) + len(set(cells)) / len(row) - unit_share(row)


def has_usual_names(row: Row) -> bool:
    """Tells whether at least half of the cells are words that often name a column."""
    return 2 * sum(bool(_USUAL_NAME.fullmatch(cell.strip()[:40])) for cell in row) >= len(row)


def reads_as_prose(words: Row, is_lined_up: bool) -> bool:
    """Judges a line that was split at its spaces, and happens to have a word for each column."""
    if any(word.endswith((":", "=", ",")) for word in words) or re.match(r"[<>=*~-]{2}", words[0]):
        return True
    if is_lined_up:
        return False
    if any(word.casefold() in _SMALL_WORDS for word in words):
        return True
    is_sentence_case = (
        words[0].istitle() and len(words) > 1 and all(word.rstrip(".!").islower() for word in words[1:])
    )
    if is_sentence_case and words[-1][-1] in ".!":
        return True
    usual = sum(bool(_USUAL_NAME.fullmatch(word)) or len(word) == 1 or word[-1:].isdigit() for word in words)
    if any(word in _LINKING_WORDS for word in words[1:-1]) and 2 * usual <= len(words):
        return True
    return is_sentence_case and 3 * usual < len(words) and all(len(word) > 2 for word in words)


def is_sentence(cell: str) -> bool:
    words = cell.split()
    return len(words) > 3 or (
        len(words) > 1 and any(word.casefold() in _SMALL_WORDS | _LINKING_WORDS for word in words)
    )


def reads_as_clauses(cells: Row) -> bool:
    """Judges a line that was split at commas, each of which a space follows."""
    first, *rest = (cell.strip().lstrip('"') for cell in cells)
    if ": " in first or (cells[-1].strip().endswith(".") and is_sentence(first)):
        return True
    runs_on = first[:1].isupper() and not any(cell[:1].isupper() for cell in rest)
    return runs_on and any(is_sentence(cell) or re.search(r"(^| )-?\d", cell) for cell in (first, *rest))
