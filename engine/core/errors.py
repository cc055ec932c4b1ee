"""How the engine speaks to its caller: errors, notes and progress."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any


class InputError(ValueError):
    """This is input that cannot be fitted. The message names the cause and the remedy."""


class TooLargeError(InputError):
    """The data are past a model's size limit, though another model may take them."""


class TooManyPredictorsError(InputError):
    """A surface in so many predictors cannot be fitted to these data, though a curve in each may be."""


class MissingMemberError(InputError, AttributeError):
    """A model or a fit was asked for a member that only others have. So ``hasattr`` is False for that member."""


class Cancelled(Exception):
    """A progress callback raises this to stop the work that called it."""


@dataclass(frozen=True)
class Note:
    """This is something the user ought to know: a stable code and a sentence.

    What the sentence says is also held in fields, so that no caller needs to parse it.
    """

    code: str
    message: str
    warning: bool = False
    rows: tuple[int, ...] = ()  # the positions, among the fitted rows, of those that it is about
    column: str | None = None  # the column that it is about
    figures: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __str__(self) -> str:
        return self.message


def warnings_first(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Puts the warnings before the remarks, and otherwise keeps the order."""
    return tuple(sorted(notes, key=lambda note: not note.warning))


# Called with what is being done and the share finished, from 0 to 1.
Progress = Callable[[str, float], None]
EVALUATING = "Evaluating the fit"


def no_progress(stage: str, fraction: float) -> None:
    """Does nothing, for a caller who is not watching."""


def share_of(progress: Progress, start: float, end: float) -> Progress:
    """Returns the callback for one part of a longer job."""
    return lambda stage, fraction: progress(stage, end if fraction == 1 else start + fraction * (end - start))
