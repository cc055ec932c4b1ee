"""A table's fit as a curve, and how its places are read and written."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from engine.core.answers.curve import FittedCurve, as_place
from engine.core.errors import InputError
from engine.core.inputs import as_number
from engine.scales.curve import OwnUnitsCurve
from splineviz.analysis.held import HeldValues
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.table_fit import TableFit
from splineviz.wording.numbers import date_in_words, number

# In words, a date has no time of day if the data span over so many days.
DAYS_WITHOUT_TIMES = 30


def held_covariates(table_fit: TableFit) -> dict[str, Any]:
    """Returns the value at which the plot holds each covariate."""
    if not table_fit.analysis.variables("covariates"):
        return {}
    return HeldValues(table_fit.analysis, table_fit.settings, axes=1).in_the_table


def curve_of(table_fit: TableFit, held: Mapping[str, Any]) -> OwnUnitsCurve:
    """Returns the curve with its covariates held at these values, or refuses a fit that is no curve."""
    analysis = table_fit.analysis
    row = [each.made_from(pd.Series([held[each.name]])).iloc[0] for each in analysis.variables("covariates")]
    curve = FittedCurve(table_fit.fit, np.array([row], dtype=float) if row else None)
    return OwnUnitsCurve(curve, across=analysis.predictor().scale, up=analysis.response.scale)


def held_in_words(held: Mapping[str, Any]) -> str:
    values = (value if isinstance(value, str) else number(value, 4) for value in held.values())
    return ", ".join(f"{name} at {value}" for name, value in zip(held, values, strict=True))


def with_error(value: float, error: float | None) -> str:
    """Writes a value with at least four digits, and as many more as its error warrants."""
    if error is None:
        return number(value, 4)
    return f"{number(value, _digits(value, error))} ± {number(error, 2)}"


def _digits(value: float, step: float) -> int:
    """Returns the significant digits that show a change of one step in the value."""
    if not (value and step):
        return 4
    return int(np.clip(math.floor(math.log10(abs(value))) - math.floor(math.log10(step)) + 1, 4, 10))


@dataclass(frozen=True, kw_only=True)
class Axis:
    """This is a curve's predictor. A place on it is a number, which for a date is days since 1970."""

    name: str
    is_date: bool
    is_log: bool
    width: float

    @classmethod
    def of(cls, analysis: Prepared) -> "Axis":
        predictor = analysis.predictor()
        return cls(
            name=predictor.name,
            is_date=analysis.is_date("x"),
            is_log=predictor.scale is not None,
            width=float(np.ptp(predictor.to_table(analysis.values("x")[:, 0]))),
        )

    @property
    def per_unit(self) -> str:
        return "a day" if self.is_date else f"per unit of {self.name}"

    def read(self, typed: str) -> float:
        """Returns the place that a user has typed, or refuses it."""
        if self.is_date:
            moment = pd.to_datetime(typed.strip(), format="ISO8601", errors="coerce", utc=True)
            if pd.isna(moment):
                raise InputError(
                    f"“{self.name}” holds dates, and “{typed}” is not one. Write it as 2024-01-31."
                )
            return as_place(moment.tz_localize(None).to_datetime64(), "The date")
        place = as_number(typed.replace("−", "-"), f"A value of “{self.name}”")
        if self.is_log and place <= 0:
            raise InputError(
                f"“{self.name}” is on a log scale, so the curve does not reach {place:g}. Give a value above zero."
            )
        return place

    def plain(self, place: float | None) -> float | str | None:
        """Returns the place as a file holds it. A limit that is infinite is None."""
        if place is None or math.isinf(place):
            return None
        return date_in_words(place) if self.is_date else place

    def words(self, place: float) -> str:
        if self.is_date:
            return date_in_words(round(place) if self.width > DAYS_WITHOUT_TIMES else place)
        return number(place, _digits(place, self.width / 1000))

    def words_with_error(self, place: float, error: float | None) -> str:
        if error is None:
            return self.words(place)
        if self.is_date:
            return f"{self.words(place)} ± {number(error, 2)} days"
        return with_error(place, error)
