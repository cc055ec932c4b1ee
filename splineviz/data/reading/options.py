"""How a file is to be read."""

from dataclasses import dataclass

from engine.core.errors import InputError

WHITESPACE = " "
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": WHITESPACE}
DATE_ORDERS = ("dmy", "mdy")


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

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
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
