"""One thing that a user can set: a model's option, a way to read a file, or a control of a plot."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from engine.core.errors import InputError


@dataclass(frozen=True)
class Field:
    """It holds enough to draw a control, to add a flag to the command, and to check a value from a file.

    A model's option of the kind "text" is for the command alone.
    """

    name: str  # its key in files and links
    label: str
    help: str
    kind: Literal["choice", "choices", "number", "words", "slider", "flag", "button", "text", "fold", "steps"]
    default: Any = None
    choices: Mapping[str, Any] | None = None  # label → value
    bounds: tuple[float, float] = (0.0, 1.0)
    step: float | None = None
    parse: Callable[[str], Any] = float
    rare: bool = False  # its control is under "More options"
    has_several_words: bool = False  # its value is a list, which its flag takes word by word
    live: bool = False  # cheap enough to follow a drag
    help_for_dates: str = ""  # set for a length along the predictor, which dates count in days
    units_of: str = (
        ""  # the role whose first column gives this its units, if a scale must be applied to it too
    )

    def along(self, unit: str, is_date: bool) -> "Field":
        """The same field, described in the units of the predictor in use."""
        if not self.help_for_dates:
            return self
        if is_date:
            return replace(self, label=f"{self.label}, in days", help=self.help_for_dates)
        return replace(self, label=f"{self.label}, in {unit}") if unit else self

    def checked(self, value: Any) -> Any:
        """Returns the value as this field's control would have given it, or refuses it."""
        # The command's help is made of fields, and must not wait for numpy.
        from engine.core.inputs import as_number

        if self.has_several_words:
            value = self._as_words(value)
        self._check_choice(value)
        if self.kind == "number":
            return None if value is None else as_number(value, f"“{self.label}”")
        if self.kind == "slider":
            low, high = self.bounds
            return min(max(as_number(value, f"“{self.label}”"), low), high)
        if self.kind == "flag":
            return bool(value)
        return tuple(value) if isinstance(value, list) else value

    def or_default(self, value: Any) -> Any:
        """Returns the value if it suits this field, and otherwise the default. A link or a file may hold anything."""
        if value is None:
            return self.default
        try:
            return self.checked(value)
        except InputError:
            return self.default

    def _as_words(self, value: Any) -> tuple[Any, ...]:
        words = tuple(value) if isinstance(value, list | tuple) else (value,)
        if not all(isinstance(word, str | int | float) for word in words):
            raise InputError(f"“{self.label}” takes words or numbers. Correct it, or leave it out.")
        return words

    def _check_choice(self, value: Any) -> None:
        if self.choices is None:
            return
        for each in value if self.kind == "choices" else [value]:
            if each not in self.choices.values():
                allowed = ", ".join(str(choice) for choice in self.choices.values() if choice is not None)
                raise InputError(f"“{self.label}” cannot be {each}. Choose one of: {allowed}.")
