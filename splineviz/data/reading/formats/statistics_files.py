"""The files of statistics programs: Stata and SAS through pandas, and SPSS through pyreadstat."""

import io
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import pandas as pd

from engine.core.errors import InputError, Note
from splineviz.data.extras import missing_extra, reading_by_library
from splineviz.data.limits import MAX_BYTES, MAX_CELLS, MAX_ROWS, check_shape, check_size
from splineviz.data.reading.cells import Cells
from splineviz.data.reading.formats.typed_files import cells_of_frame

# Before version 13, a Stata file starts with its version, its byte order, and then 1 and 0.
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01\x00")
_SAS = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
_SAS_TRANSPORT = b"HEADER RECORD*******LIBRARY HEADER RECORD"
_SAS_MEMBER = b"HEADER RECORD*******MEMBER  HEADER RECORD"
_SPSS = re.compile(rb"\$FL[23]@\(#\)")
_SAS_DAYS = re.compile(r"DATE|(DDMMYY|MMDDYY|YYMMDD)[A-Z]?|[BE]8601DA|IS8601DA|MONYY|WORDDATE|WEEKDATE")
_SAS_SECONDS = re.compile(r"DATETIME|DATEAMPM|[BE]8601DT|IS8601DT")
# pandas reads a transport file's zero as this.
_TRANSPORT_ZERO = 16.0**-65
ROWS_A_PIECE = 20_000


def is_statistics_file(content: bytes) -> bool:
    return bool(_STATA.match(content) or _SPSS.match(content)) or content.startswith((_SAS, _SAS_TRANSPORT))


def read_statistics_file(content: bytes, name: str, encoding: str | None) -> Cells:
    if _STATA.match(content):
        with reading_by_library(name, "a Stata file"):
            return _read_stata(content, name)
    if _SPSS.match(content):
        with reading_by_library(name, "an SPSS file"):
            return _read_spss(content, name, encoding)
    with reading_by_library(name, "a SAS file"):
        frame = _read_sas(content, name) if content.startswith(_SAS) else _read_transport(content, name)
        return cells_of_frame(_decoded(frame, encoding), "A SAS table")


def _read_stata(content: bytes, name: str) -> Cells:
    with pd.read_stata(io.BytesIO(content), chunksize=ROWS_A_PIECE, convert_categoricals=False) as reader:
        frame = _within_limits(reader, name)
        has_labels = bool(reader.value_labels())
    labelled = {}
    if has_labels:
        # Only in converting a column does pandas say which labels are its own. If any repeat, the codes stay.
        with suppress(ValueError):
            labelled = dict(pd.read_stata(io.BytesIO(content)).select_dtypes("category").items())
    return _with_labels(frame, labelled, "A Stata table")


def _read_spss(content: bytes, name: str, encoding: str | None) -> Cells:
    try:
        import pyreadstat
    except ImportError:
        raise missing_extra(name, "an SPSS file", "spss") from None
    _, about = pyreadstat.read_sav(io.BytesIO(content), metadataonly=True, encoding=encoding)
    columns, row_bytes = len(about.column_names), sum(about.variable_storage_width.values())
    _check_declared_size(name, about.number_rows or 0, columns, row_bytes)
    # A file need not say how many rows it has, so no more are read than show that it is past a limit.
    most = 2 + min(MAX_ROWS, MAX_CELLS // columns, (MAX_BYTES + 8 * MAX_CELLS) // row_bytes)
    frame, _ = pyreadstat.read_sav(
        io.BytesIO(content), encoding=encoding, row_limit=most, dates_as_pandas_datetime=True
    )
    _check_declared_size(name, len(frame), columns, row_bytes)
    labelled = {title: frame[title].map(labels) for title, labels in about.variable_value_labels.items()}
    return _with_labels(frame, labelled, "An SPSS table")


def _read_sas(content: bytes, name: str) -> pd.DataFrame:
    with pd.read_sas(io.BytesIO(content), format="sas7bdat", iterator=True) as reader:
        _check_declared_size(name, reader.row_count, reader.column_count, reader.row_length)
        frame = reader.read()
        declared = reader.inferred_encoding
    with suppress(LookupError, UnicodeError):
        return _decoded(frame, declared)
    return frame


def _read_transport(content: bytes, name: str) -> pd.DataFrame:
    if content.count(_SAS_MEMBER) > 1:
        raise InputError(f"{name} is a SAS transport file of several tables. Export the one that you need.")
    with pd.read_sas(io.BytesIO(content), format="xport", iterator=True) as reader:
        check_shape(name, reader.nobs, len(reader.fields))
        frame, fields = reader.read(), reader.fields
    for title, field in zip(frame, fields, strict=True):
        if frame[title].dtype.kind != "f":
            continue
        frame[title] = frame[title].mask(frame[title] == _TRANSPORT_ZERO, 0.0)
        form = field["nform"].decode("latin-1").upper().rstrip("0123456789.")
        if _SAS_DAYS.fullmatch(form) or _SAS_SECONDS.fullmatch(form):
            unit = "D" if _SAS_DAYS.fullmatch(form) else "s"
            frame[title] = pd.to_datetime(frame[title], unit=unit, origin="1960-01-01", errors="coerce")
    return frame


def _check_declared_size(name: str, rows: int, columns: int, row_bytes: int) -> None:
    """These formats may be compressed, so they are measured before they are unpacked."""
    check_shape(name, rows, columns)
    check_size(name, rows * row_bytes, MAX_BYTES + 8 * MAX_CELLS, unpacked=True)


def _within_limits(pieces: Iterable[pd.DataFrame], name: str) -> pd.DataFrame:
    kept, rows = [], 0
    for piece in pieces:
        rows += len(piece)
        check_shape(name, rows, piece.shape[1])
        kept.append(piece)
    return pd.concat(kept, ignore_index=True) if kept else pd.DataFrame()


def _decoded(frame: pd.DataFrame, encoding: str | None) -> pd.DataFrame:
    """Turns bytes into text. With no encoding they are taken for UTF-8, or failing that for Western."""

    def text(cell: Any) -> Any:
        if not isinstance(cell, bytes):
            return cell
        if encoding:
            return cell.decode(encoding)
        with suppress(UnicodeError):
            return cell.decode()
        return cell.decode("cp1252", "replace")

    decoded = frame.copy(deep=False)
    for title in frame.columns[frame.dtypes == "object"]:
        decoded[title] = frame[title].map(text)
    return decoded


def _with_labels(frame: pd.DataFrame, labelled: Mapping[str, pd.Series], description: str) -> Cells:
    """A column is read as its labels only if every value has one, since a scale may have them at its ends alone."""
    replaced = []
    for title, labels in labelled.items():
        used = labels[frame[title].notna()].unique()
        if len(used) and all(isinstance(label, str) for label in used):
            frame[title] = labels.astype(object)
            replaced.append(title)
    cells = cells_of_frame(frame, description)
    if replaced:
        message = f"Read as their labels, and not as the codes behind them: {', '.join(replaced[:40])}."
        cells.notes.append(Note("value_labels", message))
    return cells
