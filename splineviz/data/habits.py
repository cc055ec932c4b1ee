"""How a table's file was written. A second file, such as one of points, is read in the same way."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949", "cp950")
WHITESPACE = " "
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": WHITESPACE}
DECIMAL_MARKS = (".", ",")
DATE_ORDERS = ("dmy", "mdy")


@dataclass(frozen=True)
class Habits:
    """These say how a table's file was written, as given or as worked out. Whatever is None never came up."""

    encoding: str | None = None
    delimiter: str | None = None  # the character itself
    decimal: str | None = None
    date_order: str | None = None
    date_style: str | None = None  # such as 00/00, if the order was worked out and not given
    missing: tuple[str, ...] = ()
    join_date: tuple[str, ...] = ()
    renamed: Mapping[str, str] = field(default_factory=dict)  # the file's name for a column → the user's


def read_habits(plain: Any) -> Habits:
    """Reads the habits in a saved table.

    Nothing in ``plain`` is trusted, and damage raises ``ValueError`` or its like.
    """
    habits = Habits(
        encoding=str(plain["encoding"]) if plain.get("encoding") else None,
        delimiter=plain.get("delimiter"),
        decimal=plain.get("decimal"),
        date_order=plain.get("date_order"),
        date_style=str(plain["date_style"]) if plain.get("date_style") else None,
        missing=tuple(map(str, plain.get("missing", ()))),
        join_date=tuple(map(str, plain.get("join_date", ()))),
        renamed={str(old): str(new) for old, new in plain.get("renamed", {}).items()},
    )
    if habits.decimal not in (None, *DECIMAL_MARKS) or habits.date_order not in (None, *DATE_ORDERS):
        raise ValueError
    if habits.delimiter is not None and len(habits.delimiter.encode()) != 1:
        raise ValueError
    return habits
