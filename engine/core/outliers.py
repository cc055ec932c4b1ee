"""The rows that are far from what the others predict, and the note that names them."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, Indices
from engine.core.errors import Note

# A message names this many rows. Its fields hold them all.
MAX_NAMED = 5


@dataclass(frozen=True)
class Outliers:
    """The worst comes first. ``excess`` is each one's height above the fit to the other rows."""

    rows: Indices
    excess: Array

    @property
    def notes(self) -> tuple[Note, ...]:
        if not len(self.rows):
            return ()
        entries = [
            f"the row at position {row} is {abs(excess):.3g} {'above' if excess > 0 else 'below'}"
            for row, excess in zip(self.rows[:MAX_NAMED], self.excess[:MAX_NAMED], strict=True)
        ]
        message = f"Far from what the other rows predict: {in_a_list(entries, len(self.rows))}"
        figures = {"excess": tuple(self.excess.tolist())}
        return (Note("outliers", message, warning=True, rows=tuple(self.rows.tolist()), figures=figures),)


NO_OUTLIERS = Outliers(np.empty(0, dtype=np.intp), np.empty(0))


def in_a_list(entries: list[str], count: int) -> str:
    """Finishes the note, from what it says of the first few of ``count`` rows."""
    if count > len(entries):
        entries = [*entries, f"and {count - len(entries):,} more"]
    if count == 1:
        return f"{entries[0]}. Such a value can decide λ and the fit. Check it, or leave it out."
    return f"{'; '.join(entries)}. Such values can decide λ and the fit. Check them, or leave them out."
