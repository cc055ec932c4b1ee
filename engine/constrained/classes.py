"""Class labels of any type, and prior probabilities for them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array, Indices, read_only
from engine.core.errors import InputError
from engine.core.inputs import as_vector

MAX_CLASSES = 12
MAX_FRACTIONAL_CLASSES = 5

Priors = str | Mapping[Any, float] | ArrayLike | None


def read_labels(labels: ArrayLike, rows: int) -> tuple[Any, Indices]:
    """Reads labels as ``read_groups`` does, for classes: there must be a few, and more than one."""
    classes, codes = read_groups(labels, "labels", rows)
    _check_count(_title(labels, "labels"), set(classes.tolist()), rows)
    return classes, codes


def _title(labels: ArrayLike, what: str) -> str:
    return f"The {what} column" + "".join(f" “{name}”" for name in getattr(labels, "columns", ()))


def read_groups(labels: ArrayLike, what: str, rows: int) -> tuple[Any, Indices]:
    """Returns the sorted distinct labels, and each row's position among them."""
    name = _title(labels, what)
    values = np.asarray(labels, dtype=object)
    if values.shape not in ((rows,), (rows, 1)):
        raise InputError(
            f"{what} has shape {values.shape}, but there are {rows} observations. Give one label each."
        )
    values = values.ravel()
    try:
        distinct = set(values)
    except TypeError:
        raise InputError("Each label must be a single name or number.") from None
    if any(map(_is_missing, distinct)):
        raise InputError(f"{name} has missing values. Leave those rows out, or fill them in.")
    try:
        classes = sorted(distinct)
    except TypeError:
        classes = sorted(distinct, key=lambda label: (str(label), type(label).__name__))
    position = {label: index for index, label in enumerate(classes)}
    alike = len({type(label) for label in classes}) == 1
    return read_only(np.array(classes, dtype=None if alike else object)), np.array(
        [position[label] for label in values]
    )


def read_priors(priors: Priors, classes: Any, shares: Array) -> Array:
    """Returns probabilities in the order of ``classes``. None means the sample's own shares."""
    if priors is None:
        return shares
    if isinstance(priors, str) and priors == "equal":
        priors = np.ones(len(classes))
    elif isinstance(priors, Mapping):
        priors = (
            [priors.get(label, np.nan) for label in classes.tolist()] if len(priors) == len(classes) else []
        )
    try:
        values = as_vector(priors, "priors", len(classes))
    except InputError:
        values = np.zeros(1)
    if values.min() <= 0:
        raise InputError(
            f"Priors must be “equal”, or one positive number for each class, in this order: "
            f"{', '.join(map(str, classes))}."
        )
    return read_only(values / values.sum())


def _is_missing(label: Any) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas' NA has no truth value
        return True


def _check_count(name: str, distinct: set[Any], rows: int) -> None:
    count = len(distinct)
    if count < 2:
        raise InputError(
            f"{name} has a single class, “{next(iter(distinct))}”, and probabilities need two or more. "
            "Choose another column."
        )
    numeric = all(isinstance(label, int | float | np.number) for label in distinct)
    fractional = numeric and any(not float(label).is_integer() for label in distinct)
    if numeric and (
        count > min(MAX_CLASSES, max(3, rows / 2)) or (fractional and count > MAX_FRACTIONAL_CLASSES)
    ):
        raise InputError(
            f"{name} has {count:,} different numbers in {rows:,} rows, so it looks like a measurement, not classes. "
            "Choose a column of class labels, or smooth this one with the thin plate spline."
        )
    if count > MAX_CLASSES:
        raise InputError(
            f"{name} has {count:,} classes, and the limit is {MAX_CLASSES}. Merge some, or choose another column."
        )
