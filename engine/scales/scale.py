"""The scales on which a column can be smoothed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.core.arrays import Array

# A rough fit can leave the data far behind, and a float must hold the square of what it gives.
LARGEST_LOG = 345.0


@dataclass(frozen=True)
class Scale:
    """A scale is a root of the values, or their natural logarithm if the ``power`` is 0."""

    name: str  # in recipes and flags
    words: str  # as in "a square-root scale"
    power: float

    @property
    def is_log(self) -> bool:
        return self.power == 0

    @property
    def refused(self) -> str:
        """Returns the values that it cannot take, in words."""
        return "zero or negative" if self.is_log else "negative"

    def refuses(self, values: ArrayLike) -> NDArray[np.bool_]:
        return np.less_equal(values, 0) if self.is_log else np.less(values, 0)

    def title(self, column: str) -> str:
        return f"{self.name}({column})"

    def forward(self, values: ArrayLike) -> Array:
        """Puts values in the data's units on this scale."""
        return np.log(values) if self.is_log else np.asarray(values, dtype=float) ** self.power

    def back(self, values: ArrayLike) -> Array:
        """Puts values on this scale into the data's units."""
        if self.is_log:
            return np.exp(np.minimum(values, LARGEST_LOG))
        # A fit can dip below zero, where squaring would turn it up again.
        return np.maximum(values, 0) ** (1 / self.power)

    def back_derivatives(self, values: Array) -> tuple[Array, Array]:
        """Returns the first and second derivatives of ``back``."""
        if self.is_log:
            return self.back(values), self.back(values)
        degree, roots = 1 / self.power, np.maximum(values, 0)
        return degree * roots ** (degree - 1), degree * (degree - 1) * roots ** (degree - 2) * (values > 0)


LOG = Scale("log", "log", power=0)
SQRT = Scale("sqrt", "square-root", power=1 / 2)
SCALES = {scale.name: scale for scale in (LOG, SQRT)}
