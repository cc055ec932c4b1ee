"""How each of a model's columns is made from one of the table's, and the way back."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.scales.scale import Scale
from splineviz.data.filters import written


@dataclass(frozen=True)
class Variable:
    """A column that the model takes as the table has it. Each subclass changes the column in one way."""

    name: str  # in the table, such as "dose"
    title: str  # in the model, such as "log(dose)"

    @property
    def scale(self) -> Scale | None:
        return None

    def made_from(self, column: pd.Series) -> pd.Series:
        """The model's column, from the table's column in the fitted rows or in new points."""
        return column

    def to_model(self, values: ArrayLike) -> Array:
        """Puts numbers in the table's units into the model's."""
        return np.array(values, dtype=float)

    def to_table(self, values: ArrayLike) -> Array:
        """Puts places, heights or limits into the table's units. It does not suit differences or standard errors."""
        return np.array(values, dtype=float)


@dataclass(frozen=True)
class OnScale(Variable):
    """The logarithm or a root of a column."""

    own_scale: Scale

    @property
    def scale(self) -> Scale:
        return self.own_scale

    def made_from(self, column: pd.Series) -> pd.Series:
        refused = column[self.scale.refuses(column)]
        if len(refused):
            raise InputError(
                f"“{self.name}” is on a {self.scale.words} scale, so there is no prediction where it is "
                f"{refused.iloc[0]:g}. Remove the points where it is {self.scale.refused}."
            )
        return pd.Series(self.to_model(column.to_numpy(float)), column.index)

    def to_model(self, values: ArrayLike) -> Array:
        return self.scale.forward(values)

    def to_table(self, values: ArrayLike) -> Array:
        return self.scale.back(values)


@dataclass(frozen=True)
class Indicator(Variable):
    """A column that is 1 where a column of text or categories has one value, and 0 elsewhere."""

    level: str
    levels: tuple[
        str, ...
    ]  # all the values in the fitted rows; the first is the baseline, which has no column

    def made_from(self, column: pd.Series) -> pd.Series:
        if column.dtype.kind in "iuf":
            column = column.map({value: written(value) for value in column.unique()})
        if unseen := set(column.unique()) - set(self.levels):
            raise InputError(
                f"“{self.name}” is never “{min(unseen)}” in the fitted rows, so there is no prediction for it. "
                "Correct or remove those points."
            )
        return (column == self.level).astype(float)


@dataclass(frozen=True)
class InKilometres(Variable):
    """A longitude or a latitude, as a distance from the middle of the data."""

    centre: float
    km_a_degree: float

    def made_from(self, column: pd.Series) -> pd.Series:
        return pd.Series(self.to_model(column), column.index)

    def to_model(self, values: ArrayLike) -> Array:
        return (np.asarray(values) - self.centre) * self.km_a_degree

    def to_table(self, values: ArrayLike) -> Array:
        return np.asarray(values) / self.km_a_degree + self.centre


def model_columns(variables: tuple[Variable, ...], table: pd.DataFrame) -> pd.DataFrame:
    """The columns that a model takes, from rows in the table's terms."""
    if len(variables) == 1:
        # This is several times as quick, which tells when there are hundreds of series.
        return variables[0].made_from(table[variables[0].name]).to_frame(variables[0].title)
    return pd.DataFrame({each.title: each.made_from(table[each.name]) for each in variables})
