"""What a second file takes over from the table that it goes with."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from splineviz.data.dataset import Dataset, plain_name
from splineviz.data.habits import Habits


@dataclass(frozen=True)
class Precedent:
    """The first table settles what a second file's own contents leave open. A first file has an empty precedent."""

    title: str = ""
    habits: Habits = field(default_factory=Habits)
    kinds: Mapping[str, str] = field(default_factory=dict)  # by the columns' plain names

    @classmethod
    def of(cls, first: Dataset) -> "Precedent":
        return cls(first.title, first.habits, {plain_name(name): first.kind(name) for name in first.names})

    def kind_of(self, name: str) -> str | None:
        """The kind of the first table's column that has, or once had, this name."""
        renamed = self.habits.renamed.get(name, name)
        return self.kinds.get(plain_name(name)) or self.kinds.get(plain_name(renamed))

    def titles_for(self, found: list[str]) -> list[str]:
        """The columns under the names that the user gave to them in the first table."""
        titles = [self.habits.renamed.get(name, name) for name in found]
        return titles if len(set(titles)) == len(titles) else found
