"""How a file is to be read."""

from dataclasses import dataclass, replace

from engine.core.errors import InputError
from splineviz.data.habits import DATE_ORDERS, DECIMAL_MARKS, DELIMITERS, Habits


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is None is worked out from the file."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_row: int | None = None  # counted from 1; 0 if there is none
    date_order: str | None = None
    missing: tuple[str, ...] = ()  # further spellings of a missing value
    names: tuple[str, ...] = ()
    join_date: tuple[str, ...] = ()  # the columns of the year, the month and so on
    table: int | None = None  # counted from 1
    transpose: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise InputError(f"The decimal mark must be a point or a comma, not “{self.decimal}”.")
        if self.date_order not in (None, *DATE_ORDERS):
            raise InputError(f"The date order must be dmy or mdy, not “{self.date_order}”.")
        if (
            self.delimiter is not None
            and self.delimiter not in DELIMITERS
            and len(self.delimiter.encode()) != 1
        ):
            raise InputError(
                f"The delimiter must be one plain character, or one of: {', '.join(DELIMITERS)}."
            )
        if self.header_row is not None and not (isinstance(self.header_row, int) and self.header_row >= 0):
            raise InputError("The header row must be a row's number, counted from 1, or 0 if there is none.")
        if self.table is not None and not (type(self.table) is int and self.table >= 1):
            raise InputError(f"The table must be given by its number, counted from 1, not “{self.table}”.")
        if not isinstance(self.transpose, bool):
            raise InputError(f"Whether to transpose must be True or False, not “{self.transpose}”.")

    @property
    def delimiter_mark(self) -> str | None:
        """The delimiter as a character, though it may have been given by name."""
        return DELIMITERS.get(self.delimiter, self.delimiter) if self.delimiter else None

    def overruling(self, habits: Habits) -> Habits:
        """These habits, with whatever the options give in their place."""
        return replace(
            habits,
            encoding=self.encoding or habits.encoding,
            delimiter=self.delimiter_mark or habits.delimiter,
            decimal=self.decimal or habits.decimal,
            date_order=self.date_order or habits.date_order,
            date_style=None if self.date_order else habits.date_style,
            missing=tuple(dict.fromkeys((*habits.missing, *self.missing))),
            join_date=self.join_date or habits.join_date,
        )
