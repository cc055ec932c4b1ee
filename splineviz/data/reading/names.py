"""The columns' names."""

from collections import Counter
from collections.abc import Sequence

from engine.core.errors import InputError


def column_names(cells: Sequence[str], width: int) -> list[str]:
    """Makes the names trimmed and distinct. A column with no name is called by its position."""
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


def renamed(found: Sequence[str], given: Sequence[str], file: str) -> list[str]:
    """Puts the given names in place of those found. An empty name leaves that column's as it was."""
    if not given:
        return list(found)
    if len(given) != len(found):
        raise InputError(
            f"{len(given)} name(s) were given, but {file} has {len(found)} columns: {', '.join(found[:60])}. "
            "Give one name for each, or set the delimiter."
        )
    names = [" ".join(new.split()) or old for new, old in zip(given, found, strict=True)]
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"Two columns would be called “{twice[0]}”. Give each a name of its own.")
    return names
