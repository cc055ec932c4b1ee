"""The difference between the curves of two series, and where they differ."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from engine.core.errors import InputError
from engine.scales.difference import CurveDifference, Stretch, difference_between
from splineviz.analysis.answers.answers import LEVEL
from splineviz.analysis.answers.rows import AnswerRow, Mark
from splineviz.analysis.answers.table_curve import Axis, curve_of, held_covariates, held_in_words
from splineviz.analysis.table_fit import TableFit
from splineviz.data.filters import written

LISTED_NAMES = 8


@dataclass(frozen=True, kw_only=True, repr=False)
class Difference:
    """Holds the series ``first`` less the series ``second``, with a simultaneous band."""

    first: str
    second: str
    level: float
    curve: CurveDifference
    axis: Axis
    held: Mapping[str, Any]

    @property
    def stretches(self) -> list[dict[str, Any]]:
        """Returns the ``start`` and ``end`` of each stretch over which they differ, and which is ``higher``."""
        plain = self.axis.plain
        return [
            {"start": plain(each.start), "end": plain(each.end), "higher": self._in_order(each)[0]}
            for each in self.curve.stretches
        ]

    @property
    def table(self) -> pd.DataFrame:
        """Returns the difference, its standard error and its band, at places across the range that both cover."""
        return pd.DataFrame(vars(self.curve) | {"x": [self.axis.plain(x) for x in self.curve.x.tolist()]})

    @property
    def rows(self) -> list[AnswerRow]:
        label = f"“{self.first}” and “{self.second}”"
        if not self.curve.stretches:
            words = f"cannot be told apart anywhere {self._range(self.curve.x[0], self.curve.x[-1])}"
            return [AnswerRow(kind="difference", label=label, words=words)]
        rows = []
        for each in self.curve.stretches:
            higher, lower = self._in_order(each)
            words = f"“{higher}” is above “{lower}” {self._range(each.start, each.end)}"
            rows.append(AnswerRow(kind="difference", label=label, words=words, mark=Mark(span=each[:2])))
        return rows

    @property
    def remarks(self) -> list[str]:
        remarks = [
            f"This is by a {100 * self.level:g}% band that holds the whole difference at once.",
            "The two series are taken to be independent.",
        ]
        if self.held:
            remarks.append(f"Both curves hold {held_in_words(self.held)}.")
        return remarks

    def __repr__(self) -> str:
        lines = [f"Difference between {self.rows[0].label}:", *(f"  {row.words}" for row in self.rows)]
        return "\n".join([*lines, "  " + " ".join(self.remarks)])

    def _in_order(self, stretch: Stretch) -> tuple[str, str]:
        return (self.first, self.second) if stretch.first_is_higher else (self.second, self.first)

    def _range(self, start: float, end: float) -> str:
        return f"from {self.axis.name} = {self.axis.words(start)} to {self.axis.words(end)}"


def difference_of(
    table_fits: Mapping[str, TableFit], first: Any, second: Any, level: float = LEVEL
) -> Difference:
    """Compares two of the fitted series, by name. Both hold any covariates where the first one's plot does."""
    names = checked_pair(list(table_fits), first, second)
    one, other = (table_fits[name] for name in names)
    held = held_covariates(one)
    curve = difference_between(curve_of(one, held), curve_of(other, held), level)
    return Difference(
        first=names[0], second=names[1], level=level, curve=curve, axis=Axis.of(one.analysis), held=held
    )


def checked_pair(names: list[str], first: Any, second: Any) -> tuple[str, str]:
    pair = written(first), written(second)
    for name in pair:
        if name not in names:
            listed = ", ".join(f"“{each}”" for each in names[:LISTED_NAMES])
            more = ", …" if len(names) > LISTED_NAMES else "."
            raise InputError(f"No series called “{name}” was fitted. Choose from {listed}{more}")
    if pair[0] == pair[1]:
        raise InputError(f"“{pair[0]}” was given twice. A difference needs two series.")
    return pair
