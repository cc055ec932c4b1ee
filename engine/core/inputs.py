"""Checks at the boundary: anything array-like in, finite float64 arrays out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array, blocks, read_only, row_squares
from engine.core.errors import InputError
from engine.core.lazy import cached_property
from engine.core.place_names import PlaceNames, place_names_in_use

DIVISOR_CHOICES = ("none", "range", "sd")
# Beyond these sizes, products of squared data, weights and kernels leave the range of a float.
LARGEST_VALUE, SMALLEST_VALUE = 1e50, 1e-50
# Rows lighter than the heaviest by more than this are lost in its rounding error.
WIDEST_WEIGHT_RATIO = 1e16


@dataclass(frozen=True)
class Columns:
    """Holds an (n, d) array with a name for each column, to use in messages."""

    values: Array
    names: tuple[str, ...]
    dated: frozenset[int] = frozenset()  # the positions of the columns that held dates, and now hold days
    # The columns keep these rules, so that they come back with a pickled model.
    place_names: PlaceNames = field(default_factory=place_names_in_use)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def like(self, other: ArrayLike, what: str) -> Array:
        """Returns new rows for these columns, with longitudes written as theirs are.

        A table is matched by its names.
        """
        width = len(self.names)
        values = as_floats(self._in_order(other, what), what)
        if values.ndim < 2:
            values = values.reshape(-1, 1) if width == 1 else values.reshape(1, -1)
        if values.ndim != 2 or values.shape[1] != width:
            raise InputError(
                f"{what} has shape {values.shape}, but the model was built on {width} "
                f"column(s): {', '.join(self.names)}. Give one row a point, with those columns."
            )
        _finite(values, what)
        if self._longitude_rewriter:
            column, rewrite = self._longitude_rewriter
            values[:, column] = rewrite(values[:, column])
        return values

    @cached_property
    def _longitude_rewriter(self) -> tuple[int, Callable[[Array], Array]] | None:
        return self.place_names.rewriter(self.names, self.values)

    def _in_order(self, table: Any, what: str) -> Any:
        width = len(self.names)
        is_named_row = width > 1 and getattr(table, "ndim", 0) == 1 and hasattr(table, "keys")
        labels = list(table.keys() if is_named_row else getattr(table, "columns", ()))
        given = [str(label) for label in labels]
        if given == list(self.names):
            return table
        found = self.place_names.match(self.names, given)
        if len(found) == width:
            return table[[labels[found[at]] for at in range(width)]]
        if len(given) == width:
            self.place_names.check_order(self.names, given, what)
        return table


def as_columns(data: ArrayLike, what: str, rows: int | None = None, width: int | None = None) -> Columns:
    values = data.values if isinstance(data, Columns) else as_floats(data, what)
    if values.ndim == 1:
        values = values[:, None]
    if values.ndim != 2 or 0 in values.shape:
        raise InputError(f"{what} has shape {values.shape}. Give one row an observation, and some columns.")
    if width not in (None, values.shape[1]):
        raise InputError(
            f"This model takes {width} predictor(s), not {values.shape[1]}. Choose exactly {width}."
        )
    _check_length(values, what, rows)
    return data if isinstance(data, Columns) else named_like(data, _model_data(values, what), what)


def named_like(data: Any, values: Array, what: str) -> Columns:
    """Gives ``values`` the names of the ``data`` that they were read from. Unnamed columns are called ``what``."""
    values = values.reshape(len(values), -1)
    if isinstance(data, Columns):
        return Columns(values, data.names, data.dated)
    names = [str(name) for name in getattr(data, "columns", ())]
    if not names and isinstance(getattr(data, "name", None), str):
        names = [data.name]
    if not names:
        names = [what] if values.shape[1] == 1 else [f"{what}{j + 1}" for j in range(values.shape[1])]
    return Columns(values, tuple(names), _dated_columns(data))


def _dated_columns(data: Any) -> frozenset[int]:
    """Judges each column by its first row."""
    if hasattr(data, "columns") and hasattr(data, "items"):
        first_row = [next(iter(column)) for _, column in data.items()]
    else:
        first_row = list(np.ravel(list(islice(data, 1)) if np.iterable(data) else []))
    return frozenset(
        position for position, cell in enumerate(first_row) if isinstance(cell, date | np.datetime64)
    )


def as_vector(data: ArrayLike, what: str, rows: int) -> Array:
    values = as_floats(data, what)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        raise InputError(f"{what} has shape {values.shape}. Give a single column of numbers.")
    _check_length(values, what, rows)
    return _model_data(values, what)


def as_weights(data: ArrayLike | None, rows: int) -> Array:
    if data is None:
        return read_only(np.ones(rows))
    weights = as_vector(data, "weights", rows)
    if (bad := np.flatnonzero(weights <= 0)).size:
        raise InputError(
            f"Weights must be positive, but {bad.size} are not (the first is {weights[bad[0]]:g}). "
            "Correct them, or leave those rows out."
        )
    if weights.max() > WIDEST_WEIGHT_RATIO * weights.min():
        raise InputError(
            f"The weights run from {weights.min():.3g} to {weights.max():.3g}, a ratio beyond "
            f"{WIDEST_WEIGHT_RATIO:g}. Leave out the rows of negligible weight, or cap the largest."
        )
    return weights


def as_number(value: Any, what: str, *, above: float = -math.inf) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not (math.isfinite(number) and number > above):
        bound = f" above {above:g}" if math.isfinite(above) else ""
        raise InputError(f"{what} must be a finite number{bound}, not {value}.")
    return number


def as_whole_number(value: Any, what: str, *, least: int) -> int:
    number = as_number(value, what)
    if number != int(number) or number < least:
        raise InputError(f"{what} must be a whole number, {least} or more, not {value}.")
    return int(number)


def as_choice(value: Any, what: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{what} cannot be {value!r}. Choose one of: {', '.join(choices)}.")
    return value


def axis_divisors(x: Array, scale: str) -> Array:
    """Returns what each column is divided by. A constant column is left as it is."""
    if as_choice(scale, "The scale", DIVISOR_CHOICES) == "none":
        return np.ones(x.shape[1])
    spread = np.ptp(x, axis=0)
    return np.where(spread > 0, spread if scale == "range" else _standard_deviations(x), 1.0)


def _standard_deviations(x: Array) -> Array:
    """Returns ``x.std(axis=0)`` without a temporary the size of x."""
    means = x.mean(axis=0)
    squares = sum(row_squares((x[block] - means).T) for block in blocks(*x.shape))
    return np.sqrt(squares / len(x))


def as_floats(data: Any, what: str) -> Array:
    """Dates become days since 1970, in UTC if they have a zone; and durations become days."""
    if hasattr(data, "columns") and any(_kind(each) in ("M", "m") for each in getattr(data, "dtypes", ())):
        return np.column_stack([as_floats(column, what) for _, column in data.items()])
    try:
        has_zone = getattr(getattr(data, "dtype", None), "tz", None) is not None
        values = np.asarray(data, dtype="datetime64[us]" if has_zone else None)
        if values.dtype.kind == "M":
            values = values - np.datetime64("1970-01-01")
        if values.dtype.kind == "m":
            values = values / np.timedelta64(1, "D")
        elif values.dtype.kind == "O":
            values = np.asarray(np.frompyfunc(_in_days, 1, 1)(values))
        elif values.dtype.kind == "c":
            raise TypeError
        # A copy, so that the caller's later edits cannot reach the model.
        values = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{what} must hold real numbers only, in rows of equal length. "
            "Convert or leave out any text and missing values."
        ) from None
    if np.ma.isMaskedArray(data):
        values[np.ma.getmaskarray(data)] = np.nan
    return values


def _kind(dtype: Any) -> str:
    return str(getattr(dtype, "kind", ""))


def _in_days(cell: Any) -> Any:
    if isinstance(cell, datetime):
        return (cell - datetime(1970, 1, 1, tzinfo=UTC if cell.tzinfo else None)) / timedelta(days=1)
    if isinstance(cell, date):
        return (cell - date(1970, 1, 1)).days
    if isinstance(cell, timedelta):
        return cell / timedelta(days=1)
    return float(as_floats(cell, "A date")) if isinstance(cell, np.datetime64 | np.timedelta64) else cell


def _check_length(values: Array, what: str, rows: int | None) -> None:
    if rows is not None and len(values) != rows:
        raise InputError(f"{what} has {len(values)} rows, but there are {rows} observations. Give one each.")


def _model_data(values: Array, what: str) -> Array:
    sizes = np.maximum(values.max(axis=0), -values.min(axis=0))
    if not np.all(sizes < LARGEST_VALUE):
        _finite(values, what)
    if np.any((sizes > 0) & (sizes < SMALLEST_VALUE)):
        raise InputError(f"{what} has a column wholly below {SMALLEST_VALUE:g}. Express it in smaller units.")
    return read_only(values)


def _finite(values: Array, what: str) -> Array:
    if values.size and not (values.min() > -LARGEST_VALUE and values.max() < LARGEST_VALUE):
        bad = np.flatnonzero(~np.isfinite(values).reshape(len(values), -1).all(axis=1))
        if not bad.size:
            raise InputError(f"{what} has values beyond {LARGEST_VALUE:g}. Express it in larger units.")
        raise InputError(
            f"{what} has missing or infinite values in {bad.size} row(s), the first at index {bad[0]}. "
            "Leave those rows out, or fill them in."
        )
    return values
