"""A file's cells below its header, before their types are settled."""

from dataclasses import dataclass, field

import pandas as pd

from engine.core.errors import Note


@dataclass
class Cells:
    """``frame`` has numbered columns, and is indexed by the file's row numbers."""

    frame: pd.DataFrame
    header: list[str] | None
    header_row: int
    description: str
    decimal: str = "."
    decimal_is_known: bool = False
    sheets: tuple[str, ...] = ()
    notes: list[Note] = field(default_factory=list)
