"""The columns that a curve or a map cannot show, and the values at which the user holds them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.core.arrays import Array
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.variables import Indicator, Variable
from splineviz.field import Field
from splineviz.settings import HELD_PREFIX, Settings
from splineviz.wording.numbers import number, round_levels
from splineviz.wording.ticks import round_places

HELP = "The value at which the plot holds this variable."


class HeldValues:
    """All the predictors after the first ``axes`` are held, and so are all the covariates."""

    def __init__(self, analysis: Prepared, settings: Settings, axes: int) -> None:
        self.predictor_count = len(analysis.variables("x")) - axes
        self.variables = analysis.variables("x", "covariates")[axes:]
        columns = list(analysis.values("x").T[axes:]) if self.predictor_count else []
        if analysis.variables("covariates"):
            columns += list(analysis.values("covariates").T)

        # Both are by the table's own names. A text column has one control for all its indicators.
        self.controls: dict[str, Field] = {}
        self.in_the_table: dict[str, Any] = {}
        for variable, column in zip(self.variables, columns, strict=True):
            if variable.name not in self.controls:
                control = self.controls[variable.name] = _control(variable, column, settings)
                self.in_the_table[variable.name] = control.or_default(settings.held.get(variable.name))
        self.in_the_model = as_model_takes(self.variables, self.in_the_table)

    @property
    def first_text(self) -> Indicator | None:
        """An indicator of the first text covariate, for each of whose values a curve is drawn."""
        covariates = self.variables[self.predictor_count :]
        return next((each for each in covariates if isinstance(each, Indicator)), None)


def as_model_takes(variables: Sequence[Variable], in_the_table: Mapping[str, Any]) -> Array:
    """Returns each variable's value, from the values of the table's own columns."""
    values = []
    for variable in variables:
        value = in_the_table[variable.name]
        values.append(
            value == variable.level if isinstance(variable, Indicator) else variable.to_model(value)
        )
    return np.array(values, dtype=float)


def _control(variable: Variable, column: Array, settings: Settings) -> Field:
    """``column`` is the variable's values in the fitted rows, as the model takes them."""
    key, label = HELD_PREFIX + variable.name, f"Hold {variable.name} at"
    if isinstance(variable, Indicator):
        choices = {level: level for level in variable.levels}
        return Field(key, label, HELP, "choice", _starting_level(variable, settings), choices)
    if variable.scale:
        # A slider's even steps would skip the lower decades.
        places, stops = round_places((column.min(), column.max()), variable.scale, 30)
        values = [float(f"{stop:.12g}") for stop in stops]
        start = values[np.argmin(np.abs(places - column.mean()))]
        return Field(key, label, HELP, "choice", start, {number(value, 12): value for value in values})
    if np.isin(column, (0, 1)).all():
        return Field(key, label, HELP, "slider", 0.0, bounds=(0.0, 1.0), step=1.0)
    stops = round_levels(float(column.min()), float(column.max()), 50)
    start = float(stops[np.argmin(np.abs(stops - column.mean()))])
    bounds = float(stops[0]), float(stops[-1])
    return Field(key, label, HELP, "slider", start, bounds=bounds, step=float(stops[1] - stops[0]))


def _starting_level(variable: Indicator, settings: Settings) -> str:
    """Older files and links hold a 0/1 setting for each value."""
    held = (level for level in variable.levels if settings.held.get(f"{variable.name}: {level}") == 1)
    return next(held, variable.levels[0])
