"""The names of the columns that a model was given, which its arrays do not keep, and which of them held dates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import wraps
from inspect import signature
from itertools import islice
from typing import Any

import numpy as np

# An argument that has a value for each row → the part that it plays.
ROLES = {
    **dict.fromkeys(("x", "lon_lat", "design", "time"), "x"),
    **dict.fromkeys(("y", "labels"), "y"),
    **{name: name for name in ("covariates", "trials", "exposure")},
}
MAX_NAMES_LISTED = 4


@dataclass(frozen=True)
class Given:
    names: tuple[str, ...]
    dates: tuple[bool, ...]

    @classmethod
    def of(cls, data: Any, what: str) -> "Given":
        """For data that a model has accepted. Unnamed columns are called ``what``, as in its messages."""
        if hasattr(data, "columns") and hasattr(data, "items"):
            return cls(tuple(map(str, data.columns)), tuple(_holds_dates(each) for _, each in data.items()))
        first = next(iter(data))
        width, name = np.size(first), getattr(data, "name", None)
        if width == 1:
            return cls((name if isinstance(name, str) else what,), (_holds_dates(np.ravel(first)),))
        names = getattr(data, "columns", None) or [f"{what}{j + 1}" for j in range(width)]
        return cls(tuple(map(str, names)), (False,) * width)

    def __str__(self) -> str:
        if len(self.names) <= MAX_NAMES_LISTED:
            return ", ".join(self.names)
        return f"{self.names[0]}, …, {self.names[-1]} ({len(self.names):,} columns)"


def noting_names(build: Callable[..., Any]) -> Callable[..., Any]:
    """Wraps ``__init__``, or a method that returns a new model, so that the model's ``given`` is filled in."""
    positions = list(signature(build).parameters)[1:]

    @wraps(build)
    def noted(self: Any, *arguments: Any, **options: Any) -> Any:
        result = build(self, *arguments, **options)
        model = self if result is None else result
        named: Mapping[str, Any] = dict(zip(positions, arguments, strict=False)) | options
        model.given = model.given | {
            ROLES[name]: Given.of(data, name)
            for name, data in named.items()
            if name in ROLES and np.iterable(data)
        }
        return result

    return noted


def _holds_dates(column: Any) -> bool:
    return any(isinstance(cell, date | np.datetime64) for cell in islice(column, 1))
