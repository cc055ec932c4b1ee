"""A table with what is known about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from engine.core.arrays import Indices
from engine.core.errors import InputError, Note

# Role → the columns that play it, such as {"x": ("lon", "lat"), "y": ("temp",)}.
Roles = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True, eq=False)
class Dataset:
    title: str
    frame: pd.DataFrame
    row_numbers: Indices  # as a spreadsheet shows the file
    units: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()

    @property
    def names(self) -> list[str]:
        return list(self.frame.columns)

    @property
    def numeric_names(self) -> list[str]:
        return [name for name in self.names if pd.api.types.is_numeric_dtype(self.frame[name])]

    def label(self, name: str) -> str:
        return f"{name} ({self.units[name]})" if name in self.units else name

    def find(self, name: str) -> str:
        """The column that a typed name means, whatever its case or surrounding spaces."""
        if name in self.names:
            return name
        matches = [own for own in self.names if own.strip().casefold() == name.strip().casefold()]
        if len(matches) == 1:
            return matches[0]
        problem = "matches several columns" if matches else "is not a column"
        listed = ", ".join(self.names[:60]) + (", …" if len(self.names) > 60 else "")
        raise InputError(f"“{name}” {problem} of {self.title}. The columns are: {listed}.")
