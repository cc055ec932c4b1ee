"""The few lines that a model or a fit prints as."""

import sys
import textwrap
from collections.abc import Iterable

from engine.core.errors import Note
from engine.core.inputs import Columns
from engine.core.training_data import TrainingData

WIDTH, MAX_SLOPES, MAX_NAMES_LISTED = 100, 3, 4
LIMITS = {None: "", "lower": ", at the rough end of its range", "upper": ", at the smooth end of its range"}
SPELLINGS = {
    "nλ": "n lambda",
    "λ": "lambda",
    "σ̂": "sigma",
    "σ": "sigma",
    "ρ": "rho",
    "θ": "theta",
    "∞": "infinity",
    "→": "->",
    "≈": "~",
    "−": "-",
    "…": "...",
    "“": '"',
    "”": '"',
}


def for_any_stream(text: str) -> str:
    """Spells out the symbols, which a Windows console or a log file may be unable to encode.

    A column's own name is kept, as far as standard output can encode it.
    """
    for symbol, spelling in SPELLINGS.items():
        text = text.replace(symbol, spelling)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def heading(title: str, data: TrainingData) -> str:
    text = f"{title} of {_listed(data.y)} on {_listed(data.x)}"
    if data.covariates:
        text += f" and linearly on {_listed(data.covariates)}"
    return f"{text} (n = {len(data.y.values):,})"


def _listed(columns: Columns) -> str:
    names = columns.names
    if len(names) <= MAX_NAMES_LISTED:
        return ", ".join(names)
    return f"{names[0]}, …, {names[-1]} ({len(names):,} columns)"


def warning_lines(notes: Iterable[Note]) -> list[str]:
    return [
        textwrap.fill(f"Warning: {note.message}", WIDTH, initial_indent="  ", subsequent_indent="    ")
        for note in notes
        if note.warning
    ]
