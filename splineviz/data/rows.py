"""Picks the rows that a model can use, and says why the others are left out."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Indices
from engine.core.errors import InputError, Note
from splineviz.data.dataset import Dataset, Roles

LISTED_ROWS = 5


@dataclass(frozen=True)
class UsableRows:
    """The columns in use, by role, without the rows that were left out."""

    by_role: dict[str, pd.DataFrame]
    row_numbers: Indices
    notes: tuple[Note, ...]


def usable_rows(dataset: Dataset, roles: Roles, label_roles: Collection[str] = ()) -> UsableRows:
    """Columns in ``label_roles`` may hold anything; the others must hold numbers."""
    keep = np.ones(len(dataset.frame), dtype=bool)
    reasons = []
    numeric = set(dataset.numeric_names)
    for role, names in roles.items():
        for name in names:
            column = dataset.frame[name]
            if name not in numeric and role not in label_roles:
                raise InputError(f"“{name}” holds text, not numbers. Choose a numeric column.")
            faults = {"missing": column.isna().to_numpy()}
            if name in numeric:
                faults["infinite"] = np.isinf(column.to_numpy(dtype=float))
            if role == "weights":
                faults["zero"] = column.to_numpy() == 0
            for fault, hit in faults.items():
                if (hit & keep).any():
                    reasons.append(f"“{name}” is {fault} in {list_rows(dataset.row_numbers[hit & keep])}")
                    keep &= ~hit
    why = "; ".join(reasons[:4]) + ("; and more" if len(reasons) > 4 else "")
    if not keep.any():
        raise InputError(f"No row can be used: {why}. Choose other columns, or fill in the values.")
    left_out = len(keep) - int(keep.sum())
    notes = (Note("rows_left_out", f"{left_out:,} of {len(keep):,} rows left out: {why}.", warning=True),)
    by_role = {role: dataset.frame.loc[keep, list(names)] for role, names in roles.items() if names}
    return UsableRows(by_role, dataset.row_numbers[keep], notes if left_out else ())


def list_rows(numbers: Indices) -> str:
    listed = ", ".join(map(str, numbers[:LISTED_ROWS]))
    more = f" and {len(numbers) - LISTED_ROWS:,} more" if len(numbers) > LISTED_ROWS else ""
    return f"row{'s' if len(numbers) > 1 else ''} {listed}{more}"
