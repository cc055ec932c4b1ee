"""What a keyword is, and the keywords for reading a file. “splineviz --help” needs these, so they need no numpy."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from splineviz.data.reading_fields import COLUMN_FIELDS, READING_FIELDS
from splineviz.field import Field


@dataclass(frozen=True)
class Keyword:
    """``count`` is how many values it takes: None for a bare value, and 0 for a switch."""

    name: str
    help: str
    parse: Callable[[str], Any] = str
    count: int | Literal["+"] | None = None
    is_by_column: bool = False  # each of its values is COLUMN=VALUE; in Python it takes a mapping too
    choices: tuple[str, ...] = ()
    placeholder: str | tuple[str, ...] | None = None

    @classmethod
    def of_field(cls, field: Field) -> "Keyword":
        count: dict[str, int | Literal["+"]] = {"flag": 0, "words": "+"}
        if field.has_several_words and field.choices:
            return cls(field.name, field.help, field.parse, "+", choices=tuple(field.choices.values()))
        return cls(field.name, field.help, field.parse, count.get(field.kind))


READING = tuple(map(Keyword.of_field, (*READING_FIELDS, *COLUMN_FIELDS)))


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
