"""The scales on which a column can be smoothed, and the way back to its own units."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.core.arrays import Array
from splineviz.data import geography
from splineviz.data.dataset import Dataset

# A rough fit can leave the data far behind, and a float must hold the square of what it gives.
LARGEST_LOG = 345.0
# A column with more negative values than this is no amount, and has no use for a logarithm.
MOST_NEGATIVE = 0.1
LOOKED_AT = 5000


@dataclass(frozen=True)
class Scale:
    name: str  # in recipes and flags, and numpy's name for ``forward``
    words: str  # as in "a square-root scale"
    forward: Callable[[ArrayLike], Array]
    back: Callable[[ArrayLike], Array]
    takes_zero: bool
    code_back: str  # ``back`` in a script, with {} for the values

    @property
    def refused(self) -> str:
        """The values that it cannot take, in words."""
        return "negative" if self.takes_zero else "zero or negative"

    def refuses(self, values: ArrayLike) -> NDArray[np.bool_]:
        return np.less(values, 0) if self.takes_zero else np.less_equal(values, 0)

    def title(self, column: str) -> str:
        return f"{self.name}({column})"


LOG = Scale("log", "log", np.log, lambda logs: np.exp(np.minimum(logs, LARGEST_LOG)), False, "np.exp({})")
# A fit can dip below zero, where squaring would turn it up again.
SQRT = Scale("sqrt", "square-root", np.sqrt, lambda roots: np.maximum(roots, 0) ** 2, True, "{}.clip(0) ** 2")
SCALES = {scale.name: scale for scale in (LOG, SQRT)}


def why_not_logged(dataset: Dataset, name: str) -> str | None:
    """None if this column can be a predictor on a log scale."""
    if (kind := dataset.kind(name)) != "number":
        return f"“{name}” holds {'dates' if kind == 'date' else 'text'}"
    if geography.is_longitude(name) or geography.is_latitude(name):
        return f"“{name}” is a longitude or a latitude"
    values = dataset.frame[name].to_numpy()[:: 1 + len(dataset.frame) // LOOKED_AT]
    positive = values[values > 0]
    if np.count_nonzero(values < 0) > MOST_NEGATIVE * len(values):
        return f"“{name}” is often negative"
    return (
        None if positive.size and positive.min() < positive.max() else f"“{name}” has too few positive values"
    )
