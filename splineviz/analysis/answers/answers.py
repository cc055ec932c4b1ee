"""One fit's answers. Each is worked out when it is first asked for, and one that cannot be had stops no other."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from engine.core.abilities import Ability
from engine.core.answers.area import Area
from engine.core.answers.curve import why_no_curve
from engine.core.answers.inverse import Solution, takes_readings
from engine.core.answers.peaks import Peak
from engine.core.errors import InputError, Progress, no_progress
from engine.core.lazy import cached_property
from engine.scales.curve import OwnUnitsCurve, Slope
from splineviz.analysis.answers.confusion import Confusion, confusion_of, has_classes
from splineviz.analysis.answers.table_curve import Axis, curve_of, held_covariates
from splineviz.analysis.table_fit import TableFit

LEVEL = 0.95
Answer = TypeVar("Answer")


@dataclass(frozen=True, kw_only=True)
class Questions:
    """These are in the table's units. ``Axis.read`` gives a place from what a user has typed."""

    area: tuple[float, float] | None = None  # by default, the whole range of the data
    readings: tuple[float, ...] = ()  # the values of y whose x is wanted


@dataclass(frozen=True, eq=False)
class Answers:
    """An answer is None if this kind of fit has none, or if it cannot be had. ``problems`` then gains the reason."""

    table_fit: TableFit
    questions: Questions = field(default_factory=Questions)
    progress: Progress = no_progress
    problems: dict[str, str] = field(default_factory=dict, init=False)

    @cached_property
    def why_no_curve(self) -> str | None:
        return why_no_curve(self.table_fit.fit.model)

    @cached_property
    def held(self) -> dict[str, Any]:
        """Returns the value at which each of a curve's covariates is held."""
        return held_covariates(self.table_fit)

    @cached_property
    def curve(self) -> OwnUnitsCurve:
        return curve_of(self.table_fit, self.held)

    @cached_property
    def axis(self) -> Axis:
        return Axis.of(self.table_fit.analysis)

    @cached_property
    def peaks(self) -> list[Peak] | None:
        return self._of_curve("peaks", OwnUnitsCurve.peaks)

    @cached_property
    def steepest(self) -> Slope | None:
        return self._of_curve("steepest", OwnUnitsCurve.steepest)

    @cached_property
    def last_slope(self) -> Slope | None:
        return self._of_curve("last_slope", OwnUnitsCurve.last_slope)

    @property
    def area_ends(self) -> tuple[float, float]:
        low, high = sorted(self.questions.area or self.curve.ends)
        return low, high

    @property
    def is_area_extrapolated(self) -> bool:
        (start, end), (first, last) = self.area_ends, self.curve.ends
        slack = 1e-9 * (last - first)
        return not self.table_fit.fit.model.period and (start < first - slack or end > last + slack)

    @cached_property
    def area(self) -> Area | None:
        return self._of_curve("area", lambda curve: curve.area(*self.area_ends))

    @property
    def solves_for_readings(self) -> bool:
        """Says whether a solution's interval allows for the noise in a new reading, or is for the curve's level."""
        return takes_readings(self.curve.curve)

    @cached_property
    def solutions(self) -> list[list[Solution]] | None:
        """Returns a list of solutions for each reading."""
        readings = np.array(self.questions.readings, dtype=float)
        return self._of_curve(
            "solutions", lambda curve: curve.solve(readings, LEVEL, self.solves_for_readings)
        )

    @property
    def has_errors(self) -> bool:
        return self.table_fit.fit.model.can(Ability.STANDARD_ERRORS)

    @cached_property
    def confusion(self) -> Confusion | None:
        if not has_classes(self.table_fit.analysis):
            return None
        return self._attempt("confusion", lambda: confusion_of(self.table_fit, self.progress))

    def _of_curve(self, name: str, find: Callable[[OwnUnitsCurve], Answer]) -> Answer | None:
        return None if self.why_no_curve else self._attempt(name, lambda: find(self.curve))

    def _attempt(self, name: str, find: Callable[[], Answer]) -> Answer | None:
        try:
            return find()
        except InputError as error:
            self.problems[name] = str(error)
            return None
