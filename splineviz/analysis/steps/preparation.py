"""What the steps work on."""

from dataclasses import dataclass, field

import pandas as pd

from engine.core.arrays import Indices
from engine.core.errors import Note
from engine.scales.scale import Scale
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.variables import Variable
from splineviz.catalog.entry import ModelEntry, Role
from splineviz.data.dataset import Dataset
from splineviz.data.row_edits import RowEdit


@dataclass
class Preparation:
    """A table on its way to a model. Each step changes it in place."""

    source: Dataset
    recipe: Recipe
    entry: ModelEntry
    scales: dict[str, dict[str, Scale]]  # role → column → the scale that the recipe asks for
    table: Dataset  # the series' own rows of the source, with any filter and edits so far
    variables: dict[str, tuple[Variable, ...]]  # by role
    notes: list[Note] = field(default_factory=list)
    row_edits: tuple[RowEdit, ...] = ()
    # These two are set once the usable rows are known.
    given: pd.DataFrame = field(init=False)
    row_numbers: Indices = field(init=False)

    @property
    def roles(self) -> list[Role]:
        """The roles that have columns."""
        return [role for role in self.entry.roles if role.name in self.variables]

    def names(self, role: str) -> list[str]:
        """The table's columns that play this role."""
        return list(dict.fromkeys(variable.name for variable in self.variables[role]))
