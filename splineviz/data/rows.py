"""Picks the rows that a model can use, and says why the others are left out."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from engine.core.errors import InputError, Note
from splineviz.data.dataset import Dataset

LISTED_ROWS = 10


def usable_rows(
    dataset: Dataset, names: Sequence[str], sizes: Mapping[str, str]
) -> tuple[NDArray[np.bool_], list[Note]]:
    """``sizes`` gives the part, such as "Weights", of each column that says how much a row counts."""
    keep = np.ones(len(dataset.frame), dtype=bool)
    reasons = []
    for name in names:
        column = dataset.frame[name]
        faults = {"missing": column.isna().to_numpy()}
        if column.dtype.kind == "f":
            faults["infinite"] = np.isinf(column.to_numpy())
        if name in sizes:
            faults["zero"] = column.to_numpy() == 0
        for fault, hit in faults.items():
            if (hit & keep).any():
                reasons.append(f"“{name}” is {fault} in {list_rows(dataset.row_numbers[hit & keep])}")
                keep &= ~hit
    for name, part in sizes.items():
        if (negative := keep & (dataset.frame[name].to_numpy() < 0)).any():
            where = list_rows(dataset.row_numbers[negative])
            raise InputError(
                f"{part} cannot be negative, but “{name}” is in {where}. Correct them, or choose another column."
            )
    why = "; ".join(reasons[:4]) + ("; and more" if len(reasons) > 4 else "")
    if not keep.any():
        raise InputError(f"No row can be used: {why}. Choose other columns, or fill in the values.")
    message = f"{np.count_nonzero(~keep):,} of {len(keep):,} rows left out: {why}."
    return keep, [Note("rows_left_out", message, warning=True)] if reasons else []


def list_rows(numbers: NDArray[np.intp]) -> str:
    listed = ", ".join(map(str, numbers[:LISTED_ROWS]))
    more = f" and {len(numbers) - LISTED_ROWS:,} more" if len(numbers) > LISTED_ROWS else ""
    return f"row{'s' if len(numbers) > 1 else ''} {listed}{more}"
