"""A table with what is known about it."""

import unicodedata
import uuid
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from engine.core.arrays import Indices
from engine.core.errors import InputError, Note
from engine.core.lazy import cached_property
from splineviz.data.habits import Habits

if TYPE_CHECKING:
    from splineviz.data.reading.options import ReadOptions

# Role → the columns that play it, such as {"x": ("lon", "lat"), "y": ("temp",)}.
Roles = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Rereading:
    """Another way to read the file, which answers a note: the options that it changes."""

    label: str
    note: Note
    changes: Mapping[str, Any]


@dataclass(frozen=True)
class Source:
    """The file behind a table, kept so that it can be read another way."""

    content: bytes
    options: "ReadOptions"
    description: str
    sheets: tuple[str, ...]
    rereadings: tuple[Rereading, ...]
    first_lines: tuple[str, ...]  # as they are written
    header_row: int  # 0 if there is none
    own_names: tuple[str, ...]  # of the file's own columns, and not those that the reader added
    first_line_number: int = 1  # of ``first_lines``
    tables: tuple[str, ...] = ()  # a few words on each, if the file has several
    table: int = 1  # the one that was read


@dataclass(frozen=True, eq=False)
class Dataset:
    title: str
    frame: pd.DataFrame
    row_numbers: Indices  # as a spreadsheet shows the file
    units: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    column_notes: Mapping[str, tuple[Note, ...]] = field(default_factory=dict)
    source: Source | None = None
    file_name: str = ""  # of the file that a script could read it from
    habits: Habits = field(default_factory=Habits)
    # The key of the raster behind each column that the table itself lacks.
    from_rasters: Mapping[str, str] = field(default_factory=dict)
    token: str = field(
        default_factory=lambda: uuid.uuid4().hex, init=False
    )  # tells it from every other table

    @cached_property
    def names(self) -> list[str]:
        return self.frame.columns.tolist()

    def kind(self, name: str) -> str:
        code = self.frame[name].dtype.kind
        return "number" if code in "iuf" else "date" if code == "M" else "text"

    def names_of(self, kinds: Collection[str]) -> list[str]:
        return [name for name in self.names if self.kind(name) in kinds]

    def notes_on(self, names: Iterable[str]) -> tuple[Note, ...]:
        """Returns the notes on how the file as a whole was read, and then those on these columns."""
        # A joined date repeats the notes on its parts, and each is given once.
        own = {id(note): note for name in names for note in self.column_notes.get(name, ())}
        return (*self.notes, *own.values())

    def label(self, name: str) -> str:
        return f"{name} ({self.units[name]})" if name in self.units else name

    def find(self, name: str) -> str:
        """The column that a typed name means, whatever its case or surrounding spaces."""
        return find_column(name, self.names, self.title)


def find_column(name: str, names: Sequence[str], title: str) -> str:
    if name in names:
        return name
    matches = [own for own in names if plain_name(own) == plain_name(name)]
    if len(matches) == 1:
        return matches[0]
    problem = "matches several columns" if matches else "is not a column"
    listed = ", ".join(names[:60]) + (", …" if len(names) > 60 else "")
    raise InputError(f"“{name}” {problem} of {title}. The columns are: {listed}.")


def plain_name(name: str) -> str:
    """Returns a form of the name that is the same whatever its case or spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
