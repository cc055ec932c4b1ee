"""Reads a delimited text file."""

import io
import os
from pathlib import Path

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from splineviz.data.dataset import Dataset

MAX_BYTES = 200_000_000


def read_table(path: str | os.PathLike[str]) -> pd.DataFrame:
    """The table in a CSV file, as the page and the command read it."""
    return read_file(path).frame


def read_file(path: str | os.PathLike[str]) -> Dataset:
    file = Path(path)
    try:
        check_size(file.name, file.stat().st_size)
        return read_bytes(file.read_bytes(), file.name)
    except OSError as error:
        raise InputError(f"Cannot open {file}: {error.strerror}. Check the path.") from None


def read_bytes(content: bytes, name: str) -> Dataset:
    check_size(name, len(content))
    try:
        frame = pd.read_csv(io.BytesIO(content), skip_blank_lines=False, index_col=False, low_memory=False)
    except ValueError:
        raise InputError(
            f"{name} could not be read as a table. Save it as CSV in UTF-8, with the column names in the first row."
        ) from None
    frame = frame.dropna(how="all").rename(columns=str.strip)
    if frame.empty:
        raise InputError(f"{name} has no rows of data. Add some below the column names.")
    if frame.columns.has_duplicates:
        raise InputError(f"{name} repeats a column name. Give each column a name of its own.")
    return Dataset(name, frame.reset_index(drop=True), np.asarray(frame.index) + 2)


def check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} is {size / 1e6:,.0f} MB, and the limit is {MAX_BYTES // 10**6} MB. "
            "Keep only the rows and columns you need."
        )
