"""Which derivative of a fit is wanted, and which ones a spline has."""

from dataclasses import dataclass
from typing import Any

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.inputs import as_whole_number
from engine.core.probe import Probe


@dataclass(frozen=True)
class Derivative:
    """The derivative is of this ``order``, along the predictor at position ``axis``. Order 0 is the value itself."""

    order: int
    axis: int = 0

    @classmethod
    def checked(cls, order: int, axis: int, predictors: int) -> "Derivative":
        position = as_whole_number(axis, "The axis", least=0)
        if position >= predictors:
            allowed = f"{predictors - 1} or less" if predictors > 1 else "0"
            raise InputError(
                f"There is no axis {position}: the {predictors} predictor(s) are counted from 0. "
                f"Use {allowed}."
            )
        return cls(checked_derivative_order(order), position)


@dataclass(frozen=True)
class DerivativeProbe:
    """``factor`` takes the results of ``probe`` to the data's units."""

    probe: Probe
    factor: float
    error_refusal: str | None

    def mean(self, fit: Any) -> Array:
        return self.factor * self.probe.mean(fit)

    def standard_error(self, fit: Any) -> Array:
        if self.error_refusal:
            raise InputError(self.error_refusal)
        return self.factor * self.probe.standard_error(fit)


def checked_derivative_order(order: int) -> int:
    return as_whole_number(order, "The derivative's order", least=1)


def derivative_name(order: int) -> str:
    return {1: "slope", 2: "second derivative"}.get(order, f"derivative of order {order}")


def why_spline_has_none(order: int, m: int, d: int, remedy: str | None = None) -> str | None:
    """A spline of order m in d predictors has continuous derivatives of the orders below 2m − d."""
    if order < 2 * m - d:
        return None
    return f"{_spline(m, d)} is not smooth enough at its sites to have a {derivative_name(order)}. " + (
        remedy or f"Use order m = {(order + d) // 2 + 1} or more."
    )


def why_spline_has_no_error(order: int, m: int, d: int, remedy: str | None = None) -> str | None:
    """The prior gives a derivative a finite variance only if 2(m − order) > d."""
    if 2 * (m - order) > d:
        return None
    return (
        f"{_spline(m, d)} allows for functions so rough that the variance of its {derivative_name(order)} is "
        "infinite. " + (remedy or f"Use order m = {order + d // 2 + 1} or more.")
    )


def _spline(m: int, d: int) -> str:
    if d == 1:
        return f"a spline of order m = {m}"
    return f"a spline of order m = {m} in {d} predictors"
