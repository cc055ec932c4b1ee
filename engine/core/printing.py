"""The few lines that a model or a fit prints as."""

import sys
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from engine.core.choice import NEED_SIGMA
from engine.core.errors import Note

if TYPE_CHECKING:
    from engine.core.fit import Fit
    from engine.core.model import Model

WIDTH, MAX_SLOPES = 100, 3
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


def model_text(model: "Model[Any]") -> str:
    criterion = model.criterion_labels.get(model.default_criterion, model.default_criterion)
    return "\n".join([_heading(model, "model"), f"  fit() chooses λ by {criterion}", *_warnings(model.notes)])


def fit_text(fit: "Fit") -> str:
    way = (
        f"chosen by {fit.model.criterion_labels.get(fit.criterion, fit.criterion)}{LIMITS[fit.limit]}"
        if fit.criterion
        else "set by hand"
    )
    return "\n".join(
        [
            _heading(fit.model, "fit"),
            f"  λ = {fit.lam:.4g}, {way}",
            f"  edf = {fit.edf:.2f}, {'the given σ' if fit.criterion in NEED_SIGMA else 'σ̂'} = {fit.sigma:.4g}",
            *_slopes(fit),
            *_warnings(fit.notes),
        ]
    )


def for_any_stream(text: str) -> str:
    """Spells out the symbols, which a Windows console or a log file may be unable to encode.

    A column's own name is kept, as far as standard output can encode it.
    """
    for symbol, spelling in SPELLINGS.items():
        text = text.replace(symbol, spelling)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _slopes(fit: "Fit") -> list[str]:
    if not 0 < len(fit.coefficient_names) <= MAX_SLOPES:
        return []
    slopes = zip(fit.coefficient_names, fit.coefficients, fit.coefficient_errors, strict=True)
    return [
        f"  slope of {name} = {slope:.4g}, with standard error {error:.2g}" for name, slope, error in slopes
    ]


def _heading(model: "Model[Any]", kind: str) -> str:
    given = model.given
    words = {"y": "of", "x": "on", "covariates": "and linearly on"}
    subject = "".join(f" {word} {given[role]}" for role, word in words.items() if role in given)
    return f"{type(model).__name__} {kind}{subject} (n = {model.n:,})"


def _warnings(notes: Iterable[Note]) -> list[str]:
    return [
        textwrap.fill(f"Warning: {note.message}", WIDTH, initial_indent="  ", subsequent_indent="    ")
        for note in notes
        if note.warning
    ]
