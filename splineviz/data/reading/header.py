"""Finds where the table starts, and names its columns."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from engine.core.errors import InputError
from splineviz.data.reading.dates import is_date
from splineviz.data.reading.numbers import MISSING, is_number

Rows = Sequence[Sequence[str]]

_UNIT = re.compile(r"[(\[].*[)\]]|[%°µ].*|deg.*|[kcm]?[mgsl](/.*)?|ft|hpa|pp[mb]", re.IGNORECASE)


def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell.strip())


def filled(row: Sequence[str]) -> int:
    return sum(map(bool, map(str.strip, row)))


def find_header(rows: Rows, name: str, wanted: int | None) -> tuple[int | None, int]:
    """The positions in ``rows`` of the column names (None if there are none) and of the first row of data."""
    if wanted:
        if wanted > len(rows) or not filled(rows[wanted - 1]):
            raise InputError(
                f"Row {wanted} of {name} is empty or too far down to be its header. Choose another."
            )
        return wanted - 1, wanted
    used = [position for position, row in enumerate(rows) if filled(row)]
    if not used:
        raise InputError(f"{name} is empty. Choose a file with a table in it.")
    holds_value = lru_cache(maxsize=None)(is_value)
    body = [rows[position] for position in used[len(used) // 2 :][-30:]]
    width = max(map(filled, body))
    numeric = set()
    for column in range(max(map(len, body))):
        cells = [row[column] for row in body if column < len(row) and not _is_missing(row[column])]
        if 2 * sum(map(holds_value, cells)) > len(cells):
            numeric.add(column)

    def tally(row: Sequence[str]) -> tuple[int, int]:
        """Its values and its words, in the columns that hold values."""
        present = [cell for column, cell in enumerate(row) if column in numeric and not _is_missing(cell)]
        values = sum(map(holds_value, present))
        return values, len(present) - values

    def is_data(position: int) -> bool:
        values, words = tally(rows[position])
        return 2 * values > len(numeric) and not words

    # A line such as "Year,2024" above the header can look like data; two such in a row seldom do.
    pairs = zip(used, [*used[1:], used[-1]], strict=True)
    first = next((this for this, following in pairs if is_data(this) and is_data(following)), None)
    above = [position for position in used if first is None or position < first]
    wide = [position for position in above if 2 * filled(rows[position]) >= width]
    candidates = [position for position in wide if tally(rows[position])[1] or not numeric]
    if wanted == 0 or not candidates:
        values = [position for position in above if tally(rows[position])[0] and not tally(rows[position])[1]]
        return None, min([*(wide if wanted == 0 else values), used[-1] if first is None else first])
    if not numeric:
        return candidates[0], candidates[0] + 1
    header = max(
        candidates, key=lambda position: (tally(rows[position])[1], filled(rows[position]), position)
    )
    if header - 1 in candidates and _are_units(rows[header]) and not _are_units(rows[header - 1]):
        return header - 1, header + 1
    has_units = header + 1 in above and _are_units(rows[header + 1]) and not tally(rows[header + 1])[0]
    return header, header + 1 + has_units


def column_names(cells: Sequence[str], width: int) -> list[str]:
    """Trimmed and distinct. A column with no name is called by its position."""
    names = [" ".join(cell.split()) for cell in [*cells, *[""] * width][:width]]
    taken, seen = set(names), Counter[str]()
    for position, own in enumerate(names):
        base = own or f"column {position + 1}"
        seen[base] += 1
        if not own or seen[base] > 1:
            while (name := base if seen[base] == 1 else f"{base} ({seen[base]})") in taken:
                seen[base] += 1
            names[position] = name
            taken.add(name)
    return names


def _is_missing(cell: str) -> bool:
    return cell.strip().casefold() in MISSING


def _are_units(row: Sequence[str]) -> bool:
    return 2 * sum(bool(_UNIT.fullmatch(cell.strip())) for cell in row) >= filled(row) > 0
