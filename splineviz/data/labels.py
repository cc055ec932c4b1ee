"""Naming rows by a column of the table."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.core.arrays import Indices
from splineviz.data.dataset import Dataset, Roles

LOOKED_AT, LONGEST = 2000, 40
# The share of rows that a column must tell apart; and the same if it is headed as a name.
MOSTLY, IF_HEADED = 0.8, 0.5
_NAME = re.compile(r"(.*[ _.])?(name|station|stn|site|label|sample|place|city|country)", re.IGNORECASE)
_IDENTIFIER = re.compile(
    r"(.*[ _.])?(id|code|station|stn|site)|(station|stn|site|sample)[ _.]?(id|no|number)", re.I
)


def guess_label(dataset: Dataset, columns: Roles) -> str | None:
    """Picks a text column that mostly tells the rows apart, or else such a column of identifiers with no role."""
    in_use = {name for names in columns.values() for name in names}
    sample = dataset.frame.iloc[:: 1 + len(dataset.frame) // LOOKED_AT]
    texts = sorted(
        dataset.names_of(["text"]), key=lambda name: (_is_digits(sample[name]), not _NAME.fullmatch(name))
    )
    identifiers = [
        name
        for name in dataset.names_of(["number"])
        if _IDENTIFIER.fullmatch(name) and name not in in_use and (sample[name].dropna() % 1 == 0).all()
    ]
    for name in (*texts, *identifiers):
        if sample[name].nunique() >= max((IF_HEADED if _NAME.fullmatch(name) else MOSTLY) * len(sample), 2):
            return name
    return None


def _is_digits(column: pd.Series) -> bool:
    """Whether it holds codes such as 051186, which say less than names do."""
    return all(str(cell).isdecimal() for cell in column.dropna().head(20))


def cells_at(dataset: Dataset, column: str, numbers: Indices) -> pd.Series:
    """Returns a column's cells in the rows with these numbers.

    A row that the table lacks, such as one added in the page, has none.
    """
    cells = dataset.frame[column].set_axis(dataset.row_numbers)
    if cells.dtype.kind in "iuf" and (cells.abs().max() < 2**63) and (cells.dropna() % 1 == 0).all():
        cells = cells.astype("Int64")
    return cells[~cells.index.duplicated()].reindex(numbers)


def labels_at(dataset: Dataset, column: str, numbers: Indices) -> list[str]:
    """Returns the same cells as short texts, which are empty where there is no cell."""
    texts = (
        "" if pd.isna(cell) else " ".join(str(cell).split()) for cell in cells_at(dataset, column, numbers)
    )
    return [text if len(text) <= LONGEST else f"{text[: LONGEST - 1]}…" for text in texts]


def row_names(dataset: Dataset, numbers: Sequence[int] | Indices, label: str | None) -> list[str]:
    """Names each row, as in "Bank 12 (row 14)", "id 1042 (row 14)", or with no label "row 14"."""
    if label is None or label not in dataset.names:
        return [f"row {number}" for number in numbers]
    needs_heading = dataset.kind(label) == "number" or _is_digits(dataset.frame[label].head(LOOKED_AT))
    heading = f"{label} " if needs_heading else ""
    return [
        f"{heading}{text} (row {number})" if text else f"row {number}"
        for number, text in zip(numbers, labels_at(dataset, label, np.asarray(numbers)), strict=True)
    ]


def row_name(dataset: Dataset, number: int, label: str | None) -> str:
    return row_names(dataset, [number], label)[0]
