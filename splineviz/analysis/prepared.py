"""The rows that a model is to be built on, and the way between its terms and the table's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core.abilities import Ability
from engine.core.arrays import Array, Indices
from engine.core.errors import Note
from engine.core.inputs import as_floats
from engine.core.lazy import cached_property
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.variables import InKilometres, Variable, model_columns
from splineviz.catalog.entry import ModelEntry
from splineviz.data.dataset import Dataset
from splineviz.data.filters import Condition
from splineviz.data.geography import written_like
from splineviz.data.labels import row_name
from splineviz.data.row_edits import RowEdit


@dataclass(frozen=True)
class PreparedRows:
    given: pd.DataFrame  # the columns in use as the table has them, without the rows left out
    row_numbers: Indices
    variables: Mapping[str, tuple[Variable, ...]]  # by role
    by_role: Mapping[str, pd.DataFrame]  # the variables' values, under their titles
    edited: Dataset  # all the rows that pass the filter, with the user's edits
    options: Mapping[str, Any] = field(default_factory=dict)  # as the model takes them
    notes: tuple[Note, ...] = ()
    conditions: tuple[Condition, ...] = ()
    row_edits: tuple[RowEdit, ...] = ()  # all but those to rows that the filter stops
    # If these rows are one of many series: all the rows that pass the filter, and this series' value of ``by``.
    of_every_series: Dataset | None = None
    group: str | None = None
    # These are the numbers of the rows that the model was given, but for which it has no fitted value.
    unfitted_numbers: Indices = field(default_factory=lambda: np.empty(0, np.intp))

    def only(self, rows: Indices) -> "PreparedRows":
        """The same, with only the rows at these positions."""
        by_role = {role: frame.iloc[rows] for role, frame in self.by_role.items()}
        return replace(self, given=self.given.iloc[rows], by_role=by_role, row_numbers=self.row_numbers[rows])


@dataclass(frozen=True, eq=False)
class Prepared:
    """``names``, ``values`` and ``label`` are in the model's terms, as in "log(dose)".

    The variables, such as ``response``, lead back to the table's.
    """

    dataset: Dataset
    recipe: Recipe
    entry: ModelEntry
    rows: PreparedRows

    @property
    def response(self) -> Variable:
        return self.rows.variables["y"][0]

    def predictor(self, axis: int = 0) -> Variable:
        return self.rows.variables["x"][axis]

    def variables(self, *roles: str) -> tuple[Variable, ...]:
        """The variables that play these roles, in order."""
        return tuple(variable for role in roles for variable in self.rows.variables.get(role, ()))

    @property
    def needed_columns(self) -> list[str]:
        """The table's columns that a prediction needs, in the order in which the user chose them."""
        return [name for role in ("x", "covariates") for name in self.recipe.columns.get(role, ())]

    @property
    def is_projected(self) -> bool:
        return any(isinstance(variable, InKilometres) for variable in self.variables("x"))

    @property
    def has_scale(self) -> bool:
        return any(variable.scale for variable in self.variables("x", "y"))

    @cached_property
    def plane(self) -> tuple[str, str] | None:
        """The table's columns that run across and up its map, if it has one of two numeric columns."""
        if len(self.names("x")) < 2 or not self.entry.can(Ability.PLACES):
            return None
        across, up = self.predictor(0).name, self.predictor(1).name
        return (across, up) if {across, up} <= set(self.dataset.names_of(["number"])) else None

    def sites_to_cover(self, names: Sequence[str]) -> Array:
        """Returns the places, in these columns, that a grid should span.

        Series that cover much the same ground get the same places, so that their cells line up.
        """
        own, whole = self.rows.given[list(names)].to_numpy(float), self.rows.of_every_series
        if whole is None:
            return own
        every = whole.frame[list(names)].to_numpy(float)
        every = np.vstack([own, every[np.isfinite(every).all(axis=1)]])
        return every if np.all(2 * np.ptp(own, axis=0) >= np.ptp(every, axis=0)) else own

    def names(self, role: str) -> tuple[str, ...]:
        return tuple(variable.title for variable in self.variables(role))

    def values(self, role: str) -> Array:
        """The role's columns in the rows that were used, as (n, columns)."""
        return as_floats(self.rows.by_role[role], role)

    def is_date(self, role: str, column: int = 0) -> bool:
        return bool(self.rows.by_role[role].dtypes.iloc[column].kind == "M")

    def label(self, role: str, column: int = 0) -> str:
        return self.dataset.label(self.names(role)[column])

    def model_points(self, points: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        """The predictors and any covariates as the model takes them, from new points in the table's terms."""
        points = written_like(points, self.rows.given)
        covariates = self.variables("covariates")
        x = model_columns(self.variables("x"), points)
        return x, model_columns(covariates, points) if covariates else None

    def row_name(self, position: int) -> str:
        """Names a fitted row, as in "Bank 12 (row 14)", or with no label "row 14"."""
        return row_name(self.dataset, int(self.rows.row_numbers[position]), self.recipe.label)
