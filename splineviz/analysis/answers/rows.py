"""An answer as a plain row, with the place that it marks on the plot."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal[
    "peak", "steepest", "last_slope", "area", "solution", "coefficient", "confusion", "difference", "figure"
]


@dataclass(frozen=True, kw_only=True)
class Mark:
    """All are in the table's units, with a date as days since 1970.

    ``x`` and ``y`` are a point on the curve, ``slope`` a tangent there, and ``span`` a stretch of the predictor.
    """

    x: float | None = None
    y: float | None = None
    slope: float | None = None
    span: tuple[float, float] | None = None


@dataclass(frozen=True, kw_only=True)
class AnswerRow:
    """``label`` and ``words`` make a line for people. ``value`` and its standard ``error`` are its main figure."""

    kind: Kind
    label: str
    words: str
    value: float | None = None
    error: float | None = None
    mark: Mark | None = None
