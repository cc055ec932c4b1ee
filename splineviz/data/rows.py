"""Picks the rows that a model can use, and says why the others are left out."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.errors import InputError, Note
from engine.scales.scale import Scale
from splineviz.data.dataset import Dataset
from splineviz.data.labels import row_names

LISTED_ROWS = 10


def usable_rows(
    dataset: Dataset,
    names: Sequence[str],
    sizes: Mapping[str, str],
    scales: Mapping[str, Scale],
    label: str | None,
) -> tuple[NDArray[np.bool_], list[Note]]:
    """Marks the rows that can be fitted, and notes why the others cannot.

    ``sizes`` gives the part, such as "Weights", of each column that says how much a row counts.
    """

    def listed(rows: NDArray[np.bool_]) -> str:
        return list_rows(dataset.row_numbers[rows], dataset, label)

    keep = np.ones(len(dataset.frame), dtype=bool)
    reasons = []
    for name in names:
        for fault, hit in _faults(dataset.frame[name], name in sizes, scales.get(name)).items():
            if (hit & keep).any():
                reasons.append(f"“{name}” is {fault} in {listed(hit & keep)}")
                keep &= ~hit
    for name, part in sizes.items():
        if (negative := keep & (dataset.frame[name].to_numpy() < 0)).any():
            where = listed(negative)
            raise InputError(
                f"{part} cannot be negative, but “{name}” is in {where}. Correct them, or choose another column."
            )
    why = "; ".join(reasons[:4]) + ("; and more" if len(reasons) > 4 else "")
    if not keep.any():
        remedy = "Choose other columns, or " + ("leave the scale out." if scales else "fill in the values.")
        raise InputError(f"No row can be used: {why}. {remedy}")
    message = f"{np.count_nonzero(~keep):,} of {len(keep):,} rows left out: {why}."
    # Gaps in a table are ordinary. Losing most of it is not, and losing only its lowest values biases the fit.
    is_grave = bool(keep.mean() < 0.5) or any(
        scale.refuses(dataset.frame[name].to_numpy()).any() for name, scale in scales.items() if name in names
    )
    return keep, [Note("rows_left_out", message, warning=is_grave)] if reasons else []


def _faults(column: pd.Series, is_size: bool, scale: Scale | None) -> dict[str, NDArray[np.bool_]]:
    """Marks the rows that have each fault, under the words for it."""
    if column.dtype.kind == "f":
        values = column.to_numpy()
        faults = {"missing": np.isnan(values), "infinite": np.isinf(values)}
    else:
        faults = {"missing": column.isna().to_numpy()}
    if is_size:
        faults["zero"] = column.to_numpy() == 0
    if scale:
        faults[f"{scale.refused}, which a {scale.words} scale cannot take,"] = scale.refuses(
            column.to_numpy()
        )
    return faults


def list_rows(numbers: NDArray[np.intp], dataset: Dataset | None = None, label: str | None = None) -> str:
    """Lists the first few rows in words, by name if the table has a ``label`` column."""
    first = numbers[:LISTED_ROWS]
    more = f" and {len(numbers) - LISTED_ROWS:,} more" if len(numbers) > LISTED_ROWS else ""
    if dataset and label:
        return ", ".join(row_names(dataset, first, label)) + more
    return f"row{'s' if len(numbers) > 1 else ''} {', '.join(map(str, first))}{more}"
