"""Changes to single rows, kept apart from the table so that it is never altered."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core.errors import InputError, Note
from splineviz.data.dataset import Dataset

# Links and saved files are held to this too, so whatever the page accepts can be reopened.
MAX_EDITS = 1000


@dataclass(frozen=True)
class RowEdit:
    """New ``values`` for the row with this number, which is added if it is new. With None, it is left out."""

    row: int
    values: Mapping[str, float] | None = None
    response: str | None = None  # the only one of several responses that it affects


def left_out(row_edits: Sequence[RowEdit]) -> list[int]:
    """The numbers of the rows whose last edit leaves them out."""
    return [row for row, edit in {edit.row: edit for edit in row_edits}.items() if edit.values is None]


def put_back(row_edits: Sequence[RowEdit], rows: Collection[int]) -> tuple[RowEdit, ...]:
    return tuple(edit for edit in row_edits if edit.values is not None or edit.row not in rows)


def edited(dataset: Dataset, row_edits: Sequence[RowEdit]) -> Dataset:
    """Returns a copy with the edits made. In an added row, the columns not given take a middling value."""
    if not row_edits:
        return dataset
    if len(row_edits) > MAX_EDITS:
        raise InputError(f"There can be up to {MAX_EDITS:,} edits. Undo this one, and edit the file instead.")
    if not all(np.isfinite(list(edit.values.values())).all() for edit in row_edits if edit.values):
        raise InputError("A point's values must be finite numbers. Undo this edit.")
    frame = dataset.frame.set_axis(dataset.row_numbers)
    changed = {name for edit in row_edits for name in edit.values or ()}
    if unknown := changed - set(dataset.names_of(["number"])):
        raise InputError(f"An edit names “{min(unknown)}”, which is not a numeric column. Reset the edits.")
    frame = frame.astype(dict.fromkeys(changed, float))
    for edit in row_edits:
        if edit.values is None:
            frame = frame.drop(edit.row, errors="ignore")
            continue
        if edit.row not in frame.index:
            frame = pd.concat([frame, _middling_row(dataset.frame).set_axis([edit.row])])
        frame.loc[edit.row, list(edit.values)] = list(edit.values.values())
    note = Note("edited", f"The data have {len(row_edits)} edit(s) of yours; the source table is unchanged.")
    return replace(
        dataset,
        frame=frame.reset_index(drop=True),
        row_numbers=np.asarray(frame.index),
        notes=(*dataset.notes, note),
    )


def _middling_row(frame: pd.DataFrame) -> pd.DataFrame:
    ordered = {name: column.dropna().sort_values() for name, column in frame.items()}
    return pd.DataFrame(
        {
            name: column.iloc[len(column) // 2 :].head(1).reset_index(drop=True)
            for name, column in ordered.items()
        }
    )
