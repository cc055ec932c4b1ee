"""The table inside a saved analysis. It is stored as it was read, so no later reader can change it."""

import json
from typing import Any

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from splineviz.data.dataset import Dataset
from splineviz.data.limits import check_shape

FORMAT, VERSION = "splineviz analysis", 2


def is_saved_analysis(content: bytes) -> bool:
    head = content[:200].removeprefix(b"\xef\xbb\xbf").lstrip()
    return head.startswith(b"{") and FORMAT.encode() in content


def damaged(name: str) -> InputError:
    return InputError(
        f"{name} is a damaged analysis: it is cut off, or has been altered. Use another copy, or save it again."
    )


def open_saved(content: bytes, name: str) -> tuple[dict[str, Any], Dataset]:
    try:
        saved = json.loads(content)
        if saved["version"] > VERSION:
            raise InputError(
                f"{name} was saved by a newer splineviz (format {saved['version']}). Upgrade splineviz to open it."
            )
        return saved, read_plain_table(saved["table"], name)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        raise damaged(name) from None


def read_plain_table(table: Any, name: str) -> Dataset:
    """Damage raises ``ValueError`` or its like."""
    check_shape(name, len(table["rows"]), len(table["columns"]))
    frame = pd.DataFrame({str(column["name"]): _values(column) for column in table["columns"]})
    numbers = np.array(table["rows"], dtype=np.intp)
    if frame.empty or numbers.shape != (len(frame),) or len(set(table["rows"])) < len(frame):
        raise ValueError
    return Dataset(
        str(table["title"]), frame, numbers, {str(key): str(unit) for key, unit in table["units"].items()}
    )


def plain_table(dataset: Dataset) -> dict[str, Any]:
    columns = [
        {"name": name, "kind": dataset.kind(name), "values": _cells(dataset.frame[name])}
        for name in dataset.names
    ]
    return {
        "title": dataset.title,
        "units": dict(dataset.units),
        "rows": dataset.row_numbers.tolist(),
        "columns": columns,
    }


def _cells(column: pd.Series) -> list[Any]:
    """JSON has no NaN, infinity or dates: the first is null, and the others are text."""
    cells = (
        column.astype(str if column.dtype.kind == "M" else object).astype(object).where(column.notna(), None)
    )
    return [str(cell) if cell in (np.inf, -np.inf) else cell for cell in cells.tolist()]


def _values(column: dict[str, Any]) -> pd.Series:
    cells = pd.Series(column["values"], dtype=object)
    if column["kind"] == "text":
        return pd.Series([None if cell is None else str(cell) for cell in column["values"]])
    if column["kind"] == "date":
        return pd.to_datetime(cells, format="ISO8601")
    return cells.astype(np.int64 if pd.api.types.infer_dtype(cells, skipna=False) == "integer" else float)
