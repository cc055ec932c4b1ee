"""The ways to overrule the reader, for the page and the command alike."""

from splineviz.data.habits import CODE_PAGES, DELIMITERS
from splineviz.field import Field

AUTOMATIC = {"Automatic": None}

READING_FIELDS = (
    Field(
        "sheet",
        "Sheet",
        "The workbook's sheet; by default the first with a table of numbers.",
        "choice",
        choices=AUTOMATIC,
        parse=str,
    ),
    Field(
        "table",
        "Table",
        "Which of the tables in the file or the sheet, counted from 1; by default the longest.",
        "choice",
        choices=AUTOMATIC,
        parse=int,
    ),
    Field(
        "header_row",
        "Header row",
        "The row that holds the column names, counted from 1; 0 if there is none.",
        "choice",
        choices={**AUTOMATIC, "None": 0, **{str(row): row for row in range(1, 31)}},
        parse=int,
    ),
    Field(
        "delimiter",
        "Delimiter",
        f"What separates the cells: {', '.join(DELIMITERS)}, or one character.",
        "choice",
        choices={**AUTOMATIC, **{name.capitalize(): name for name in DELIMITERS}},
        parse=str,
    ),
    Field(
        "decimal",
        "Decimal mark",
        "A point (1,234.5) or a comma (1.234,5).",
        "choice",
        choices={**AUTOMATIC, "Point": ".", "Comma": ","},
        parse=str,
    ),
    Field(
        "date_order",
        "Date order",
        "Whether 01/02/2024 has the day first (dmy) or the month (mdy).",
        "choice",
        choices={**AUTOMATIC, "Day first": "dmy", "Month first": "mdy"},
        parse=str,
    ),
    Field(
        "encoding",
        "Encoding",
        "The text's encoding, such as utf-8, utf-16, cp1252 (Western) or cp1250 (Central European).",
        "choice",
        choices={**AUTOMATIC, **{name: name for name in ("utf-8", "utf-16", *CODE_PAGES, "mac_roman")}},
        parse=str,
    ),
    Field(
        "missing",
        "Missing values",
        "Further codes that mean missing, such as -9999, with spaces between.",
        "words",
        parse=str,
    ),
    Field(
        "transpose",
        "Transpose",
        "Read rows as columns, for a table that runs across, as with a column for each year.",
        "flag",
        default=False,
    ),
)
# The page sets these in its preview, and not by a control.
COLUMN_FIELDS = (
    Field("names", "Names", "A name for each column, in place of any in the file.", "words", parse=str),
    Field(
        "join_date",
        "Join into a date",
        "The columns of a date and its time; or of the year and the month, and then any of the day, hour, minute "
        "and second. They make the column “date”.",
        "words",
        parse=str,
    ),
)
