"""The rows that a model is to be built on, and the way back to the table's terms."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array
from engine.core.inputs import as_floats
from engine.core.lazy import cached_property
from splineviz.analysis.prepare import Inputs
from splineviz.analysis.recipe import Recipe
from splineviz.catalog.entry import ModelEntry
from splineviz.data.dataset import Dataset
from splineviz.data.labels import row_name
from splineviz.data.scales import Scale


@dataclass(frozen=True, eq=False)
class Prepared:
    """``names``, ``values`` and ``label`` are on the smoothing scale, as in "log(dose)".

    ``column``, ``scale`` and ``in_own_units`` lead back to the table's terms.
    """

    dataset: Dataset
    recipe: Recipe
    entry: ModelEntry
    rows: Inputs

    @cached_property
    def plane(self) -> tuple[str, str] | None:
        """The table's columns that run across and up its map, if it has one of two numeric columns."""
        if len(self.names("x")) < 2 or not self.entry.abilities.has_map:
            return None
        across, up = (self.column("x", axis) for axis in (0, 1))
        across, up = (self.rows.projection.get(name, (name,))[0] for name in (across, up))
        return (across, up) if {across, up} <= set(self.dataset.names_of(["number"])) else None

    def names(self, role: str) -> tuple[str, ...]:
        return tuple(self.rows.by_role[role].columns) if role in self.rows.by_role else ()

    def values(self, role: str) -> Array:
        """The role's columns in the rows that were used, as (n, columns)."""
        return as_floats(self.rows.by_role[role], role)

    def is_date(self, role: str, column: int = 0) -> bool:
        return bool(self.rows.by_role[role].dtypes.iloc[column].kind == "M")

    def label(self, role: str, column: int = 0) -> str:
        return self.dataset.label(self.names(role)[column])

    def column(self, role: str, column: int = 0) -> str:
        """As ``names``, but "dose" for "log(dose)"."""
        title = self.names(role)[column]
        return self.rows.rescaled[title][0] if title in self.rows.rescaled else title

    def scale(self, role: str, column: int = 0) -> Scale | None:
        """None if the model takes the column as it is."""
        title = self.names(role)[column]
        return self.rows.rescaled[title][1] if title in self.rows.rescaled else None

    def in_own_units(self, values: ArrayLike, role: str = "y", column: int = 0) -> Array:
        """Values or limits from the smoothing scale. It does not suit differences, slopes or standard errors."""
        scale = self.scale(role, column)
        return scale.back(values) if scale else np.asarray(values)

    def row_name(self, position: int) -> str:
        """Of a fitted row: "Bank 12 (row 14)", or with no label "row 14"."""
        return row_name(self.dataset, int(self.rows.row_numbers[position]), self.recipe.label)
