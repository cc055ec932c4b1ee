"""Notes that speak for several series at once."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from engine.core.errors import Note

MAX_NAMED = 5


def listed(names: Sequence[str]) -> str:
    named = ", ".join(f"“{name}”" for name in names[:MAX_NAMED])
    return f"{named} and {len(names) - MAX_NAMED:,} more" if len(names) > MAX_NAMED else named


def failure_notes(failures: Mapping[str, str], total: int) -> list[Note]:
    if not failures:
        return []
    names, reason = list(failures), next(iter(failures.values()))
    if len(names) == 1:
        message = f"Series “{names[0]}” is not fitted, and the other {total - 1:,} are. {reason}"
    else:
        message = (
            f"{len(names):,} of {total:,} series are not fitted: {listed(names)}. For “{names[0]}”: {reason}"
        )
    return [Note("series_not_fitted", message, warning=True, figures={"series": tuple(names)})]


def gathered(by_series: Mapping[str, Iterable[Note]]) -> list[tuple[str, Note, Note]]:
    """Returns one note for each kind of warning, and each remark that every series has.

    Each comes after the name of the first series that has it, and that series' own note.
    """
    alike: dict[tuple[str, bool], dict[str, Note]] = defaultdict(dict)
    for name, notes in by_series.items():
        for note in notes:
            alike[note.code, note.warning].setdefault(name, note)
    found = []
    for own in alike.values():
        names, first = list(own), next(iter(own.values()))
        if len(names) == len(by_series) and all(note.message == first.message for note in own.values()):
            found.append((names[0], first, first))
        elif first.warning:
            which = f"In series “{names[0]}”"
            if len(names) > 1:
                which = f"In {len(names):,} series ({listed(names)}). For “{names[0]}”"
            message = f"{which}: {first.message}"
            found.append(
                (names[0], first, replace(first, message=message, rows=(), figures={"series": tuple(names)}))
            )
    return found
