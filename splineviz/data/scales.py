"""Which of a table's columns can go on a log scale."""

import numpy as np

from splineviz.data import geography
from splineviz.data.dataset import Dataset

# A column with more negative values than this is no amount, and has no use for a logarithm.
MAX_NEGATIVE = 0.1
LOOKED_AT = 5000


def why_not_logged(dataset: Dataset, name: str) -> str | None:
    """Gives the reason why this column cannot be a predictor on a log scale, or None if it can."""
    if (kind := dataset.kind(name)) != "number":
        return f"“{name}” holds {'dates' if kind == 'date' else 'text'}"
    if geography.is_longitude(name) or geography.is_latitude(name):
        return f"“{name}” is a longitude or a latitude"
    values = dataset.frame[name].to_numpy()[:: 1 + len(dataset.frame) // LOOKED_AT]
    positive = values[values > 0]
    if np.count_nonzero(values < 0) > MAX_NEGATIVE * len(values):
        return f"“{name}” is often negative"
    return (
        None if positive.size and positive.min() < positive.max() else f"“{name}” has too few positive values"
    )
