"""A table that is already in memory, made into what the reader would give."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from splineviz.data.dataset import Dataset
from splineviz.data.reading.cells import plain_column
from splineviz.data.reading.names import column_names


def dataset_of(table: Any, title: str = "DataFrame") -> Dataset:
    """Makes a dataset of a DataFrame, or of what makes one. Its rows are numbered from 1, whatever its index."""
    if isinstance(table, Mapping) and all(map(pd.api.types.is_scalar, table.values())):
        table = [table]  # It is one row.
    try:
        given = pd.DataFrame(table).reset_index(drop=True).infer_objects()
    except (ValueError, TypeError) as error:
        raise InputError(
            f"That is not a table ({error}). Give a DataFrame, or columns of one length by name."
        ) from None
    if given.empty:
        raise InputError("The table is empty. Give one with rows and columns.")
    names = column_names([str(name) for name in given.columns], given.shape[1])
    columns = {name: plain_column(column) for name, (_, column) in zip(names, given.items(), strict=True)}
    return Dataset(title, pd.DataFrame(columns), np.arange(1, len(given) + 1))
