"""The table inside a saved analysis. It is stored as it was read, so no later reader can change it."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from engine.core.errors import InputError, Progress, no_progress
from splineviz.data.dataset import Dataset
from splineviz.data.files import File
from splineviz.data.habits import Habits, read_habits
from splineviz.data.json_stream import JsonStream, TooLongError
from splineviz.data.limits import MAX_BYTES, MAX_UNPACKED_ANALYSIS_BYTES, check_shape

VERSION = 3
# No other thread runs while a piece is being written.
CELLS_A_PIECE = 10_000
_DAMAGE = (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError)


def damaged(name: str) -> InputError:
    return InputError(
        f"{name} is a damaged analysis: it is cut off, or has been altered. Use another copy, or save it again."
    )


def open_saved(file: File) -> tuple[dict[str, Any], Dataset]:
    """Reads a saved analysis, and returns all that it holds besides its table, and then the table."""
    saved: dict[str, Any] = {}
    with file.stream() as stream:
        text = JsonStream(stream, most_bytes=MAX_UNPACKED_ANALYSIS_BYTES, most_whole=MAX_BYTES)
        try:
            for key in text.keys():  # noqa: SIM118
                saved[key] = _streamed_table(text, file.name) if key == "table" else text.value()
                if key == "version" and saved[key] > VERSION:
                    raise InputError(
                        f"{file.name} was saved by a newer splineviz (format {saved[key]}). "
                        "Upgrade splineviz to open it."
                    )
            text.finish()
            if "version" not in saved:
                raise ValueError
            return saved, _dataset(saved.pop("table"))
        except InputError:
            raise
        except TooLongError:
            raise InputError(
                f"{file.name} holds more than splineviz ever saves, so it has been altered. Use another copy."
            ) from None
        except _DAMAGE:
            raise damaged(file.name) from None


def read_plain_table(table: Any, name: str) -> Dataset:
    """Makes a table of the parsed text of ``table_text``. Damage raises ``ValueError`` or its like."""
    check_shape(name, len(table["rows"]), len(table["columns"]))
    columns = [(column["name"], _values(column["kind"], [column["values"]])) for column in table["columns"]]
    return _dataset({**table, "columns": columns})


def table_text(dataset: Dataset, progress: Progress = no_progress) -> Iterator[str]:
    """Writes the table as JSON, in pieces."""
    about: dict[str, Any] = {"title": dataset.title, "units": dict(dataset.units)}
    if dataset.habits != Habits():
        about["habits"] = asdict(dataset.habits)
    yield f'{unclosed_json(about)}, "rows": '
    yield from _array_text(pd.Series(dataset.row_numbers))
    yield ', "columns": ['
    for position, name in enumerate(dataset.names):
        if position:
            yield ", "
        yield f'{unclosed_json({"name": name, "kind": dataset.kind(name)})}, "values": '
        for piece in _array_text(dataset.frame[name]):
            progress("Saving the table", position / len(dataset.names))
            yield piece
        yield "}"
    yield "]}"


def unclosed_json(members: dict[str, Any]) -> str:
    """Writes an object without its closing brace, so that more members can follow."""
    return _json(members)[:-1]


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _array_text(column: pd.Series) -> Iterator[str]:
    yield "["
    for start in range(0, len(column), CELLS_A_PIECE):
        if start:
            yield ", "
        yield _json(_cells(column.iloc[start : start + CELLS_A_PIECE]))[1:-1]
    yield "]"


def _cells(column: pd.Series) -> list[Any]:
    """JSON has no NaN, infinity or dates: the first is null, and the others are text."""
    if column.dtype.kind in "iuf" and np.isfinite(column.to_numpy()).all():
        return list(column.tolist())
    cells = (
        column.astype(str if column.dtype.kind == "M" else object).astype(object).where(column.notna(), None)
    )
    return [str(cell) if cell in (np.inf, -np.inf) else cell for cell in cells.tolist()]


def _streamed_table(text: JsonStream, name: str) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key in text.keys():  # noqa: SIM118
        if key == "rows":
            table[key] = _values("number", _runs_within_limits(text, name, columns=1))
        elif key == "columns":
            table[key] = []
            for _ in text.items():
                table[key].append(_streamed_column(text, name, len(table[key]) + 1))
        else:
            table[key] = text.value()
    return table


def _streamed_column(text: JsonStream, name: str, number: int) -> tuple[str, pd.Series]:
    """Reads one column's name and values. ``number`` counts it among the columns."""
    column: dict[str, Any] = {}
    for key in text.keys():  # noqa: SIM118
        column[key] = list(_runs_within_limits(text, name, number)) if key == "values" else text.value()
    return column["name"], _values(column["kind"], column["values"])


def _runs_within_limits(text: JsonStream, name: str, columns: int) -> Iterator[list[Any]]:
    rows = 0
    for run in text.runs():
        rows += len(run)
        check_shape(name, rows, columns)
        if {list, dict} & set(map(type, run)):
            raise ValueError
        yield run


def _values(kind: str, runs: Iterable[list[Any]]) -> pd.Series:
    if kind == "text":
        return pd.Series([None if cell is None else str(cell) for run in runs for cell in run])
    if kind == "date":
        pieces = [pd.to_datetime(pd.Series(run, dtype=object), format="ISO8601") for run in runs]
        return pd.concat(pieces, ignore_index=True)
    numbers = [_numbers(run) for run in runs]
    if {piece.dtype.kind for piece in numbers} == {"i", "u"} and min(map(np.min, numbers)) >= 0:
        # numpy would join the two kinds as floats, which have fewer digits.
        numbers = [piece.astype(np.uint64) for piece in numbers]
    return pd.Series(np.concatenate(numbers))


def _numbers(run: list[Any]) -> np.ndarray:
    if set(map(type, run)) == {int}:
        return np.array(run, dtype=np.int64 if max(run) < 2**63 else np.uint64)
    return np.array(run, dtype=object).astype(float)


def _dataset(table: dict[str, Any]) -> Dataset:
    frame = pd.DataFrame({str(name): values for name, values in table["columns"]}, copy=False)
    numbers = np.array(table["rows"], dtype=np.intp)
    if frame.empty or numbers.shape != (len(frame),) or not pd.Index(numbers).is_unique:
        raise ValueError
    units = {str(key): str(unit) for key, unit in table["units"].items()}
    return Dataset(str(table["title"]), frame, numbers, units, habits=read_habits(table.get("habits", {})))
